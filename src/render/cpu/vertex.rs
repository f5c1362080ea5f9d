//! The vertex stage: transforms, clipping in homogeneous space, and lines and points as triangles.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use glam::{DMat3, DMat4, DVec2, DVec3, DVec4, IVec2, Vec3, Vec3Swizzles, Vec4Swizzles};
use rayon::prelude::*;

use super::raster::{Rect, snap};
use crate::bulk::{gathered, picked};
use crate::camera::{ClipPlane, Viewport};
use crate::geometry::{Shading, cofactors};
use crate::picture::Colour;
use crate::render::frame::{Frame, Item, Stroke};
use crate::scene::{Instance, Mesh};

/// Past this many vertices in a frame, which only instancing reaches, they are projected each time they are used.
const MOST_CACHED: usize = 1 << 24;

/// No point of the picture is snapped to this, nor to any other negative position.
pub const OUTSIDE: IVec2 = IVec2::NEG_ONE;

pub struct VertexStage<'a> {
    pub frame: &'a Frame<'a>,
    pub instances: Vec<Placed<'a>>,
    pub picture: Rect,
    snapped_count: AtomicUsize,
    /// From NDC to pixels; its y is negative.
    half_size: DVec2,
    /// The sign of the area in the picture of a triangle that is wound anticlockwise as the eye sees it.
    pub front_sign: f64,
    /// The dot product with a point's pixel position, NDC z and 1 is [`Frame::back_face_offset`] there, in NDC.
    pub back_face_push: DVec4,
}

pub struct Placed<'a> {
    pub instance: &'a Instance,
    pub mesh: &'a Mesh,
    pub clip_from_object: DMat4,
    pub view_from_normal: DMat3,
    pub local_from_object: DMat4,
    /// Its normals and tangents, if the frame uses its normal maps.
    pub bumped: Option<&'a Shading>,
    has_holes: bool,
    has_single_sided: bool,
    pub is_mirrored: bool,
    /// Each vertex after [`VertexStage::snap`], once [`VertexStage::project_vertices`] has found that worth while.
    snapped: OnceLock<Vec<IVec2>>,
}

pub struct Attributes {
    pub item: Item,
    pub positions: [DVec3; 3],
    pub normals: [Vec3; 3],
}

/// A line or point as a strip of six triangles: a band with half a hexagon on each end.
pub struct Strip {
    pub corners: [IVec2; 8],
    pub colour: Colour,
    /// NDC z, which only points use.
    pub depth: f64,
}

impl<'a> VertexStage<'a> {
    pub fn new(frame: &'a Frame<'a>) -> Self {
        let size = frame.settings.size.as_dvec2();
        let picture = Rect { min: IVec2::ZERO, max: size.as_ivec2() - 1 };
        let viewport = Viewport::new(frame.settings.size).depth_range(-1.0, 1.0);
        let pixel_from_view = viewport.pixel_from_ndc() * frame.camera.clip_from_view();
        let stage = Self {
            frame,
            instances: Vec::new(),
            picture,
            snapped_count: AtomicUsize::new(0),
            half_size: DVec2::new(size.x, -size.y) / 2.0,
            front_sign: -pixel_from_view.determinant().signum(),
            // The inverse's last row gives 1/w.
            back_face_push: pixel_from_view.inverse().row(3) * frame.back_face_offset(),
        };
        let place = |instance: &'a Instance| {
            let mesh = instance.mesh();
            let view_from_object = frame.camera.view_from_world() * instance.world_from_object;
            let clip_from_object = frame.camera.clip_from_view() * view_from_object;

            Placed {
                instance,
                mesh,
                clip_from_object,
                view_from_normal: cofactors(view_from_object),
                local_from_object: frame.lighting.local_from_world * instance.world_from_object,
                bumped: frame.bumped_shading(mesh),
                is_mirrored: instance.is_mirrored(),
                has_single_sided: instance.portion.has_single_sided(),
                has_holes: instance
                    .portion
                    .primitives()
                    .iter()
                    .any(|primitive| primitive.material.alpha.cutoff().is_some()),
                snapped: OnceLock::new(),
            }
        };
        Self { instances: frame.scene.instances.par_iter().with_min_len(64).map(place).collect(), ..stage }
    }

    /// Projects each vertex of an instance once, which is otherwise done for every triangle that uses it.
    pub fn project_vertices(&self, instance: u32) {
        let placed = &self.instances[instance as usize];
        let positions = placed.mesh.positions();
        // A small piece of a large mesh uses few of them.
        let is_worth_it = 3 * placed.instance.portion.counts().triangles >= positions.len() / 2;
        let is_wanted = is_worth_it && placed.snapped.get().is_none();
        if is_wanted && self.snapped_count.fetch_add(positions.len(), Relaxed) <= MOST_CACHED {
            let snap = |&position: &DVec3| self.snap(placed, position);
            let _ = placed.snapped.set(positions.par_iter().with_min_len(4096).map(snap).collect());
        }
    }

    #[inline(always)]
    fn pixel(&self, ndc: DVec3) -> DVec2 {
        ndc.xy() * self.half_size + self.half_size.abs()
    }

    /// The pixel coordinates and NDC z of a point in clip space.
    #[inline(always)]
    pub fn project(&self, clip: DVec4) -> DVec3 {
        let ndc = clip.xyz() * clip.w.recip();
        self.pixel(ndc).extend(ndc.z)
    }

    #[inline(always)]
    fn snap(&self, placed: &Placed, position: DVec3) -> IVec2 {
        let clip = placed.clip_from_object * position.extend(1.0);
        if is_inside(clip) { snap(self.project(clip).xy()) } else { OUTSIDE }
    }

    /// The corners of some of an instance's triangles on the subpixel grid, or [`OUTSIDE`] the view volume.
    pub fn snapped(&self, instance: u32, faces: &[u32]) -> Vec<[IVec2; 3]> {
        let placed = &self.instances[instance as usize];
        let triangles = picked(placed.mesh.triangles(), faces);
        if let Some(snapped) = placed.snapped.get() {
            return gathered(snapped, &triangles);
        }
        let snap = |position| self.snap(placed, position);
        gathered(placed.mesh.positions(), &triangles).into_iter().map(|corners| corners.map(snap)).collect()
    }

    /// A triangle's corners in object space.
    #[inline(always)]
    pub fn positions(&self, item: Item) -> [DVec3; 3] {
        self.instances[item.instance as usize].mesh.corners(item.index as usize)
    }

    /// Those [`positions`](Self::positions) in clip space.
    #[inline(always)]
    pub fn in_clip_space(&self, item: Item, [a, b, c]: [DVec3; 3]) -> [DVec4; 3] {
        let matrix = &self.instances[item.instance as usize].clip_from_object;
        [*matrix * a.extend(1.0), *matrix * b.extend(1.0), *matrix * c.extend(1.0)]
    }

    #[inline(always)]
    pub fn is_back_face(&self, item: Item, [a, b, c]: [DVec3; 3]) -> bool {
        let is_anticlockwise = (b - a).xy().perp_dot((c - a).xy()) * self.front_sign > 0.0;
        is_anticlockwise == self.instances[item.instance as usize].is_mirrored
    }

    /// A triangle's own normal in view space, of any length.
    pub fn face_normal(&self, item: Item) -> DVec3 {
        let placed = &self.instances[item.instance as usize];
        let [a, b, c] = self.positions(item);
        placed.view_from_normal * (b - a).cross(c - a) * if placed.is_mirrored { -1.0 } else { 1.0 }
    }

    pub fn is_single_sided(&self, item: Item) -> bool {
        let placed = &self.instances[item.instance as usize];
        placed.has_single_sided && placed.mesh.primitive_of_face(item.index as usize).material.is_single_sided
    }

    /// Whether a whole triangle is a back face, also where it reaches behind the eye.
    pub fn faces_away(&self, item: Item) -> bool {
        let [a, b, c] = self
            .in_clip_space(item, self.positions(item))
            .map(|clip| (clip.xy() * self.half_size).extend(clip.w));
        (a.dot(b.cross(c)) * self.front_sign > 0.0) == self.instances[item.instance as usize].is_mirrored
    }

    /// Calls `visit` with what is left of a triangle within the view volume, projected.
    #[inline(always)]
    pub fn triangles(&self, item: Item, positions: [DVec3; 3], mut visit: impl FnMut([DVec3; 3])) {
        let [a, b, c] = self.in_clip_space(item, positions);
        if is_inside(a) & is_inside(b) & is_inside(c) {
            visit([self.project(a), self.project(b), self.project(c)])
        } else {
            self.clipped(item).into_iter().for_each(visit)
        }
    }

    #[cold]
    pub fn clipped(&self, item: Item) -> Vec<[DVec3; 3]> {
        let polygon = clip_triangle(&self.in_clip_space(item, self.positions(item)));
        let is_sound = |clip: &DVec4| (clip.xyz() * clip.w.recip()).abs().cmplt(DVec3::splat(1.01)).all();
        let corners: Vec<_> = polygon.into_iter().filter(is_sound).map(|clip| self.project(clip)).collect();
        (2..corners.len()).map(|last| [corners[0], corners[last - 1], corners[last]]).collect()
    }

    /// What shading needs of a triangle, in object space.
    #[inline(always)]
    pub fn attributes(&self, item: Item) -> Attributes {
        Attributes { item, positions: self.positions(item), normals: self.normals(item) }
    }

    #[inline(always)]
    pub fn normals(&self, item: Item) -> [Vec3; 3] {
        let Placed { mesh, bumped, .. } = &self.instances[item.instance as usize];
        let face = item.index as usize;
        match bumped {
            Some(bumped) => bumped.of_face(mesh.triangles(), face),
            None if self.frame.needs_normals() => mesh.corner_normals(face),
            None => [Vec3::ZERO; 3],
        }
    }

    /// A pixel near a triangle, and its corners as (x·w, y·w, w) with x and y counted from that pixel's centre.
    #[inline(always)]
    pub fn homogeneous_corners(&self, attributes: &Attributes) -> (IVec2, [DVec3; 3]) {
        let [a, b, c] = self.in_clip_space(attributes.item, attributes.positions);
        let origin = self.pixel(a.xyz() / a.w).as_ivec2().clamp(self.picture.min, self.picture.max);
        let middle = self.half_size.abs() - origin.as_dvec2() - 0.5;
        let corner = |clip: DVec4| (clip.xy() * self.half_size + middle * clip.w).extend(clip.w);
        (origin, [corner(a), corner(b), corner(c)])
    }

    /// The alpha below which a triangle has holes, if it has any.
    #[inline(always)]
    pub fn cutoff(&self, item: Item) -> Option<f32> {
        let placed = &self.instances[item.instance as usize];
        placed
            .has_holes
            .then(|| placed.mesh.primitive_of_face(item.index as usize).material.alpha.cutoff())?
    }

    pub fn id_of_triangle(&self, item: Item) -> u32 {
        let Placed { instance, mesh, .. } = &self.instances[item.instance as usize];
        instance.id_at(mesh.triangles()[item.index as usize][0])
    }

    pub fn id_of_point(&self, item: Item) -> u32 {
        let Placed { instance, mesh, .. } = &self.instances[item.instance as usize];
        instance.id_at(mesh.points()[item.index as usize])
    }

    pub fn stroke(&self, stroke: &Stroke) -> Option<Strip> {
        let ndc = |pixel: DVec2| ((pixel - self.half_size.abs()) / self.half_size).extend(0.0).extend(1.0);
        self.strip(stroke.ends.map(ndc), stroke.width_px, stroke.colour)
    }

    pub fn point(&self, item: Item) -> Option<Strip> {
        let Placed { mesh, clip_from_object, .. } = &self.instances[item.instance as usize];
        let settings = &self.frame.settings;
        let vertex = mesh.points()[item.index as usize];
        let primitive = mesh.primitive_of_point(item.index as usize);
        let clip = *clip_from_object * mesh.positions()[vertex as usize].extend(1.0);
        self.strip(
            [clip; 2],
            settings.point_size,
            settings.mark_colour(mesh.mark_colour(primitive, &[vertex])),
        )
    }

    pub fn wire(&self, item: Item) -> Option<Strip> {
        let Placed { instance, clip_from_object, .. } = &self.instances[item.instance as usize];
        let ends =
            instance.portion.shape().wire(item.index as usize).map(|end| *clip_from_object * end.extend(1.0));
        self.strip(ends, self.frame.settings.line_width_px(), self.frame.settings.ink())
    }

    fn strip(&self, [a, b]: [DVec4; 2], width_px: f64, colour: Colour) -> Option<Strip> {
        // The side planes stand back by a width, so that a cut end lies out of sight.
        let widen = (1.0 + width_px / self.half_size.abs()).extend(1.0).extend(1.0);
        let mut from = 0.0_f64;
        let mut to = 1.0_f64;
        for plane in ClipPlane::ALL {
            let at_a = plane.inside_by(a / widen);
            let at_b = plane.inside_by(b / widen);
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
        let corners = std::array::from_fn(|corner| {
            let (ahead, aside) = [(-0.866, 0.5), (0.0, 1.0), (0.0, 1.0), (0.866, 0.5)][corner / 2];
            snap(
                ends[corner / 4]
                    + along * ahead
                    + along.perp() * if corner % 2 == 0 { -aside } else { aside },
            )
        });
        (from <= to && ndc[0].is_finite() && ndc[1].is_finite()).then_some(Strip {
            corners,
            colour,
            depth: ndc[0].z,
        })
    }
}

#[inline(always)]
pub fn is_inside(clip: DVec4) -> bool {
    (clip.x.abs() < clip.w) & (clip.y.abs() < clip.w) & (clip.z.abs() < clip.w)
}

/// Sutherland and Hodgman's clipping, before the division by w.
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
