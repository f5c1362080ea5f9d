//! An instance's vertices in the picture, and how far a driver may put them from there.

use glam::{DVec3, Vec3A, Vec4Swizzles};
use rayon::prelude::*;

use crate::bulk::at_corners;
use crate::render::footprint::Footprint;
use crate::render::gpu::view::View;
use crate::scene::{Instance, Mesh};

/// The driver's depths are f32, and those of back faces are pushed away.
pub const DEPTH_MARGIN: f32 = 1e-5;
/// The most that f32 is allowed to add to the error of a position. Vertices with more are not judged.
const MOST_ROUNDING_PX: f64 = 3.0 / 256.0;

pub struct Projected<'a> {
    pub mesh: &'a Mesh,
    /// Each vertex's pixel position and nearness, which runs from 1 down to 0; NaN outside the view volume, or
    /// where the driver may put it elsewhere.
    pub vertices: Vec<Vec3A>,
    /// The driver may move each by this much in x and in y.
    pub margin_px: f32,
}

impl<'a> Projected<'a> {
    /// `snap_px` is the driver's subpixel step.
    pub fn new(view: &View, instance: &'a Instance, snap_px: f64) -> Self {
        let size = view.region.size.as_dvec2();
        let pixel_from_world = view.pixel_from_world();
        let pixel_from_object = pixel_from_world * instance.world_from_object;

        // The driver has positions in f32, relative to the whole mesh and then to the anchor. Some twelve roundings
        // take them to NDC, and a few more to pixels.
        let epsilon = f64::from(f32::EPSILON);
        let whole = instance.mesh().shape.bounds.transformed(instance.world_from_object);
        let reach = whole.scale().max(whole.centre().distance(view.anchor) + whole.scale() / 2.0);
        let px_per_unit = pixel_from_world.row(0).xyz().length().max(pixel_from_world.row(1).xyz().length());
        let rounding_at_w_1 = 6.0 * epsilon * reach * px_per_unit;
        let nearest_w = Footprint::new(instance.portion.shape().bounds, pixel_from_object).least_w();
        let least_w = (0.999 * nearest_w).max(rounding_at_w_1 / MOST_ROUNDING_PX);
        let margin_px = snap_px + rounding_at_w_1 / least_w + 4.0 * epsilon * size.max_element();

        let project = |position: &DVec3| {
            let homogeneous = pixel_from_object * position.extend(1.0);
            let pixel = homogeneous.xyz() * homogeneous.w.recip();
            let is_inside =
                homogeneous.w > least_w && pixel.min_element() > 0.0 && pixel.cmplt(size.extend(1.0)).all();
            if is_inside { pixel.as_vec3a() } else { Vec3A::NAN }
        };
        let mesh = instance.mesh();
        let vertices = mesh.positions().par_iter().with_min_len(1 << 12).map(project).collect();
        Self { mesh, vertices, margin_px: margin_px as f32 }
    }

    #[inline(always)]
    pub fn corners(&self, face: u32) -> [Vec3A; 3] {
        at_corners(&self.vertices, self.mesh.triangles()[face as usize])
    }

    /// Whether a triangle may be wound anticlockwise as the picture shows it, and whether clockwise, once the driver has
    /// moved its corners. Both hold if a corner is NaN.
    #[inline(always)]
    pub fn possible_windings(&self, [a, b, c]: [Vec3A; 3]) -> [bool; 2] {
        let [ab, bc, ca] = [b - a, c - b, a - c];
        let twice_area = ab.truncate().perp_dot(ca.truncate());
        let outline = (ab.abs() + bc.abs() + ca.abs()).truncate().element_sum();
        let change = self.margin_px * (outline + 8.0 * self.margin_px);
        let is_unknown = twice_area.is_nan();
        [is_unknown | (twice_area > -change), is_unknown | (twice_area < change)]
    }
}
