//! The rule that turns each pixel's error into a verdict.

use glam::UVec2;

use super::cause::Cause;
use crate::camera::Size;

/// How far two pictures may be apart and still count as equal. Start from [`Tolerance::default`].
///
/// Two sound renderers disagree on a few samples along edges. A fault is either widespread or all in one place, so
/// both the number of outliers and the largest patch of them are limited.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Tolerance {
    /// A pixel is an outlier if a channel differs by more than this; 2 by default.
    pub channel: u8,
    /// The share of pixels that may be outliers, in percent; 0.05 by default.
    pub outlier_percent: f64,
    /// The most outliers that may touch each other; 8 by default.
    pub patch: usize,
}

impl Default for Tolerance {
    fn default() -> Self {
        Self { channel: 2, outlier_percent: 0.05, patch: 8 }
    }
}

impl Tolerance {
    /// For a [`Verification`](crate::Verification), which has excused what an API allows before it counts outliers:
    /// 0.002% of the pixels, and 2 that touch.
    pub const STRICT: Self = Self { channel: 2, outlier_percent: 0.002, patch: 2 };
}

/// A rectangle of pixels, from its top left corner.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the usual four")]
pub struct Area {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

/// The pictures cannot be compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the sizes differ: {expected} and {actual}")]
#[allow(missing_docs, reason = "the message explains both")]
pub struct SizeMismatch {
    pub expected: Size,
    pub actual: Size,
}

/// How two pictures differ.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The verdict.
    pub equal: bool,
    /// The largest difference anywhere: out of 255 for colour, and as a share of the model's size for depth.
    pub largest_error: f64,
    /// The largest difference among the pixels that are not outliers.
    pub inlier_error: f64,
    /// The number of pixels past the tolerance.
    pub outliers: usize,
    /// The same, in percent of the picture.
    pub outlier_percent: f64,
    /// The most outliers that touch each other, corners included. A run one pixel wide that rounding
    /// can explain is no patch: a straight edge that is rounded the other way changes a sample in every row.
    pub largest_patch: usize,
    /// The rectangle around all outliers.
    pub area: Option<Area>,
    /// What would explain all of the difference, if the pictures differ and something does.
    pub cause: Option<Cause>,
}

/// The largest difference in any channel, with colour weighted by alpha.
#[inline]
pub fn difference(a: [u8; 4], b: [u8; 4]) -> u8 {
    if a == b {
        return 0;
    }
    let weighted = |pixel: [u8; 4], channel: usize| u16::from(pixel[channel]) * u16::from(pixel[3]);
    let colour = (0..3).map(|channel| weighted(a, channel).abs_diff(weighted(b, channel))).fold(0, u16::max);
    a[3].abs_diff(b[3]).max(((colour + 127) / 255) as u8)
}

pub fn judge(
    size: Size,
    errors: impl Iterator<Item = f64>,
    limit: f64,
    tolerance: &Tolerance,
    may_be_rounding: impl Fn(UVec2) -> bool,
) -> Comparison {
    let mut largest_error = 0.0_f64;
    let mut inlier_error = 0.0_f64;
    let is_outlier = |error: f64| {
        largest_error = largest_error.max(error);
        inlier_error = if error <= limit { inlier_error.max(error) } else { inlier_error };
        error > limit || error.is_nan()
    };
    let mut unvisited: Vec<bool> = errors.map(is_outlier).collect();
    let index = |pixel: UVec2| pixel.y as usize * size.width as usize + pixel.x as usize;

    let mut outliers = 0;
    let mut largest_patch = 0;
    let mut corners = None;
    let mut patch = Vec::new();
    for seed in all_pixels(size) {
        if !std::mem::take(&mut unvisited[index(seed)]) {
            continue;
        }
        // A flood fill, with the patch as its queue.
        patch.clear();
        patch.push(seed);
        let mut next = 0;
        while let Some(&pixel) = patch.get(next) {
            next += 1;
            patch.extend(around(size, pixel, 1).filter(|&near| std::mem::take(&mut unvisited[index(near)])));
        }
        let grow = |(low, high): (UVec2, UVec2), &pixel: &UVec2| (low.min(pixel), high.max(pixel));
        let (low, high) = patch.iter().fold((seed, seed), grow);
        let is_run = patch.len() as u32 <= (high - low).max_element() + 4
            && patch.iter().all(|&pixel| may_be_rounding(pixel));
        largest_patch = largest_patch.max(if is_run { 1 } else { patch.len() });
        outliers += patch.len();
        corners = Some([low, high].iter().fold(corners.unwrap_or((low, high)), grow));
    }
    let outlier_percent = 100.0 * outliers as f64 / size.area() as f64;
    Comparison {
        equal: outlier_percent <= tolerance.outlier_percent && largest_patch <= tolerance.patch,
        largest_error,
        inlier_error,
        outliers,
        outlier_percent,
        largest_patch,
        area: corners.map(|(low, high)| Area {
            x: low.x,
            y: low.y,
            width: high.x - low.x + 1,
            height: high.y - low.y + 1,
        }),
        cause: None,
    }
}

pub fn all_pixels(size: Size) -> impl Iterator<Item = UVec2> {
    around(size, UVec2::ZERO, size.width.max(size.height))
}

/// The pixels of a picture within `reach` of one, itself included.
pub fn around(size: Size, pixel: UVec2, reach: u32) -> impl Iterator<Item = UVec2> {
    let span = move |middle: u32, length: u32| middle.saturating_sub(reach)..(middle + reach + 1).min(length);
    span(pixel.y, size.height).flat_map(move |y| span(pixel.x, size.width).map(move |x| UVec2::new(x, y)))
}
