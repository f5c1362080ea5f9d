//! What is worked out from triangles: welding, normals, edges, ray hits, volume, cuts, circles and holes.

mod bores;
mod bvh;
mod cap;
mod chains;
pub mod circle;
pub mod crossing;
pub mod cut;
mod cylinder;
mod edges;
pub mod exact;
mod faces;
mod facets;
mod fans;
mod holes;
pub mod nearest;
mod normals;
mod outermost;
mod plane;
mod principal;
mod ray;
mod real_edges;
mod sets;
mod shape;
mod shells;
mod solid;
pub mod tangents;
mod topology;
mod triangles;
pub mod weld;

pub use bvh::Bvh;
pub use edges::{CREASE_DEGREES, Joint, cos_crease};
pub use holes::{Hole, HoleKind};
pub use normals::Shading;
pub use outermost::reach_of;
pub use plane::Plane;
pub use principal::{outer_product, principal_axes};
pub use ray::entry_distance;
pub use sets::Sets;
pub use shape::Shape;

pub use solid::{Facing, Solid};
pub use topology::Topology;
pub use triangles::{NormalHints, Triangles, cofactors};
