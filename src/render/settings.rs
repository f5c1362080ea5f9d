use super::error::RenderError;
use crate::camera::{DepthMode, Size};
use crate::geometry::CREASE_DEGREES;
use crate::outline::Wanted;
use crate::picture::{Colour, check_size};
use crate::scene::Posed;

/// How a scene is drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Style {
    /// Lit surfaces.
    #[default]
    Shaded,
    /// Lit surfaces with their creases, boundaries and silhouettes.
    Outlined,
    /// Creases, boundaries and silhouettes alone, less those that surfaces hide.
    Lines,
    /// Every edge of every triangle, with nothing hidden.
    Wireframe,
    /// View-space normals: each byte is 255·(n + 1)/2.
    Normals,
    /// The surfaces' own colours, without light.
    Unlit,
    /// glTF's physically based materials, lit by the scene's [`Environment`](crate::Environment) and its file's lamps.
    Physical,
    /// `Physical` where a scene has such materials, and otherwise `Shaded`.
    Auto,
}

impl Style {
    pub(crate) fn has_surfaces(self) -> bool {
        !matches!(self, Self::Lines | Self::Wireframe)
    }

    pub(crate) fn has_outlines(self) -> bool {
        matches!(self, Self::Outlined | Self::Lines)
    }

    pub(crate) fn needs_normals(self) -> bool {
        self.is_lit() || self == Self::Normals
    }

    pub(crate) fn is_lit(self) -> bool {
        matches!(self, Self::Shaded | Self::Outlined | Self::Physical | Self::Auto)
    }

    /// What `Auto` comes to.
    pub(crate) fn for_scene(self, scene: &Posed) -> Self {
        match self {
            Self::Auto if scene.materials().any(|material| material.physical().is_stated) => Self::Physical,
            Self::Auto => Self::Shaded,
            style => style,
        }
    }
}

/// What becomes of light that is too bright for a picture.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum ToneMap {
    /// Khronos's PBR Neutral, which keeps base colours and rolls highlights off toward white.
    #[default]
    Neutral,
    /// Each channel is clipped.
    None,
}

/// Samples to a pixel.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Samples {
    /// The pixel's centre alone, which gives hard edges.
    One = 1,
    /// The standard four, averaged in linear light.
    #[default]
    Four = 4,
    /// Those four in each quarter of the pixel, which is also shaded by itself.
    Sixteen = 16,
}

/// What becomes of edges behind a surface.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Hidden {
    /// They are left out.
    #[default]
    Removed,
    /// They are drawn dashed, except under a visible line.
    Dashed,
}

/// Everything about a picture but its scene and camera. Start from [`Settings::default`].
///
/// ```
/// let mut settings = monge::Settings::default();
/// settings.style = monge::Style::Lines;
/// settings.hidden = monge::Hidden::Dashed;
/// settings.background = monge::Colour::TRANSPARENT;
/// assert_eq!(settings.size.to_string(), "1280x960");
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// 1280x960 by default.
    pub size: Size,
    /// Four by default.
    pub samples: Samples,
    /// May be transparent.
    pub background: Colour,
    /// Shaded by default.
    pub style: Style,
    /// The GPU's depth convention. The CPU renderer has none.
    pub depth_mode: DepthMode,
    /// For whatever has no colour of its own. Its alpha makes such surfaces translucent.
    pub colour: Option<Colour>,
    /// For edges; by default dark, or light where they lie on a dark background.
    pub line_colour: Option<Colour>,
    /// In pixels; by default 1.5, and 1 in a wireframe. With one sample it is rounded, to keep lines even.
    pub line_width: Option<f64>,
    /// The diameter of points, in pixels.
    pub point_size: f64,
    /// Faces that meet at more than this many degrees get a line between them.
    pub crease_angle: f64,
    /// Tells real edges from facets and noise by the surfaces beside them: a shallow chamfer gets a line, and a scan's
    /// specks get none. Off by default.
    pub clean_lines: bool,
    /// Hatches a section's caps in the style `Lines`; on by default.
    pub hatch: bool,
    /// For every style but `Wireframe`, which hides nothing.
    pub hidden: Hidden,
    /// Spares a software driver the triangles that cannot show; on by default. Off, it gets what hardware gets.
    pub software_help: bool,
    /// In stops, each of which doubles the light; for `Physical` and an environment that is shown.
    pub exposure: f64,
    /// For the same.
    pub tone_map: ToneMap,
    /// Turns the environment about the scene's up direction, in degrees anticlockwise from above.
    pub environment_rotation: f64,
    /// Shows the environment in place of `background`.
    pub show_environment: bool,
    /// Darkens corners and hollows, in the styles that are lit.
    pub occlusion: bool,
    /// Casts a soft shadow on the ground below the scene, in the styles that are lit.
    pub shadow: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            size: Size::new(1280, 960),
            samples: Samples::default(),
            background: Colour::rgb(0xf6, 0xf7, 0xf9),
            style: Style::default(),
            depth_mode: DepthMode::default(),
            colour: None,
            line_colour: None,
            line_width: None,
            point_size: 4.0,
            crease_angle: CREASE_DEGREES,
            clean_lines: false,
            hatch: true,
            hidden: Hidden::default(),
            software_help: true,
            exposure: 0.0,
            tone_map: ToneMap::default(),
            environment_rotation: 0.0,
            show_environment: false,
            occlusion: false,
            shadow: false,
        }
    }
}

impl Settings {
    pub(crate) fn validate(&self) -> Result<(), RenderError> {
        check_size(self.size)?;
        if self.samples == Samples::Sixteen && check_size(self.doubled().size).is_err() {
            return Err(RenderError::TooLargeToSupersample(self.size));
        }
        let ranges = [
            ("line-width", self.line_width.unwrap_or(1.0), 0.01, 256.0),
            ("point-size", self.point_size, 0.01, 256.0),
            ("crease-angle", self.crease_angle, 0.0, 180.0),
            ("exposure", self.exposure, -40.0, 40.0),
            ("environment-rotation", self.environment_rotation, -3600.0, 3600.0),
        ];
        match ranges.into_iter().find(|(_, value, least, most)| !(least..=most).contains(&value)) {
            Some((name, value, least, most)) => Err(RenderError::OutOfRange { name, value, least, most }),
            None => Ok(()),
        }
    }

    /// The same picture with four pixels of four samples in place of each of its own.
    pub(crate) fn doubled(&self) -> Self {
        Self {
            size: Size::new(2 * self.size.width, 2 * self.size.height),
            samples: Samples::Four,
            line_width: Some(2.0 * self.line_width_px()),
            point_size: 2.0 * self.point_size,
            ..*self
        }
    }

    pub(crate) fn wanted_lines(&self) -> Wanted {
        let wireframe = self.style == Style::Wireframe;
        let hidden = self.hidden == Hidden::Dashed && !wireframe;
        let crease_angle = (self.style.has_outlines() || wireframe || hidden).then_some(self.crease_angle);
        Wanted {
            crease_angle,
            clean: self.clean_lines && crease_angle.is_some() && !wireframe,
            hatch_px: (self.hatch && self.style == Style::Lines).then(|| 6.0 * self.line_width_px().max(1.5)),
            points: !self.style.has_surfaces(),
            hidden,
            wireframe,
        }
    }

    pub(crate) fn is_opaque(&self) -> bool {
        self.show_environment || self.background.0[3] == 255
    }

    pub(crate) fn surface_colour(&self) -> Colour {
        self.colour.unwrap_or(Colour::rgb(0xb9, 0xc8, 0xdc))
    }

    /// The colour of edges.
    pub(crate) fn ink(&self) -> Colour {
        let on_dark = self.background.is_dark() && !self.style.has_surfaces();
        self.line_colour.unwrap_or(if on_dark {
            Colour::rgb(0xe8, 0xeb, 0xf0)
        } else {
            Colour::rgb(0x1b, 0x20, 0x29)
        })
    }

    /// The colour of a model's own line or point, given the one that it has in its file.
    pub(crate) fn mark_colour(&self, own: Option<Colour>) -> Colour {
        let plain = Self { style: Style::Lines, ..*self };
        own.or(self.colour).unwrap_or(plain.ink())
    }

    pub(crate) fn line_width_px(&self) -> f64 {
        self.even(self.line_width.unwrap_or(if self.style == Style::Wireframe { 1.0 } else { 1.5 }))
    }

    /// A line 1.5 pixels wide would cover one sample here and two there.
    pub(crate) fn even(&self, width_px: f64) -> f64 {
        if self.samples == Samples::One { width_px.round().max(1.0) } else { width_px }
    }
}
