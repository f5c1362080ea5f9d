//! The lists that translucent fragments are gathered in. layers.wgsl says how they are used.

use glam::DVec3;
use wgpu::{Buffer, BufferUsages};

use super::upload::Uploader;
use crate::camera::{Bounds, Size};
use crate::render::frame::Frame;
use crate::scene::Instance;

/// The sizes of the structs `Pixel` and `Layer` there.
const PIXEL_BYTES: u64 = 20;
const LAYER_BYTES: u64 = 32;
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
        let layer_bytes = LAYER_BYTES * wanted.max(1).min(Self::most(uploader));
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

/// A first guess at how many layers a frame has: four for each pixel of the box around what is translucent.
pub fn likely_count(frame: &Frame) -> u64 {
    let clip_from_world = frame.camera.clip_from_view() * frame.camera.view_from_world();
    let is_translucent = |instance: &&Instance| {
        instance.portion.primitives().iter().any(|primitive| frame.blends(instance.mesh(), primitive))
    };
    let corners =
        frame.scene.instances.iter().filter(is_translucent).flat_map(|instance| instance.reach().corners());
    let on_screen = |corner: DVec3| {
        let clip = clip_from_world * corner.extend(1.0);
        let ndc = (clip.truncate() / clip.w).clamp(DVec3::NEG_ONE, DVec3::ONE);
        if clip.w > 0.0 { [ndc; 2] } else { [DVec3::NEG_ONE, DVec3::ONE] }
    };
    let Bounds { min, max } = Bounds::around(corners.flat_map(on_screen));
    ((max - min).truncate() * frame.settings.size.as_dvec2() + 2.0).element_product() as u64
}
