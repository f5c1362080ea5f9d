//! A frame's light, as both renderers take it. Directions are the world's, and places are in the scene's local space.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, DVec3, DVec4, Mat3, Vec3, Vec4Swizzles};

use super::settings::{Settings, Style};
use crate::camera::{Camera, Subject};
use crate::light::{DistanceField, GroundShadow, Prefiltered, Reflectance};
use crate::scene::{Lamp, LampKind, Posed, Surroundings, local_from_world};

/// Lambert lights that travel with the camera. Directions are in view space and lead to the light.
#[derive(Debug, Clone, Copy)]
pub struct Lights {
    /// Each direction is as long as its light is strong.
    pub key: Vec3,
    pub fill: Vec3,
    /// It shines along each point's own projector.
    pub head: f32,
    pub ambient: f32,
}

impl Lights {
    /// The lights stand around the projector through the picture's middle, so that oblique and shifted views are
    /// lit as straight ones are. The three faces of a cube get three different tones.
    pub fn new(camera: &Camera) -> Self {
        let middle = camera.clip_from_view().inverse().project_point3(DVec3::NEG_Z);
        let centre = camera.centre_in_view();
        let back = (centre.xyz() - middle * centre.w).normalize_or(DVec3::Z);
        let right = DVec3::Y.cross(back).normalize_or(DVec3::X);
        let toward =
            |x: f64, y: f64, z: f64| (right * x + back.cross(right) * y + back * z).normalize().as_vec3();
        Self {
            key: toward(-0.5, 0.8, 0.45) * 0.68,
            fill: toward(0.85, -0.15, 0.4) * 0.06,
            head: 0.3,
            ambient: 0.14,
        }
    }
}

/// Each part is there only if the frame needs it.
#[derive(Clone, Default)]
pub struct Lighting {
    pub local_from_world: DMat4,
    pub world_from_view: Mat3,
    pub environment: Option<Arc<Prefiltered>>,
    /// The environment has y up.
    pub environment_from_world: Mat3,
    /// What all light is multiplied by.
    pub exposure: f32,
    pub lamps: Vec<PlacedLamp>,
    pub distances: Option<Arc<DistanceField>>,
    pub ground: Option<Ground>,
}

/// The struct of this name in lighting.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct PlacedLamp {
    /// For a distant lamp, the unit vector toward it.
    pub place: Vec3,
    /// 0 for a distant lamp, else 1.
    pub is_near: f32,
    /// The irradiance at a distance of 1.
    pub light: Vec3,
    pub inverse_range_squared: f32,
    /// A ray's direction times this, plus `cone_offset`, goes from 0 to 1 across a spot's rim.
    pub cone_axis: Vec3,
    pub cone_offset: f32,
}

/// A ground that the eye looks down on. It lies below the whole scene, so it hides nothing and needs no depth.
#[derive(Clone)]
pub struct Ground {
    pub shadow: Arc<GroundShadow>,
    /// Takes (x, y, 1) to a multiple of (u, v, 1) in the shadow's table, which is positive in front of the eye.
    pub shadow_from_ndc: DMat3,
}

impl Lighting {
    /// `settings` has no style `Auto`.
    pub fn new(scene: &Posed, surroundings: &Surroundings, camera: &Camera, settings: &Settings) -> Self {
        let is_physical = settings.style == Style::Physical;
        let has_cues = settings.style.is_lit() && scene.counts.triangles > 0;
        let local_from_world = local_from_world(scene.bulk());
        let compass = surroundings.compass();
        let turned = compass.orbit(settings.environment_rotation, 0.0);
        let local_from_file = local_from_world * surroundings.world_from_file;
        let lamps = surroundings.lamps.iter().filter(|_| is_physical);
        Self {
            local_from_world,
            world_from_view: DMat3::from_mat4(camera.view_from_world().inverse()).as_mat3(),
            environment: (is_physical || settings.show_environment)
                .then(|| Arc::clone(surroundings.environment.prefiltered())),
            environment_from_world: turned.transpose().as_mat3(),
            exposure: libm::exp2(settings.exposure) as f32,
            lamps: lamps.filter_map(|lamp| PlacedLamp::new(lamp, local_from_file)).collect(),
            distances: (has_cues && settings.occlusion)
                .then(|| Arc::clone(scene.cues.distances(&scene.instances, scene.bulk()))),
            ground: (has_cues && settings.shadow).then(|| Ground::new(scene, surroundings, camera)).flatten(),
        }
    }

    pub fn is_needed(&self) -> bool {
        self.environment.is_some() || self.distances.is_some() || self.ground.is_some()
    }
}

impl PlacedLamp {
    /// It lights the scene alike however that is scaled. `None` if its matrix makes no sense.
    fn new(lamp: &Lamp, local_from_file: DMat4) -> Option<Self> {
        let local_from_node = local_from_file * lamp.file_from_node;
        let ahead = (-local_from_node.z_axis.xyz()).normalize_or(DVec3::NEG_Z).as_vec3();
        let scale = libm::cbrt(local_from_file.determinant().abs());
        let all_round = Self {
            place: local_from_node.w_axis.xyz().as_vec3(),
            is_near: 1.0,
            light: lamp.light * (scale * scale) as f32,
            inverse_range_squared: (1.0 / (lamp.range * scale * lamp.range * scale)) as f32,
            cone_axis: Vec3::ZERO,
            cone_offset: 1.0,
        };
        let placed = match lamp.kind {
            LampKind::Point => all_round,
            LampKind::Distant => Self {
                place: -ahead,
                is_near: 0.0,
                light: lamp.light,
                inverse_range_squared: 0.0,
                ..all_round
            },
            LampKind::Spot { inner, outer } => {
                let sharpness = 1.0 / (inner - outer).max(1e-3);
                Self {
                    cone_axis: ahead * sharpness as f32,
                    cone_offset: (-outer * sharpness) as f32,
                    ..all_round
                }
            }
        };
        bytemuck::cast::<_, [f32; 12]>(placed).iter().all(|value| value.abs() < 1e18).then_some(placed)
    }
}

impl Ground {
    fn new(scene: &Posed, surroundings: &Surroundings, camera: &Camera) -> Option<Self> {
        let compass = surroundings.compass();
        let bulk = scene.bulk();
        let subject: &dyn Subject = if scene.has_outliers() { &bulk } else { scene };
        let shadow = scene.cues.shadow(&scene.instances, subject, compass);
        let local_from_ground = DMat4::from_mat3(DMat3::from_cols(compass.right, -compass.front, compass.up));
        let ground_from_table = DMat4::from_translation(shadow.corner.as_dvec3())
            * DMat4::from_scale(DVec3::splat(shadow.side.into()));
        let view_from_table = camera.view_from_world()
            * local_from_world(scene.bulk()).inverse()
            * local_from_ground
            * ground_from_table;
        let eye = (view_from_table.inverse() * camera.centre_in_view()).normalize_or_zero();

        let DMat4 { x_axis, y_axis, w_axis, .. } = camera.clip_from_view() * view_from_table;
        let [across, along, corner] = [x_axis, y_axis, w_axis].map(DVec4::xyw);
        let shadow_from_ndc = DMat3::from_cols(across, along, corner).inverse();
        let shadow_from_ndc = shadow_from_ndc / shadow_from_ndc.row(2).length();
        (eye.z > 1e-6 && shadow_from_ndc.is_finite()).then_some(Self { shadow, shadow_from_ndc })
    }
}

/// Works out what the first frame's light would otherwise wait for.
pub fn prepare(scene: &Posed, surroundings: &Surroundings, settings: &Settings) {
    let settings = Settings { style: settings.style.for_scene(scene), ..*settings };
    if Lighting::new(scene, surroundings, &Camera::IDENTITY, &settings).environment.is_some() {
        Reflectance::get();
    }
}

/// Whether [`prepare`] has nothing left to do.
#[cfg(feature = "viewer")]
pub fn is_prepared(scene: &Posed, surroundings: &Surroundings, settings: &Settings) -> bool {
    let style = settings.style.for_scene(scene);
    let has_cues = style.is_lit() && scene.counts.triangles > 0;
    let has_environment = surroundings.environment.is_prefiltered() && Reflectance::is_built();
    let lacks = [
        (style == Style::Physical || settings.show_environment) && !has_environment,
        has_cues && settings.occlusion && !scene.cues.has_distances(),
        has_cues && settings.shadow && !scene.cues.has_shadow(surroundings.compass()),
    ];
    !lacks.contains(&true)
}
