//! Puts the panes' pictures in the window. egui could, but on a software driver its general shader and blending take
//! longer than drawing the model does.

use super::panes::Pane;

pub struct Blit(wgpu::RenderPipeline);

impl Blit {
    pub fn new(device: &wgpu::Device, format: wgpu::TextureFormat) -> Self {
        let module = &device.create_shader_module(wgpu::include_wgsl!("../../shaders/blit.wgsl"));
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
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            multiview_mask: None,
            cache: None,
        }))
    }

    pub fn bind(&self, device: &wgpu::Device, picture: &wgpu::TextureView) -> wgpu::BindGroup {
        let entries =
            &[wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(picture) }];
        device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.0.get_bind_group_layout(0),
            entries,
        })
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass, picture: &wgpu::BindGroup, pane: &Pane) {
        pass.set_pipeline(&self.0);
        pass.set_bind_group(0, picture, &[]);
        pass.set_viewport(
            pane.origin.x as f32,
            pane.origin.y as f32,
            pane.size.width as f32,
            pane.size.height as f32,
            0.0,
            1.0,
        );
        pass.draw(0..4, 0..1);
    }
}
