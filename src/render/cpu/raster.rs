//! Which samples a triangle covers, in whole numbers of 1/256 pixel.

use glam::{DVec2, I64Vec2};

const SUBPIXEL_BITS: u32 = 8;
const PIXEL: i64 = 1 << SUBPIXEL_BITS;

/// The standard sample positions within a pixel.
#[inline]
pub const fn sample_position<const SAMPLES: usize>(sample: usize) -> I64Vec2 {
    let [x, y] = if SAMPLES == 1 { [128, 128] } else { [[96, 32], [224, 96], [32, 160], [160, 224]][sample] };
    I64Vec2::new(x, y)
}

/// Rounds a pixel position to the subpixel grid, ties to even.
#[inline]
pub fn snap(pixel: DVec2) -> I64Vec2 {
    /// In a sum this large a float has no room for a fraction, and its low bits are the whole number.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    let round = |value: f64| (value * PIXEL as f64 + ROUNDER).to_bits() as i32;
    I64Vec2::new(round(pixel.x).into(), round(pixel.y).into())
}

/// The pixels from `min` to `max`, both included.
#[derive(Debug, Clone, Copy)]
pub struct Rect {
    pub min: I64Vec2,
    pub max: I64Vec2,
}

impl Rect {
    /// Those of its pixels that may have a sample within the box around `points`; `None` if there are none.
    #[inline]
    pub fn sampled_by<const SAMPLES: usize>(self, points: &[I64Vec2]) -> Option<Self> {
        let (low, high) = points
            .iter()
            .fold((I64Vec2::MAX, I64Vec2::MIN), |(low, high), &point| (low.min(point), high.max(point)));
        let (first_sample, last_sample) = if SAMPLES == 1 { (128, 128) } else { (32, 224) };
        let min = ((low + (PIXEL - 1 - last_sample)) >> SUBPIXEL_BITS).max(self.min);
        let max = ((high - first_sample) >> SUBPIXEL_BITS).min(self.max);
        min.cmple(max).all().then_some(Self { min, max })
    }
}

/// Calls `visit(x, y, covered)` for each pixel of `within` that has a sample in the triangle, of either winding.
///
/// A sample exactly on an edge belongs to the triangle that has it as a top or a left edge.
#[inline]
pub fn cover<const SAMPLES: usize>(
    [a, b, c]: [I64Vec2; 3],
    within: Rect,
    mut visit: impl FnMut(i64, i64, [bool; SAMPLES]),
) {
    let Some(rect) = within.sampled_by::<SAMPLES>(&[a, b, c]) else { return };
    let area = (b - a).perp_dot(c - a);
    if area == 0 {
        return;
    }
    let (b, c) = if area > 0 { (b, c) } else { (c, b) };
    let mut edges =
        [Edge::<SAMPLES>::new(a, b, rect.min), Edge::new(b, c, rect.min), Edge::new(c, a, rect.min)];
    let width = rect.max.x - rect.min.x;
    for y in rect.min.y..=rect.max.y {
        // On a short row the divisions would cost more than they save.
        let (first, last) = if width > 12 {
            edges.iter().fold((0, width), |span, edge| edge.narrow(span))
        } else {
            (0, width)
        };
        for column in first..last + 1 {
            let at = |edge: usize, sample: usize| edges[edge].row_start[sample] + edges[edge].step.x * column;
            let covered = std::array::from_fn(|sample| at(0, sample) | at(1, sample) | at(2, sample) >= 0);
            if covered != [false; SAMPLES] {
                visit(rect.min.x + column, y, covered);
            }
        }
        for edge in &mut edges {
            edge.row_start.iter_mut().for_each(|value| *value += edge.step.y);
        }
    }
}

/// A linear function that is not negative on the triangle's side of an edge.
struct Edge<const SAMPLES: usize> {
    /// Its values at the samples of the current row's first pixel.
    row_start: [i64; SAMPLES],
    /// Its growth from one pixel to the next.
    step: I64Vec2,
}

impl<const SAMPLES: usize> Edge<SAMPLES> {
    #[inline]
    fn new(from: I64Vec2, to: I64Vec2, first_pixel: I64Vec2) -> Self {
        let inward = (to - from).perp();
        let top_or_left = inward.x > 0 || (inward.x == 0 && inward.y > 0);
        let at_corner = inward.dot(first_pixel * PIXEL - from) - i64::from(!top_or_left);
        Self {
            row_start: std::array::from_fn(|sample| {
                at_corner + inward.dot(sample_position::<SAMPLES>(sample))
            }),
            step: inward * PIXEL,
        }
    }

    /// Drops the columns of the current row that lie wholly outside.
    #[inline]
    fn narrow(&self, (first, last): (i64, i64)) -> (i64, i64) {
        let best = self.row_start.into_iter().fold(i64::MIN, i64::max);
        match self.step.x {
            1.. => (first.max(-best / self.step.x), last),
            _ if best < 0 => (first, -1),
            0 => (first, last),
            _ => (first, last.min(best / -self.step.x)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const AREA: Rect = Rect { min: I64Vec2::ZERO, max: I64Vec2::splat(39) };

    #[test]
    fn top_and_left_edges_own_their_samples() {
        let corners = [(0.5, 0.5), (2.5, 0.5), (2.5, 2.5), (0.5, 2.5)].map(|corner| snap(corner.into()));
        let mut pixels = Vec::new();
        for triangle in [[0, 1, 2], [0, 3, 2]] {
            cover::<1>(triangle.map(|corner| corners[corner]), AREA, |x, y, _| pixels.push((x, y)));
        }
        pixels.sort_unstable();
        assert_eq!(pixels, [(0, 0), (0, 1), (1, 0), (1, 1)]);
    }

    #[test]
    fn a_fan_covers_each_sample_once() {
        let mut random = fastrand::Rng::with_seed(1);
        let rim = [(-1.0, -1.0), (41.0, -1.0), (41.0, 41.0), (-1.0, 41.0)].map(|corner| snap(corner.into()));
        for _ in 0..200 {
            // Eighths of a pixel put the hub and the spokes right on samples.
            let hub = I64Vec2::new(random.i64(0..320), random.i64(0..320)) * 32;
            let mut counts = [[[0; 4]; 40]; 40];
            for side in 0..4 {
                cover::<4>([hub, rim[side], rim[(side + 1) % 4]], AREA, |x, y, covered| {
                    (0..4).for_each(|sample| {
                        counts[y as usize][x as usize][sample] += u8::from(covered[sample])
                    });
                });
            }
            assert!(counts == [[[1; 4]; 40]; 40], "hub {hub}");
        }
    }
}
