//! What moves in a file: its tree of joints, their animations, and the scene's nodes that follow them.

use std::sync::Arc;

use glam::{DMat4, DQuat, DVec3, DVec4, Vec4Swizzles};

use super::animation::{Animation, Property};
use super::mesh::{Deformable, are_moderate};
use super::nodes::NodeId;
use super::tree::Scene;

/// Any node of the file, whether or not a skin uses it.
#[derive(Debug, Clone)]
pub struct Joint {
    pub parent: Option<usize>,
    /// It comes after the three below, which alone can be animated.
    pub matrix: DMat4,
    pub translation: DVec3,
    /// A quaternion of any length.
    pub rotation: DVec4,
    pub scale: DVec3,
    /// Of its mesh's morph targets.
    pub weights: Vec<f64>,
}

impl Joint {
    pub const AT_ORIGIN: Self = Self {
        parent: None,
        matrix: DMat4::IDENTITY,
        translation: DVec3::ZERO,
        rotation: DVec4::W,
        scale: DVec3::ONE,
        weights: Vec::new(),
    };

    pub fn parent_from_joint(&self) -> DMat4 {
        let rotation = DQuat::from_vec4(self.rotation.normalize_or(DVec4::W));
        self.matrix * DMat4::from_scale_rotation_translation(self.scale, rotation, self.translation)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Bone {
    pub joint: usize,
    /// The inverse bind matrix.
    pub joint_from_mesh: DMat4,
}

/// A part whose mesh changes shape.
#[derive(Debug, Clone)]
pub struct DeformedPart {
    pub node: NodeId,
    /// The one that it hangs from, which also has its weights.
    pub joint: usize,
    pub mesh: Arc<Deformable>,
    /// Empty if it has no skin.
    pub bones: Arc<[Bone]>,
}

/// Every index in it is valid, and the joints' parents form no cycle.
#[derive(Debug, Default)]
pub struct Rig {
    pub joints: Vec<Joint>,
    /// The nodes that take a joint's matrix.
    pub followers: Vec<(NodeId, usize)>,
    pub deformed: Vec<DeformedPart>,
    pub animations: Vec<Animation>,
}

impl Rig {
    /// Poses a scene at a moment of an animation, or as the file has it. Gives each joint's matrix to the file's space.
    pub fn pose(&self, scene: &mut Scene, moment: Option<(&Animation, f64)>) -> Vec<DMat4> {
        let joints = self.joints_at(moment);
        let matrices = file_from_joints(&joints);
        let is_sound = |matrix: &DMat4| are_moderate(&matrix.to_cols_array());
        for &(node, joint) in self.followers.iter().filter(|&&(_, joint)| is_sound(&matrices[joint])) {
            scene.set_matrix_from_file(node, joints[joint].parent_from_joint());
        }
        for lamp in &mut scene.surroundings.lamps {
            lamp.file_from_node = matrices.get(lamp.joint).copied().unwrap_or(lamp.file_from_node);
        }
        for part in &self.deformed {
            // Bones alone place a skinned mesh, so the matrix of its own node is undone.
            let node_from_file = matrices[part.joint].inverse();
            let bone = |bone: &Bone| node_from_file * matrices[bone.joint] * bone.joint_from_mesh;
            let bones: Vec<_> = part.bones.iter().map(bone).collect();
            scene.set_mesh(part.node, part.mesh.posed(&joints[part.joint].weights, &bones));
        }
        matrices
    }

    fn joints_at(&self, moment: Option<(&Animation, f64)>) -> Vec<Joint> {
        let mut joints = self.joints.clone();
        let Some((animation, seconds)) = moment else { return joints };
        for track in &animation.tracks {
            let joint = &mut joints[track.joint];
            let value = track.at(seconds);
            match track.property {
                Property::Translation => joint.translation = value.xyz(),
                Property::Rotation => joint.rotation = value,
                Property::Scale => joint.scale = value.xyz(),
                Property::Weight(target) => {
                    joint.weights.resize(joint.weights.len().max(target + 1), 0.0);
                    joint.weights[target] = value.x;
                }
            }
        }
        joints
    }
}

fn file_from_joints(joints: &[Joint]) -> Vec<DMat4> {
    let mut matrices = vec![None; joints.len()];
    for start in 0..joints.len() {
        let upward = std::iter::successors(Some(start), |&joint| joints[joint].parent);
        let unknown: Vec<_> = upward.take_while(|&joint| matrices[joint].is_none()).collect();
        for joint in unknown.into_iter().rev() {
            let file_from_parent =
                joints[joint].parent.and_then(|parent| matrices[parent]).unwrap_or(DMat4::IDENTITY);
            matrices[joint] = Some(file_from_parent * joints[joint].parent_from_joint());
        }
    }
    matrices.into_iter().flatten().collect()
}
