//! Tries the usual mistakes on the expected picture, to see whether one gives the actual one.

use std::collections::HashMap;

use glam::{IVec2, UVec2, Vec4};

use super::cause::Cause;
use super::judge::{Tolerance, all_pixels, around, difference, judge};
use crate::picture::{Picture, srgb};

pub fn find(expected: &Picture, actual: &Picture, tolerance: &Tolerance, outliers: usize) -> Option<Cause> {
    use Cause::*;
    match (expected.is_blank(), actual.is_blank()) {
        (false, true) => return Some(Blank),
        (true, false) if outliers > expected.size.area() / 1000 => return Some(ExpectedBlank),
        _ => {}
    }
    let pair = Pair::new(expected, actual, tolerance, outliers);
    // A symmetric thing that has moved by a pixel is its own mirror image as well, and the move is the likelier.
    let fixed = [RedBlueSwapped, Background, SrgbTwice, SrgbMissing]
        .into_iter()
        .chain(nudges())
        .chain([Flipped, Mirrored, HalfTurn]);
    let shifts = std::iter::once_with(|| pair.likely_shifts())
        .flatten()
        .map(|shift| Shifted { dx: shift.x, dy: shift.y });
    fixed.chain(shifts).find(|&cause| pair.is_explained_by(cause))
}

/// A shift by one pixel, if that is what the outliers are.
pub fn find_nudge(
    expected: &Picture,
    actual: &Picture,
    tolerance: &Tolerance,
    outliers: usize,
) -> Option<Cause> {
    let pair = Pair::new(expected, actual, tolerance, outliers);
    nudges().find(|&cause| pair.is_explained_by(cause))
}

fn nudges() -> impl Iterator<Item = Cause> {
    [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)]
        .into_iter()
        .map(|(dx, dy)| Cause::Shifted { dx, dy })
}

fn at(picture: &Picture, pixel: UVec2) -> [u8; 4] {
    picture.pixel(pixel.x, pixel.y)
}

/// The commonest colour along the border.
fn background(picture: &Picture) -> [u8; 4] {
    let width = picture.size.width;
    let height = picture.size.height;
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
    tolerance: &'a Tolerance,
    outliers: usize,
}

impl<'a> Pair<'a> {
    fn new(expected: &'a Picture, actual: &'a Picture, tolerance: &'a Tolerance, outliers: usize) -> Self {
        Self {
            expected,
            actual,
            limit: tolerance.channel.max(2),
            backgrounds: [expected, actual].map(background),
            tolerance,
            outliers,
        }
    }

    /// A cause must leave far less than there was to explain, and so little that it counts as equal.
    fn is_explained_by(&self, cause: Cause) -> bool {
        let size = self.expected.size;
        let most_left = ((self.outliers - 1) / 10)
            .min((self.tolerance.outlier_percent / 100.0 * size.area() as f64) as usize);
        if let Cause::Shifted { dx, dy } = cause {
            // What comes in at the border is unknown, so a shift must show in what stays.
            let stays = |pixel: &UVec2| self.source_of(*pixel, IVec2::new(dx, dy)).is_some();
            if all_pixels(size).filter(stays).all(|pixel| self.is_near(at(self.expected, pixel), pixel)) {
                return false;
            }
        }
        let misfits = || all_pixels(size).map(|pixel| !self.fits(cause, pixel));
        misfits().filter(|&misfit| misfit).nth(most_left).is_none()
            && judge(size, misfits().map(f64::from), 0.5, self.tolerance, |_| true).equal
    }

    #[inline]
    fn fits(&self, cause: Cause, pixel: UVec2) -> bool {
        let last = UVec2::new(self.expected.size.width, self.expected.size.height) - 1;
        let before = at(self.expected, pixel);
        let after = at(self.actual, pixel);
        let came_from = |from: UVec2| self.is_near(at(self.expected, from), pixel);
        match cause {
            Cause::Background => !self.same_background() && self.background_explains(pixel),
            Cause::RedBlueSwapped => self.is_near([before[2], before[1], before[0], before[3]], pixel),
            Cause::SrgbTwice => self.is_encoding_of(after, before, pixel),
            Cause::SrgbMissing => self.is_encoding_of(before, after, pixel),
            Cause::Flipped => came_from(pixel.with_y(last.y - pixel.y)),
            Cause::Mirrored => came_from(pixel.with_x(last.x - pixel.x)),
            Cause::HalfTurn => came_from(last - pixel),
            Cause::Shifted { dx, dy } => self.source_of(pixel, IVec2::new(dx, dy)).is_none_or(came_from),
            Cause::Blank | Cause::ExpectedBlank => false,
        }
    }

    fn source_of(&self, pixel: UVec2, shift: IVec2) -> Option<UVec2> {
        let from = (pixel.as_ivec2() - shift).as_uvec2();
        (from.x < self.expected.size.width && from.y < self.expected.size.height).then_some(from)
    }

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
        let before = at(self.expected, pixel);
        let after = at(self.actual, pixel);
        let change = |from, to| {
            srgb::premultiply(srgb::TABLES.decode(to)) - srgb::premultiply(srgb::TABLES.decode(from))
        };
        let own = change(before, after);
        let whole = change(self.backgrounds[0], self.backgrounds[1]);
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
            let mut columns = vec![0.0; picture.size.width as usize];
            let mut rows = vec![0.0; picture.size.height as usize];
            for (row, pixels) in rows.iter_mut().zip(picture.pixels.chunks(columns.len())) {
                for (column, &pixel) in columns.iter_mut().zip(pixels) {
                    let weight = f64::from(difference(pixel, self.backgrounds[0]));
                    *row += weight;
                    *column += weight;
                }
            }
            // Slopes line up sharply, and are not upset by what a shift brings in at the border.
            [columns, rows].map(|sums| sums.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<f64>>())
        };
        let before = profiles(self.expected);
        let after = profiles(self.actual);
        let [across, down] = [0, 1].map(|axis| {
            let before = &before[axis];
            let after = &after[axis];
            let reach = before.len() as i32 / 2;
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
