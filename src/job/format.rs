//! The formats that pictures and drawings are saved in, and what each needs of the options.

use std::path::Path;

use anyhow::{Result, bail, ensure};

use super::blank;
use super::options::{Background, ViewOptions};
use super::plan::{Plan, Shot};
use super::progress::Reporter;
use crate::camera::ProjectionName;
use crate::drawing::{Drawing, DrawingError};
use crate::picture::Colour;
use crate::render::Style;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum FileFormat {
    Png,
    Svg,
    Pdf,
    Dxf,
    Gif,
    Apng,
}

impl FileFormat {
    pub fn is_vector(self) -> bool {
        matches!(self, Self::Svg | Self::Pdf | Self::Dxf)
    }

    pub fn is_movie(self) -> bool {
        matches!(self, Self::Gif | Self::Apng)
    }

    /// A shot's lines, as a file in this format.
    pub fn draw(self, plan: &Plan, shot: &Shot, unit_mm: f64, reporter: &Reporter) -> Result<Vec<u8>> {
        let Shot { scene, camera, settings } = shot;
        let drawing = reporter.time("hidden lines", || Drawing::new(scene, camera, settings, plan.dpi()))?;
        if drawing.is_empty() {
            reporter.warn(format_args!("the drawing has no lines, because {}", blank::cause(shot)));
        }
        let drawing = if plan.arcs { drawing.with_arcs() } else { drawing };
        reporter.time("encode", || self.encode(&drawing, unit_mm))
    }

    /// A drawing's file in this format, which is a vector one.
    pub fn encode(self, drawing: &Drawing, unit_mm: f64) -> Result<Vec<u8>> {
        Ok(match self {
            Self::Svg => drawing.to_svg().into_bytes(),
            Self::Dxf => drawing.to_dxf(unit_mm)?.into_bytes(),
            _ => drawing.to_pdf(),
        })
    }

    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            _ if path == "-" => Ok(Self::Png),
            Some("png") => Ok(Self::Png),
            Some("svg") => Ok(Self::Svg),
            Some("pdf") => Ok(Self::Pdf),
            Some("dxf") => Ok(Self::Dxf),
            Some("gif") => Ok(Self::Gif),
            Some("apng") => Ok(Self::Apng),
            _ => {
                bail!(
                    "cannot tell the format of {}: its name must end in .png, .svg, .pdf, .dxf, .gif or .apng",
                    path.display()
                )
            }
        }
    }
}

/// Fills in a format's defaults, and refuses what it cannot hold. Gives the options that were not asked for.
pub fn suit_to_format(view: &mut ViewOptions, format: FileFormat) -> Result<Vec<String>> {
    if format.is_vector() {
        let style = *view.picture.style.get_or_insert(Style::Lines);
        ensure!(!style.has_surfaces(), DrawingError::NoVectorForm(style));
        let background = *view.picture.background.get_or_insert(Background::Colour(Colour::TRANSPARENT));
        ensure!(
            background != Background::Environment,
            "a drawing cannot have the environment as its background"
        );
    }
    ensure!(format.is_vector() || !view.picture.arcs, "--arcs is for drawings: .svg, .pdf or .dxf");
    Ok(if format == FileFormat::Dxf { default_to_full_size(view) } else { Vec::new() })
}

/// DXF is a view from the top at 1:1, unless other options say otherwise. Gives the options that were not asked for.
fn default_to_full_size(view: &mut ViewOptions) -> Vec<String> {
    let camera = &mut view.camera;
    let is_whole_camera = camera.is_whole_camera();
    if camera.projection.is_empty()
        && !is_whole_camera
        && camera.adjustments().is_ok_and(|given| given.is_empty())
    {
        camera.projection.push(Some(ProjectionName::Top));
    }
    let is_framed = is_whole_camera || camera.bounds.is_some() || camera.zoom.is_some();
    if is_framed || view.picture.scale.ratio().is_some() {
        return Vec::new();
    }
    view.picture.scale.scale = Some(1.0);
    vec!["scale".to_owned()]
}
