//! The fragment stage: perspective-correct attributes, and light.

use glam::{DMat3, DMat4, DVec2, DVec4, IVec2, Mat3A, Vec3, Vec3A, Vec4, Vec4Swizzles};

use super::detail::Detail;
use super::film::Film;
use super::occlusion::openness;
use super::paint::{Nudge, Paint, Weights, interpolated};
use super::physical::{Sky, coverage, finish_at, lit};
use super::vertex::{Attributes, VertexStage};
use crate::camera::Viewport;
use crate::picture::srgb;
use crate::render::frame::Frame;
use crate::render::lighting::Lights;
use crate::render::maps::LEAST_FACING;
use crate::render::settings::Style;

/// What is the same for every triangle of a frame.
pub struct Shader<'a> {
    stage: &'a VertexStage<'a>,
    view_from_pixel: DMat4,
    /// Takes (x, y, 1) to a vector along that pixel's projector, toward the eye.
    projector_from_pixel: Mat3A,
    pub sky: Option<Sky<'a>>,
}

/// One triangle, ready to be shaded at any pixel.
pub struct Surface<'a> {
    /// A pixel on or near the triangle. Counting from it leaves f32 enough precision.
    origin: IVec2,
    /// Takes (x, y, 1), counted from the origin, to a normal in view space on the side that is seen.
    normal_from_pixel: Mat3A,
    pub base_colour: Vec4,
    /// Its w is 0.
    pub emission: Vec4,
    pub unlit: bool,
    paint: Option<Box<Paint<'a>>>,
    pub detail: Option<Box<Detail<'a>>>,
}

/// A multiple of a matrix whose entries f32 can square.
#[inline(always)]
fn narrowed(matrix: DMat3, sign: f64) -> Mat3A {
    let scale = sign / (matrix.x_axis.abs() + matrix.y_axis.abs() + matrix.z_axis.abs()).element_sum();
    Mat3A::from_cols(
        (matrix.x_axis * scale).as_vec3a(),
        (matrix.y_axis * scale).as_vec3a(),
        (matrix.z_axis * scale).as_vec3a(),
    )
}

/// The matrix times (x, y, 1). It is spelled out, since glam's own product rounds differently on some processors.
#[inline(always)]
fn at(matrix: &Mat3A, pixel: IVec2) -> Vec3A {
    matrix.x_axis * pixel.x as f32 + matrix.y_axis * pixel.y as f32 + matrix.z_axis
}

impl<'a> Shader<'a> {
    pub fn new(stage: &'a VertexStage<'a>) -> Self {
        let camera = stage.frame.camera;
        let size = stage.frame.settings.size;
        let pixel_from_view =
            Viewport::new(size).whole_number_centres().depth_range(-1.0, 1.0).pixel_from_ndc()
                * camera.clip_from_view();
        let view_from_pixel = pixel_from_view.inverse();
        let centre = camera.centre_in_view();
        let projector = |point: DVec4| centre.xyz() * point.w - point.xyz() * centre.w;
        let [across, down, on_near_plane] =
            [view_from_pixel.x_axis, view_from_pixel.y_axis, view_from_pixel.w_axis - view_from_pixel.z_axis]
                .map(projector);
        let projector_from_pixel = narrowed(DMat3::from_cols(across, down, on_near_plane), 1.0);
        Self { stage, view_from_pixel, projector_from_pixel, sky: Sky::of(stage.frame) }
    }

    pub fn frame(&self) -> &'a Frame<'a> {
        self.stage.frame
    }

    /// The distance along −z of the point with this NDC z at a pixel's centre.
    pub fn distance(&self, pixel: IVec2, depth: f64) -> f64 {
        -self.view_from_pixel.project_point3(pixel.as_dvec2().extend(depth)).z
    }

    /// The corners' weights come from before clipping and before the division by w. So they hold for a triangle that
    /// reaches behind the eye, and attributes need no clipping of their own.
    #[inline(always)]
    pub fn surface(&self, attributes: &Attributes) -> Surface<'a> {
        let item = attributes.item;
        let frame = self.stage.frame;
        let placed = &self.stage.instances[item.instance as usize];
        let mesh = placed.mesh;
        let face = item.index as usize;
        let (origin, [a, b, c]) = self.stage.homogeneous_corners(attributes);
        // The rows of the inverse of (a, b, c), times its determinant, whose sign is the winding in the picture.
        let weights_from_pixel = DMat3::from_cols(b.cross(c), c.cross(a), a.cross(b)).transpose();

        let mut normal_from_pixel = Mat3A::ZERO;
        if frame.needs_normals() {
            let normal = |corner: usize| attributes.normals[corner].as_dvec3();
            let in_object = DMat3::from_cols(normal(0), normal(1), normal(2)) * weights_from_pixel;
            // Dividing by the determinant, and turning the normal round on a back face, cancel.
            normal_from_pixel = narrowed(placed.view_from_normal * in_object, self.stage.front_sign);
        }
        let primitive = mesh.primitive_of_face(face);
        let weights = Weights { origin, from_pixel: weights_from_pixel };
        Surface {
            origin,
            normal_from_pixel,
            base_colour: frame.base_colour(mesh, primitive),
            emission: primitive.material.emission.extend(0.0),
            unlit: primitive.material.unlit || frame.settings.style == Style::Unlit,
            paint: mesh
                .is_painted(primitive)
                .then(|| Box::new(Paint::new(mesh, &primitive.material, face, weights))),
            detail: frame
                .is_detailed(primitive)
                .then(|| Box::new(Detail::new(self.stage, attributes, primitive, weights))),
        }
    }

    /// The unit vector along a pixel's projector, toward the eye.
    pub fn toward_eye(&self, pixel: IVec2) -> Vec3 {
        Vec3::from(at(&self.projector_from_pixel, pixel)).normalize_or_zero()
    }

    fn in_world(&self, in_view: Vec3) -> Vec3 {
        (self.stage.frame.lighting.world_from_view * in_view).normalize_or_zero()
    }

    pub fn eye_in_world(&self, pixel: IVec2) -> Vec3 {
        self.in_world(at(&self.projector_from_pixel, pixel).into())
    }

    /// The unit normal at a pixel's centre, bent as far as it takes to be on the eye's side.
    pub fn normal(&self, surface: &Surface, pixel: IVec2) -> Vec3 {
        let normal = Vec3::from(at(&surface.normal_from_pixel, pixel - surface.origin)).normalize_or_zero();
        let toward_eye = self.toward_eye(pixel);
        (normal + toward_eye * (LEAST_FACING - normal.dot(toward_eye)).max(0.0)).normalize_or(toward_eye)
    }

    /// Linear colour at a pixel's centre, whether or not the triangle covers it. For an opaque one, alpha means nothing.
    #[inline(always)]
    pub fn colour(&self, surface: &Surface, pixel: IVec2) -> Vec4 {
        let frame = self.stage.frame;
        if let Some(detail) = &surface.detail {
            return self.shade_detailed(surface, detail, pixel, Nudge::default()).with_alpha();
        }
        let colour = surface.albedo(pixel);
        let normal = Vec3::from(at(&surface.normal_from_pixel, pixel - surface.origin));
        if frame.settings.style == Style::Normals {
            return (normal.normalize_or_zero() * 0.5 + 0.5).map(srgb::to_linear).extend(1.0);
        }
        let lit =
            if surface.unlit { colour } else { colour * Vec4::splat(self.light(normal, pixel)).with_w(1.0) };
        lit + surface.emitted(pixel, Nudge::default())
    }

    /// The same for a triangle that is blended.
    pub fn film(&self, surface: &Surface, pixel: IVec2) -> Film {
        match &surface.detail {
            Some(detail) => self.shade_detailed(surface, detail, pixel, Nudge::default()),
            None => Film::of_premultiplied(srgb::premultiply(self.colour(surface, pixel).min(Vec4::ONE))),
        }
    }

    #[inline(never)]
    pub fn shade_detailed(&self, surface: &Surface, detail: &Detail, pixel: IVec2, nudge: Nudge) -> Film {
        let frame = self.stage.frame;
        let spot = detail.weights.spot(pixel, nudge, surface.is_textured());
        let base = surface
            .paint
            .as_ref()
            .map_or(surface.base_colour, |paint| surface.base_colour * paint.albedo_at(&spot, nudge));
        let emission = if surface.emission == Vec4::ZERO {
            Vec3::ZERO
        } else {
            surface.emitted(pixel, nudge).truncate()
        };
        let place = interpolated(detail.places, spot.here);
        let in_view = surface.normal_beside(pixel, nudge.pixels) + nudge.normal;
        let normal = self.in_world(in_view);
        let open = frame.lighting.distances.as_ref().map_or(1.0, |field| openness(field, place, normal));

        let (film, present) = match self.sky.as_ref().filter(|_| frame.is_physical()) {
            Some(sky) => {
                let basis = detail.basis_of(spot.here, normal);
                let mut finish = finish_at(detail.material, base.truncate(), emission, basis, |slot| {
                    detail.sample(slot, &spot, nudge)
                });
                finish.occlusion *= open;
                (
                    lit(sky, &finish, place, self.eye_in_world(pixel)),
                    coverage(&detail.material.factors, base.w),
                )
            }
            None => {
                let colour = base.truncate() * (open * self.light(in_view, pixel)) + emission;
                (Film { colour: colour.min(Vec3::ONE), opacity: Vec3::ONE }, base.w)
            }
        };
        match detail.blends {
            true => Film { colour: film.colour * present, opacity: film.opacity * present },
            false => Film { opacity: Vec3::ONE, ..film },
        }
    }

    /// How much light falls on a normal of any length.
    #[inline(always)]
    pub fn light(&self, normal: Vec3, pixel: IVec2) -> f32 {
        let Lights { key, fill, head, ambient } = self.stage.frame.lights;
        let toward_eye = Vec3::from(at(&self.projector_from_pixel, pixel));
        let facing = |light: Vec3| if normal.dot(light) > 0.0 { normal.dot(light) } else { 0.0 };
        let direct = facing(key) + facing(fill) + facing(toward_eye) * head / toward_eye.length();
        ambient + if direct > 0.0 { direct / normal.length() } else { 0.0 }
    }
}

impl Surface<'_> {
    pub fn is_painted(&self) -> bool {
        self.paint.is_some()
    }

    pub fn is_textured(&self) -> bool {
        self.paint.as_ref().is_some_and(|paint| paint.is_textured())
            || self.detail.as_ref().is_some_and(|detail| detail.mapping.is_some())
    }

    #[inline(always)]
    pub fn nudged_albedo(&self, pixel: IVec2, nudge: Nudge) -> Vec4 {
        self.paint.as_ref().map_or(self.base_colour, |paint| self.base_colour * paint.albedo(pixel, nudge))
    }

    #[inline(always)]
    pub fn emitted(&self, pixel: IVec2, nudge: Nudge) -> Vec4 {
        self.paint.as_ref().map_or(self.emission, |paint| self.emission * paint.emission(pixel, nudge))
    }

    /// The unit normal at some distance from a pixel's centre.
    pub fn normal_beside(&self, pixel: IVec2, offset_px: DVec2) -> Vec3 {
        let beside = Vec3::from(
            self.normal_from_pixel.x_axis * offset_px.x as f32
                + self.normal_from_pixel.y_axis * offset_px.y as f32,
        );
        (Vec3::from(at(&self.normal_from_pixel, pixel - self.origin)) + beside).normalize_or_zero()
    }

    #[inline(always)]
    pub fn albedo(&self, pixel: IVec2) -> Vec4 {
        self.nudged_albedo(pixel, Nudge::default())
    }
}
