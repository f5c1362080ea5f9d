//! `KHR_lights_punctual`.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use glam::{DMat4, Vec3};
use serde_json::Value;

use super::json::{index, item, list};
use super::physical::colour;
use crate::import::context::Context;
use crate::import::error::{Fault, excerpt, fail};
use crate::scene::{Lamp, LampKind, MOST_LAMPS};

/// The index of a node's light, or null.
pub fn of_node(node: &Value) -> &Value {
    &node["extensions"]["KHR_lights_punctual"]["light"]
}

/// `places` has the nodes that carry one, each with its matrix to the file's space.
pub fn read(
    context: &mut Context,
    extensions: &Value,
    nodes: &[Value],
    places: &[(usize, DMat4)],
) -> Result<Vec<Lamp>, Fault> {
    let lights = list(&extensions["KHR_lights_punctual"]["lights"]);
    if places.len() > MOST_LAMPS {
        context.warn(format!("of its {} lights, only the first {MOST_LAMPS} shine", places.len()));
    }
    let mut lamps = Vec::new();
    for &(node, file_from_node) in places.iter().take(MOST_LAMPS) {
        let lamp = item(lights, index(of_node(&nodes[node])), "light")
            .and_then(|json| lamp(json, node, file_from_node));
        lamps.extend(context.optional(
            lamp.map_err(|fault| fault.within(format_args!("a light is left out, since node {node}"))),
        )?);
    }
    Ok(lamps)
}

fn lamp(json: &Value, joint: usize, file_from_node: DMat4) -> Result<Lamp, Fault> {
    let cosine =
        |key: &str, default| libm::cos(json["spot"][key].as_f64().unwrap_or(default).clamp(0.0, FRAC_PI_2));
    let kind = match json["type"].as_str().unwrap_or_default() {
        "directional" => LampKind::Distant,
        "point" => LampKind::Point,
        "spot" => LampKind::Spot {
            inner: cosine("innerConeAngle", 0.0),
            outer: cosine("outerConeAngle", FRAC_PI_4),
        },
        other => fail!("has one of the type '{}'", excerpt(other)),
    };
    let intensity = json["intensity"].as_f64().unwrap_or(1.0).clamp(0.0, 1e12) as f32;
    let range = json["range"].as_f64().filter(|&range| range > 0.0).unwrap_or(f64::INFINITY);
    Ok(Lamp { kind, light: colour(&json["color"], Vec3::ONE) * intensity, range, file_from_node, joint })
}
