//! What there is to draw: named parts in a tree, over shared meshes and materials.
//!
//! A [`Scene`] is what users edit. Hiding and exploding act when it is posed, and renderers and drawings see only the
//! result: a flat list of [`Instance`]s.

mod animation;
mod builder;
mod deform;
mod material;
mod mesh;
mod nodes;
mod part;
mod pattern;
mod posed;
mod posing;
mod primitive;
mod rig;
mod strays;
mod subset;
mod texture;
mod tree;

pub use animation::Animation;
pub(crate) use animation::{Interpolation, Property, Track};
pub(crate) use builder::Salvaged;
pub use builder::{MeshBuilder, MeshError};
pub(crate) use deform::{Deformable, Deformers, Influence, Offset};
pub use material::Material;
pub(crate) use material::{Alpha, Sampler, Wrap};
pub use mesh::Mesh;
pub use nodes::{NodeId, SceneError};
pub use part::Part;
pub use posed::Hit;
pub(crate) use posed::{Batch, Instance, Portion, Posed};
pub(crate) use primitive::{Counts, Primitive};
pub(crate) use rig::{Bone, DeformedPart, Joint, Rig};
pub(crate) use strays::bulk_bounds;
pub(crate) use subset::Subset;
pub(crate) use texture::Texture;
pub use tree::Scene;
pub(crate) use tree::checked_explosion;
