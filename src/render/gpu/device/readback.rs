//! Brings pixels and counts back from the device.

use std::cell::OnceCell;
use std::sync::{Arc, Mutex, PoisonError, mpsc};

use glam::UVec2;
use wgpu::{Buffer, BufferUsages, CommandEncoder, Device};

use super::context::{Context, extent};
use super::health::Health;
use crate::camera::Size;
use crate::render::error::RenderError;

/// Readback buffers that are free again. With several in turn, one frame is read while the next is drawn.
#[derive(Clone, Default)]
pub struct Ring(Arc<Mutex<Vec<Buffer>>>);

impl Ring {
    const MAX_KEPT: usize = 6;

    fn take(&self, context: &Context, size: u64) -> Buffer {
        let mut free = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match free.iter().position(|buffer| buffer.size() == size) {
            Some(index) => free.remove(index),
            None => context.empty_buffer("readback", BufferUsages::MAP_READ | BufferUsages::COPY_DST, size),
        }
    }

    fn give_back(&self, buffer: Buffer) {
        let mut free = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        free.push(buffer);
        if free.len() > Self::MAX_KEPT {
            free.remove(0);
        }
    }
}

/// Bytes that arrive some time after their encoder is submitted.
pub struct Download {
    buffer: Buffer,
    ring: Ring,
    mapping: mpsc::Receiver<Result<(), wgpu::BufferAsyncError>>,
    is_mapped: OnceCell<bool>,
}

impl Download {
    /// The first `size` bytes of a buffer.
    pub fn of_buffer(
        context: &Context,
        ring: &Ring,
        encoder: &mut CommandEncoder,
        source: &Buffer,
        size: u64,
    ) -> Self {
        let buffer = ring.take(context, size);
        encoder.copy_buffer_to_buffer(source, 0, &buffer, 0, size);
        Self::on_submit(encoder, ring, buffer)
    }

    /// Its rows are padded to wgpu's alignment.
    pub fn of_texture(
        context: &Context,
        ring: &Ring,
        encoder: &mut CommandEncoder,
        source: &wgpu::Texture,
    ) -> Self {
        let size = Size::new(source.width(), source.height());
        let bytes_per_row = padded_row_bytes(size, source.format().block_copy_size(None).unwrap_or(4));
        let buffer = ring.take(context, u64::from(bytes_per_row) * u64::from(size.height));
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(bytes_per_row),
            rows_per_image: None,
        };
        let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
        encoder.copy_texture_to_buffer(source.as_image_copy(), destination, extent(size));
        Self::on_submit(encoder, ring, buffer)
    }

    fn on_submit(encoder: &CommandEncoder, ring: &Ring, buffer: Buffer) -> Self {
        let (sender, mapping) = mpsc::channel();
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |result| _ = sender.send(result));
        Self { buffer, ring: ring.clone(), mapping, is_mapped: OnceCell::new() }
    }

    /// Its submission must be done, and the device polled since.
    pub fn read<T>(&self, read: impl FnOnce(&[u8]) -> T) -> Result<T, RenderError> {
        // Where two threads poll, the other may be about to run the callback.
        self.is_mapped.get_or_init(|| self.mapping.recv() == Ok(Ok(())));
        Ok(read(&self.buffer.get_mapped_range(..).map_err(|error| RenderError::Device(error.to_string()))?))
    }
}

impl Drop for Download {
    fn drop(&mut self) {
        if *self.is_mapped.get_or_init(|| self.mapping.try_recv() == Ok(Ok(()))) {
            self.buffer.unmap();
            self.ring.give_back(self.buffer.clone());
        }
    }
}

fn padded_row_bytes(size: Size, texel_bytes: u32) -> u32 {
    (texel_bytes * size.width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT)
}

/// A picture on its way back, in one rectangle or several.
pub struct Readback {
    device: Device,
    health: Health,
    size: Size,
    /// Each with its origin and size in the picture.
    rectangles: Vec<(UVec2, Size, Download)>,
    pub submission: Option<wgpu::SubmissionIndex>,
}

impl Readback {
    pub fn new(device: &Device, health: &Health, size: Size) -> Self {
        Self {
            device: device.clone(),
            health: health.clone(),
            size,
            rectangles: Vec::new(),
            submission: None,
        }
    }

    pub fn add(&mut self, origin: UVec2, size: Size, pixels: Download) {
        self.rectangles.push((origin, size, pixels));
    }

    /// Waits for the latest submission.
    pub fn finish_drawing(&self) -> Result<(), RenderError> {
        self.health.wait_for(&self.device, self.submission.clone())
    }

    /// `Texel` must have the size of the texture's.
    pub fn wait<Texel: bytemuck::Pod>(self) -> Result<Vec<Texel>, RenderError> {
        self.finish_drawing()?;
        let mut pixels: Vec<Texel> = bytemuck::zeroed_vec(self.size.area());
        for (origin, size, download) in self.rectangles {
            download.read(|bytes| {
                let rows = pixels.chunks_mut(self.size.width as usize).skip(origin.y as usize);
                let padded_rows = bytes.chunks(padded_row_bytes(size, size_of::<Texel>() as u32) as usize);
                for (row, padded) in rows.zip(padded_rows) {
                    let row: &mut [u8] =
                        bytemuck::cast_slice_mut(&mut row[origin.x as usize..][..size.width as usize]);
                    row.copy_from_slice(&padded[..row.len()]);
                }
            })?;
        }
        Ok(pixels)
    }
}
