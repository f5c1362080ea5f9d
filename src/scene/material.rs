use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::physical::{Factors, Physical};
use super::texture::{Sampler, Texture};
use crate::picture::{Colour, Picture};

/// How a surface looks. The default takes its colour from the render settings.
///
/// ```
/// use monge::glam::DVec3;
/// use monge::{Colour, Material, Mesh, Scene};
///
/// let pane = Mesh::new(vec![DVec3::ZERO, DVec3::X, DVec3::Y], vec![[0, 1, 2]])?;
/// let scene = Scene::from(pane.with_material(Material::new(Colour([120, 180, 255, 100]))));
/// assert_eq!(scene.bounds().max, DVec3::new(1.0, 1.0, 0.0));
/// # Ok::<(), monge::MeshError>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Material {
    /// Linear, with straight alpha. It multiplies the vertex colours and the texture.
    pub(crate) colour: Option<Vec4>,
    pub(crate) texture: Option<(Arc<Texture>, Sampler)>,
    pub(crate) alpha: Alpha,
    pub(crate) unlit: bool,
    /// Linear light of its own. It multiplies `emission_texture`, which has its own texture coordinates.
    pub(crate) emission: Vec3,
    pub(crate) emission_texture: Option<(Arc<Texture>, Sampler)>,
    /// Its faces are not there for an eye that sees them wound clockwise.
    pub(crate) is_single_sided: bool,
    pub(crate) physical: Option<Arc<Physical>>,
}

impl Material {
    /// A matt surface, which is translucent if `colour` is.
    pub fn new(colour: Colour) -> Self {
        let alpha = if colour.0[3] < 255 { Alpha::Blend } else { Alpha::Opaque };
        Self { colour: Some(colour.to_linear()), alpha, ..Self::default() }
    }

    /// Multiplies its colour by a picture, which repeats. Texture coordinates run from (0, 0) at the picture's top
    /// left corner to (1, 1) at its bottom right. It becomes translucent if the picture is.
    #[must_use]
    pub fn with_texture(self, picture: Picture) -> Self {
        let texture = Texture::new(picture);
        let alpha = if texture.has_alpha() { Alpha::Blend } else { self.alpha };
        Self { texture: Some((Arc::new(texture), Sampler::default())), alpha, ..self }
    }

    /// Lets the alpha of vertex colours count too.
    #[must_use]
    pub fn translucent(self) -> Self {
        Self { alpha: Alpha::Blend, ..self }
    }

    /// A material that blends and has no alpha anywhere is opaque, and is drawn just as its opaque twin is.
    pub(super) fn simplified(mut self, has_vertex_alpha: bool) -> Self {
        let has_alpha = || {
            has_vertex_alpha
                || self.colour.is_some_and(|colour| colour.w < 1.0)
                || self.texture.as_ref().is_some_and(|(texture, _)| texture.has_alpha())
        };
        if self.alpha == Alpha::Blend && !has_alpha() {
            self.alpha = Alpha::Opaque;
        }
        self
    }

    /// Shows its own colours in every style, without light.
    #[must_use]
    pub fn unlit(self) -> Self {
        Self { unlit: true, ..self }
    }

    /// Adds light of its own, which lights nothing else.
    #[must_use]
    pub fn with_emission(self, colour: Colour) -> Self {
        Self { emission: colour.to_linear().truncate(), ..self }
    }

    /// Sets how [`Style::Physical`](crate::Style::Physical) lights it, as glTF's factors of these names do. Each is
    /// from 0 to 1. A material without them is a plastic with a roughness of 0.5.
    #[must_use]
    pub fn with_metallic_roughness(self, metallic: f32, roughness: f32) -> Self {
        let factors = Factors {
            metallic: saturate(metallic),
            roughness: saturate(roughness),
            ..self.physical().factors
        };
        let physical = Physical { factors, is_stated: true, ..Physical::clone(self.physical()) };
        Self { physical: Some(Arc::new(physical)), ..self }
    }

    #[inline(always)]
    pub(crate) fn physical(&self) -> &Arc<Physical> {
        self.physical.as_ref().unwrap_or_else(|| Physical::plain())
    }

    /// Shows a triangle only from the side on which its corners run anticlockwise.
    #[must_use]
    pub fn single_sided(self) -> Self {
        Self { is_single_sided: true, ..self }
    }
}

/// Unlike `clamp`, this takes NaN to 0.
pub fn saturate(value: f32) -> f32 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}

/// What alpha means, as in glTF.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Alpha {
    #[default]
    Opaque,
    /// Opaque from this alpha up, and absent below it.
    Mask(f32),
    Blend,
}

impl Alpha {
    /// The alpha below which there is no surface.
    pub fn cutoff(self) -> Option<f32> {
        match self {
            Self::Opaque => None,
            Self::Mask(cutoff) => Some(cutoff),
            Self::Blend => Some(0.5 / 255.0),
        }
    }
}
