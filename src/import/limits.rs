//! What a model may hold. Each is checked before the memory for it is taken.

use super::error::Fault;

pub struct Limit {
    pub most: u64,
    what: &'static str,
}

pub const TRIANGLES: Limit =
    Limit { most: 200_000_000, what: "triangles, lines and points, with every instance counted" };
pub const VERTICES: Limit = Limit { most: 600_000_000, what: "vertices" };
pub const POLYGON_CORNERS: Limit = Limit { most: 100_000, what: "corners in one polygon" };
pub const INSTANCES: Limit = Limit { most: 1_000_000, what: "instances" };
pub const NODES: Limit = Limit { most: 4_000_000, what: "nodes in its scene" };
pub const NODE_DEPTH: Limit = Limit { most: 1_000, what: "levels of nodes" };
pub const COMPONENTS: Limit = Limit { most: 1_000_000, what: "components, with every use counted" };
pub const COMPONENT_DEPTH: Limit = Limit { most: 100, what: "levels of components" };
pub const TEXTURE_SIDE: Limit = Limit { most: 16_384, what: "pixels on a texture's side" };
pub const ENVIRONMENT_PIXELS: Limit = Limit { most: 16_384 * 8_192, what: "pixels" };
pub const ENVIRONMENT_BYTES: Limit = Limit { most: 1 << 31, what: "bytes" };
pub const WIDE_PROPERTIES: Limit = Limit { most: 64, what: "properties of 64-bit integers" };
pub const DEFORMER_ENTRIES: Limit =
    Limit { most: 100_000_000, what: "keyframes, morph offsets and skin weights" };
pub const LINE_BYTES: Limit = Limit { most: 1 << 25, what: "bytes in one line" };

impl Limit {
    pub fn check(&self, count: impl TryInto<u64>) -> Result<(), Fault> {
        match count.try_into().unwrap_or(u64::MAX) {
            count if count <= self.most => Ok(()),
            count => Err(Fault::refusal(format!("has {count} {}; the limit is {}", self.what, self.most))),
        }
    }
}
