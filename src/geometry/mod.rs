//! What is worked out from triangles: welding, normals, edges, outermost points, ray hits and volume.

mod bvh;
mod edges;
mod faces;
mod fans;
mod normals;
mod outermost;
mod ray;
mod shape;
mod shells;
mod topology;
mod triangles;
mod volume;
pub mod weld;

pub use bvh::Bvh;
pub use edges::{CREASE_DEGREES, Joint, cos_crease};
pub use normals::Shading;
pub use outermost::reach_of;
pub use ray::entry_distance;
pub use shape::Shape;
pub use topology::Topology;
pub use triangles::{NormalHints, cofactors};
