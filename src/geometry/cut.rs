//! Cuts triangles, lines and points with planes, and caps the solids among them.
//!
//! Each plane splits everything, and halves the *core*: a closed solid, which is capped at once, so that the next plane
//! finds it closed. The core is what stays. In a cutaway it is the corner that goes, and then the rest stays, with the
//! core's caps turned over.
//!
//! A vertex in the plane counts as beyond it, as if the plane were a hair short of its place. So there are no special
//! cases: an edge crosses the plane or it does not, and a face that lies in it gives way to the cap.

use std::collections::BTreeMap;

use foldhash::HashMap;
use glam::DVec3;
use rayon::prelude::*;

use super::cap::{Corner, Filling, fill};
use super::plane::Plane;
use super::solid::Facing;

/// A triangle, or a part of one.
#[derive(Debug, Clone, Copy)]
pub struct Face {
    pub corners: [u32; 3],
    /// The caller's number for the triangle that it comes from. A cap has that of one beside it.
    pub source: u32,
    /// Each body gets caps of its own.
    pub body: u32,
    pub facing: Facing,
    /// For a cap, the index of its plane.
    pub cap: Option<u8>,
    is_core: bool,
}

/// A line, or with both ends alike a point.
#[derive(Debug, Clone, Copy)]
pub struct Line {
    pub ends: [u32; 2],
    pub source: u32,
    is_core: bool,
}

/// A new vertex, which lies this share of the way between two earlier ones.
#[derive(Debug, Clone, Copy)]
pub struct Blend {
    pub between: [u32; 2],
    pub share: f64,
}

#[derive(Default)]
pub struct Cut {
    pub positions: Vec<DVec3>,
    /// One for each position after those that were given.
    pub blends: Vec<Blend>,
    /// In the order given, and then the caps.
    pub faces: Vec<Face>,
    pub lines: Vec<Line>,
    pub points: Vec<Line>,
    /// The sources of the faces that were cut and have no cap.
    pub uncapped: Vec<u32>,
}

impl Face {
    pub fn new(corners: [u32; 3], source: u32, body: u32, facing: Facing) -> Self {
        Self { corners, source, body, facing, cap: None, is_core: true }
    }
}

impl Line {
    pub fn new(ends: [u32; 2], source: u32) -> Self {
        Self { ends, source, is_core: true }
    }
}

/// One plane at work.
struct Knife {
    /// For each vertex, how far it is beyond the plane; exactly 0 within rounding.
    heights: Vec<f64>,
    core_is_beyond: bool,
    /// The vertex on each edge that crosses the plane.
    crossings: HashMap<[u32; 2], u32>,
}

impl Knife {
    #[inline(always)]
    fn is_core(&self, vertex: u32) -> bool {
        (self.heights[vertex as usize] >= 0.0) == self.core_is_beyond
    }

    /// What encloses nothing has no side to be a hair short of, and stays if it lies in the plane.
    fn lies_in_plane(&self, vertices: &[u32]) -> bool {
        vertices.iter().all(|&vertex| self.heights[vertex as usize] == 0.0)
    }
}

/// What a plane cuts from one body.
struct Outline {
    source: u32,
    segments: Vec<[u32; 2]>,
}

impl Cut {
    /// Takes away what is beyond any of the planes, or with `cutaway` beyond all. They have unit normals, and points
    /// within `rounding` of one lie in it.
    pub fn apply(&mut self, planes: &[Plane], cutaway: bool, rounding: f64) {
        for (index, plane) in (0..).zip(planes) {
            let height = |&point: &DVec3| {
                Some(plane.height(point)).filter(|height| height.abs() > rounding).unwrap_or(0.0)
            };
            let heights = self.positions.par_iter().with_min_len(1 << 14).map(height).collect();
            let mut knife = Knife { heights, core_is_beyond: cutaway, crossings: HashMap::default() };
            let outlines = self.split_faces(&mut knife);
            let lines = std::mem::take(&mut self.lines);
            self.lines = self.split_lines(lines, &mut knife);
            let points = std::mem::take(&mut self.points);
            self.points = self.split_lines(points, &mut knife);
            let outward = if cutaway { -plane.normal } else { plane.normal };
            let fillings: Vec<_> = outlines
                .par_iter()
                .map(|(_, outline)| fill(&self.positions, &outline.segments, outward))
                .collect();
            for ((body, outline), filling) in outlines.into_iter().zip(fillings) {
                self.add_cap(&outline, filling, body, index);
            }
            // Whatever has left the core is either gone for good, or stays whole but for its caps.
            self.faces.retain(|face| face.is_core || (cutaway && face.cap.is_none()));
        }
        self.faces.retain(|face| face.is_core != cutaway || face.cap.is_some());
        self.faces
            .iter_mut()
            .filter(|face| cutaway && face.cap.is_some())
            .for_each(|face| face.corners.swap(1, 2));
        self.lines.retain(|line| line.is_core != cutaway);
        self.points.retain(|point| point.is_core != cutaway);
    }

    /// Gives the outline of each body's core.
    fn split_faces(&mut self, knife: &mut Knife) -> BTreeMap<u32, Outline> {
        let mut outlines = BTreeMap::new();
        let faces = std::mem::take(&mut self.faces);
        self.faces.reserve(faces.len() + faces.len() / 16);
        for face in faces {
            let sides = face.corners.map(|corner| knife.is_core(corner));
            let Some(alone) =
                (0..3).find(|&at| sides[at] != sides[(at + 1) % 3] && sides[at] != sides[(at + 2) % 3])
            else {
                let stays = face.facing == Facing::Open && knife.lies_in_plane(&face.corners);
                self.faces.push(Face { is_core: face.is_core && sides[0] != stays, ..face });
                continue;
            };
            let [tip, a, b] = [0, 1, 2].map(|step| face.corners[(alone + step) % 3]);
            let on_a = self.crossing(knife, tip, a);
            let on_b = self.crossing(knife, tip, b);
            let tip_is_core = sides[alone];
            for (corners, is_core) in [
                ([tip, on_a, on_b], tip_is_core),
                ([on_a, a, b], !tip_is_core),
                ([on_a, b, on_b], !tip_is_core),
            ] {
                let has_area =
                    corners[0] != corners[1] && corners[1] != corners[2] && corners[2] != corners[0];
                self.faces.extend(has_area.then_some(Face {
                    corners,
                    is_core: face.is_core && is_core,
                    ..face
                }));
            }
            match face.facing {
                _ if !face.is_core || on_a == on_b => {}
                Facing::Redundant => {}
                Facing::Open => self.uncapped.push(face.source),
                Facing::Outward | Facing::Inward => {
                    let is_reversed = tip_is_core == (face.facing == Facing::Outward);
                    let outline = outlines
                        .entry(face.body)
                        .or_insert(Outline { source: face.source, segments: Vec::new() });
                    outline.segments.push(if is_reversed { [on_b, on_a] } else { [on_a, on_b] });
                }
            }
        }
        outlines
    }

    fn split_lines(&mut self, lines: Vec<Line>, knife: &mut Knife) -> Vec<Line> {
        let mut split = Vec::with_capacity(lines.len());
        for line @ Line { ends: [start, end], .. } in lines {
            if knife.is_core(start) == knife.is_core(end) {
                let is_core = knife.is_core(start) != knife.lies_in_plane(&line.ends);
                split.push(Line { is_core: line.is_core && is_core, ..line });
                continue;
            }
            let middle = self.crossing(knife, start, end);
            for outer in [start, end].into_iter().filter(|&outer| outer != middle) {
                split.push(Line {
                    ends: [outer, middle],
                    is_core: line.is_core && knife.is_core(outer),
                    ..line
                });
            }
        }
        split
    }

    /// It is worked out from the lower end, so that edges that differ only in their vertices' numbers agree exactly.
    fn crossing(&mut self, knife: &mut Knife, a: u32, b: u32) -> u32 {
        let between = if knife.heights[a as usize] < knife.heights[b as usize] { [a, b] } else { [b, a] };
        let [below, above] = between.map(|vertex| knife.heights[vertex as usize]);
        if above == 0.0 {
            return between[1];
        }
        let share = below / (below - above);
        let [start, end] = between.map(|vertex| self.positions[vertex as usize]);
        *knife
            .crossings
            .entry(between)
            .or_insert_with(|| self.add_vertex(start.lerp(end, share), Blend { between, share }))
    }

    fn add_vertex(&mut self, position: DVec3, blend: Blend) -> u32 {
        self.positions.push(position);
        self.blends.push(blend);
        self.positions.len() as u32 - 1
    }

    fn add_cap(&mut self, outline: &Outline, filling: Filling, body: u32, plane: u8) {
        let vertex = |corner: Corner| match corner {
            Corner::Vertex(vertex) => vertex,
            Corner::Crossing(position) => {
                self.add_vertex(position, Blend { between: outline.segments[0], share: 0.0 })
            }
        };
        let vertices: Vec<_> = filling.corners.into_iter().map(vertex).collect();
        self.faces.extend(filling.triangles.iter().map(|triangle| Face {
            cap: Some(plane),
            ..Face::new(
                triangle.map(|corner| vertices[corner as usize]),
                outline.source,
                body,
                Facing::Outward,
            )
        }));
    }
}
