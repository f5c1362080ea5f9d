//! The verdict on two pictures.

use glam::{UVec2, Vec4};

use super::diagnosis;
use super::judge::{Comparison, SizeMismatch, Tolerance, around, difference, judge};
use crate::picture::{Picture, srgb};

/// Compares two pictures from any renderer. Colour is weighted by alpha.
///
/// ```
/// use monge::camera::Size;
/// use monge::{Cause, Picture, Tolerance, compare};
///
/// let red = Picture::new(Size::new(2, 1), vec![[255, 0, 0, 255], [0, 0, 0, 255]])?;
/// let blue = Picture::new(Size::new(2, 1), vec![[0, 0, 255, 255], [0, 0, 0, 255]])?;
/// let comparison = compare(&red, &blue, &Tolerance::default())?;
/// assert_eq!((comparison.equal, comparison.cause), (false, Some(Cause::RedBlueSwapped)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compare(
    expected: &Picture,
    actual: &Picture,
    tolerance: &Tolerance,
) -> Result<Comparison, SizeMismatch> {
    if expected.size != actual.size {
        return Err(SizeMismatch { expected: expected.size, actual: actual.size });
    }
    let errors = expected.pixels.iter().zip(&actual.pixels).map(|(&a, &b)| f64::from(difference(a, b)));
    let mut comparison = judge(expected.size, errors, tolerance.channel.into(), tolerance, |pixel| {
        may_be_rounding([expected, actual], pixel)
    });
    if !comparison.equal {
        comparison.cause = diagnosis::find(expected, actual, tolerance, comparison.outliers);
    } else if comparison.outliers > tolerance.patch {
        // Something small that has moved by a pixel leaves only a few runs along edges, but all of them one way.
        comparison.cause = diagnosis::find_nudge(expected, actual, tolerance, comparison.outliers);
        comparison.equal = comparison.cause.is_none();
    }
    Ok(comparison)
}

/// Whether an edge that was rounded the other way could have made the difference at a pixel: both pictures have an edge
/// there, and either one sample of four has changed, or each picture's colour is a mix of the other's around it.
fn may_be_rounding(pictures: [&Picture; 2], pixel: UVec2) -> bool {
    let light =
        |picture: &Picture, at: UVec2| srgb::premultiply(srgb::TABLES.decode(picture.pixel(at.x, at.y)));
    let [a, b] = pictures.map(|picture| {
        let near = around(picture.size, pixel, 1).map(|at| light(picture, at));
        let (least, most) =
            near.fold((Vec4::MAX, Vec4::MIN), |(least, most), colour| (least.min(colour), most.max(colour)));
        (light(picture, pixel), least, most)
    });
    let is_mix = |colour: Vec4, (_, least, most): (Vec4, Vec4, Vec4)| {
        colour.abs_diff_eq(colour.clamp(least, most), 0.02)
    };
    a.1 != a.2 && b.1 != b.2 && (a.0.abs_diff_eq(b.0, 0.27) || (is_mix(a.0, b) && is_mix(b.0, a)))
}
