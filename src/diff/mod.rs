//! What changed between two models, by the distance from each one's surface to the other's.

mod deviation;
mod difference;
mod matching;
mod motion;
mod probe;
mod sag;
mod surface;

pub(crate) use deviation::Patch;
pub use difference::Difference;
pub use matching::PartChanges;
