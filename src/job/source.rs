//! Where cameras come from, and which named views a set of options asks for.

use std::path::PathBuf;

use anyhow::Result;
use glam::DVec3;

use super::camera_file::CameraFile;
use super::options::CameraOptions;
use crate::camera::{CameraError, Family, Kind, ProjectionName, Size, View};

/// Where a camera comes from.
#[derive(Debug, Clone)]
pub enum Source {
    Named(Box<View>),
    File(Box<CameraFile>, PathBuf),
    InModel(usize),
}

impl Source {
    /// What stands for `{projection}`.
    pub fn name(&self) -> String {
        match self {
            Self::Named(view) => view.projection.to_string(),
            Self::File(..) => "camera".to_owned(),
            Self::InModel(index) => format!("camera-{index}"),
        }
    }
}

/// The projections that `-p` names, or that the other options imply.
pub fn projections(options: &CameraOptions, true_scale: bool) -> Vec<ProjectionName> {
    let suits = |name: ProjectionName| {
        let aimed_elsewhere = name.is_along_axis() && options.eye.is_some() && options.target.is_some();
        !(name.needs_numbers() || aimed_elsewhere || (true_scale && name.family() == Family::Perspective))
    };
    let mut names = Vec::new();
    for chosen in &options.projection {
        let listed =
            ProjectionName::ALL.iter().filter(|&&name| chosen.map_or(suits(name), |chosen| chosen == name));
        names.extend(listed.filter(|name| !names.contains(*name)).collect::<Vec<_>>());
    }
    if names.is_empty() {
        names.push(match options.axis_scales {
            Some([x, y, z]) if x == y && y == z => ProjectionName::Isometric,
            Some([x, y, z]) if x == y || y == z || z == x => ProjectionName::Dimetric,
            Some(_) => ProjectionName::Trimetric,
            None if options.intrinsics.is_some() => ProjectionName::Pinhole,
            None => ProjectionName::Perspective,
        });
    }
    names
}

pub fn named_views(options: &CameraOptions, true_scale: bool, optional: &[String]) -> Result<Vec<Source>> {
    let everything = options.view(ProjectionName::Perspective)?;
    let names = projections(options, true_scale);
    let mut views: Vec<_> = names.iter().map(|&projection| View { projection, ..everything }).collect();
    let dropped: Vec<_> = views.iter_mut().map(View::drop_unused).collect();
    let is_unused = |option: &&&str| {
        dropped.iter().all(|list| list.contains(option)) && !optional.iter().any(|other| other == **option)
    };
    if let Some(&option) = dropped[0].iter().find(is_unused) {
        let option = if option == "fov" && options.screen.is_some() { "screen" } else { option };
        return Err(CameraError::UnusedOption { projection: names[0], option }.into());
    }
    let needs_scale = true_scale && !optional.iter().any(|option| option == "scale");
    for view in &views {
        View { pixels_per_unit: needs_scale.then_some(1.0), ..*view }.validate()?;
    }
    Ok(views.into_iter().map(|view| Source::Named(Box::new(view))).collect())
}

/// Angles that are given are kept, even where they make a view something else than its name says.
pub fn misnomer(view: &View, up: Option<DVec3>) -> Option<String> {
    let (azimuth, elevation) = view.projection.angles();
    let (promised, angles) = match view.projection {
        ProjectionName::Isometric => (Kind::Isometric, format!("an azimuth of {azimuth} plus quarter turns")),
        ProjectionName::Dimetric | ProjectionName::PixelArt => {
            (Kind::Dimetric, format!("an azimuth of ±{azimuth:.3} plus quarter turns"))
        }
        ProjectionName::ThreePoint => (Kind::ThreePoint, format!("by default an azimuth of {azimuth}")),
        _ => return None,
    };
    // An eye without a target looks at the model, which is not known yet.
    let kind = View { up: up.unwrap_or(view.up), ..*view }
        .camera(&[DVec3::ZERO][..], Size::new(1, 1))
        .ok()
        .filter(|_| view.eye.is_none() || view.target.is_some())?
        .kind();
    (kind != promised).then(|| {
        format!("this view is {kind}; {} has {angles} and an elevation of ±{elevation:.3}", view.projection)
    })
}
