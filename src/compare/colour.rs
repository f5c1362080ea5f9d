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
    /// A quarter of full strength, and the rounding of 8 bits.
    const ONE_SAMPLE: f32 = 0.27;
    let [a, b] = pictures.map(|picture| Neighbourhood::new(picture, pixel));
    let are_mixes = b.could_mix(a.middle) && a.could_mix(b.middle);
    a.has_edge() && b.has_edge() && (a.middle.abs_diff_eq(b.middle, ONE_SAMPLE) || are_mixes)
}

/// The premultiplied, linear colours of a pixel and of those next to it.
struct Neighbourhood {
    middle: Vec4,
    least: Vec4,
    most: Vec4,
}

impl Neighbourhood {
    fn new(picture: &Picture, pixel: UVec2) -> Self {
        let light = |at: UVec2| srgb::premultiply(srgb::TABLES.decode(picture.pixel(at.x, at.y)));
        let near = || around(picture.size, pixel, 1).map(light);
        Self {
            middle: light(pixel),
            least: near().fold(Vec4::MAX, Vec4::min),
            most: near().fold(Vec4::MIN, Vec4::max),
        }
    }

    fn has_edge(&self) -> bool {
        self.least != self.most
    }

    fn could_mix(&self, colour: Vec4) -> bool {
        /// That of 8 bits near white, twice.
        const ROUNDING: f32 = 0.02;
        colour.abs_diff_eq(colour.clamp(self.least, self.most), ROUNDING)
    }
}
