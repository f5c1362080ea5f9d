//! Small helpers for text that people read.

/// "1 picture", "2 pictures".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Text from a file, without the control characters that must not reach a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

/// The name that a mistyped one most likely stands for.
pub fn closest<'a>(typed: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let scored = names.map(|name| (strsim::jaro_winkler(typed, name), name));
    // In a short name, two swapped letters score badly.
    let is_near = |&(score, name): &(f64, &str)| {
        score > 0.78 || (name.len() > 2 && strsim::osa_distance(typed, name) == 1)
    };
    scored.filter(is_near).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}

pub fn figure(value: f64) -> String {
    to_figures(value, 7)
}

/// Without noise from rounding or trailing zeros.
pub fn to_figures(value: f64, count: usize) -> String {
    let rounded: f64 = format!("{value:.0$e}", count - 1).parse().unwrap_or(value);
    match rounded.abs() {
        size if size < 1e-14 => "0".to_owned(),
        size if size < 1e-5 || (1e12..f64::INFINITY).contains(&size) => format!("{rounded:e}"),
        // Surveyed coordinates have their interest in their last figures.
        size if size >= 1e4 => format!("{}", (value * 1e3).round() / 1e3),
        _ => format!("{rounded}"),
    }
}

pub fn figures(values: &[f64]) -> String {
    format!("({})", values.iter().copied().map(figure).collect::<Vec<_>>().join(", "))
}

/// The index of the one of `names` that is `wanted`, by name or by index. The error follows the name of what has them.
pub fn choose(wanted: &str, names: &[&str], what: &str) -> Result<usize, String> {
    const MOST_LISTED: usize = 20;
    let by_index = || wanted.trim().parse().ok().filter(|&index: &usize| index < names.len());
    let in_any_case = || names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase());
    names.iter().position(|&name| name == wanted).or_else(by_index).or_else(in_any_case).ok_or_else(|| {
        let listed =
            names.iter().take(MOST_LISTED).enumerate().map(|(index, name)| format!("{index} '{name}'"));
        let listed = listed.collect::<Vec<_>>().join(", ");
        printable(&format!(
            "has no {what} '{wanted}'; it has {}",
            if names.is_empty() { "none" } else { &listed }
        ))
    })
}

pub const UNITS_MM: &[(&str, f64)] =
    &[("mm", 1.0), ("cm", 10.0), ("m", 1000.0), ("in", 25.4), ("ft", 304.8), ("um", 0.001)];

/// A unit's name, or its length where it has none.
pub fn unit_name(unit_mm: f64) -> String {
    let named = UNITS_MM.iter().find(|(_, length)| (length / unit_mm - 1.0).abs() < 1e-6);
    named.map_or_else(|| format!("{unit_mm} mm"), |(name, _)| (*name).to_owned())
}
