//! What a frame uploads. All of it goes through one staging buffer, into buffers that last.

use std::ops::Range;

use bytemuck::Pod;
use foldhash::HashMap;
use wgpu::{Buffer, BufferUsages, CommandEncoder};

use crate::render::gpu::device::Context;

/// More than this is not worth copying twice, and gets a staging buffer of wgpu's.
const MAX_GATHERED_BYTES: usize = 1 << 22;

#[derive(Default)]
pub struct Staging {
    bytes: Vec<u8>,
    /// Each buffer is written from its start.
    writes: Vec<(Buffer, Range<u64>)>,
    texture_fills: Vec<(Buffer, wgpu::Texture)>,
    /// By label.
    pools: HashMap<&'static str, Pool>,
}

/// The nth buffer that a frame asks for is the one that the nth request of the last frame got.
#[derive(Default)]
struct Pool {
    buffers: Vec<Buffer>,
    used: usize,
}

impl Staging {
    pub fn begin_submission(&mut self) {
        self.pools.values_mut().for_each(|pool| pool.used = 0);
    }

    pub fn write(&mut self, context: &Context, buffer: &Buffer, bytes: &[u8]) {
        let start = self.bytes.len();
        if start + bytes.len() > MAX_GATHERED_BYTES {
            context.queue.write_buffer(buffer, 0, bytes);
        } else if !bytes.is_empty() {
            self.bytes.extend_from_slice(bytes);
            self.writes.push((buffer.clone(), start as u64..self.bytes.len() as u64));
        }
    }

    /// Copies a buffer into all of a texture, after the writes.
    pub fn fill_texture(&mut self, buffer: &Buffer, texture: &wgpu::Texture) {
        self.texture_fills.push((buffer.clone(), texture.clone()));
    }

    /// A buffer that holds `value` for this frame.
    pub fn uniform<T: Pod>(&mut self, context: &Context, label: &'static str, value: &T) -> Buffer {
        self.uniform_prefix(context, label, value, size_of::<T>())
    }

    /// A buffer with room for `value`, of which the shaders read only the first bytes in this frame.
    pub fn uniform_prefix<T: Pod>(
        &mut self,
        context: &Context,
        label: &'static str,
        value: &T,
        used_bytes: usize,
    ) -> Buffer {
        let buffer = self.next(context, label, BufferUsages::UNIFORM, size_of::<T>());
        self.write(context, &buffer, &bytemuck::bytes_of(value)[..used_bytes]);
        buffer
    }

    /// A buffer that starts with `vertices` for this frame.
    pub fn vertices<T: Pod>(&mut self, context: &Context, label: &'static str, vertices: &[T]) -> Buffer {
        let size = size_of_val(vertices).next_power_of_two().min(context.capabilities.max_buffer_bytes);
        let buffer = self.next(context, label, BufferUsages::VERTEX, size.max(size_of_val(vertices)));
        self.write(context, &buffer, bytemuck::cast_slice(vertices));
        buffer
    }

    fn next(&mut self, context: &Context, label: &'static str, usage: BufferUsages, size: usize) -> Buffer {
        let Pool { buffers, used } = self.pools.entry(label).or_default();
        if buffers.get(*used).is_none_or(|buffer| buffer.size() < size as u64) {
            let buffer = context.empty_buffer(label, usage | BufferUsages::COPY_DST, size as u64);
            buffers.splice(*used..buffers.len().min(*used + 1), [buffer]);
        }
        *used += 1;
        buffers[*used - 1].clone()
    }

    /// Records the copies. They must come before the frame's passes.
    pub fn flush(&mut self, context: &Context, encoder: &mut CommandEncoder) {
        if !self.bytes.is_empty() {
            let staging =
                context.buffer("staging", BufferUsages::COPY_SRC | BufferUsages::MAP_WRITE, &self.bytes);
            for (buffer, range) in self.writes.drain(..) {
                encoder.copy_buffer_to_buffer(&staging, range.start, &buffer, 0, range.end - range.start);
            }
            self.bytes.clear();
        }
        for (buffer, texture) in self.texture_fills.drain(..) {
            let bytes_per_row = texture.width() * texture.format().block_copy_size(None).unwrap_or(4);
            let layout = wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(bytes_per_row),
                rows_per_image: None,
            };
            let source = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
            encoder.copy_buffer_to_texture(source, texture.as_image_copy(), texture.size());
        }
    }
}
