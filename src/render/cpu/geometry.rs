//! The vertex stage: transforms, clipping in homogeneous space, and lines and points as triangles.

use glam::{DMat3, DMat4, DVec2, DVec3, DVec4, I64Vec2, Vec3Swizzles, Vec4Swizzles};

use super::raster::{Rect, snap};
use crate::camera::ClipPlane;
use crate::picture::Colour;
use crate::render::frame::{Frame, Item, Stroke};
use crate::scene::{Mesh, cofactors};

pub struct Geometry<'a> {
    pub frame: &'a Frame<'a>,
    pub instances: Vec<Placed<'a>>,
    pub picture: Rect,
    half_size: DVec2,
}

pub struct Placed<'a> {
    pub mesh: &'a Mesh,
    pub clip_from_object: DMat4,
    pub view_from_normal: DMat3,
}

/// What is left of a triangle within the view volume. Each of six planes can add a corner.
pub struct Polygon {
    corners: [I64Vec2; 9],
    length: usize,
    /// The least and greatest NDC z.
    pub depth_range: [f64; 2],
}

impl Polygon {
    pub fn corners(&self) -> &[I64Vec2] {
        &self.corners[..self.length]
    }

    #[inline]
    pub fn triangles(&self) -> impl Iterator<Item = [I64Vec2; 3]> {
        (2..self.length).map(|last| [self.corners[0], self.corners[last - 1], self.corners[last]])
    }
}

/// A line or point as a strip of six triangles: a band with half a hexagon on each end.
pub struct Ribbon {
    pub strip: [I64Vec2; 8],
    pub colour: Colour,
    /// NDC z, which only points use.
    pub depth: f64,
}

impl<'a> Geometry<'a> {
    pub fn new(frame: &'a Frame<'a>) -> Self {
        let place = |instance: &'a crate::scene::Instance| {
            let view_from_object = frame.camera.view_from_world() * instance.world_from_object;
            Placed {
                mesh: &instance.mesh,
                clip_from_object: frame.camera.clip_from_view() * view_from_object,
                view_from_normal: cofactors(view_from_object),
            }
        };
        let size = frame.settings.size.as_dvec2();
        Self {
            frame,
            instances: frame.scene.instances.iter().map(place).collect(),
            picture: Rect { min: I64Vec2::ZERO, max: size.as_i64vec2() - 1 },
            half_size: DVec2::new(size.x, -size.y) / 2.0,
        }
    }

    /// Pixel coordinates times w, and w.
    #[inline]
    pub fn homogeneous_pixel(&self, clip: DVec4) -> DVec3 {
        (clip.xy() * self.half_size + self.half_size.abs() * clip.w).extend(clip.w)
    }

    #[inline]
    fn pixel(&self, ndc: DVec3) -> DVec2 {
        ndc.xy() * self.half_size + self.half_size.abs()
    }

    #[inline]
    pub fn clip_corners(&self, item: Item) -> [DVec4; 3] {
        let Placed { mesh, clip_from_object, .. } = &self.instances[item.instance as usize];
        let [a, b, c] = mesh.corners(item.index as usize);
        [
            *clip_from_object * a.extend(1.0),
            *clip_from_object * b.extend(1.0),
            *clip_from_object * c.extend(1.0),
        ]
    }

    #[inline]
    pub fn polygon(&self, triangle: &[DVec4; 3]) -> Polygon {
        let mut polygon = Polygon { corners: [I64Vec2::ZERO; 9], length: 0, depth_range: [1.0, -1.0] };
        let mut add = |clip: &DVec4| {
            let ndc = clip.xyz() * clip.w.recip();
            let [least, greatest] = polygon.depth_range;
            polygon.depth_range =
                [if ndc.z < least { ndc.z } else { least }, if ndc.z > greatest { ndc.z } else { greatest }];
            polygon.corners[polygon.length] = snap(self.pixel(ndc));
            polygon.length += 1;
        };
        if triangle.iter().all(|clip| clip.xyz().abs().max_element() < clip.w) {
            triangle.iter().for_each(add);
        } else {
            clip_triangle(triangle)
                .iter()
                .filter(|clip| clip.w > 0.0 && clip.is_finite())
                .take(9)
                .for_each(&mut add);
        }
        polygon
    }

    pub fn stroke(&self, stroke: &Stroke) -> Option<Ribbon> {
        let ndc = |pixel: DVec2| ((pixel - self.half_size.abs()) / self.half_size).extend(0.0).extend(1.0);
        self.ribbon(stroke.ends.map(ndc), stroke.width_px, stroke.colour)
    }

    pub fn point(&self, item: Item) -> Option<Ribbon> {
        let Placed { mesh, clip_from_object, .. } = &self.instances[item.instance as usize];
        let (settings, vertex) = (&self.frame.settings, mesh.points[item.index as usize]);
        let part = &mesh.parts[mesh.parts.partition_point(|part| part.points.end <= item.index as usize)];
        let clip = *clip_from_object * mesh.positions[vertex as usize].extend(1.0);
        self.ribbon([clip; 2], settings.point_size, settings.mark_colour(mesh.mark_colour(part, &[vertex])))
    }

    /// A wireframe's items count through a mesh's edges and then its lines.
    pub fn wire(&self, item: Item) -> Option<Ribbon> {
        let Placed { mesh, clip_from_object, .. } = &self.instances[item.instance as usize];
        let (index, edges) = (item.index as usize, mesh.edges());
        let ends = edges.get(index).map_or_else(|| mesh.lines[index - edges.len()], |edge| edge.ends);
        let ends = ends.map(|vertex| *clip_from_object * mesh.positions[vertex as usize].extend(1.0));
        self.ribbon(ends, self.frame.settings.line_width_px(), self.frame.settings.ink())
    }

    fn ribbon(&self, [a, b]: [DVec4; 2], width_px: f64, colour: Colour) -> Option<Ribbon> {
        // The side planes stand back by a width, so that a cut end lies out of sight.
        let widen = (1.0 + width_px / self.half_size.abs()).extend(1.0).extend(1.0);
        let (mut from, mut to) = (0.0_f64, 1.0_f64);
        for plane in ClipPlane::ALL {
            let (at_a, at_b) = (plane.inside_by(a / widen), plane.inside_by(b / widen));
            match (at_a >= 0.0, at_b >= 0.0) {
                (true, true) => {}
                (true, false) => to = to.min(at_a / (at_a - at_b)),
                (false, true) => from = from.max(at_a / (at_a - at_b)),
                (false, false) => return None,
            }
        }
        let ndc = [from, to].map(|t| a + (b - a) * t).map(|clip| clip.xyz() / clip.w);
        let ends = ndc.map(|ndc| self.pixel(ndc));
        let (direction, length) = (ends[1] - ends[0]).normalize_and_length();
        let along = if length > 0.01 { direction } else { DVec2::X } * width_px / 2.0;
        let strip = std::array::from_fn(|corner| {
            let (ahead, aside) = [(-0.866, 0.5), (0.0, 1.0), (0.0, 1.0), (0.866, 0.5)][corner / 2];
            snap(
                ends[corner / 4]
                    + along * ahead
                    + along.perp() * if corner % 2 == 0 { -aside } else { aside },
            )
        });
        (from <= to && ndc[0].is_finite() && ndc[1].is_finite()).then_some(Ribbon {
            strip,
            colour,
            depth: ndc[0].z,
        })
    }
}

/// Sutherland and Hodgman's clipping, before the division by w.
#[cold]
fn clip_triangle(triangle: &[DVec4; 3]) -> Vec<DVec4> {
    if ClipPlane::ALL.iter().any(|plane| triangle.iter().all(|&corner| plane.inside_by(corner) < 0.0)) {
        return Vec::new();
    }
    ClipPlane::ALL.iter().fold(triangle.to_vec(), |polygon, plane| {
        let mut kept = Vec::with_capacity(polygon.len() + 1);
        for (&corner, &next) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            // Always from the inner end, so that two triangles cut a shared edge in the very same point.
            let crossing = |inner: DVec4, outer: DVec4| {
                inner
                    + (outer - inner)
                        * (plane.inside_by(inner) / (plane.inside_by(inner) - plane.inside_by(outer)))
            };
            match (plane.inside_by(corner) >= 0.0, plane.inside_by(next) >= 0.0) {
                (true, true) => kept.push(corner),
                (true, false) => kept.extend([corner, crossing(corner, next)]),
                (false, true) => kept.push(crossing(next, corner)),
                (false, false) => {}
            }
        }
        kept
    })
}
