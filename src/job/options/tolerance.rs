use clap::Args;

use super::values;
use crate::compare::Tolerance;

#[derive(Args, Debug, Clone, Default)]
#[command(next_help_heading = "Tolerance")]
pub struct ToleranceOptions {
    /// A pixel is an outlier if a channel differs by more than this, of 255 [default: 2]
    #[arg(long, value_name = "N")]
    pub tolerance: Option<u8>,
    /// The share of pixels that may be outliers [default: 0.05]
    #[arg(long, value_name = "PERCENT", value_parser = values::percent)]
    pub max_outliers: Option<f64>,
    /// The most outliers that may touch each other [default: 8, or no limit with --max-outliers]
    #[arg(long, value_name = "PIXELS")]
    pub max_patch: Option<usize>,
}

impl ToleranceOptions {
    pub fn resolve(&self) -> Tolerance {
        self.or(Tolerance::default())
    }

    pub fn or(&self, default: Tolerance) -> Tolerance {
        Tolerance {
            channel: self.tolerance.unwrap_or(default.channel),
            outlier_percent: self.max_outliers.unwrap_or(default.outlier_percent),
            patch: self.max_patch.unwrap_or(if self.max_outliers.is_some() {
                usize::MAX
            } else {
                default.patch
            }),
        }
    }
}
