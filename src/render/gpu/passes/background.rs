//! The environment behind the scene, and the shadow on the ground.

use super::builder::{Builder, PassFormat};
use super::pass::Draw;
use crate::render::gpu::resources::bind_groups::{Binding, TextureKind};
use crate::render::gpu::resources::shaders::Shader;

/// `None` where the clear colour is all there is.
pub fn draw(builder: &mut Builder, format: &PassFormat) -> Option<Draw> {
    let frame = Some(builder.frame).filter(|frame| frame.has_backdrop())?;
    let shadow = frame.lighting.ground.as_ref().map(|ground| {
        let table = builder.resources.light.ground_shadow(builder.context, &ground.shadow);
        builder.group("ground shadow", vec![(0, Binding::Texture(table, TextureKind::Filtered))])
    });
    let shader = Shader::new("background")
        .flag("SHOWS_ENVIRONMENT", frame.settings.show_environment)
        .flag("GROUND_SHADOW", shadow.is_some());
    Some(builder.fullscreen(format, shader, shadow, 1))
}
