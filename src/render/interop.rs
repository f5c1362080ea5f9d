//! Drawing on the caller's own wgpu device.

use wgpu::{Device, Queue};

use super::error::RenderError;
use super::frame::{Frame, Output};
use super::gpu::Gpu;
use super::renderer::Renderer;
use super::settings::Settings;
use crate::camera::{Camera, Size};
use crate::scene::Scene;

impl Renderer {
    /// A renderer on a device that the caller keeps using. Its error handlers are left as they are.
    ///
    /// ```
    /// use monge::camera::{Size, View};
    /// use monge::{Model, Renderer, Settings, wgpu};
    ///
    /// let instance = wgpu::Instance::default();
    /// # let Ok(adapter) = pollster::block_on(instance.request_adapter(&Default::default())) else { return Ok(()) };
    /// # /*
    /// let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    /// # */
    /// let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    /// let texture = device.create_texture(&wgpu::TextureDescriptor {
    ///     label: None,
    ///     size: wgpu::Extent3d { width: 320, height: 240, depth_or_array_layers: 1 },
    ///     mip_level_count: 1,
    ///     sample_count: 1,
    ///     dimension: wgpu::TextureDimension::D2,
    ///     format: wgpu::TextureFormat::Bgra8UnormSrgb,
    ///     usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
    ///     view_formats: &[],
    /// });
    ///
    /// let house = Model::load("assets/house.obj")?.scene;
    /// let camera = View::default().camera(&house, Size::new(320, 240))?;
    /// let mut renderer = Renderer::on_device(&device, &queue);
    /// renderer.render_into(&house, &camera, &Settings::default(), &texture)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn on_device(device: &Device, queue: &Queue) -> Self {
        Self::on_gpu(Gpu::on_device(device.clone(), queue.clone()))
    }

    /// Draws a picture into a texture of that device, at the texture's size. It waits for the device only where
    /// something is translucent, and with 16 samples.
    ///
    /// The texture needs `RENDER_ATTACHMENT`. Alpha is premultiplied. A float format gets linear light, and any other
    /// stores sRGB.
    pub fn render_into(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        texture: &wgpu::Texture,
    ) -> Result<(), RenderError> {
        let refuse = |cause: &str| Err(RenderError::BadTarget(cause.to_owned()));
        if self.gpu.is_none() {
            return refuse("the CPU renderer has no device; use `Renderer::on_device`");
        }
        if !texture.usage().contains(wgpu::TextureUsages::RENDER_ATTACHMENT) {
            return refuse("it lacks the usage RENDER_ATTACHMENT");
        }
        if texture.sample_count() > 1 || texture.dimension() != wgpu::TextureDimension::D2 {
            return refuse("it must have two dimensions and one sample");
        }
        if !matches!(texture.format().sample_type(None, None), Some(wgpu::TextureSampleType::Float { .. })) {
            return refuse(&format!("{:?} is no colour format", texture.format()));
        }
        let settings = Settings { size: Size::new(texture.width(), texture.height()), ..*settings };
        let frame = Frame::new(scene, camera, &settings, Output::Colour)?;

        let supersampled = frame.doubled().map(|_| self.picture(&frame)).transpose()?;
        let gpu = self.gpu.as_mut().expect("that was checked");
        let scope = gpu.context.device.push_error_scope(wgpu::ErrorFilter::Validation);
        let drawn = gpu.blit_into(&frame, supersampled, texture);
        pollster::block_on(scope.pop()).map_or(drawn, |error| Err(RenderError::Device(error.to_string())))
    }
}
