//! A small scene with what plain models lack: textures, a cut-out, glass, a skin and a morph target.

use std::sync::Arc;

use glam::{DMat4, DVec3, Vec2, Vec3, dvec3};

use crate::camera::transform::turn;
use crate::camera::{Size, angle};
use crate::picture::{Colour, Picture};
use crate::scene::{
    Alpha, Deformable, Deformers, Factors, Influence, Material, Mesh, MeshBuilder, Offset, Physical, Scene,
};

pub fn test_scene() -> Scene {
    let chequer = |dark: Colour| {
        let texel =
            |x: u32, y: u32| if (x / 8 + y / 8).is_multiple_of(2) { dark.0 } else { [236, 232, 222, 255] };
        Material::new(Colour::WHITE).with_texture(Picture::from_fn(Size::new(64, 64), texel))
    };
    let lattice = Material { alpha: Alpha::Mask(0.5), ..chequer(Colour::TRANSPARENT) };
    let factors =
        Factors { transmission: 1.0, roughness: 0.05, glass_alpha_scale: 1.0 / 0.4, ..Factors::default() };
    let physical = Some(Arc::new(Physical { factors, is_stated: true, ..Physical::default() }));
    let tinted_glass = Material { physical, ..Material::new(Colour([255, 190, 70, 102])) };
    let standing = |x, z, degrees| DMat4::from_translation(dvec3(x, 1.05, z)) * turn_about(DVec3::Y, degrees);
    let lying = turn_about(DVec3::X, -90.0) * DMat4::from_scale(DVec3::splat(3.0));

    let parts = [
        ("floor", Arc::new(square(chequer(Colour::rgb(70, 92, 120)))), lying),
        ("lattice", Arc::new(square(lattice)), standing(1.6, -2.2, -15.0)),
        ("red pane", Arc::new(square(Material::new(Colour([230, 40, 40, 130])))), standing(-1.3, 1.2, 35.0)),
        (
            "blue pane",
            Arc::new(square(Material::new(Colour([40, 90, 240, 100])))),
            standing(-1.3, 1.2, -40.0),
        ),
        ("tinted glass", Arc::new(square(tinted_glass)), standing(1.5, 1.7, 10.0)),
        (
            "skinned tube",
            bent_tube(chequer(Colour::rgb(40, 140, 90)), true),
            DMat4::from_translation(dvec3(0.9, 0.05, 0.0)),
        ),
        (
            "plain tube",
            bent_tube(Material::default(), false),
            DMat4::from_translation(dvec3(-1.0, 0.05, -1.6)),
        ),
    ];
    let mut scene = Scene::new();
    for (name, mesh, placement) in parts {
        scene.add_part(None, name, mesh, placement).expect("its matrix is affine");
    }
    scene
}

fn turn_about(axis: DVec3, degrees: f64) -> DMat4 {
    DMat4::from_mat3(turn(degrees, axis))
}

/// From −1 to 1 in x and y.
pub fn square(material: Material) -> Mesh {
    let uvs = [Vec2::Y, Vec2::ONE, Vec2::X, Vec2::ZERO];
    let builder = MeshBuilder {
        positions: uvs
            .map(|uv| dvec3(2.0 * f64::from(uv.x) - 1.0, 1.0 - 2.0 * f64::from(uv.y), 0.0))
            .to_vec(),
        triangles: vec![[0, 1, 2], [0, 2, 3]],
        ..with_uvs(uvs.to_vec())
    };
    builder.build().expect("it is sound").with_material(material)
}

/// An open tube up the y axis. A morph target swells its middle, and the second of its two bones bends its top.
pub fn bent_tube(material: Material, has_normals: bool) -> Arc<Mesh> {
    const SIDES: u32 = 16;
    const RINGS: u32 = 9;
    let vertices = 0..(SIDES + 1) * RINGS;
    let uv = |vertex: u32| {
        Vec2::new(
            (vertex % (SIDES + 1)) as f32 / SIDES as f32,
            (vertex / (SIDES + 1)) as f32 / (RINGS - 1) as f32,
        )
    };
    let outward = |vertex: u32| {
        let direction = angle::direction(360.0 * f64::from(uv(vertex).x));
        dvec3(direction.x, 0.0, -direction.y)
    };
    let quad =
        |first: u32| [[first, first + 1, first + SIDES + 2], [first, first + SIDES + 2, first + SIDES + 1]];
    let builder = MeshBuilder {
        positions: vertices
            .clone()
            .map(|vertex| 0.3 * outward(vertex) + DVec3::Y * 2.4 * f64::from(uv(vertex).y))
            .collect(),
        normals: vertices.clone().filter(|_| has_normals).map(|vertex| outward(vertex).as_vec3()).collect(),
        triangles: (0..(SIDES + 1) * (RINGS - 1))
            .filter(|first| first % (SIDES + 1) < SIDES)
            .flat_map(quad)
            .collect(),
        ..with_uvs(vertices.clone().map(uv).collect())
    };
    let rest = Arc::new(builder.build().expect("it is sound").with_material(material));

    let swell = |vertex: u32| {
        let height = uv(vertex).y;
        let position = outward(vertex).as_vec3() * height * (1.0 - height);
        Offset { vertex, position, normal: Vec3::Y * (height - 0.5) }
    };
    let influences = |vertex: u32| {
        [(0, 1.0 - uv(vertex).y), (1, uv(vertex).y)].map(|(bone, weight)| Influence { vertex, bone, weight })
    };
    let deformers = Deformers {
        targets: vec![vertices.clone().map(swell).collect()],
        influences: vertices.clone().flat_map(influences).collect(),
    };
    let elbow = DMat4::from_translation(DVec3::Y * 1.2);
    let bend = elbow * turn_about(DVec3::Z, 55.0) * elbow.inverse();
    let deformable = Deformable::new(rest, &Vec::from_iter(vertices), deformers).expect("it has bones");
    deformable.posed(&[0.6], &[DMat4::IDENTITY, bend])
}

/// The same coordinates for every kind of texture.
fn with_uvs(uvs: Vec<Vec2>) -> MeshBuilder {
    let map_uvs = uvs.iter().map(|uv| (*uv, *uv).into()).collect();
    MeshBuilder { map_uvs, emission_uvs: uvs.clone(), uvs, ..MeshBuilder::default() }
}
