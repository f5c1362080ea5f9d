//! Pictures through a real lens. An ideal camera draws all that the lens takes in, twice as finely, and each pixel then
//! looks up its own ray there.
//!
//! Colour is filtered. Ids, normals and depth come from the one nearest sample, so they are never blended across an edge.
//! That sample's depth is carried along its surface to the pixel's own ray, which makes it exact on a flat face.

use anyhow::{Result, ensure};
use glam::{DMat4, DVec2, DVec3, IVec2, Vec2, Vec3, Vec3Swizzles, Vec4};
use rayon::prelude::*;

use super::viewpoint::Viewpoint;
use crate::camera::distortion::Distortion;
use crate::camera::{Bounds, Camera, Size};
use crate::light::mix;
use crate::picture::{Colour, Picture, srgb};
use crate::render::{Maps, Samples, Settings, Texel};

const FINENESS: f64 = 2.0;
/// The ideal picture's side, as a multiple of the real one's. Past that it is less fine.
const MOST_ENLARGEMENT: f64 = 5.0;
/// The tangent of 80°. A ray beyond it would take all of the ideal picture for itself.
const WIDEST: f64 = 5.67;

/// It depends on the lens alone, so it holds wherever the camera stands.
pub struct Warp {
    lens: Lens,
    /// Where the ideal picture's first pixel is on the plane z = −1, and the step to the next across and down.
    first: DVec2,
    step: DVec2,
    ideal_size: Size,
    /// For each pixel, its place in the ideal picture; NaN where it has no ray.
    sources: Vec<Vec2>,
}

type Lens = ([[f64; 4]; 2], Option<Distortion>, Size);

fn lens_of(viewpoint: &Viewpoint) -> Lens {
    let rows = [0, 1].map(|row| viewpoint.camera.clip_from_view().row(row).to_array());
    (rows, viewpoint.distortion, viewpoint.size)
}

impl Warp {
    pub fn new(viewpoint: &Viewpoint) -> Result<Self> {
        let size = viewpoint.size;
        let projector = viewpoint.projector();
        let ray = |index: usize| {
            let pixel =
                DVec2::new((index % size.width as usize) as f64, (index / size.width as usize) as f64);
            Some(projector(pixel).1.xy()).filter(|ray| ray.length() < WIDEST)
        };
        let rays: Vec<_> = (0..size.area()).into_par_iter().with_min_len(1 << 10).map(ray).collect();
        let seen = Bounds::around(rays.iter().flatten().map(|ray| ray.extend(0.0)));
        ensure!(!seen.is_empty(), "with this distortion no ray reaches the picture");

        let projection = viewpoint.camera.clip_from_view();
        let focal_px = DVec2::new(projection.x_axis.x, projection.y_axis.y).abs() * size.as_dvec2() / 2.0;
        let extent = (seen.max - seen.min).xy();
        let step = (1.0 / (FINENESS * focal_px)).max(extent / (MOST_ENLARGEMENT * size.as_dvec2()))
            * DVec2::new(1.0, -1.0);
        let first = DVec2::new(seen.min.x, seen.max.y) - step;
        let sides = (extent / step.abs()).as_uvec2() + 4;
        let source = |ray: &Option<DVec2>| ray.map_or(Vec2::NAN, |ray| ((ray - first) / step).as_vec2());
        let sources = rays.iter().map(source).collect();
        Ok(Self { lens: lens_of(viewpoint), first, step, ideal_size: Size::new(sides.x, sides.y), sources })
    }

    pub fn is_for(&self, viewpoint: &Viewpoint) -> bool {
        self.lens == lens_of(viewpoint)
    }

    /// The ideal camera in the place of a real one, and its settings.
    pub fn ideal(&self, camera: &Camera, settings: &Settings) -> Result<(Camera, Settings)> {
        let half = self.step * self.ideal_size.as_dvec2() / 2.0;
        let middle = self.first - self.step / 2.0 + half;
        let mut projection = camera.clip_from_view().transpose();
        projection.x_axis = DVec3::new(1.0, 0.0, middle.x).extend(0.0) / half.x;
        projection.y_axis = DVec3::new(0.0, 1.0, middle.y).extend(0.0) / -half.y;
        let samples = if settings.samples == Samples::Sixteen { Samples::Four } else { Samples::One };
        let settings = Settings { size: self.ideal_size, samples, ..settings.doubled() };
        Ok((Camera::new(camera.view_from_world(), DMat4::transpose(&projection))?, settings))
    }

    fn index(&self, place: IVec2) -> usize {
        place.y as usize * self.ideal_size.width as usize + place.x as usize
    }

    pub fn picture(&self, ideal: &Picture, settings: &Settings) -> Picture {
        let tables = &*srgb::TABLES;
        let pixel = |source: &Vec2| {
            if source.is_nan() {
                return if settings.show_environment { Colour::BLACK.0 } else { settings.background.0 };
            }
            if settings.samples == Samples::One {
                return ideal.pixels[self.index(source.round().as_ivec2())];
            }
            let corner = source.as_ivec2();
            let share = source - corner.as_vec2();
            let light =
                |x, y| srgb::premultiply(tables.decode(ideal.pixels[self.index(corner + IVec2::new(x, y))]));
            let row = |y| mix(light(0, y), light(1, y), share.x);
            let mean = mix(row(0), row(1), share.y);
            tables.encode(if mean.w > 0.0 { (mean / mean.w).with_w(mean.w) } else { Vec4::ZERO })
        };
        Picture {
            size: self.lens.2,
            pixels: self.sources.par_iter().with_min_len(1 << 12).map(pixel).collect(),
        }
    }

    /// How far a depth may be carried: to its surface's samples around the ray, or by a sample's width. A face that is
    /// seen nearly edge-on may have ended long before its plane meets the ray.
    fn depth_range(&self, ideal: &Maps, source: Vec2, nearest: Texel) -> (f32, f32) {
        let width = nearest.distance.abs() * self.step.x as f32;
        let around = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE]
            .map(|step| ideal.texels[self.index(source.as_ivec2() + step)]);
        let alike =
            around.iter().filter(|other| other.id == nearest.id && other.normal.dot(nearest.normal) > 0.9);
        alike.fold((nearest.distance - width, nearest.distance + width), |(least, most), other| {
            (least.min(other.distance), most.max(other.distance))
        })
    }

    /// `ideal` must have normals.
    pub fn maps(&self, ideal: &Maps) -> Maps {
        let ray =
            |place: Vec2| -> Vec3 { (self.first + self.step * place.as_dvec2()).extend(-1.0).as_vec3() };
        let texel = |&source: &Vec2| {
            if source.is_nan() {
                return Texel::EMPTY;
            }
            let nearest = ideal.texels[self.index(source.round().as_ivec2())];
            if nearest.id == 0 {
                return nearest;
            }
            let stretch = nearest.normal.dot(ray(source.round())) / nearest.normal.dot(ray(source));
            let (least, most) = self.depth_range(ideal, source, nearest);
            Texel { distance: (nearest.distance * stretch).max(least).min(most), ..nearest }
        };
        Maps { size: self.lens.2, texels: self.sources.par_iter().with_min_len(1 << 12).map(texel).collect() }
    }
}
