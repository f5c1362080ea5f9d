mod faults;
mod frames;
mod limits;
mod shaders;

use std::sync::Arc;

use glam::{Affine2, DMat4, DVec3, Vec3, dvec3};

use super::device::{Capabilities, Oit};
use crate::backends::gpu_renderers;
use crate::camera::{ProjectionName, Size, View};
use crate::compare::Tolerance;
use crate::import::Model;
use crate::picture::{Colour, Picture};
use crate::render::frame::{Frame, Output};
use crate::render::test_scene::{bent_tube, square, test_scene};
use crate::render::{Renderer, Samples, Settings, Style, Verdict, Verification};
use crate::scene::{Deferred, Factors, Map, Material, Mesh, Physical, Scene, Slot, Texture};

const SIZE: Size = Size::new(320, 240);

fn house() -> Scene {
    Model::load("assets/house.obj").unwrap().scene
}

fn verdict(renderer: &mut Renderer, scene: &Scene, name: ProjectionName, settings: Settings) -> Verdict {
    let camera = View::new(name).camera(scene, SIZE).unwrap();
    Verification::new(renderer, scene, &camera, &Settings { size: SIZE, ..settings }, &Tolerance::STRICT)
        .unwrap()
        .verdict()
}

fn capabilities(renderer: &mut Renderer) -> &mut Capabilities {
    &mut renderer.gpu.as_mut().unwrap().context.capabilities
}

fn peeling(max_layers: u32) -> Oit {
    Oit::DepthPeeling { max_layers, format: wgpu::TextureFormat::Rgba16Float }
}

/// Three translucent triangles that cut through each other.
fn crossing_panes() -> Scene {
    let mut scene = Scene::new();
    for (turn, colour) in [(0.0, [255, 0, 0, 140]), (1.0, [0, 255, 0, 100]), (2.0, [0, 0, 255, 180])] {
        let corners = vec![DVec3::NEG_X, DVec3::X, dvec3(0.3, 2.0, 0.0)];
        let pane = Mesh::new(corners, vec![[0, 1, 2]]).unwrap().with_material(Material::new(Colour(colour)));
        scene.add(pane, [DMat4::from_rotation_y(turn)]);
    }
    scene
}

/// Faint panes, one behind another.
fn glass_stack(layers: u32) -> Scene {
    let mut stack = Scene::new();
    let depths = (0..layers).map(|layer| DMat4::from_translation(DVec3::Z * f64::from(layer) / 1000.0));
    stack.add(square(Material::new(Colour([0, 90, 255, 3]))), depths);
    stack
}

/// With base and emission textures, a coat, sheen, and a map of its own in each of these slots.
fn mapped_material(slots: &[Slot]) -> Material {
    let ramp =
        || Picture::from_fn(Size::new(16, 16), |x, y| [100 + 4 * x as u8, 100 + 4 * y as u8, 240, 255]);
    let factors = Factors {
        coat: 0.5,
        coat_roughness: 0.4,
        sheen_colour: Vec3::splat(0.2),
        sheen_roughness: 0.5,
        ..Factors::default()
    };
    let mut physical = Physical { factors, is_stated: true, ..Physical::default() };
    for &slot in slots {
        let image = Deferred::new("ramp".to_owned(), Ok(ramp().to_png()), |png| {
            Ok(Arc::new(Texture::new(Picture::from_png(png).unwrap())))
        });
        physical.set_map(
            slot,
            Map {
                image,
                sampler: Default::default(),
                takes_second_uv: false,
                texture_from_uv: Affine2::IDENTITY,
            },
        );
    }
    Material {
        emission: Vec3::splat(0.05),
        emission_texture: Some((Arc::new(Texture::new(ramp())), Default::default())),
        physical: Some(Arc::new(physical)),
        ..Material::new(Colour::WHITE).with_texture(ramp())
    }
}
