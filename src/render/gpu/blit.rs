//! Copies a texture into part of a render target, which may have another format or size.

use glam::UVec2;

use crate::camera::Size;

#[derive(Clone)]
pub struct Blit(wgpu::RenderPipeline);

impl Blit {
    pub fn new(device: &wgpu::Device, format: wgpu::TextureFormat) -> Self {
        Self::with(device, "blit_colour", format.into())
    }

    /// One that lays the colour of a selection over the target, wherever the texture is opaque.
    #[cfg(feature = "viewer")]
    pub fn tint(device: &wgpu::Device, format: wgpu::TextureFormat) -> Self {
        let blend = Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        Self::with(device, "blit_tint", wgpu::ColorTargetState { blend, ..format.into() })
    }

    fn with(device: &wgpu::Device, entry_point: &str, target: wgpu::ColorTargetState) -> Self {
        let module = &device.create_shader_module(wgpu::include_wgsl!("../../../shaders/blit.wgsl"));
        Self(device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("blit"),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            primitive: wgpu::PrimitiveState {
                topology: wgpu::PrimitiveTopology::TriangleStrip,
                ..Default::default()
            },
            depth_stencil: None,
            multisample: Default::default(),
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(entry_point),
                compilation_options: Default::default(),
                targets: &[Some(target)],
            }),
            multiview_mask: None,
            cache: None,
        }))
    }

    pub fn bind(&self, device: &wgpu::Device, picture: &wgpu::TextureView) -> wgpu::BindGroup {
        let entries =
            &[wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(picture) }];
        device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("blit"),
            layout: &self.0.get_bind_group_layout(0),
            entries,
        })
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass, picture: &wgpu::BindGroup, origin: UVec2, size: Size) {
        pass.set_pipeline(&self.0);
        pass.set_bind_group(0, picture, &[]);
        pass.set_viewport(origin.x as f32, origin.y as f32, size.width as f32, size.height as f32, 0.0, 1.0);
        pass.draw(0..4, 0..1);
    }
}

/// A pass that clears one target and has no depth.
pub fn plain_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    label: &str,
    view: &wgpu::TextureView,
    clear: wgpu::Color,
) -> wgpu::RenderPass<'a> {
    let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(clear), store: wgpu::StoreOp::Store };
    let target = wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some(label),
        color_attachments: &[Some(target)],
        ..Default::default()
    })
}
