//! Materials' textures with their mip levels, and samplers.

use std::sync::Arc;

use foldhash::HashMap;
use wgpu::{AddressMode, FilterMode, MipmapFilterMode, SamplerBindingType, TextureFormat, TextureView};

use super::bind_groups::{Binding, TextureKind};
use super::cache::Cache;
use crate::picture::{Encoding, Picture};
use crate::render::gpu::device::{Context, TextureSpec, extent, view_of};
use crate::scene::{Levels, Sampler, Texture, Wrap};

#[derive(Default)]
pub struct Textures {
    views: Cache<Texture, Encoding, TextureView>,
    samplers: HashMap<([Wrap; 2], FilterMode), wgpu::Sampler>,
}

impl Textures {
    pub fn forget_dropped(&mut self) {
        self.views.forget_dropped();
    }

    /// A texture and its sampler, at two numbers in a row. The shaders make magnified texels square themselves.
    pub fn bindings(
        &mut self,
        context: &Context,
        number: u32,
        texture: &Arc<Texture>,
        sampler: Sampler,
    ) -> [(u32, Binding); 2] {
        let view = self.views.get(texture, sampler.encoding, || upload(context, texture, sampler.encoding));
        [
            (number, Binding::Texture(view, TextureKind::Filtered)),
            (number + 1, self.sampler(context, sampler.wrap, FilterMode::Linear)),
        ]
    }

    /// A sampler that clamps to the edge.
    pub fn clamping_sampler(&mut self, context: &Context, filter: FilterMode) -> Binding {
        self.sampler(context, [Wrap::Clamp; 2], filter)
    }

    fn sampler(&mut self, context: &Context, wrap: [Wrap; 2], filter: FilterMode) -> Binding {
        let (label, mipmap_filter, binding_type) = match filter {
            FilterMode::Linear => ("trilinear", MipmapFilterMode::Linear, SamplerBindingType::Filtering),
            FilterMode::Nearest => ("nearest", MipmapFilterMode::Nearest, SamplerBindingType::NonFiltering),
        };
        let sampler = self.samplers.entry((wrap, filter)).or_insert_with(|| {
            let [address_mode_u, address_mode_v] = wrap.map(|wrap| match wrap {
                Wrap::Repeat => AddressMode::Repeat,
                Wrap::Mirror => AddressMode::MirrorRepeat,
                Wrap::Clamp => AddressMode::ClampToEdge,
            });
            context.device.create_sampler(&wgpu::SamplerDescriptor {
                label: Some(label),
                address_mode_u,
                address_mode_v,
                mag_filter: filter,
                min_filter: filter,
                mipmap_filter,
                ..Default::default()
            })
        });
        Binding::Sampler(sampler.clone(), binding_type)
    }
}

/// A texture past the adapter's limit starts at the first mip level that fits.
fn upload(context: &Context, texture: &Texture, encoding: Encoding) -> TextureView {
    let Levels { full, smaller } = texture.levels(encoding);
    let fits =
        |level: &&Picture| level.size.width.max(level.size.height) <= context.capabilities.max_texture_side;
    let levels: Vec<_> = [full].into_iter().chain(smaller).filter(fits).collect();
    let format = match encoding {
        Encoding::Numbers => TextureFormat::Rgba8Unorm,
        _ => TextureFormat::Rgba8UnormSrgb,
    };
    let spec = TextureSpec::sampled("material texture", levels[0].size, format);
    let descriptor = wgpu::TextureDescriptor { mip_level_count: levels.len() as u32, ..spec.descriptor() };
    let texture = context.device.create_texture(&descriptor);
    for (mip_level, level) in (0..).zip(levels) {
        let destination = wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() };
        context.write(destination, extent(level.size), &level.pixels);
    }
    view_of(&texture, spec.label)
}
