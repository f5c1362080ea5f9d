//! What a frame is: the one description that both renderers draw.
//!
//! Layers go down in this order: the backdrop, `under`, opaque triangles, points, translucent triangles, the wireframe, `over`.

use glam::{DMat4, DVec2, Vec2, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::error::RenderError;
use super::lighting::{self, Lighting, Lights};
use super::settings::{Samples, Settings, Style};
use crate::camera::Camera;
use crate::geometry::Clusters;
use crate::geometry::Shading;
use crate::outline::{Lines, Role};
use crate::picture::Colour;
use crate::scene::{Alpha, Mesh, Portion, Posed, Primitive, Scene, Surroundings};

/// The share of its alpha that a surface keeps outside an observed camera's view volume.
pub const DIMMED: f32 = 0.25;

/// This many of a sample's translucent layers, from the nearest, are sure to be blended in their true order.
pub const SORTED_LAYERS: usize = 32;

/// What a frame's pixels hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Output {
    Colour,
    /// The distance along −z, the part and perhaps the normal of the nearest triangle or point, at the pixel's centre.
    Maps {
        with_normals: bool,
    },
}

/// A straight line with round ends, in pixels.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stroke {
    pub ends: [DVec2; 2],
    pub colour: Colour,
    pub width_px: f64,
}

/// A triangle, line or point, by its instance and its index in that instance's mesh.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Item {
    pub instance: u32,
    pub index: u32,
}

#[derive(Clone)]
pub struct Frame<'a> {
    pub scene: &'a Posed,
    /// In f64 and OpenGL's convention.
    pub camera: Camera,
    /// Its style is never `Auto`.
    pub settings: Settings,
    pub output: Output,
    pub lights: Lights,
    pub lighting: Lighting,
    pub under: Vec<Stroke>,
    pub over: Vec<Stroke>,
    /// A GPU finds lines itself and tests them against its depth buffer, which is quick and not exact.
    pub sketches_lines: bool,
    /// It is one of many in a motion, and not worth waiting for or drawing twice.
    pub is_draft: bool,
    /// Another camera's projection from this view space. What it would clip fades into the background.
    pub observed_clip_from_view: Option<DMat4>,
}

impl<'a> Frame<'a> {
    pub fn new(
        scene: &'a Scene,
        camera: &Camera,
        settings: &Settings,
        output: Output,
    ) -> Result<Self, RenderError> {
        let mut frame = Self::without_lines(scene.posed(), &scene.surroundings, camera, settings, output)?;
        if output == Output::Colour {
            frame.over = strokes(scene.posed(), camera, settings);
        }
        Ok(frame)
    }

    /// Leaves out the lines whose visible pieces must be found.
    pub fn without_lines(
        scene: &'a Posed,
        surroundings: &Surroundings,
        camera: &Camera,
        settings: &Settings,
        output: Output,
    ) -> Result<Self, RenderError> {
        settings.validate()?;
        let settings = Settings { style: settings.style.for_scene(scene), ..*settings };
        let mut frame = Self {
            scene,
            camera: *camera,
            settings,
            output,
            lights: Lights::new(camera),
            lighting: Lighting::default(),
            under: Vec::new(),
            over: Vec::new(),
            sketches_lines: false,
            is_draft: false,
            observed_clip_from_view: None,
        };
        match output {
            Output::Colour => {
                Self::prepare(scene, settings.style);
                frame.lighting = Lighting::new(scene, surroundings, camera, &settings);
            }
            Output::Maps { with_normals: true } => Self::prepare(scene, Style::Normals),
            Output::Maps { with_normals: false } => {}
        }
        Ok(frame)
    }

    /// A renderer draws 16 samples as a frame of twice the size, which is then halved. `None` for fewer.
    pub fn doubled(&self) -> Option<Self> {
        let doubled = |strokes: &[Stroke]| {
            let stroke = |stroke: &Stroke| Stroke {
                ends: stroke.ends.map(|end| end * 2.0),
                width_px: stroke.width_px * 2.0,
                ..*stroke
            };
            strokes.iter().map(stroke).collect()
        };
        (self.samples() == Samples::Sixteen as u32).then(|| Self {
            settings: self.settings.doubled(),
            under: doubled(&self.under),
            over: doubled(&self.over),
            ..self.clone()
        })
    }

    /// What is added to z in clip space to move the middle of the scene away from the eye by `pixels` of their width
    /// there, and by no more than `share` of the scene's size. In perspective, what is farther moves farther.
    pub fn depth_offset(&self, pixels: f64, share: f64) -> f64 {
        let clip_from_view = self.camera.clip_from_view();
        let [y_row, z_row, w_row] = [1, 2, 3].map(|row| clip_from_view.row(row));
        let size = self.scene.bulk().scale();
        let middle = self.camera.view_from_world() * self.scene.bulk().centre().extend(1.0);
        // The eye may be in the middle.
        let w = w_row.dot(middle).max(size * w_row.z.abs());
        let pixel = 2.0 * w / (y_row.xy().length() * f64::from(self.settings.size.height));
        let ndc_per_unit = (z_row.z * w_row.w - z_row.w * w_row.z).abs() / (w * w);
        (pixels * pixel).min(share * size) * ndc_per_unit * w
    }

    /// Faces that are turned away count as this much deeper in clip space, so that of two in one plane the one that
    /// faces the eye shows. It covers coordinates that were printed to six digits.
    pub fn back_face_offset(&self) -> f64 {
        self.depth_offset(1.0 / 256.0, 4e-6)
    }

    pub fn has_translucency(&self) -> bool {
        self.allows_blending() && Self::is_translucent(self.scene, &self.settings)
    }

    /// Whether a scene has triangles that are blended, in a style that blends.
    pub fn is_translucent(scene: &Posed, settings: &Settings) -> bool {
        scene.batches().map(|batch| batch.portion()).any(|portion| {
            let mut surfaces =
                portion.primitives().iter().filter(|primitive| !primitive.triangles.is_empty());
            surfaces.any(|primitive| has_alpha(&portion.mesh, primitive, settings))
        })
    }

    /// Whether glass may let some colours through better than others.
    pub fn has_tint(&self) -> bool {
        self.is_physical()
            && self.scene.materials().any(|material| material.physical().factors.transmission > 0.0)
    }

    pub fn is_physical(&self) -> bool {
        self.output == Output::Colour && self.settings.style == Style::Physical
    }

    /// Whether what is behind the scene changes from pixel to pixel.
    pub fn has_backdrop(&self) -> bool {
        self.output == Output::Colour && (self.settings.show_environment || self.lighting.ground.is_some())
    }

    /// Whether a primitive's light depends on where it is, and not only on its normal.
    pub fn is_detailed(&self, primitive: &Primitive) -> bool {
        (self.is_physical() || self.lighting.distances.is_some()) && !primitive.material.unlit
    }

    /// Whether it has maps of a physical material that this frame uses.
    pub fn is_mapped(&self, mesh: &Mesh, primitive: &Primitive) -> bool {
        self.is_physical() && !mesh.map_uvs.is_empty() && primitive.material.physical().has_maps()
    }

    /// Whether a mesh has about a vertex to a pixel or more, so that few of its triangles can show.
    pub fn is_dense(&self, mesh: &Mesh) -> bool {
        mesh.positions().len() > self.settings.size.area() * 3 / 4
    }

    /// The clusters in which a dense opaque mesh is best drawn. They are not worth making for that alone.
    pub fn clusters<'p>(&self, portion: &'p Portion) -> Option<&'p Clusters> {
        const LEAST_TRIANGLES: usize = 100_000;
        let is_plain = matches!(portion.primitives(), [only] if !self.blends(&portion.mesh, only));
        let is_large = portion.subset.is_whole() && portion.counts().triangles >= LEAST_TRIANGLES;
        let pays = is_plain && is_large && self.is_dense(&portion.mesh) && self.needs_normals();
        pays.then(|| portion.mesh.clusters())?
    }

    /// Works out the normals and edges that a style needs, which its first frame would otherwise wait for.
    fn prepare(scene: &Posed, style: Style) {
        let meshes: Vec<_> = scene.meshes().collect();
        let normals = || meshes.par_iter().for_each(|mesh| mesh.prepare_normals());
        if style == Style::Physical {
            let tangents = || meshes.par_iter().for_each(|mesh| _ = mesh.bumped_shading());
            rayon::join(|| scene.prepare_maps(), || (normals(), tangents()));
        } else if style.needs_normals() {
            normals();
        }
        if style.has_outlines() || style == Style::Wireframe {
            scene
                .batches()
                .collect::<Vec<_>>()
                .par_iter()
                .for_each(|batch| _ = batch.portion().shape().edges());
        }
    }

    /// The same, and all else that the light and the lines of every view have in common.
    pub fn prepare_all(scene: &Scene, settings: &Settings) {
        let posed = scene.posed();
        let settings = Settings { style: settings.style.for_scene(posed), ..*settings };
        Self::prepare(posed, settings.style);
        lighting::prepare(posed, &scene.surroundings, &settings);
        Lines::prepare(posed, settings.wanted_lines());
    }

    /// The same, and every normal, for a scene that will be seen from all sides.
    pub fn prepare_for_orbit(scene: &Scene, settings: &Settings) {
        Self::prepare_all(scene, settings);
        if settings.style.for_scene(scene.posed()).needs_normals() {
            scene.posed().meshes().collect::<Vec<_>>().par_iter().for_each(|mesh| _ = mesh.shading());
        }
    }

    pub fn samples(&self) -> u32 {
        if self.output == Output::Colour { self.settings.samples as u32 } else { 1 }
    }

    /// From a pixel's top left corner.
    pub fn sample_positions(&self) -> &'static [Vec2] {
        const STANDARD: [Vec2; 4] = [
            Vec2::new(0.375, 0.125),
            Vec2::new(0.875, 0.375),
            Vec2::new(0.125, 0.625),
            Vec2::new(0.625, 0.875),
        ];
        if self.samples() == 1 { &[const { Vec2::splat(0.5) }] } else { &STANDARD }
    }

    pub fn needs_normals(&self) -> bool {
        match self.output {
            Output::Colour => self.settings.style.needs_normals(),
            Output::Maps { with_normals } => with_normals,
        }
    }

    /// All of a mesh's normals, if this frame uses any.
    pub fn shading<'m>(&self, mesh: &'m Mesh) -> Option<&'m Shading> {
        self.needs_normals().then(|| self.bumped_shading(mesh).unwrap_or_else(|| mesh.shading()))
    }

    /// The same, only if this frame uses its normal maps.
    pub fn bumped_shading<'m>(&self, mesh: &'m Mesh) -> Option<&'m Shading> {
        self.is_physical().then(|| mesh.bumped_shading())?
    }

    pub fn draws_surfaces(&self) -> bool {
        self.output != Output::Colour || self.settings.style.has_surfaces()
    }

    /// Whether points are drawn against the depth buffer. The style `Lines` has them among its strokes.
    pub fn draws_points(&self) -> bool {
        self.output != Output::Colour || self.settings.style != Style::Lines || self.sketches_lines
    }

    pub fn draws_wireframe(&self) -> bool {
        self.output == Output::Colour && self.settings.style == Style::Wireframe
    }

    pub fn blends(&self, mesh: &Mesh, primitive: &Primitive) -> bool {
        has_alpha(mesh, primitive, &self.settings) && self.allows_blending()
    }

    fn allows_blending(&self) -> bool {
        self.draws_surfaces() && self.output == Output::Colour && self.settings.style != Style::Normals
    }

    /// The linear colour that multiplies a primitive's vertex colours and texture.
    pub fn base_colour(&self, mesh: &Mesh, primitive: &Primitive) -> Vec4 {
        primitive.material.colour.unwrap_or_else(|| {
            if mesh.is_painted(primitive) { Vec4::ONE } else { self.settings.surface_colour().to_linear() }
        })
    }
}

/// Whether a primitive is translucent: by its material, or by the alpha of the default colour that it takes.
fn has_alpha(mesh: &Mesh, primitive: &Primitive, settings: &Settings) -> bool {
    let material = &primitive.material;
    let takes_default = material.colour.is_none() && !mesh.is_painted(primitive);
    material.alpha == Alpha::Blend || (takes_default && settings.surface_colour().0[3] < 255)
}

pub fn has_strokes(scene: &Posed, settings: &Settings) -> bool {
    let wanted = settings.wanted_lines();
    !wanted.wireframe && (wanted.crease_angle.is_some() || scene.counts.lines > 0)
}

/// The style's outlines and the model's own lines, where they are visible.
pub fn strokes(scene: &Posed, camera: &Camera, settings: &Settings) -> Vec<Stroke> {
    let wanted = settings.wanted_lines();
    let ink = settings.ink();
    let width_px = settings.line_width_px();
    if !has_strokes(scene, settings) {
        return Vec::new();
    }
    let stroke = |ends, role| match role {
        Role::Line(colour) => Stroke { ends, colour: settings.mark_colour(colour), width_px },
        Role::Point(colour) => {
            Stroke { ends, colour: settings.mark_colour(colour), width_px: settings.point_size }
        }
        Role::Cut | Role::Outline | Role::Crease => Stroke { ends, colour: ink, width_px },
        Role::Hidden | Role::Hatch => {
            Stroke { ends, colour: ink, width_px: settings.even((width_px * 0.6).max(width_px.min(1.0))) }
        }
    };
    let lines = Lines::find(scene, camera, settings.size, wanted);
    let visible = lines.segments.iter().filter(|segment| match segment.role {
        Role::Cut | Role::Outline | Role::Crease => settings.style.has_outlines(),
        role => role != Role::Hidden,
    });
    let mut strokes: Vec<_> = visible.map(|segment| stroke(segment.ends, segment.role)).collect();
    if wanted.hidden {
        let hidden = lines.into_polylines().into_iter().filter(|line| line.role == Role::Hidden);
        let dashes = hidden.flat_map(|line| line.dashes(5.0 * width_px.max(1.0), 3.5 * width_px.max(1.0)));
        strokes.splice(..0, dashes.map(|ends| stroke(ends, Role::Hidden)));
    }
    strokes
}
