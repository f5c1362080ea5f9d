//! Fills buffers and textures on the device.

use std::marker::PhantomData;
use std::ops::Range;

use bytemuck::Pod;
use rayon::prelude::*;
use wgpu::{BindGroup, Buffer, BufferUsages, Device, Queue};

use crate::camera::Size;
use crate::picture::{Encoding, Picture};
use crate::scene::{Levels, Sampler, Texture, Wrap};

/// A texture with its sampler, and a bind group of just those two.
#[derive(Clone)]
pub struct BoundTexture {
    pub view: wgpu::TextureView,
    pub sampler: wgpu::Sampler,
    pub group: BindGroup,
}

pub struct Uploader {
    pub device: Device,
    pub queue: Queue,
    pub max_buffer_bytes: usize,
    pub max_storage_bytes: u64,
    pub max_texture_side: u32,
}

impl Uploader {
    pub fn new(device: Device, queue: Queue) -> Self {
        let limits = device.limits();
        let max_buffer_bytes = limits.max_buffer_size.min(1 << 30) as usize;
        let max_storage_bytes = limits.max_storage_buffer_binding_size.min(1 << 28);
        Self {
            device,
            queue,
            max_buffer_bytes,
            max_storage_bytes,
            max_texture_side: limits.max_texture_dimension_2d,
        }
    }

    pub fn buffer<T: Pod>(&self, usage: BufferUsages, contents: &[T]) -> Buffer {
        self.blank(usage, contents.len()).filled_in_runs([contents])
    }

    pub fn generated<T: Pod + Send>(
        &self,
        usage: BufferUsages,
        count: usize,
        item: impl Fn(usize) -> T + Sync,
    ) -> Buffer {
        self.blank(usage, count).filled(item)
    }

    /// wgpu clears it on this thread, which for a large one takes as long as filling it does.
    pub fn blank<T: Pod>(&self, mut usage: BufferUsages, count: usize) -> Blank<T> {
        usage.set(
            BufferUsages::MAP_WRITE,
            self.device.features().contains(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS),
        );
        let size = (count * size_of::<T>()) as u64;
        let descriptor = wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: count > 0 };
        Blank { buffer: self.device.create_buffer(&descriptor), count, item: PhantomData }
    }

    /// Splits `count` things into runs that each fit a buffer.
    pub fn runs(&self, count: usize, bytes_each: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let most = self.max_buffer_bytes / bytes_each;
        (0..count).step_by(most).map(move |start| start..count.min(start + most))
    }

    /// A texture past the adapter's limit starts at the first mip level that fits.
    pub fn texture(
        &self,
        layout: &wgpu::BindGroupLayout,
        texture: &Texture,
        sampler: Sampler,
    ) -> BoundTexture {
        let Levels { full, smaller } = texture.levels(sampler.encoding);
        let fits = |level: &&Picture| level.size.width.max(level.size.height) <= self.max_texture_side;
        let levels: Vec<_> = [full].into_iter().chain(smaller).filter(fits).collect();
        let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
        let format = match sampler.encoding {
            Encoding::Numbers => wgpu::TextureFormat::Rgba8Unorm,
            _ => wgpu::TextureFormat::Rgba8UnormSrgb,
        };
        let descriptor = texture_descriptor(levels[0].size, format, usage);
        let texture = self
            .device
            .create_texture(&wgpu::TextureDescriptor { mip_level_count: levels.len() as u32, ..descriptor });
        for (mip_level, level) in (0..).zip(levels) {
            self.write(
                wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() },
                extent(level.size),
                &level.pixels,
            );
        }
        let [address_mode_u, address_mode_v] = sampler.wrap.map(|wrap| match wrap {
            Wrap::Repeat => wgpu::AddressMode::Repeat,
            Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
            Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
        });
        let sampler = self.device.create_sampler(&wgpu::SamplerDescriptor {
            address_mode_u,
            address_mode_v,
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            mipmap_filter: wgpu::MipmapFilterMode::Linear,
            ..Default::default()
        });
        let view = texture.create_view(&Default::default());
        self.bound(layout, view, sampler)
    }

    pub fn bound(
        &self,
        layout: &wgpu::BindGroupLayout,
        view: wgpu::TextureView,
        sampler: wgpu::Sampler,
    ) -> BoundTexture {
        let resources = [wgpu::BindingResource::TextureView(&view), wgpu::BindingResource::Sampler(&sampler)];
        BoundTexture { group: self.bind_group(layout, (0..).zip(resources)), view, sampler }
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

    pub fn bind_group<'a>(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: impl Iterator<Item = (u32, wgpu::BindingResource<'a>)>,
    ) -> BindGroup {
        let entries: Vec<_> =
            resources.map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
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

pub fn texture_descriptor(
    size: Size,
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: extent(size),
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    }
}
