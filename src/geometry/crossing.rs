//! Where two surfaces pass through each other.
//!
//! Each of two triangles meets the other's plane in a chord, and the two chords lie on one line: what they share is the
//! crossing. A chord may be a whole side of its triangle. The surface then either rests on the plane or goes through
//! it, and only the triangle across that side can tell: it goes through if the two lean opposite ways.

use std::collections::BTreeMap;

use glam::DVec3;

/// Two triangles, each by the caller's number, and the segment that they share.
#[derive(Debug, Clone, Copy)]
pub struct Crossing {
    pub faces: [u32; 2],
    pub ends: [DVec3; 2],
}

/// A triangle by its number, or a side by the bits of its ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Feature {
    Face(u32),
    Side([[u64; 3]; 2]),
}

/// Whether a triangle reaches below the other's plane, and above it.
type Reach = [bool; 2];

struct Chord {
    ends: [DVec3; 2],
    feature: Feature,
    reaches: Reach,
}

/// Gathers the crossings of two surfaces.
#[derive(Default)]
pub struct Crossings {
    certain: Vec<Crossing>,
    /// Those along a side, each with where its two triangles reach.
    doubtful: BTreeMap<[Feature; 2], Vec<(Crossing, [Reach; 2])>>,
}

impl Crossings {
    /// Tests a triangle of the first surface against one of the second. Points within `rounding` of a plane lie in it.
    pub fn test(&mut self, faces: [u32; 2], [first, second]: [[DVec3; 3]; 2], rounding: f64) -> Option<()> {
        let normal = |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a).try_normalize();
        let of_first = chord(faces[0], first, second[0], normal(second)?, rounding)?;
        let of_second = chord(faces[1], second, first[0], normal(first)?, rounding)?;
        let [start, end] = of_first.ends;
        let (direction, length) = (end - start).normalize_and_length();
        let [a, b] = of_second.ends.map(|point| (point - start).dot(direction));
        let from = a.min(b).max(0.0);
        let to = a.max(b).min(length);
        let crossing = (to - from > rounding)
            .then(|| Crossing { faces, ends: [from, to].map(|at| start + direction * at) })?;
        match [of_first.feature, of_second.feature] {
            [Feature::Face(_), Feature::Face(_)] => self.certain.push(crossing),
            features => self
                .doubtful
                .entry(features)
                .or_default()
                .push((crossing, [of_first.reaches, of_second.reaches])),
        }
        Some(())
    }

    pub fn finish(self) -> impl Iterator<Item = Crossing> {
        let confirmed = self.doubtful.into_values().filter_map(|contacts| {
            // One surface must reach to both sides of some one triangle of the other.
            let goes_through = |own: usize| {
                contacts.iter().any(|(one, _)| {
                    let against_it =
                        || contacts.iter().filter(|(other, _)| other.faces[1 - own] == one.faces[1 - own]);
                    (0..2).all(|side| against_it().any(|(_, reaches)| reaches[own][side]))
                })
            };
            (goes_through(0) && goes_through(1)).then(|| contacts[0].0)
        });
        self.certain.into_iter().chain(confirmed)
    }
}

fn chord(face: u32, corners: [DVec3; 3], origin: DVec3, normal: DVec3, rounding: f64) -> Option<Chord> {
    let heights = corners.map(|corner| {
        Some((corner - origin).dot(normal)).filter(|height| height.abs() > rounding).unwrap_or(0.0)
    });
    let reaches = [heights.iter().any(|&height| height < 0.0), heights.iter().any(|&height| height > 0.0)];
    let mut points = (0..3).filter_map(|from| {
        let to = (from + 1) % 3;
        let crosses = heights[from] * heights[to] < 0.0;
        (heights[from] == 0.0).then_some(corners[from]).or_else(|| {
            crosses.then(|| corners[from].lerp(corners[to], heights[from] / (heights[from] - heights[to])))
        })
    });
    let ends = [points.next()?, points.next()?];
    let feature = match reaches {
        [false, false] => return None,
        [true, true] => Feature::Face(face),
        _ => {
            let [a, b] = ends.map(|end| (end + 0.0).to_array().map(f64::to_bits));
            Feature::Side([a.min(b), a.max(b)])
        }
    };
    Some(Chord { ends, feature, reaches })
}
