//! Ties the nodes, skins and animations of a file to the scene that was built of it.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::DMat4;
use serde_json::Value;

use super::accessor::Accessor;
use super::animation;
use super::buffers::Buffers;
use super::json::{index, item, list};
use super::nodes::{Occurrence, joint};
use super::parts::Built;
use crate::import::context::Context;
use crate::import::error::{Fault, fail};
use crate::scene::{Bone, DeformedPart, Joint, Rig};

/// `nodes` are known to have no cycle, and no child that is not there.
pub fn read(
    context: &mut Context,
    buffers: &Buffers,
    nodes: &[Value],
    skins: &Value,
    animations: &Value,
    occurrences: &[Occurrence],
    built: &Built,
) -> Result<Rig, Fault> {
    if list(animations).is_empty() && built.deformables.iter().all(Option::is_none) {
        return Ok(Rig::default());
    }
    let mut rig = Rig { joints: joints(buffers, nodes), ..Rig::default() };
    let deformable = |node: &Value| built.deformables.get(index(&node["mesh"])).and_then(Option::as_ref);
    let target_counts: Vec<_> =
        nodes.iter().map(|node| deformable(node).map_or(0, |mesh| mesh.target_count())).collect();
    for (number, json) in list(animations).iter().enumerate() {
        rig.animations.push(animation::read(context, buffers, number, json, &target_counts)?);
    }
    let animated: HashSet<_> = rig.animations.iter().flat_map(|animation| animation.joints()).collect();

    let mut bones_of_skin = HashMap::new();
    for (occurrence, own) in occurrences.iter().zip(&built.nodes) {
        let joint = occurrence.number;
        rig.followers.extend(animated.contains(&joint).then_some((own[0], joint)));
        let Some(mesh) = deformable(&nodes[joint]).filter(|_| occurrence.mesh.is_some()) else { continue };
        let skin = &nodes[joint]["skin"];
        if let Entry::Vacant(new) = bones_of_skin.entry(index(skin)) {
            let bones = if skin.is_null() {
                Ok(Vec::new())
            } else {
                bones(context, buffers, skins, index(skin), nodes.len())
            };
            let bones =
                context.optional(bones.map_err(|fault| fault.within("a skin is left out, since it")))?;
            new.insert(Arc::<[Bone]>::from(bones.unwrap_or_default()));
        }
        let bones = &bones_of_skin[&index(skin)];
        for &node in &own[usize::from(occurrence.copies.is_some())..] {
            context.spend_on_motion(mesh.vertex_count() + bones.len())?;
            rig.deformed.push(DeformedPart { node, joint, mesh: Arc::clone(mesh), bones: Arc::clone(bones) });
        }
    }
    Ok(rig)
}

fn joints(buffers: &Buffers, nodes: &[Value]) -> Vec<Joint> {
    let with_weights = |node: &Value| {
        let of_mesh = buffers.root.meshes.get(index(&node["mesh"])).and_then(|mesh| mesh.weights.as_deref());
        let weights = match list(&node["weights"]) {
            [] => of_mesh.unwrap_or_default().iter().map(|&weight| weight.into()).collect(),
            own => own.iter().map(|weight| weight.as_f64().unwrap_or(0.0)).collect(),
        };
        // The nodes of the scene have been checked. A bad one elsewhere is no reason to refuse the file.
        Joint { weights, ..joint(node).unwrap_or(Joint::AT_ORIGIN) }
    };
    let mut joints: Vec<_> = nodes.iter().map(with_weights).collect();
    for (parent, node) in nodes.iter().enumerate() {
        list(&node["children"])
            .iter()
            .for_each(|child| _ = joints[index(child)].parent.get_or_insert(parent));
    }
    joints
}

fn bones(
    context: &mut Context,
    buffers: &Buffers,
    skins: &Value,
    number: usize,
    node_count: usize,
) -> Result<Vec<Bone>, Fault> {
    let skin = item(list(skins), number, "skin")?;
    let matrices = skin
        .get("inverseBindMatrices")
        .map(|accessor| Accessor::read(context, buffers, index(accessor)))
        .transpose()?;
    let bone = |(place, joint): (usize, usize)| match matrices
        .as_ref()
        .map_or(Some(DMat4::IDENTITY), |matrices| matrices.matrix(place))
    {
        _ if joint >= node_count => fail!("names node {joint} of {node_count} as a joint"),
        Some(joint_from_mesh) => Ok(Bone { joint, joint_from_mesh }),
        None => fail!("has no inverse bind matrix for joint {place}"),
    };
    list(&skin["joints"]).iter().map(index).enumerate().map(bone).collect()
}
