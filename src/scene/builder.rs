//! Gathers a mesh piece by piece, and makes it safe to draw.

use glam::{DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::{Material, Mesh, Part};

/// Coordinates beyond this count as infinite: products of a few would overflow.
const LARGEST_COORDINATE: f64 = 1e60;

/// The fields of a [`Mesh`]. Lists that go with the vertices or triangles may stop short, and get filled up.
/// Indices must be in range.
#[derive(Debug, Default, Clone)]
pub struct MeshBuilder {
    pub positions: Vec<DVec3>,
    pub normals: Vec<Vec3>,
    pub colours: Vec<Vec4>,
    pub uvs: Vec<Vec2>,
    pub triangles: Vec<[u32; 3]>,
    pub smoothing: Vec<Option<u32>>,
    pub lines: Vec<[u32; 2]>,
    pub points: Vec<u32>,
    pub parts: Vec<Part>,
    /// No two vertices have one position, and each is in use.
    pub is_welded: bool,
}

impl MeshBuilder {
    /// Gives `material` to everything added since the last part.
    pub fn end_part(&mut self, material: Material) {
        let (triangles, lines, points) =
            self.parts.last().map_or((0, 0, 0), |part| (part.triangles.end, part.lines.end, part.points.end));
        let part = Part {
            material,
            triangles: triangles..self.triangles.len(),
            lines: lines..self.lines.len(),
            points: points..self.points.len(),
        };
        if !(part.triangles.is_empty() && part.lines.is_empty() && part.points.is_empty()) {
            self.parts.push(part);
        }
    }

    /// Adds a piece that has no parts of its own.
    pub fn append(&mut self, piece: Self) {
        fn join<T: Clone>(all: &mut Vec<T>, start: usize, piece: Vec<T>, filler: T) {
            if !piece.is_empty() {
                all.resize(start, filler);
                all.extend(piece);
            }
        }
        let start = self.positions.len();
        let moved = |index: u32| index + start as u32;
        join(&mut self.normals, start, piece.normals, Vec3::ZERO);
        join(&mut self.colours, start, piece.colours, Vec4::ONE);
        join(&mut self.uvs, start, piece.uvs, Vec2::ZERO);
        join(&mut self.smoothing, self.triangles.len(), piece.smoothing, None);
        self.positions.extend(piece.positions);
        self.triangles.extend(piece.triangles.iter().map(|triangle| triangle.map(moved)));
        self.lines.extend(piece.lines.iter().map(|line| line.map(moved)));
        self.points.extend(piece.points.into_iter().map(moved));
    }

    /// The mesh, and how many triangles, lines and points were dropped for a corner that is not finite.
    pub fn finish(mut self) -> (Mesh, [usize; 3]) {
        fn fill<T: Clone>(list: &mut Vec<T>, length: usize, filler: T) {
            if !list.is_empty() {
                list.resize(length, filler);
            }
        }
        self.end_part(Material::default());
        fill(&mut self.normals, self.positions.len(), Vec3::ZERO);
        fill(&mut self.colours, self.positions.len(), Vec4::ONE);
        fill(&mut self.uvs, self.positions.len(), Vec2::ZERO);
        fill(&mut self.smoothing, self.triangles.len(), None);
        self.normals.par_iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());
        self.colours
            .iter_mut()
            .for_each(|colour| *colour = colour.map(|c| if c > 0.0 { c.min(1.0) } else { 0.0 }));
        self.uvs.iter_mut().filter(|uv| !uv.is_finite()).for_each(|uv| *uv = Vec2::ZERO);

        let counts = |mesh: &Self| [mesh.triangles.len(), mesh.lines.len(), mesh.points.len()];
        let before = counts(&self);
        if !self.positions.par_iter().all(is_finite) {
            self.drop_non_finite();
        }
        let after = counts(&self);
        if !self.is_welded || after != before {
            self.drop_unused_vertices();
        }
        self.wind_as_normals_say();
        (Mesh::from_checked(self), std::array::from_fn(|kind| before[kind] - after[kind]))
    }

    fn drop_non_finite(&mut self) {
        use std::mem::take;
        let triangles = take(&mut self.triangles);
        let smoothing = take(&mut self.smoothing);
        let lines = take(&mut self.lines);
        let points = take(&mut self.points);
        let finite: Vec<_> = self.positions.iter().map(is_finite).collect();
        let sound = |vertices: &[u32]| vertices.iter().all(|&vertex| finite[vertex as usize]);
        for part in take(&mut self.parts) {
            for face in part.triangles.filter(|&face| sound(&triangles[face])) {
                self.triangles.push(triangles[face]);
                self.smoothing.extend(smoothing.get(face));
            }
            self.lines.extend(lines[part.lines].iter().filter(|line| sound(&line[..])));
            self.points.extend(points[part.points].iter().filter(|&&point| sound(&[point])));
            self.end_part(part.material);
        }
    }

    fn drop_unused_vertices(&mut self) {
        fn keep<T>(list: &mut Vec<T>, used: &[bool]) {
            let mut used = used.iter();
            list.retain(|_| used.next() == Some(&true));
        }
        let mut used = vec![false; self.positions.len()];
        let mut lists = [self.triangles.as_flattened_mut(), self.lines.as_flattened_mut(), &mut self.points];
        lists.iter().for_each(|list| list.iter().for_each(|&vertex| used[vertex as usize] = true));
        if !used.contains(&false) {
            return;
        }
        let renumbered = super::weld::ranks(used.iter().copied());
        lists
            .iter_mut()
            .for_each(|list| list.iter_mut().for_each(|vertex| *vertex = renumbered[*vertex as usize]));
        keep(&mut self.positions, &used);
        keep(&mut self.normals, &used);
        keep(&mut self.colours, &used);
        keep(&mut self.uvs, &used);
    }

    /// Renderers turn a normal to the viewer by its triangle's winding, so the two must agree.
    fn wind_as_normals_say(&mut self) {
        if self.normals.is_empty() {
            return;
        }
        self.triangles.par_iter_mut().for_each(|triangle| {
            let [a, b, c] = triangle.map(|vertex| self.positions[vertex as usize]);
            let normal: Vec3 = triangle.iter().map(|&vertex| self.normals[vertex as usize]).sum();
            if (b - a).cross(c - a).dot(normal.as_dvec3()) < 0.0 {
                triangle.swap(1, 2);
            }
        });
    }
}

fn is_finite(position: &DVec3) -> bool {
    position.abs().cmplt(DVec3::splat(LARGEST_COORDINATE)).all()
}
