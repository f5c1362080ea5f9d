//! Tries the usual mistakes on the expected picture, to see whether one gives the actual one.

use std::collections::HashMap;
use std::fmt;

use glam::{IVec2, UVec2, Vec4};

use super::{Tolerance, around, difference, judge};
use crate::picture::{Picture, srgb};

/// What was done to the expected picture to get the actual one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The actual picture is all one colour.
    Blank,
    /// The expected picture is all one colour.
    ExpectedBlank,
    /// Top and bottom are swapped.
    Flipped,
    /// Left and right are swapped.
    Mirrored,
    /// Both are swapped.
    HalfTurn,
    /// Everything has moved.
    Shifted {
        /// Pixels to the right.
        dx: i32,
        /// Pixels down.
        dy: i32,
    },
    /// RGB was taken for BGR.
    RedBlueSwapped,
    /// Encoded values were encoded again.
    SrgbTwice,
    /// Linear values were stored as they were.
    SrgbMissing,
    /// The model is the same, and what is behind it is not.
    Background,
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Blank => "the second picture is blank",
            Self::ExpectedBlank => "the first picture is blank",
            Self::Flipped => "flipped top to bottom",
            Self::Mirrored => "mirrored left to right",
            Self::HalfTurn => "turned by 180°",
            Self::Shifted { dx, dy } => {
                return write!(f, "shifted by ({dx}, {dy}) pixels, counting right and down");
            }
            Self::RedBlueSwapped => "red and blue are swapped",
            Self::SrgbTwice => "sRGB encoding was applied twice",
            Self::SrgbMissing => "sRGB encoding was not applied",
            Self::Background => "only the background changed",
        })
    }
}

pub fn find(expected: &Picture, actual: &Picture, tolerance: &Tolerance, outliers: usize) -> Option<Cause> {
    let pair = Pair {
        expected,
        actual,
        limit: tolerance.channel.max(2),
        backgrounds: [expected, actual].map(background),
    };
    match (expected.is_blank(), actual.is_blank()) {
        (false, true) => return Some(Cause::Blank),
        (true, false) if outliers > expected.size.area() / 1000 => return Some(Cause::ExpectedBlank),
        _ => {}
    }
    // A cause must leave pictures that count as equal, and far less than there was to explain.
    let explains = |fits: &dyn Fn(UVec2) -> bool| {
        let pixels = around(expected.size, UVec2::ZERO, expected.size.width.max(expected.size.height));
        let left = judge(expected.size, pixels.map(|pixel| f64::from(!fits(pixel))), 0.5, tolerance);
        left.equal && 10 * left.outliers < outliers
    };
    let last = UVec2::new(expected.size.width, expected.size.height) - 1;
    let moved =
        |from: &dyn Fn(UVec2) -> UVec2| explains(&|pixel| pair.is_near(at(expected, from(pixel)), pixel));
    let fits = |cause: &Cause| match *cause {
        Cause::Background => !pair.same_background() && explains(&|pixel| pair.background_explains(pixel)),
        Cause::RedBlueSwapped => explains(&|pixel| {
            let [red, green, blue, alpha] = at(expected, pixel);
            pair.is_near([blue, green, red, alpha], pixel)
        }),
        Cause::SrgbTwice => {
            explains(&|pixel| pair.is_encoding_of(at(actual, pixel), at(expected, pixel), pixel))
        }
        Cause::SrgbMissing => {
            explains(&|pixel| pair.is_encoding_of(at(expected, pixel), at(actual, pixel), pixel))
        }
        Cause::Flipped => moved(&|pixel| pixel.with_y(last.y - pixel.y)),
        Cause::Mirrored => moved(&|pixel| pixel.with_x(last.x - pixel.x)),
        Cause::HalfTurn => moved(&|pixel| last - pixel),
        Cause::Shifted { dx, dy } => explains(&|pixel| {
            let from = pixel.as_ivec2() - IVec2::new(dx, dy);
            from.min_element() < 0
                || from.as_uvec2().cmpgt(last).any()
                || pair.is_near(at(expected, from.as_uvec2()), pixel)
        }),
        Cause::Blank | Cause::ExpectedBlank => false,
    };
    let fixed = [
        Cause::Background,
        Cause::RedBlueSwapped,
        Cause::SrgbTwice,
        Cause::SrgbMissing,
        Cause::Flipped,
        Cause::Mirrored,
        Cause::HalfTurn,
    ];
    let shifts = pair.likely_shifts().map(|shift| Cause::Shifted { dx: shift.x, dy: shift.y });
    // A symmetric thing moved by a pixel or two is its own mirror image as well, and the shift is the likelier.
    let (small, large): (Vec<_>, Vec<_>) =
        shifts.partition(|cause| matches!(cause, Cause::Shifted { dx: -2..=2, dy: -2..=2 }));
    small.into_iter().chain(fixed).chain(large).find(fits)
}

fn at(picture: &Picture, pixel: UVec2) -> [u8; 4] {
    picture.pixel(pixel.x, pixel.y)
}

/// The commonest colour along the border.
fn background(picture: &Picture) -> [u8; 4] {
    let (width, height) = (picture.size.width, picture.size.height);
    let border = (0..width)
        .flat_map(|x| [(x, 0), (x, height - 1)])
        .chain((0..height).flat_map(|y| [(0, y), (width - 1, y)]));
    let mut counts = HashMap::new();
    border.for_each(|(x, y)| *counts.entry(picture.pixel(x, y)).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(colour, count)| (count, colour)).map_or([0; 4], |(colour, _)| colour)
}

struct Pair<'a> {
    expected: &'a Picture,
    actual: &'a Picture,
    limit: u8,
    backgrounds: [[u8; 4]; 2],
}

impl Pair<'_> {
    fn is_near(&self, colour: [u8; 4], pixel: UVec2) -> bool {
        difference(colour, at(self.actual, pixel)) <= self.limit
    }

    fn same_background(&self) -> bool {
        difference(self.backgrounds[0], self.backgrounds[1]) <= self.limit
    }

    fn is_background(&self, pixel: UVec2) -> bool {
        difference(at(self.expected, pixel), self.backgrounds[0]) <= self.limit
            && self.is_near(self.backgrounds[1], pixel)
    }

    fn touches_background(&self, pixel: UVec2) -> bool {
        around(self.expected.size, pixel, 2).any(|near| self.is_background(near))
    }

    /// The pixel is unchanged, or is background, or is an edge that took some share of the background's change.
    fn background_explains(&self, pixel: UVec2) -> bool {
        let (before, after) = (at(self.expected, pixel), at(self.actual, pixel));
        let change = |from, to| {
            srgb::premultiply(srgb::TABLES.decode(to)) - srgb::premultiply(srgb::TABLES.decode(from))
        };
        let (own, whole) = (change(before, after), change(self.backgrounds[0], self.backgrounds[1]));
        let is_share =
            own.cmpge(whole.min(Vec4::ZERO) - 0.02).all() && own.cmple(whole.max(Vec4::ZERO) + 0.02).all();
        // A gap in the model that is narrower than a pixel touches no pure background, but changes in quarters.
        let is_quarters = || {
            whole.abs().max_element() > 0.2
                && (1..4).any(|quarters| own.abs_diff_eq(whole * quarters as f32 / 4.0, 0.012))
        };
        self.is_near(before, pixel)
            || self.is_background(pixel)
            || (is_share && (self.touches_background(pixel) || is_quarters()))
    }

    /// A clear colour often takes another path than shaded pixels do, so the background may have stayed as it was.
    fn is_encoding_of(&self, encoded: [u8; 4], linear: [u8; 4], pixel: UVec2) -> bool {
        let decoded = (srgb::TABLES.decode(encoded) * 255.0 + 0.5).to_array().map(|value| value as u8);
        difference(decoded, linear) <= self.limit + 1
            || (self.same_background() && self.touches_background(pixel) && !self.is_thin(pixel))
    }

    /// Whether a pixel of the model lies in a part that is all edge, as lines are.
    fn is_thin(&self, pixel: UVec2) -> bool {
        let is_inner = |near: UVec2| !self.touches_background(near);
        !self.is_background(pixel) && !around(self.expected.size, pixel, 8).any(is_inner)
    }

    /// The shifts at which the pictures' column sums and row sums agree best.
    fn likely_shifts(&self) -> impl Iterator<Item = IVec2> {
        let profiles = |picture: &Picture| {
            let (mut columns, mut rows) =
                (vec![0.0; picture.size.width as usize], vec![0.0; picture.size.height as usize]);
            for (row, pixels) in rows.iter_mut().zip(picture.pixels.chunks(columns.len())) {
                for (column, &pixel) in columns.iter_mut().zip(pixels) {
                    let weight = f64::from(difference(pixel, self.backgrounds[0]));
                    (*row, *column) = (*row + weight, *column + weight);
                }
            }
            // Slopes line up sharply, and are not upset by what a shift brings in at the border.
            [columns, rows].map(|sums| sums.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<f64>>())
        };
        let (before, after) = (profiles(self.expected), profiles(self.actual));
        let [across, down] = [0, 1].map(|axis| {
            let (before, after, reach) = (&before[axis], &after[axis], before[axis].len() as i32 / 2);
            let mismatch = |shift: i32| {
                let pairs = before[(-shift).max(0) as usize..].iter().zip(&after[shift.max(0) as usize..]);
                let (apart, total) = pairs.fold((0.0, 0.0), |(apart, total), (a, b)| {
                    (apart + (a - b).abs(), total + a.abs() + b.abs())
                });
                if total > 0.0 { apart / total } else { 1.0 }
            };
            let mut ranked: Vec<_> = (-reach..=reach).map(|shift| (mismatch(shift), shift)).collect();
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.abs().cmp(&b.1.abs())));
            ranked.into_iter().take(2).map(|(_, shift)| shift).collect::<Vec<_>>()
        });
        let shifts =
            across.into_iter().flat_map(move |dx| down.clone().into_iter().map(move |dy| IVec2::new(dx, dy)));
        shifts.filter(|&shift| shift != IVec2::ZERO)
    }
}
