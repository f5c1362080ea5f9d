//! What there is to draw: named parts in a tree, over shared meshes and materials.
//!
//! A [`Scene`] is what users edit. Hiding, exploding and cutting act when it is posed, and renderers and drawings see
//! only the result: a flat list of [`Instance`]s.

mod animation;
mod builder;
mod bumps;
mod crossings;
mod cues;
mod cutting;
mod deform;
mod deformers;
mod graft;
mod instance;
mod material;
mod mesh;
mod nodes;
mod part;
mod pattern;
mod physical;
mod posed;
mod posing;
mod primitive;
mod rig;
mod section;
mod strays;
mod subset;
mod surroundings;
mod texture;
mod tree;

pub use animation::Animation;
pub(crate) use animation::{Interpolation, Property, Track};
pub(crate) use builder::Salvaged;
pub use builder::{MeshBuilder, MeshError};
pub(crate) use crossings::CrossingLine;
pub(crate) use cues::local_from_world;
pub(crate) use deformers::{Deformers, Influence, Offset};
pub(crate) use instance::{Instance, Portion};
pub use material::Material;
pub(crate) use material::{Alpha, saturate};
pub(crate) use mesh::Cap;
pub use mesh::Mesh;
pub(crate) use mesh::are_moderate;
pub(crate) use mesh::{Deformable, Pose};
pub use nodes::{NodeId, SceneError};
pub use part::Part;
pub(crate) use physical::{Factors, Map, Physical, Slot};
pub use posed::Hit;
pub(crate) use posed::{Batch, Posed};
pub(crate) use primitive::{Counts, Primitive};
pub(crate) use rig::{Bone, DeformedPart, Joint, Rig};
pub use section::{Section, SectionFacts};
pub(crate) use subset::Subset;
pub(crate) use surroundings::{Lamp, LampKind, MOST_LAMPS, Surroundings};
pub(crate) use texture::{Decode, Deferred, Levels, Sampler, Texture, Wrap};
pub use tree::Scene;
pub(crate) use tree::checked_explosion;
