//! The fragment stage: perspective-correct attributes, and light.

use glam::{DMat3, DMat4, DVec3, DVec4, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::geometry::Geometry;
use super::sampler;
use crate::camera::Viewport;
use crate::picture::{Picture, srgb};
use crate::render::Style;
use crate::render::frame::{Item, Lights};
use crate::scene::{Mesh, Part};

/// The weights of a triangle's corners across the picture.
///
/// They come from the corners before clipping and before the division by w, so they hold for a triangle that
/// reaches behind the eye, and attributes need no clipping of their own.
#[derive(Clone, Copy)]
pub struct Barycentrics {
    /// Takes (x, y, 1) to each corner's weight divided by w.
    weights_from_pixel: DMat3,
    /// Its sign is the triangle's winding in the picture.
    determinant: f64,
}

impl Barycentrics {
    #[inline]
    pub fn new(geometry: &Geometry, [a, b, c]: &[DVec4; 3]) -> Self {
        let (a, b, c) =
            (geometry.homogeneous_pixel(*a), geometry.homogeneous_pixel(*b), geometry.homogeneous_pixel(*c));
        let determinant = a.dot(b.cross(c));
        Self {
            weights_from_pixel: DMat3::from_cols(b.cross(c), c.cross(a), a.cross(b)).transpose()
                * determinant.recip(),
            determinant,
        }
    }

    /// NDC z is `plane · (x, y, 1)`: depth is linear in the picture. Any `nearby` depth keeps its precision.
    #[inline]
    pub fn depth_plane(&self, [a, b, c]: &[DVec4; 3], nearby: f64) -> DVec3 {
        let offsets = DVec3::new(a.z, b.z, c.z) - DVec3::new(a.w, b.w, c.w) * nearby;
        self.weights_from_pixel.transpose() * offsets + DVec3::Z * nearby
    }

    fn at(&self, pixel: DVec3) -> Vec3 {
        let weights = self.weights_from_pixel * pixel;
        (weights / weights.element_sum()).as_vec3()
    }
}

/// What is the same for every triangle of a frame.
pub struct Shader<'a> {
    geometry: &'a Geometry<'a>,
    view_from_pixel: DMat4,
    /// Takes (x, y, 1) to a vector along that pixel's projector, toward the eye.
    projector_from_pixel: DMat3,
    /// The winding in the picture of a triangle that faces the eye.
    front_sign: f64,
}

/// One triangle, ready to be shaded at any pixel.
pub struct Surface<'a> {
    /// Takes (x, y, 1) to a normal in view space, on the side that is seen.
    normal_from_pixel: DMat3,
    base_colour: Vec4,
    unlit: bool,
    paint: Option<Box<Paint<'a>>>,
}

/// Colour that changes over a triangle.
struct Paint<'a> {
    barycentrics: Barycentrics,
    part: &'a Part,
    colours: [Vec4; 3],
    uvs: [Vec2; 3],
    levels: Vec<&'a Picture>,
}

#[inline]
fn centre(x: i64, y: i64) -> DVec3 {
    DVec3::new(x as f64 + 0.5, y as f64 + 0.5, 1.0)
}

impl<'a> Shader<'a> {
    pub fn new(geometry: &'a Geometry<'a>) -> Self {
        let (camera, size) = (geometry.frame.camera, geometry.frame.settings.size);
        let pixel_from_view =
            Viewport::new(size).depth_range(-1.0, 1.0).pixel_from_ndc() * camera.clip_from_view();
        let (view_from_pixel, centre) = (pixel_from_view.inverse(), camera.centre_in_view());
        let projector = |point: DVec4| centre.xyz() * point.w - point.xyz() * centre.w;
        let on_near_plane = view_from_pixel.w_axis - view_from_pixel.z_axis;
        Self {
            geometry,
            view_from_pixel,
            projector_from_pixel: DMat3::from_cols(
                projector(view_from_pixel.x_axis),
                projector(view_from_pixel.y_axis),
                projector(on_near_plane),
            ),
            front_sign: -pixel_from_view.determinant().signum(),
        }
    }

    /// The distance along −z of the point with this NDC z at a pixel's centre.
    pub fn distance(&self, x: i64, y: i64, depth: f64) -> f64 {
        -self.view_from_pixel.project_point3(centre(x, y).with_z(depth)).z
    }

    #[inline]
    pub fn surface(&self, item: Item, barycentrics: &Barycentrics) -> Surface<'a> {
        let (frame, placed) = (self.geometry.frame, &self.geometry.instances[item.instance as usize]);
        let (mesh, face) = (placed.mesh, item.index as usize);
        let mut normal_from_pixel = DMat3::ZERO;
        if frame.needs_normals() {
            let (shading, side) = (mesh.shading(), self.front_sign * barycentrics.determinant.signum());
            let [a, b, c] = shading.triangles(mesh)[face]
                .map(|vertex| shading.normals[vertex as usize].as_dvec3() * side);
            normal_from_pixel =
                placed.view_from_normal * DMat3::from_cols(a, b, c) * barycentrics.weights_from_pixel;
        }
        let part = mesh.part_of(face);
        Surface {
            normal_from_pixel,
            base_colour: frame.base_colour(mesh, part),
            unlit: part.material.unlit || frame.settings.style == Style::Unlit,
            paint: mesh.is_painted(part).then(|| Box::new(Paint::new(mesh, part, face, *barycentrics))),
        }
    }

    /// Linear colour with straight alpha, at a pixel's centre whether or not the triangle covers it.
    #[inline]
    pub fn colour(&self, surface: &Surface, x: i64, y: i64) -> Vec4 {
        let (frame, colour) = (self.geometry.frame, surface.albedo(x, y));
        let normal = (surface.normal_from_pixel * centre(x, y)).normalize_or_zero().as_vec3();
        if frame.settings.style == Style::Normals {
            return (normal * 0.5 + 0.5).map(srgb::to_linear).extend(1.0);
        }
        if surface.unlit {
            return colour;
        }
        let Lights { key, fill, head, ambient } = frame.lights;
        let toward_eye = (self.projector_from_pixel * centre(x, y)).normalize().as_vec3();
        let lambert = |light: Vec3| normal.dot(light).max(0.0);
        colour * Vec3::splat(ambient + lambert(key) + lambert(fill) + lambert(toward_eye * head)).extend(1.0)
    }
}

impl Surface<'_> {
    #[inline]
    pub fn albedo(&self, x: i64, y: i64) -> Vec4 {
        self.paint.as_ref().map_or(self.base_colour, |paint| self.base_colour * paint.at(x, y))
    }
}

impl<'a> Paint<'a> {
    fn new(mesh: &'a Mesh, part: &'a Part, face: usize, barycentrics: Barycentrics) -> Self {
        let vertices = mesh.triangles[face].map(|vertex| vertex as usize);
        Self {
            barycentrics,
            part,
            colours: vertices.map(|vertex| mesh.colours.get(vertex).copied().unwrap_or(Vec4::ONE)),
            uvs: vertices.map(|vertex| mesh.uvs.get(vertex).copied().unwrap_or_default()),
            levels: part.material.texture.as_ref().map(|(texture, _)| texture.levels()).unwrap_or_default(),
        }
    }

    fn at(&self, x: i64, y: i64) -> Vec4 {
        let (weights, [a, b, c]) = (self.barycentrics.at(centre(x, y)), self.colours);
        let colour = (a + (b - a) * weights.y + (c - a) * weights.z).max(Vec4::ZERO).min(Vec4::ONE);
        let Some((_, sampler)) = self.part.material.texture else { return colour };
        let uv = |x, y| {
            let (weights, [a, b, c]) = (self.barycentrics.at(centre(x, y)), self.uvs);
            a + (b - a) * weights.y + (c - a) * weights.z
        };
        // A GPU takes differences within blocks of 2×2 pixels.
        let here = uv(x, y);
        colour * sampler::sample(&self.levels, sampler, here, [uv(x ^ 1, y) - here, uv(x, y ^ 1) - here])
    }
}
