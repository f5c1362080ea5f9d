//! What is worked out once, before any frame, to light a scene: tables that both renderers then only read.

mod distances;
mod environment;
mod ground;
mod panorama;
mod prefilter;
mod reflectance;
mod scatter;
mod studio;
mod table;

pub use distances::DistanceField;
pub use environment::Environment;
pub use ground::{Footing, GroundShadow};
pub use panorama::Panorama;
pub use prefilter::{IRRADIANCE, Prefiltered, ROUGHEST};
pub use reflectance::{LEAST_SHEEN_ROUGHNESS, Reflectance, sheen_lobe};
pub use table::{Table, mix, octahedral, smoothstep};
