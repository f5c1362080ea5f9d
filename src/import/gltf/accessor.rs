//! Typed elements of buffer views: any component type, interleaved or sparse.

use std::borrow::Cow;

use glam::{DMat4, DVec4, Mat4};
use gltf::json::accessor::{ComponentType, GenericComponentType, IndexComponentType, Type};
use gltf::json::validation::Checked::Valid;

use super::buffers::Buffers;
use super::json::item;
use crate::import::context::Context;
use crate::import::error::{Fault, fail};

/// An accessor with no buffer view is all zeros, and costs its file nothing. This keeps a few bytes from asking
/// for gigabytes.
const MOST_WITHOUT_DATA: u64 = 1 << 20;

/// Elements that are known to lie within their bytes.
pub struct Accessor<'a> {
    pub count: usize,
    /// Empty for all zeros.
    bytes: Cow<'a, [u8]>,
    stride: usize,
    layout: Layout,
    /// Elements that replace those in `bytes`, in the order of their indices.
    sparse: Vec<(usize, DVec4)>,
}

#[derive(Clone, Copy)]
pub struct Layout {
    pub component: ComponentType,
    pub width: usize,
    pub normalized: bool,
}

impl Layout {
    pub fn of(accessor: &gltf::json::Accessor) -> Result<Self, Fault> {
        match (accessor.component_type, accessor.type_) {
            (Valid(GenericComponentType(component)), Valid(kind)) if kind.multiplicity() <= 4 => {
                Ok(Self { component, width: kind.multiplicity(), normalized: accessor.normalized })
            }
            (Valid(GenericComponentType(ComponentType::F32)), Valid(Type::Mat4)) => {
                Ok(Self { component: ComponentType::F32, width: 16, normalized: false })
            }
            _ => fail!("has a type that no vertex attribute has"),
        }
    }

    fn bytes(self) -> usize {
        self.component.size() * self.width
    }
}

impl<'a> Accessor<'a> {
    pub fn new(
        bytes: Cow<'a, [u8]>,
        offset: u64,
        stride: Option<usize>,
        count: u64,
        layout: Layout,
    ) -> Result<Self, Fault> {
        let stride = stride.unwrap_or(0).max(layout.bytes());
        let end = count
            .checked_sub(1)
            .map_or(0, |last| last.saturating_mul(stride as u64).saturating_add(layout.bytes() as u64));
        if end.saturating_add(offset) > bytes.len() as u64 {
            fail!("promises {count} elements from byte {offset}, more than its {} bytes hold", bytes.len());
        }
        let bytes = match bytes {
            Cow::Borrowed(bytes) => Cow::Borrowed(&bytes[offset as usize..]),
            Cow::Owned(mut bytes) => Cow::Owned(bytes.split_off(offset as usize)),
        };
        Ok(Self { count: count as usize, bytes, stride, layout, sparse: Vec::new() })
    }

    pub fn read(context: &mut Context, buffers: &'a Buffers, index: usize) -> Result<Self, Fault> {
        Self::read_up_to(context, buffers, index, MOST_WITHOUT_DATA)
    }

    /// For a caller that spends nothing on each element: one with no data may have as many as `most`.
    pub fn read_up_to(
        context: &mut Context,
        buffers: &'a Buffers,
        index: usize,
        most: u64,
    ) -> Result<Self, Fault> {
        let json = item(&buffers.root.accessors, index, "accessor")?;
        let name = |fault: Fault| fault.within(format_args!("accessor {index}"));
        let layout = Layout::of(json).map_err(name)?;
        let count = json.count.0;
        let mut accessor = match json.buffer_view {
            Some(view) => {
                let bytes = buffers.view(context, view.value())?;
                let stride = buffers.root.buffer_views[view.value()].byte_stride.map(|stride| stride.0);
                Self::new(bytes.into(), json.byte_offset.map_or(0, |offset| offset.0), stride, count, layout)
                    .map_err(name)?
            }
            None if count > most.max(json.sparse.as_ref().map_or(0, |sparse| sparse.count.0)) => {
                fail!(
                    "accessor {index} promises {count} elements and has no data; the limit for that is {most}"
                )
            }
            None => {
                Self { count: count as usize, bytes: Cow::default(), stride: 0, layout, sparse: Vec::new() }
            }
        };
        if let Some(sparse) = &json.sparse {
            let Valid(IndexComponentType(component)) = sparse.indices.component_type else {
                fail!("accessor {index} has bad sparse indices")
            };
            let mut packed = |view: usize, offset, layout| {
                Self::new(buffers.view(context, view)?.into(), offset, None, sparse.count.0, layout)
                    .map_err(name)
            };
            let indices = packed(
                sparse.indices.buffer_view.value(),
                sparse.indices.byte_offset.0,
                Layout { component, width: 1, normalized: false },
            )?;
            let values = packed(sparse.values.buffer_view.value(), sparse.values.byte_offset.0, layout)?;
            accessor.sparse =
                (0..indices.count).map(|entry| (indices.get(entry).x as usize, values.get(entry))).collect();
            accessor.sparse.sort_by_key(|&(index, _)| index);
            if let Some((past, _)) = accessor.sparse.last().filter(|(last, _)| *last >= accessor.count) {
                fail!("accessor {index} replaces element {past} of {count}");
            }
        }
        Ok(accessor)
    }

    /// `None` unless the elements are matrices, and there is one at `index`.
    pub fn matrix(&self, index: usize) -> Option<DMat4> {
        let bytes = self
            .bytes
            .get(index * self.stride..)
            .filter(|_| self.layout.width == 16 && index < self.count)?;
        let entries = bytes.as_chunks().0.first_chunk::<16>()?.map(f32::from_le_bytes);
        Some(Mat4::from_cols_array(&entries).as_dmat4())
    }

    /// Element `index`, which must be below `count`. Missing components are 0, and a missing fourth is 1.
    pub fn get(&self, index: usize) -> DVec4 {
        if let Ok(found) = self.sparse.binary_search_by_key(&index, |&(index, _)| index) {
            return self.sparse[found].1;
        }
        let Layout { component, width, normalized } = self.layout;
        let mut element = if width == 4 { DVec4::ZERO } else { DVec4::W };
        for (lane, bytes) in
            self.bytes[index * self.stride..].chunks_exact(component.size()).take(width.min(4)).enumerate()
        {
            let (value, range): (f64, f64) = match (component, bytes) {
                (ComponentType::I8, &[a]) => ((a as i8).into(), i8::MAX.into()),
                (ComponentType::U8, &[a]) => (a.into(), u8::MAX.into()),
                (ComponentType::I16, &[a, b]) => (i16::from_le_bytes([a, b]).into(), i16::MAX.into()),
                (ComponentType::U16, &[a, b]) => (u16::from_le_bytes([a, b]).into(), u16::MAX.into()),
                (ComponentType::U32, &[a, b, c, d]) => {
                    (u32::from_le_bytes([a, b, c, d]).into(), u32::MAX.into())
                }
                (_, bytes) => {
                    (bytes.first_chunk().map_or(0.0, |&bytes| f32::from_le_bytes(bytes).into()), 0.0)
                }
            };
            element[lane] = if normalized && range > 0.0 { (value / range).max(-1.0) } else { value };
        }
        element
    }
}
