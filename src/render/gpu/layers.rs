//! The lists that translucent fragments are gathered in. layers.wgsl says how they are used.

use wgpu::{Buffer, BufferUsages};

use super::upload::Uploader;
use crate::camera::Size;

/// The sizes of the structs `Pixel` and `Layer` there.
const PIXEL_BYTES: u64 = 20;
const LAYER_BYTES: u64 = 28;
const COUNT_BYTES: u64 = 4;

/// A region with layers is no longer than this, so that its pixels fit the least size of a binding.
pub const LONGEST_LAYERED_SIDE: u32 = 2048;

pub struct Layers {
    /// The count of layers, and then each pixel's list.
    pub pixels: Buffer,
    pub layers: Buffer,
    count: Buffer,
}

impl Layers {
    /// Keeps the buffers of `earlier` that are large enough for a region, and for `wanted` layers as far as allowed.
    pub fn for_region(uploader: &Uploader, earlier: Option<Self>, size: Size, wanted: u64) -> Self {
        let buffer = |earlier: Option<&Buffer>, size: u64, usage| {
            let new = || {
                uploader.device.create_buffer(&wgpu::BufferDescriptor {
                    label: None,
                    size,
                    usage,
                    mapped_at_creation: false,
                })
            };
            earlier.filter(|buffer| buffer.size() >= size).cloned().unwrap_or_else(new)
        };
        let earlier = earlier.as_ref();
        let area = size.area() as u64;
        let cleared = BufferUsages::STORAGE | BufferUsages::COPY_DST | BufferUsages::COPY_SRC;
        let layer_bytes = LAYER_BYTES * wanted.max(area).min(Self::most(uploader));
        Self {
            pixels: buffer(earlier.map(|earlier| &earlier.pixels), COUNT_BYTES + PIXEL_BYTES * area, cleared),
            layers: buffer(earlier.map(|earlier| &earlier.layers), layer_bytes, BufferUsages::STORAGE),
            count: buffer(
                earlier.map(|earlier| &earlier.count),
                COUNT_BYTES,
                BufferUsages::MAP_READ | BufferUsages::COPY_DST,
            ),
        }
    }

    /// How many layers a device has room for.
    pub fn most(uploader: &Uploader) -> u64 {
        uploader.max_storage_bytes / LAYER_BYTES
    }

    pub fn capacity(&self) -> u64 {
        self.layers.size() / LAYER_BYTES
    }

    pub fn clear(&self, encoder: &mut wgpu::CommandEncoder, size: Size) {
        encoder.clear_buffer(&self.pixels, 0, Some(COUNT_BYTES + PIXEL_BYTES * size.area() as u64));
    }

    /// Submits `encoder`, and waits to learn how many layers it drew, whether or not they had room.
    pub fn submit_and_count(&self, uploader: &Uploader, mut encoder: wgpu::CommandEncoder) -> u64 {
        encoder.copy_buffer_to_buffer(&self.pixels, 0, &self.count, 0, COUNT_BYTES);
        uploader.queue.submit([encoder.finish()]);
        self.count.map_async(wgpu::MapMode::Read, .., |_| {});
        // A failure has reached the device's error handler already.
        let _ = uploader.device.poll(wgpu::PollType::wait_indefinitely());
        let count =
            self.count.get_mapped_range(..).map_or(0, |bytes| bytemuck::pod_read_unaligned::<u32>(&bytes));
        self.count.unmap();
        count.into()
    }
}
