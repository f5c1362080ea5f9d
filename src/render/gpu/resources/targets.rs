//! The textures that a pass draws into.

use wgpu::{Device, LoadOp, StoreOp, TextureUsages, TextureView};

use super::pipelines::DEPTH_FORMAT;
use super::programs::PassKind;
use super::upload::texture_descriptor;
use crate::camera::{DepthMode, Size};
use crate::picture::{Colour, srgb};

pub struct Targets {
    pub kind: PassKind,
    pub size: Size,
    /// The finished picture, with one sample a pixel.
    pub result: wgpu::Texture,
    result_view: TextureView,
    multisampled: Option<TextureView>,
    depth: TextureView,
}

impl Targets {
    pub fn new(device: &Device, kind: PassKind, size: Size) -> Self {
        // Only what is needed: on OpenGL a multisampled depth texture that can also be bound draws nothing.
        let attachment = |format, sample_count, usage| {
            let descriptor = texture_descriptor(size, format, TextureUsages::RENDER_ATTACHMENT | usage);
            device.create_texture(&wgpu::TextureDescriptor { sample_count, ..descriptor })
        };
        let scratch = |format| {
            attachment(format, kind.samples, TextureUsages::empty()).create_view(&Default::default())
        };
        let result = attachment(kind.format(), 1, TextureUsages::COPY_SRC);
        Self {
            kind,
            size,
            result_view: result.create_view(&Default::default()),
            result,
            multisampled: (kind.samples > 1).then(|| scratch(kind.format())),
            depth: scratch(DEPTH_FORMAT),
        }
    }

    /// A frame's first pass clears to `background`, and its last one resolves.
    pub fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        background: Option<Colour>,
        is_last: bool,
    ) -> wgpu::RenderPass<'a> {
        let clear = |background: Colour| {
            let [r, g, b, a] = match self.kind.writes_maps {
                false => srgb::premultiply(background.to_linear()).as_dvec4().to_array(),
                true => [f64::from(f32::INFINITY.to_bits()), 0.0, 0.0, 0.0],
            };
            LoadOp::Clear(wgpu::Color { r, g, b, a })
        };
        let far = if self.kind.depth_mode == DepthMode::Standard { 1.0 } else { 0.0 };
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: self.multisampled.as_ref().unwrap_or(&self.result_view),
                depth_slice: None,
                resolve_target: (is_last && self.multisampled.is_some()).then_some(&self.result_view),
                ops: wgpu::Operations { load: background.map_or(LoadOp::Load, clear), store: StoreOp::Store },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(wgpu::Operations {
                    load: background.map_or(LoadOp::Load, |_| LoadOp::Clear(far)),
                    store: if is_last { StoreOp::Discard } else { StoreOp::Store },
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        })
    }
}
