//! The views that `verify` adds of its own.

use std::ops::Range;

use anyhow::Result;
use glam::{DVec3, dvec3};

use crate::camera::pose::Compass;
use crate::camera::{Intrinsics, ProjectionName, View, Window};
use crate::import::Model;
use crate::job::plan::Plan;

pub type NamedView = (String, View);

/// The three views that need numbers, with some that show the model.
pub fn numbered_views(model: &Model, plan: &Plan) -> Result<Vec<NamedView>> {
    let bounds = model.scene.bounds();
    let compass = Compass::new(model.up)?;
    let size = plan.settings.size.as_dvec2();
    let near = bounds.scale() / 2.0;
    let aspect = plan.settings.size.aspect();
    let views = [
        View {
            bounds: Some(Window::new(-0.2 * aspect, 0.6 * aspect, -0.5, 0.3).scaled(near)),
            near: Some(near),
            ..View::new(ProjectionName::Frustum)
        },
        View {
            eye: Some(bounds.centre() + compass.orbit(25.0, 20.0).z_axis * 2.0 * bounds.scale()),
            plane_point: Some(bounds.centre()),
            plane_normal: Some(compass.orbit(5.0, 35.0).z_axis),
            ..View::new(ProjectionName::Plane)
        },
        View {
            intrinsics: Some(Intrinsics {
                fx: 1.1 * size.y,
                fy: 1.2 * size.y,
                cx: 0.45 * size.x,
                cy: 0.53 * size.y,
            }),
            ..View::new(ProjectionName::Pinhole)
        },
    ];
    Ok(views.map(|view| (view.projection.to_string(), view)).to_vec())
}

/// Views of the built-in bracket that the near and far planes cut.
pub fn cut_views() -> Vec<NamedView> {
    let middle = dvec3(40.0, 25.0, 25.0);
    vec![
        posed(
            "near-plane-cut",
            ProjectionName::Perspective,
            [dvec3(110.0, -70.0, 85.0), middle],
            113.0..141.0,
        ),
        posed("parallel-cut", ProjectionName::Orthographic, [dvec3(46.0, 14.0, 32.0), middle], -7.0..23.0),
    ]
}

/// Views from among the built-in rails, which run on behind the eye.
pub fn views_from_within() -> Vec<NamedView> {
    vec![
        posed(
            "behind-the-eye",
            ProjectionName::Perspective,
            [dvec3(0.3, 1.2, -10.0), dvec3(0.0, 0.7, -30.0)],
            0.1..200.0,
        ),
        posed(
            "infinite-far",
            ProjectionName::TwoPoint,
            [dvec3(1.4, 0.9, -5.0), dvec3(-1.0, 0.2, -14.0)],
            0.5..f64::INFINITY,
        ),
    ]
}

/// Two sets of views of the built-in scene of glass, textures and skins.
pub fn views_of_materials() -> [Vec<NamedView>; 2] {
    use ProjectionName::{Cabinet, Dimetric, Isometric, Perspective, ThreePoint, TwoPoint};
    let named =
        |names: &[ProjectionName]| names.iter().map(|&name| (name.to_string(), View::new(name))).collect();
    [named(&[Perspective, TwoPoint, Isometric, Cabinet]), named(&[ThreePoint, Dimetric])]
}

fn posed(name: &str, projection: ProjectionName, [eye, target]: [DVec3; 2], depth: Range<f64>) -> NamedView {
    let view = View {
        eye: Some(eye),
        target: Some(target),
        near: Some(depth.start),
        far: Some(depth.end),
        ..View::new(projection)
    };
    (name.to_owned(), view)
}
