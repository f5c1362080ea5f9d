//! An animation's channels, as tracks.

use std::sync::Arc;

use serde_json::Value;

use super::accessor::Accessor;
use super::buffers::Buffers;
use super::json::{index, item, list};
use crate::import::context::Context;
use crate::import::error::{Fault, excerpt, fail};
use crate::scene::{Animation, Interpolation, Property, Track};

/// `target_counts` has, for each node, how many morph targets its mesh has. A bad channel is left out with a warning.
pub fn read(
    context: &mut Context,
    buffers: &Buffers,
    number: usize,
    json: &Value,
    target_counts: &[usize],
) -> Result<Animation, Fault> {
    let name = json["name"]
        .as_str()
        .filter(|name| !name.is_empty())
        .map_or_else(|| format!("animation-{number}"), str::to_owned);
    let mut tracks = Vec::new();
    for channel in list(&json["channels"]) {
        let read = channel_tracks(context, buffers, channel, list(&json["samplers"]), target_counts);
        let within = |fault: Fault| {
            fault
                .within(format_args!("a channel of the animation '{}' is left out, since it", excerpt(&name)))
        };
        tracks.extend(context.optional(read.map_err(within))?.into_iter().flatten());
    }
    Ok(Animation::new(name, tracks))
}

/// The node and the property that a channel moves. `KHR_animation_pointer` has another way to say the same.
fn target(channel: &Value) -> Result<(usize, &str), Fault> {
    let target = &channel["target"];
    let Some(pointer) = target["extensions"]["KHR_animation_pointer"]["pointer"].as_str() else {
        return Ok((index(&target["node"]), target["path"].as_str().unwrap_or_default()));
    };
    let of_node = pointer.strip_prefix("/nodes/").and_then(|rest| rest.split_once('/'));
    match of_node.and_then(|(node, path)| Some((node.parse().ok()?, path))) {
        Some(found) => Ok(found),
        None => fail!("changes {}", excerpt(pointer.split('/').nth(1).unwrap_or(pointer))),
    }
}

fn channel_tracks(
    context: &mut Context,
    buffers: &Buffers,
    channel: &Value,
    samplers: &[Value],
    target_counts: &[usize],
) -> Result<Vec<Track>, Fault> {
    let (joint, path) = target(channel)?;
    let target_count = *item(target_counts, joint, "node")?;
    let properties = match path {
        "translation" => vec![Property::Translation],
        "rotation" => vec![Property::Rotation],
        "scale" => vec![Property::Scale],
        "weights" => (0..target_count).map(Property::Weight).collect(),
        _ => fail!("changes {}", excerpt(path)),
    };
    let sampler = item(samplers, index(&channel["sampler"]), "sampler")?;
    let (interpolation, values_per_key) = match sampler["interpolation"].as_str() {
        Some("STEP") => (Interpolation::Step, 1),
        Some("CUBICSPLINE") => (Interpolation::Cubic, 3),
        _ => (Interpolation::Linear, 1),
    };
    let input = Accessor::read(context, buffers, index(&sampler["input"]))?;
    let output = Accessor::read(context, buffers, index(&sampler["output"]))?;
    let count = input.count * values_per_key;
    if count == 0 || output.count < count * properties.len() {
        fail!("has {} values for {} keyframes", output.count, input.count);
    }
    context.spend_on_motion(count * properties.len().max(1))?;
    let times: Arc<[f64]> = (0..input.count).map(|key| input.get(key).x).collect();
    if !(times.iter().all(|time| time.is_finite()) && times.is_sorted()) {
        fail!("has times that are not in order");
    }
    // The weights of all targets stand together, keyframe by keyframe.
    let track = |(lane, &property): (usize, &Property)| Track {
        joint,
        property,
        interpolation,
        times: Arc::clone(&times),
        values: (0..count).map(|value| output.get(value * properties.len() + lane)).collect(),
    };
    Ok(properties.iter().enumerate().map(track).collect())
}
