//! Brings a frame's pixels back from the device.

use std::sync::{Arc, Mutex, PoisonError, mpsc};

use wgpu::{Buffer, BufferUsages, Device};

use super::health::Health;
use super::region::Region;
use super::upload::extent;
use crate::camera::Size;
use crate::render::error::RenderError;

/// Readback buffers that are free again. With several in turn, one frame is read while the next is drawn.
pub type Ring = Arc<Mutex<Vec<Buffer>>>;

pub struct Readback {
    device: Device,
    health: Health,
    ring: Ring,
    size: Size,
    copies: Vec<Transfer>,
}

struct Transfer {
    region: Region,
    buffer: Buffer,
    submission: wgpu::SubmissionIndex,
    mapped: mpsc::Receiver<Result<(), wgpu::BufferAsyncError>>,
}

fn padded_row_bytes(size: Size, texel_bytes: u32) -> u32 {
    (texel_bytes * size.width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT)
}

impl Readback {
    pub fn new(device: &Device, health: &Health, ring: &Ring, size: Size) -> Self {
        Self { device: device.clone(), health: health.clone(), ring: ring.clone(), size, copies: Vec::new() }
    }

    /// Submits `encoder`, followed by a copy of `texture`, which holds `region` of the picture.
    pub fn submit(
        &mut self,
        queue: &wgpu::Queue,
        mut encoder: wgpu::CommandEncoder,
        texture: &wgpu::Texture,
        region: Region,
    ) {
        let bytes_per_row =
            padded_row_bytes(region.size, texture.format().block_copy_size(None).unwrap_or(4));
        let size = u64::from(bytes_per_row) * u64::from(region.size.height);
        let free = self.ring.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let buffer = free.filter(|buffer| buffer.size() == size).unwrap_or_else(|| {
            let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
            self.device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size,
                usage,
                mapped_at_creation: false,
            })
        });
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(bytes_per_row),
            rows_per_image: None,
        };
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            extent(region.size),
        );
        let submission = queue.submit([encoder.finish()]);
        let (sender, mapped) = mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |result| _ = sender.send(result));
        self.copies.push(Transfer { region, buffer, submission, mapped });
    }

    pub fn finish_drawing(&self) -> Result<(), RenderError> {
        let submission_index = self.copies.last().map(|copy| copy.submission.clone());
        let polled = self.device.poll(wgpu::PollType::Wait { submission_index, timeout: None });
        self.health.check()?;
        polled.map(drop).map_err(|error| RenderError::Device(error.to_string()))
    }

    /// `Texel` must have the size of the texture's.
    pub fn wait<Texel: bytemuck::Pod>(self) -> Result<Vec<Texel>, RenderError> {
        self.finish_drawing()?;
        let failed = |error: &dyn std::error::Error| RenderError::Device(error.to_string());
        let mut pixels: Vec<Texel> = bytemuck::zeroed_vec(self.size.area());
        for Transfer { region, buffer, mapped, .. } in self.copies {
            mapped.recv().map_err(|error| failed(&error))?.map_err(|error| failed(&error))?;
            let bytes = buffer.get_mapped_range(..).map_err(|error| failed(&error))?;
            let rows = pixels.chunks_mut(self.size.width as usize).skip(region.origin.y as usize);
            for (row, padded) in
                rows.zip(bytes.chunks(padded_row_bytes(region.size, size_of::<Texel>() as u32) as usize))
            {
                let row: &mut [u8] = bytemuck::cast_slice_mut(
                    &mut row[region.origin.x as usize..][..region.size.width as usize],
                );
                row.copy_from_slice(&padded[..row.len()]);
            }
            drop(bytes);
            buffer.unmap();
            self.ring.lock().unwrap_or_else(PoisonError::into_inner).push(buffer);
        }
        Ok(pixels)
    }
}
