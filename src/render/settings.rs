use super::error::RenderError;
use crate::camera::{DepthMode, Size};
use crate::geometry::CREASE_DEGREES;
use crate::outline::Wanted;
use crate::picture::{Colour, check_size};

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
}

impl Style {
    pub(crate) fn has_surfaces(self) -> bool {
        !matches!(self, Self::Lines | Self::Wireframe)
    }

    pub(crate) fn has_outlines(self) -> bool {
        matches!(self, Self::Outlined | Self::Lines)
    }

    pub(crate) fn needs_normals(self) -> bool {
        matches!(self, Self::Shaded | Self::Outlined | Self::Normals)
    }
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
    /// For whatever has no colour of its own.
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
        }
    }
}

impl Settings {
    pub(crate) fn validate(&self) -> Result<(), RenderError> {
        check_size(self.size)?;
        let ranges = [
            ("line-width", self.line_width.unwrap_or(1.0), 0.01, 256.0),
            ("point-size", self.point_size, 0.01, 256.0),
            ("crease-angle", self.crease_angle, 0.0, 180.0),
        ];
        match ranges.into_iter().find(|(_, value, least, most)| !(least..=most).contains(&value)) {
            Some((name, value, least, most)) => Err(RenderError::OutOfRange { name, value, least, most }),
            None => Ok(()),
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
