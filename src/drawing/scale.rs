//! Scales, as paper length over real length.

use std::fmt;

/// The largest of ISO 5455's scales (1, 2 or 5 times a power of ten) that is not above `limit`.
pub fn largest_standard(limit: f64) -> f64 {
    let limit = limit.clamp(1e-100, 1e100) * (1.0 + 1e-9);
    let power = libm::exp10(libm::log10(limit).floor());
    [5.0, 2.0, 1.0, 0.5].into_iter().map(|step| step * power).find(|&scale| scale <= limit).unwrap_or(limit)
}

/// Prints a scale as `1:2` or `5:1`.
pub struct ScaleName(pub f64);

impl fmt::Display for ScaleName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.0 >= 1.0 {
            write!(f, "{}:1", rounded(self.0))
        } else {
            write!(f, "1:{}", rounded(1.0 / self.0))
        }
    }
}

/// To two decimals, or to four figures where that says more, without trailing zeros.
pub fn rounded(value: f64) -> String {
    let decimals = (3.0 - libm::log10(value.abs().max(1e-9)).floor()).max(2.0) as usize;
    format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
}
