//! Draws into a caller's own render target, whatever its colour format.

use glam::UVec2;
use wgpu::TextureFormat::{Rg11b10Ufloat, Rgba8Unorm, Rgba8UnormSrgb, Rgba16Float, Rgba32Float};

use super::blit::{Blit, plain_pass};
use super::device::{TextureSpec, extent};
use super::renderer::Gpu;
use crate::picture::{Picture, srgb};
use crate::render::error::RenderError;
use crate::render::frame::Frame;

impl Gpu {
    /// A picture that is `finished` is taken in place of the frame.
    pub fn blit_into(
        &mut self,
        frame: &Frame,
        finished: Option<Picture>,
        target: &wgpu::Texture,
    ) -> Result<(), RenderError> {
        let format = target.format();
        let takes_linear = format.is_srgb() || matches!(format, Rgba16Float | Rgba32Float | Rg11b10Ufloat);
        let size = frame.settings.size;
        let spec = TextureSpec::sampled(
            "finished picture",
            size,
            if takes_linear { Rgba8UnormSrgb } else { Rgba8Unorm },
        );
        let picture = self.resources.targets.get(&self.context, spec);
        if let Some(finished) = finished {
            let premultiplied = |&pixel| srgb::TABLES.encode(srgb::premultiply(srgb::TABLES.decode(pixel)));
            let pixels: Vec<_> = finished.pixels.iter().map(premultiplied).collect();
            self.context.write(picture.texture.as_image_copy(), extent(size), &pixels);
        } else {
            self.draw_into(frame, &picture.texture)?;
        }

        let device = &self.context.device;
        let blit = self.resources.blits.entry(format).or_insert_with(|| Blit::new(device, format));
        let view = target.create_view(&wgpu::TextureViewDescriptor {
            label: Some("caller's target"),
            dimension: Some(wgpu::TextureViewDimension::D2),
            mip_level_count: Some(1),
            array_layer_count: Some(1),
            ..Default::default()
        });
        let mut encoder = self.context.encoder("blit");
        let binding = blit.bind(device, &picture.view);
        blit.draw(
            &mut plain_pass(&mut encoder, "blit", &view, wgpu::Color::TRANSPARENT),
            &binding,
            UVec2::ZERO,
            size,
        );
        self.context.queue.submit([encoder.finish()]);
        Ok(())
    }
}
