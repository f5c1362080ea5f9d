//! An explanation, for a person.

use glam::{DMat4, Vec4Swizzles};

use crate::camera::rows::to_rows;
use crate::camera::{Kind, Viewport, Window, angle};
use crate::job::camera_file;
use crate::job::explain::{Explanation, Journey};
use crate::wording::{figure, figures};

pub fn describe(explanation: &Explanation) -> String {
    let camera = &explanation.camera;
    let mut blocks =
        vec![block(&format!("{}, {}", explanation.name, explanation.size), &summary(explanation))];
    let [gl, wgpu, reversed] = camera_file::projections(camera).map(|(_, matrix)| matrix);
    for (title, matrix) in [
        ("model: world from object", explanation.model),
        ("view: view from world", camera.view_from_world()),
        ("projection, OpenGL: near is -1 and far is 1", gl),
        ("projection, wgpu: near is 0 and far is 1", wgpu),
        ("projection, wgpu reversed: near is 1 and far is 0", reversed),
        (
            "viewport: pixel from NDC, origin at the top left",
            Viewport::new(explanation.size).pixel_from_ndc(),
        ),
    ] {
        blocks.push(format!("{title}\n{}", grid(matrix)));
    }
    blocks.extend(explanation.points.iter().map(journey));
    for (pixel, ray, hit) in &explanation.rays {
        let mut facts = vec![
            ("from", figures(&ray.origin.to_array()) + ", on the near plane"),
            ("along", figures(&ray.direction.to_array())),
        ];
        facts.extend(hit.map(|hit| ("meets", figures(&hit.to_array()))));
        blocks.push(block(&format!("ray under pixel {}", figures(&pixel.to_array())), &facts));
    }
    blocks.join("\n\n")
}

fn block(title: &str, facts: &[(&str, String)]) -> String {
    let width = facts.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    facts.iter().fold(title.to_owned(), |text, (name, value)| format!("{text}\n  {name:width$}  {value}"))
}

fn summary(explanation: &Explanation) -> Vec<(&'static str, String)> {
    let camera = &explanation.camera;
    let looking = -camera.view_from_world().row(2).xyz().normalize_or_zero();
    let mut facts = vec![
        ("kind", camera.kind().to_string()),
        ("eye", figures(&camera.eye().to_array())),
        ("looking along", figures(&looking.to_array())),
    ];
    if let Some(projection) = camera.projection() {
        let Window { left, right, bottom, top } = projection.window();
        let sides = [left, right, bottom, top].map(figure);
        let place = if camera.is_parallel() { "in view space" } else { "on the near plane" };
        let half_size = projection.window().half_size();
        facts.extend(
            projection
                .fov()
                .map(|fov| ("field of view", format!("{:.3}° vertical, {:.3}° horizontal", fov.y, fov.x))),
        );
        facts.push((
            "window",
            format!("left {}, right {}, bottom {}, top {}, {place}", sides[0], sides[1], sides[2], sides[3]),
        ));
        let aspect = (half_size.x / half_size.y).abs();
        let of_picture = explanation.size.aspect();
        let stretched = if (aspect / of_picture - 1.0).abs() > 1e-3 {
            format!(", and the picture's is {}: it is stretched", figure(of_picture))
        } else {
            String::new()
        };
        facts.push(("aspect", figure(aspect) + &stretched));
        facts.extend([("near", figure(projection.near())), ("far", figure(projection.far()))]);
        if camera.kind() == Kind::Oblique {
            let shear = projection.shear();
            let ratio = projection.shear().length();
            let beta = angle::atan2(shear.y, shear.x);
            let alpha = angle::atan2(1.0, ratio);
            facts.push((
                "depth",
                format!("drawn × {} at {beta:.3}°; projectors meet the plane at {alpha:.3}°", figure(ratio)),
            ));
        }
    } else {
        facts.push(("window", "none: this is not a frustum or a box with near in front of far".to_owned()));
    }
    match camera.axis_scales() {
        Some(scales) => {
            facts.push(("axis scales", format!("x {:.5}, y {:.5}, z {:.5}", scales.x, scales.y, scales.z)))
        }
        None => {
            let place = |point: Option<glam::DVec2>| {
                point.map_or("nowhere: lines along it stay parallel".to_owned(), |point| {
                    format!("at pixel ({:.2}, {:.2})", point.x, point.y)
                })
            };
            facts.extend(
                ["x vanishes", "y vanishes", "z vanishes"]
                    .into_iter()
                    .zip(explanation.vanishing_points().map(place)),
            );
        }
    }
    facts
}

fn grid(matrix: DMat4) -> String {
    let cells = to_rows(matrix).map(|row| row.map(figure));
    let width = cells.as_flattened().iter().map(String::len).fold(10, usize::max) + 2;
    cells.map(|row| row.map(|cell| format!("{cell:>width$}")).concat()).join("\n")
}

fn journey(point: &Journey) -> String {
    let planes: Vec<_> = point.clipped_by.iter().map(ToString::to_string).collect();
    let verdict = match planes.len() {
        0 => "visible".to_owned(),
        _ if point.clip.w <= 0.0 => "not in front of the eye, and clipped by the near plane".to_owned(),
        1 => format!("clipped by the {} plane", planes[0]),
        _ => format!("clipped by the {} planes", planes.join(" and ")),
    };
    let mut facts = vec![
        ("object", figures(&point.object.to_array())),
        ("world", figures(&point.world.to_array())),
        ("view", figures(&point.view.to_array())),
        ("clip", figures(&point.clip.to_array())),
    ];
    if point.ndc.is_finite() {
        let depth = format!("{}, or {} reversed", figure(point.pixel.z), figure(1.0 - point.pixel.z));
        facts.extend([
            ("NDC", figures(&point.ndc.to_array())),
            ("pixel", figures(&[point.pixel.x, point.pixel.y])),
            ("depth", depth),
        ]);
    }
    block(&format!("point {}: {verdict}", figures(&point.object.to_array())), &facts)
}
