//! Each term of a physical material, by itself, against glTF's formulas.

use std::f64::consts::PI;

use monge::camera::{ProjectionName, Size, View};
use monge::glam::{DMat4, DVec3, dvec3};
use monge::{Colour, Environment, Model, Picture, Scene, Style, Tolerance, Verdict, Verification};
use serde_json::{Value, json};

use crate::gltf::square_glb;
use crate::light::{compass, environment};
use crate::more_formats::{SQUARE, package};
use crate::support::*;

fn one_texel(texel: [u8; 4]) -> Vec<u8> {
    Picture::new(Size::new(1, 1), vec![texel]).unwrap().to_png()
}

/// The unit square in a material. Its texture 0 has four colours, and texture 1 is all `texel`.
fn square(material: Value, texel: [u8; 4], change: impl FnOnce(&mut Value)) -> Model {
    let glb = square_glb(|json| {
        json["materials"][0] = material;
        json["images"].as_array_mut().unwrap().push(json!({ "uri": "map.png" }));
        json["textures"].as_array_mut().unwrap().push(json!({ "source": 1 }));
        change(json);
    });
    Model::from_files(&[("a.glb", &glb), ("map.png", &one_texel(texel))]).unwrap()
}

fn base(grey: f64, metallic: f64, roughness: f64) -> Value {
    json!({ "baseColorFactor": [grey, grey, grey, 1], "metallicFactor": metallic, "roughnessFactor": roughness })
}

/// What all renderers show in the middle of each scene, seen from the front.
#[track_caller]
fn assert_middles(environment: &Environment, cases: impl IntoIterator<Item = (Scene, DVec3)>) {
    let mut renderers = renderers();
    for (number, (mut scene, expected)) in cases.into_iter().enumerate() {
        scene.set_environment(environment.clone());
        for renderer in &mut renderers {
            println!("case {number} on {renderer:?}");
            assert_light(
                middle(&draw(renderer, &scene, View::new(ProjectionName::Front), &measuring_light(33, 33))),
                expected,
            );
        }
    }
}

#[test]
fn head_on_a_black_surface_reflects_what_fresnel_says() {
    let map = json!({ "index": 1 });
    let half = 128.0 / 255.0;
    let tint = dvec3(1.0, decode_srgb(128), 0.0);
    let cases = [
        (json!({}), DVec3::splat(0.04)),
        (json!({ "KHR_materials_ior": { "ior": 3 } }), DVec3::splat(0.25)),
        (
            json!({ "KHR_materials_specular": { "specularFactor": 0.5, "specularColorFactor": [10, 50, 0] } }),
            dvec3(0.2, 0.5, 0.0),
        ),
        (
            json!({ "KHR_materials_specular": { "specularTexture": map, "specularColorTexture": map } }),
            tint * 0.04 * half,
        ),
        (json!({ "KHR_materials_clearcoat": { "clearcoatFactor": 1 } }), DVec3::splat(0.04 + 0.96 * 0.04)),
        (
            json!({ "KHR_materials_clearcoat": { "clearcoatFactor": 0.5, "clearcoatTexture": map } }),
            DVec3::splat(0.02 + 0.98 * 0.04),
        ),
        (
            json!({ "KHR_materials_pbrSpecularGlossiness": { "diffuseFactor": [0, 0, 0, 1], "specularFactor": [0.9, 0.5, 0.1] } }),
            dvec3(0.9, 0.5, 0.1),
        ),
    ];
    let scene = |extensions| {
        square(
            json!({ "pbrMetallicRoughness": base(0.0, 0.0, 0.0), "extensions": extensions }),
            [255, 128, 0, 128],
            |_| {},
        )
        .scene
    };
    assert_middles(
        &Environment::uniform(Colour::WHITE),
        cases.map(|(extensions, expected)| (scene(extensions), expected)),
    );
}

#[test]
fn maps_hold_plain_numbers_in_their_own_channels() {
    let map = json!({ "index": 1 });
    let metal = json!({ "pbrMetallicRoughness": { "baseColorFactor": [1, 0, 0, 1], "metallicRoughnessTexture": map } });
    let matt = json!({ "KHR_materials_specular": { "specularFactor": 0 } });
    let occluded = json!({ "pbrMetallicRoughness": base(1.0, 0.0, 1.0), "occlusionTexture": { "index": 1, "strength": 0.5 }, "extensions": matt });
    let strength = json!({ "KHR_materials_emissive_strength": { "emissiveStrength": 4 }, "KHR_materials_specular": { "specularFactor": 0 } });
    let glowing = json!({ "pbrMetallicRoughness": base(0.0, 0.0, 1.0), "emissiveFactor": [0.2, 0.1, 0], "extensions": strength });
    let cases = [
        (square(metal, [255, 0, 102, 255], |_| {}), dvec3(1.0, 0.6 * 0.04, 0.6 * 0.04)),
        (square(occluded, [51, 255, 255, 255], |_| {}), DVec3::splat(0.6)),
        (square(glowing, [0; 4], |_| {}), dvec3(0.8, 0.4, 0.0)),
    ];
    assert_middles(
        &Environment::uniform(Colour::WHITE),
        cases.map(|(model, expected)| (model.scene, expected)),
    );
}

#[test]
fn a_white_surface_keeps_its_energy_under_any_layers() {
    let layered = |extensions| {
        square(
            json!({ "pbrMetallicRoughness": base(1.0, 0.0, 0.7), "extensions": extensions }),
            [0; 4],
            |_| {},
        )
        .scene
    };
    let sheen = json!({ "sheenColorFactor": [1, 1, 1], "sheenRoughnessFactor": 0.8 });
    let coat = json!({ "clearcoatFactor": 1, "clearcoatRoughnessFactor": 0.6 });
    let mut slanted = layered(json!({ "KHR_materials_sheen": sheen, "KHR_materials_clearcoat": coat }));
    slanted.transform(DMat4::from_rotation_y(1.2));
    let frosted = layered(json!({ "KHR_materials_transmission": { "transmissionFactor": 1 } }));
    let grey = DVec3::splat(decode_srgb(180));
    assert_middles(&Environment::uniform(Colour::rgb(180, 180, 180)), [(slanted, grey), (frosted, grey)]);
}

#[test]
fn a_normal_map_leans_right_with_red_and_up_with_green() {
    let texel = [166, 191, 231, 255];
    let leaning = (dvec3(166.0, 191.0, 231.0) / 127.5 - 1.0).normalize();
    let mirror = |scale: f64| json!({ "pbrMetallicRoughness": base(1.0, 1.0, 0.0), "normalTexture": { "index": 1, "scale": scale }, "doubleSided": true });
    let placed = |matrix: DMat4| {
        let mut scene = square(mirror(1.0), texel, |_| {}).scene;
        scene.transform(matrix);
        scene
    };
    // The vertex colours of the sample, which are all green and opaque, serve as tangents along y.
    let with_tangents = square(mirror(1.0), texel, |json| {
        json["accessors"]
            .as_array_mut()
            .unwrap()
            .push(json!({ "componentType": 5126, "count": 4, "type": "VEC3" }));
        json["meshes"][0]["primitives"][0]["attributes"]["NORMAL"] = 4.into();
        json["meshes"][0]["primitives"][0]["attributes"]["TANGENT"] = 3.into();
    });
    let obj = b"mtllib a.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n";
    let mtl = b"newmtl m\nKd 1 1 1\nPm 1\nPr 0\nmap_Bump -bm 1 n.png\n";
    let from_obj =
        Model::from_files(&[("a.obj", obj), ("a.mtl", mtl), ("n.png", &one_texel(texel))]).unwrap();
    let cases = [
        (placed(DMat4::IDENTITY), leaning),
        (from_obj.scene, leaning),
        (square(mirror(0.5), texel, |_| {}).scene, leaning * dvec3(0.5, 0.5, 1.0)),
        (placed(DMat4::from_rotation_z(PI / 2.0)), dvec3(-leaning.y, leaning.x, leaning.z)),
        (placed(DMat4::from_scale(dvec3(-1.0, 1.0, 1.0))), leaning * dvec3(-1.0, 1.0, 1.0)),
        // From behind, a bump is a dent.
        (placed(DMat4::from_rotation_y(PI)), leaning * dvec3(1.0, -1.0, 1.0)),
        (with_tangents.scene, dvec3(-leaning.y, leaning.x, leaning.z)),
    ];
    assert_middles(
        &environment(compass),
        cases.map(|(scene, normal)| (scene, compass(DVec3::NEG_Z.reflect(normal.normalize())))),
    );
}

fn with_lamp(material: Value, light: Value, place: [f64; 3]) -> Scene {
    let add = |json: &mut Value| {
        json["extensions"] = json!({ "KHR_lights_punctual": { "lights": [light] } });
        json["nodes"]
            .as_array_mut()
            .unwrap()
            .push(json!({ "translation": place, "extensions": { "KHR_lights_punctual": { "light": 0 } } }));
        json["scenes"][0]["nodes"] = json!([0, 1]);
    };
    square(material, [0; 4], add).scene
}

#[test]
fn lamps_fall_off_as_gltf_says() {
    let matt = || json!({ "pbrMetallicRoughness": base(1.0, 0.0, 1.0), "extensions": { "KHR_materials_specular": { "specularFactor": 0 } } });
    let distant = json!({ "type": "directional", "intensity": 2, "color": [1, 0.5, 0] });
    // From there the middle is 5 away, at a cosine of 0.8.
    let aside = [3.5, 0.5, 4.0];
    let point = 50.0 * 0.8 / 25.0 / PI;
    let spot = json!({ "type": "spot", "intensity": 50, "spot": { "innerConeAngle": 0, "outerConeAngle": 0.6_f64.acos() } });
    let mut enlarged = with_lamp(matt(), json!({ "type": "point", "intensity": 50 }), aside);
    enlarged.transform(DMat4::from_scale(DVec3::splat(1000.0)));
    // Head-on, GGX gives F/(4πα²). The gain from further bounces is below a hundredth at this roughness.
    let glossy = json!({ "pbrMetallicRoughness": base(0.0, 0.0, 0.4) });
    // With the halfway vector at a sine of √0.1, the roughest sheen is 3 sin/2π over 4.
    let sheen = json!({ "KHR_materials_specular": { "specularFactor": 0 }, "KHR_materials_sheen": { "sheenColorFactor": [1, 1, 1], "sheenRoughnessFactor": 1 } });
    let velvet = json!({ "pbrMetallicRoughness": base(0.0, 0.0, 1.0), "extensions": sheen });
    let cases = [
        (with_lamp(matt(), distant.clone(), aside), dvec3(2.0, 1.0, 0.0) / PI),
        (with_lamp(matt(), json!({ "type": "point", "intensity": 50 }), aside), DVec3::splat(point)),
        (enlarged, DVec3::splat(point)),
        (
            with_lamp(matt(), json!({ "type": "point", "intensity": 50, "range": 6.25 }), aside),
            DVec3::splat(point * (1.0 - 0.8_f64.powi(4))),
        ),
        (with_lamp(matt(), spot, aside), DVec3::splat(point * 0.25)),
        (with_lamp(glossy, distant, aside), dvec3(2.0, 1.0, 0.0) * 0.04 / (4.0 * PI * 0.4_f64.powi(4))),
        (
            with_lamp(velvet, json!({ "type": "point", "intensity": 250 }), aside),
            DVec3::splat(8.0 * 3.0 * 0.1_f64.sqrt() / (2.0 * PI) / 4.0),
        ),
    ];
    assert_middles(&Environment::uniform(Colour::BLACK), cases);
}

fn amber_glass() -> Scene {
    let pbr = json!({ "baseColorFactor": [1, 0.5, 0.1, 1], "metallicFactor": 0, "roughnessFactor": 0 });
    square(json!({ "pbrMetallicRoughness": pbr, "extensions": { "KHR_materials_transmission": { "transmissionFactor": 1 } } }), [0; 4], |_| {}).scene
}

#[test]
fn glass_tints_what_is_behind_it() {
    let through = dvec3(1.0, 0.5, 0.1) * 0.96;
    let mut over_cyan = amber_glass();
    let cyan = monge::Material::new(Colour::rgb(0, 255, 255)).unlit();
    over_cyan.add(plate(1.0, -1.0).with_material(cyan), [DMat4::from_translation(dvec3(0.5, 0.5, 0.0))]);
    assert_middles(
        &Environment::uniform(Colour::WHITE),
        [(amber_glass(), through + 0.04), (over_cyan, through.with_x(0.0) + 0.04)],
    );

    let mut scene = amber_glass();
    scene.set_environment(Environment::uniform(Colour::BLACK));
    let mut settings = measuring_light(9, 9);
    settings.background = Colour::TRANSPARENT;
    for mut renderer in renderers() {
        let [red, green, blue, alpha] =
            middle(&draw(&mut renderer, &scene, View::new(ProjectionName::Front), &settings));
        let alpha = f64::from(alpha) / 255.0;
        let over_white = DVec3::from([red, green, blue].map(decode_srgb)) * alpha + (1.0 - alpha);
        assert!(over_white.abs_diff_eq(through, 0.015), "{over_white}");
    }
}

#[test]
fn older_materials_get_the_nearest_physical_one() {
    let obj = b"mtllib a.mtl\nusemtl m\nv -1 -1 0\nv 1 -1 0\nv 0 1 0\nf 1 2 3\n";
    let of_mtl = |lines: &str| {
        Model::from_files(&[("a.obj", obj), ("a.mtl", format!("newmtl m\n{lines}").as_bytes())])
            .unwrap()
            .scene
    };
    let of_3mf = |display: &str| {
        let colours = r##"<basematerials id="2" displaypropertiesid="1"><base displaycolor="#FF0000"/></basematerials>"##;
        let square = SQUARE.replace(r#" p1="0" p2="1" p3="2""#, "").replace(r#" p1="0" p2="2" p3="3""#, "");
        let object = format!(r#"<object id="3" pid="2" pindex="0">{square}</object>"#);
        let model = format!(
            r#"<model><resources>{display}{colours}{object}</resources><build><item objectid="3"/></build></model>"#
        );
        Model::from_bytes("a.3mf", &package(&[("3D/3dmodel.model", model.as_bytes())])).unwrap().scene
    };
    let metal = r#"<m:pbmetallicdisplayproperties id="1"><m:pbmetallic metallicness="1" roughness="0"/></m:pbmetallicdisplayproperties>"#;
    let glossy = r##"<m:pbspeculardisplayproperties id="1"><m:pbspecular specularcolor="#00BC00" glossiness="1"/></m:pbspeculardisplayproperties>"##;
    let cases = [
        (of_mtl("Kd 1 0 0\nNs 1000"), dvec3(1.0, 0.04, 0.04)),
        (of_mtl("Kd 1 0 0\nKs 0 0 0"), DVec3::X),
        (of_mtl("Kd 0 0 0\nNs 1000\nNi 3"), DVec3::splat(0.25)),
        (of_mtl("Kd 0 0 0\nNs 1e6\nKs .9 .6 .3\nillum 3"), dvec3(0.9, 0.6, 0.3)),
        (of_mtl("Kd 1 0 0\nPm 1\nPr 0"), DVec3::X),
        (of_3mf(metal), DVec3::X),
        (of_3mf(glossy), dvec3(1.0 - decode_srgb(0xbc), decode_srgb(0xbc), 0.0)),
    ];
    assert_middles(&Environment::uniform(Colour::WHITE), cases);
}

#[test]
fn what_is_left_out_gets_a_warning() {
    let unread = json!({ "extensions": { "KHR_materials_iridescence": {}, "KHR_materials_ior": {} } });
    assert_eq!(square(unread, [0; 4], |_| {}).warnings, ["it is shown without KHR_materials_iridescence"]);

    let folder = Folder::new();
    folder.write("map.png", b"no picture");
    for (name, cause) in [("map.png", "map.png is not a PNG"), ("gone.png", "gone.png is missing")] {
        let glb = square_glb(|json| {
            json["images"][0] = json!({ "uri": name });
            json["materials"][0] = json!({ "normalTexture": { "index": 0 } });
        });
        folder.write("a.glb", glb);
        folder.monge("render a.glb --style auto --size 8x8 -o a.png").exits(0).says(cause);
        assert!(!folder.monge("render a.glb --size 8x8 -o a.png").exits(0).err.contains(name));
    }
    folder
        .monge("render cube.obj --style shaded --exposure 1 --size 8x8 -o a.png")
        .exits(0)
        .says("--exposure does nothing");
}

#[test]
fn a_material_with_every_map_is_verified() {
    let map = json!({ "index": 0, "extensions": { "KHR_texture_transform": { "scale": [2, 3], "rotation": 0.4 } } });
    let material = json!({
        "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 }, "metallicRoughnessTexture": map, "metallicFactor": 0.7 },
        "normalTexture": { "index": 1 }, "occlusionTexture": { "index": 0, "strength": 0.3 }, "doubleSided": true,
        "emissiveTexture": map, "emissiveFactor": [0.1, 0.1, 0.1],
        "extensions": {
            "KHR_materials_specular": { "specularTexture": map, "specularColorTexture": map },
            "KHR_materials_clearcoat": { "clearcoatFactor": 1, "clearcoatTexture": map, "clearcoatRoughnessFactor": 0.3,
                "clearcoatRoughnessTexture": map, "clearcoatNormalTexture": { "index": 1, "scale": -1 } },
            "KHR_materials_sheen": { "sheenColorFactor": [1, 1, 1], "sheenColorTexture": map, "sheenRoughnessFactor": 0.6,
                "sheenRoughnessTexture": map },
            "KHR_materials_transmission": { "transmissionFactor": 0.8, "transmissionTexture": map },
        },
    });
    let mut scene = square(material, [150, 110, 250, 255], |_| {}).scene;
    scene.add(ball(), [DMat4::from_translation(DVec3::NEG_Z) * DMat4::from_scale(DVec3::splat(0.5))]);
    let mut settings = plain(160, 120, Style::Physical);
    settings.occlusion = true;
    settings.shadow = true;
    settings.samples = monge::Samples::Sixteen;
    let camera = View::default().camera(&scene, settings.size).unwrap();
    for mut renderer in renderers().into_iter().skip(1) {
        let found = Verification::new(&mut renderer, &scene, &camera, &settings, &Tolerance::STRICT).unwrap();
        assert_eq!(found.verdict(), Verdict::Pass, "{:?}", found.colour);
        assert_eq!(found.tested.size(), settings.size);
    }
}
