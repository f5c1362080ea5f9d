//! The extension `KHR_draco_mesh_compression`.

use draco_core::decode_limits::DecodeLimits;
use draco_core::{DataType, DecoderBuffer, MeshDecoder, PointIndex};
use gltf::json::accessor::ComponentType;

use super::accessor::{Accessor, Layout};
use crate::import::error::{Fault, fail};

/// A primitive's geometry, decoded from Draco.
pub struct Draco(draco_core::Mesh);

impl Draco {
    /// `promised` is the number of triangles that the primitive's accessors declare.
    pub fn decode(encoded: &[u8], promised: u64) -> Result<Self, Fault> {
        let most_faces = 2 * promised + 1024;
        let mut limits = DecodeLimits::default();
        limits.max_faces = most_faces;
        limits.max_points = 3 * most_faces;
        limits.max_decoded_bytes = 1024 * most_faces;
        let mut mesh = draco_core::Mesh::new();
        match MeshDecoder::new().decode(&mut DecoderBuffer::new(encoded).with_limits(limits), &mut mesh) {
            Ok(()) => Ok(Self(mesh)),
            Err(error) => fail!("has Draco data that cannot be decoded: {error}"),
        }
    }

    pub fn indices(&self) -> Vec<u32> {
        self.0.faces().iter().flatten().map(|point| point.0).collect()
    }

    /// `normalized` comes from the attribute's accessor.
    pub fn attribute(&self, id: usize, normalized: bool) -> Result<Accessor<'static>, Fault> {
        let Some(attribute) = u32::try_from(id).ok().and_then(|id| self.0.attribute_by_unique_id(id)) else {
            fail!("names Draco attribute {id}, which is not there")
        };
        let component = match attribute.data_type() {
            DataType::Int8 => ComponentType::I8,
            DataType::Uint8 => ComponentType::U8,
            DataType::Int16 => ComponentType::I16,
            DataType::Uint16 => ComponentType::U16,
            DataType::Uint32 => ComponentType::U32,
            DataType::Float32 => ComponentType::F32,
            other => fail!("has a Draco attribute of type {other:?}, which glTF does not allow"),
        };
        let layout =
            Layout { component, width: usize::from(attribute.num_components()).clamp(1, 4), normalized };
        let value = |point: usize| {
            let start = (attribute.mapped_index(PointIndex(point as u32)).0 as usize)
                .checked_mul(attribute.byte_stride() as usize)?;
            attribute.buffer().data().get(start..)?.get(..layout.width * component.size())
        };
        let bytes: Vec<u8> = (0..self.0.num_points()).map_while(value).flatten().copied().collect();
        Accessor::new(bytes.into(), 0, None, self.0.num_points() as u64, layout)
    }
}
