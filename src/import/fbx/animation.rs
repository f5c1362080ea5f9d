//! Takes, baked into straight pieces. That settles FBX's layers, pivots and Euler curves.

use std::collections::HashMap;

use glam::DVec4;

use super::convert;
use super::mesh::blend_channels;
use crate::import::context::Context;
use crate::import::error::{Fault, excerpt};
use crate::scene::{Animation, Interpolation, Property, Track};

/// A take that moves nothing is left out, since exporters write one into every file.
pub fn read_all(
    context: &mut Context,
    scene: &ufbx::Scene,
    memory_limit: usize,
) -> Result<Vec<Animation>, Fault> {
    let mut users: HashMap<u32, Vec<(usize, usize)>> = HashMap::new();
    for (joint, mesh) in
        scene.nodes.iter().enumerate().filter_map(|(joint, node)| Some((joint, node.mesh.as_ref()?)))
    {
        for (target, channel) in blend_channels(mesh).enumerate() {
            users.entry(channel.element.element_id).or_default().push((joint, target));
        }
    }
    let mut animations = Vec::new();
    for (number, take) in scene.anim_stacks.iter().enumerate() {
        let allocator = || ufbx::AllocatorOpts { memory_limit, ..Default::default() };
        let options = ufbx::BakeOpts {
            temp_allocator: allocator(),
            result_allocator: allocator(),
            trim_start_time: true,
            ..Default::default()
        };
        let name = if take.element.name.is_empty() {
            format!("animation-{number}")
        } else {
            take.element.name.to_string()
        };
        let failed = |error: ufbx::Error| {
            Fault::new(format!("the animation '{}' is left out: {}", excerpt(&name), error.description))
        };
        let Some(baked) = context.optional(ufbx::bake_anim(scene, &take.anim, options).map_err(failed))?
        else {
            continue;
        };
        let tracks = tracks(&baked, &users);
        context.spend_on_motion(tracks.iter().map(|track| track.values.len()).sum())?;
        if !tracks.is_empty() {
            animations.push(Animation::new(name, tracks));
        }
    }
    Ok(animations)
}

/// `users` has, for each blend channel, the joints and morph targets that it stands for.
fn tracks(baked: &ufbx::BakedAnim, users: &HashMap<u32, Vec<(usize, usize)>>) -> Vec<Track> {
    let vectors = |keys: &[ufbx::BakedVec3], scale: f64| {
        keys.iter().map(|key| (key.time, convert::vector(key.value).extend(0.0) * scale)).collect()
    };
    let mut tracks = Vec::new();
    for node in &baked.nodes {
        let joint = node.typed_id as usize;
        let rotations = node.rotation_keys.iter().map(|key| (key.time, convert::quaternion(key.value)));
        tracks.extend(track(joint, Property::Translation, vectors(&node.translation_keys, 1.0)));
        tracks.extend(track(joint, Property::Rotation, rotations.collect()));
        tracks.extend(track(joint, Property::Scale, vectors(&node.scale_keys, 1.0)));
    }
    for element in &baked.elements {
        for percent in element.props.iter().filter(|prop| prop.name == "DeformPercent") {
            let own = users.get(&element.element_id).into_iter().flatten();
            tracks.extend(own.filter_map(|&(joint, target)| {
                track(joint, Property::Weight(target), vectors(&percent.keys, 0.01))
            }));
        }
    }
    tracks
}

fn track(joint: usize, property: Property, keys: Vec<(f64, DVec4)>) -> Option<Track> {
    let (times, values): (Vec<_>, Vec<_>) = keys.into_iter().filter(|(time, _)| time.is_finite()).unzip();
    (!times.is_empty() && times.is_sorted()).then(|| Track {
        joint,
        property,
        interpolation: Interpolation::Linear,
        times: times.into(),
        values,
    })
}
