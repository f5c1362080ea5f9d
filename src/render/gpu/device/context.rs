//! A device with its queue and capabilities, and the making of buffers and textures on it.

use std::marker::PhantomData;
use std::ops::Range;

use bytemuck::Pod;
use rayon::prelude::*;
use wgpu::{Adapter, Buffer, BufferUsages, Device, Queue, TextureFormat, TextureUsages};

use super::adapter::is_software;
use super::capabilities::Capabilities;
use crate::camera::Size;
use crate::render::error::RenderError;

#[derive(Clone)]
pub struct Context {
    pub device: Device,
    pub queue: Queue,
    pub capabilities: Capabilities,
}

/// A texture of two dimensions and one mip level.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TextureSpec {
    pub label: &'static str,
    pub size: Size,
    pub format: TextureFormat,
    pub samples: u32,
    pub usage: TextureUsages,
}

impl TextureSpec {
    /// One that is filled by copies, and read by shaders.
    pub fn sampled(label: &'static str, size: Size, format: TextureFormat) -> Self {
        Self {
            label,
            size,
            format,
            samples: 1,
            usage: TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST,
        }
    }

    pub fn descriptor(self) -> wgpu::TextureDescriptor<'static> {
        wgpu::TextureDescriptor {
            label: Some(self.label),
            size: extent(self.size),
            mip_level_count: 1,
            sample_count: self.samples,
            dimension: wgpu::TextureDimension::D2,
            format: self.format,
            usage: self.usage,
            view_formats: &[],
        }
    }
}

impl Context {
    pub fn open(adapter: &Adapter) -> Result<Self, RenderError> {
        let info = adapter.get_info();
        let mut features = wgpu::Features::empty();
        // A software adapter's memory is the processor's own, so a staging copy would only cost time.
        features.set(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS, is_software(&info));
        // For spirv.rs.
        features.set(wgpu::Features::PASSTHROUGH_SHADERS, info.backend == wgpu::Backend::Vulkan);
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("monge"),
            required_features: features & adapter.features(),
            required_limits: adapter.limits(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| RenderError::Device(error.to_string()))?;
        Ok(Self { capabilities: Capabilities::new(&device, Some(adapter)), device, queue })
    }

    pub fn encoder(&self, label: &str) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some(label) })
    }

    /// It starts as zeros.
    pub fn empty_buffer(&self, label: &str, usage: BufferUsages, size: u64) -> Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    pub fn buffer<T: Pod>(&self, label: &str, usage: BufferUsages, contents: &[T]) -> Buffer {
        self.blank(label, usage, contents.len()).filled_in_runs([contents])
    }

    pub fn generated<T: Pod + Send>(
        &self,
        label: &str,
        usage: BufferUsages,
        count: usize,
        item: impl Fn(usize) -> T + Sync,
    ) -> Buffer {
        self.blank(label, usage, count).filled(item)
    }

    /// wgpu clears it on this thread, which for a large one takes as long as filling it does.
    pub fn blank<T: Pod>(&self, label: &str, mut usage: BufferUsages, count: usize) -> Blank<T> {
        if self.device.features().contains(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS) {
            usage |= BufferUsages::MAP_WRITE;
        }
        let size = (count * size_of::<T>()) as u64;
        let descriptor =
            wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: count > 0 };
        Blank { buffer: self.device.create_buffer(&descriptor), count, item: PhantomData }
    }

    /// Splits `count` things into runs that each fit a buffer.
    pub fn runs(&self, count: usize, bytes_each: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let max_count = self.capabilities.max_buffer_bytes / bytes_each;
        (0..count).step_by(max_count).map(move |start| start..count.min(start + max_count))
    }

    pub fn texture(&self, spec: TextureSpec) -> wgpu::Texture {
        self.device.create_texture(&spec.descriptor())
    }

    /// Fills a box of a texture with texels that lie row after row.
    pub fn write<T: Pod>(&self, destination: wgpu::TexelCopyTextureInfo, size: wgpu::Extent3d, texels: &[T]) {
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(size.width * size_of::<T>() as u32),
            rows_per_image: Some(size.height),
        };
        self.queue.write_texture(destination, bytemuck::cast_slice(texels), layout, size);
    }
}

/// A buffer that is waiting for its items.
pub struct Blank<T> {
    buffer: Buffer,
    pub count: usize,
    item: PhantomData<T>,
}

impl<T: Pod> Blank<T> {
    pub fn filled(self, item: impl Fn(usize) -> T + Sync) -> Buffer
    where
        T: Send,
    {
        const RUN: usize = 1 << 15;
        let count = self.count;
        let run = |start: usize| {
            let indices = (start..count.min(start + RUN)).into_par_iter().with_min_len(1 << 12);
            indices.map(&item).collect::<Vec<_>>()
        };
        self.filled_in_runs((0..count).step_by(RUN).map(run))
    }

    /// Takes them run by run, so that they need never be in memory twice.
    fn filled_in_runs(self, runs: impl IntoIterator<Item: AsRef<[T]>>) -> Buffer {
        // A failure has reached the device's error handler already.
        if let Some(Ok(mut mapped)) = (self.count > 0).then(|| self.buffer.get_mapped_range_mut(..)) {
            let mut start = 0;
            for run in runs {
                let bytes: &[u8] = bytemuck::cast_slice(run.as_ref());
                mapped.slice(start..start + bytes.len()).copy_from_slice(bytes);
                start += bytes.len();
            }
            drop(mapped);
            self.buffer.unmap();
        }
        self.buffer
    }
}

pub fn extent(size: Size) -> wgpu::Extent3d {
    wgpu::Extent3d { width: size.width, height: size.height, depth_or_array_layers: 1 }
}

/// A view of all of a texture.
pub fn view_of(texture: &wgpu::Texture, label: &str) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor { label: Some(label), ..Default::default() })
}
