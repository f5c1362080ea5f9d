//! Cuts polygons into triangles, concave ones too, keeping their winding.

use glam::{DVec2, DVec3};

use super::error::Fault;
use super::limits;
use crate::camera::Bounds;
use crate::scene::MeshBuilder;

/// Two corners make a line, and fewer nothing.
pub fn add(mesh: &mut MeshBuilder, corners: &[u32]) -> Result<(), Fault> {
    match *corners {
        [] | [_] => {}
        [a, b] => mesh.lines.push([a, b]),
        _ => triangulate(&mesh.positions, corners, &mut mesh.triangles)?,
    }
    Ok(())
}

pub fn triangulate(positions: &[DVec3], corners: &[u32], triangles: &mut Vec<[u32; 3]>) -> Result<(), Fault> {
    if let [a, b, c] = *corners {
        triangles.push([a, b, c]);
        return Ok(());
    }
    limits::POLYGON_CORNERS.check(corners.len())?;
    let count = corners.len();
    let point = |corner: usize| positions[corners[corner % count] as usize] - positions[corners[0] as usize];
    let normal: DVec3 = (1..count).map(|corner| point(corner).cross(point(corner + 1))).sum();
    let fan = |hub: usize| {
        (2..count).map(move |last| [hub, hub + last - 1, hub + last].map(|corner| corners[corner % count]))
    };
    let Some(unit_normal) = normal.try_normalize() else {
        triangles.extend(fan(0));
        return Ok(());
    };
    if count == 4 {
        let fans_out = |hub| {
            (1..3).all(|next| {
                (point(hub + next) - point(hub)).cross(point(hub + next + 1) - point(hub)).dot(normal) > 0.0
            })
        };
        triangles.extend(fan(usize::from(!fans_out(0))));
        return Ok(());
    }
    // Dropping an axis is exact, which keeps corners that lie on one line on it.
    let dropped = unit_normal.abs().max_position();
    let flat: Vec<_> = (0..count)
        .map(|corner| DVec2::new(point(corner)[(dropped + 1) % 3], point(corner)[(dropped + 2) % 3]))
        .collect();
    check_effort(&flat)?;
    let mut cut: Vec<u32> = Vec::new();
    earcut::Earcut::new().earcut(flat.iter().map(DVec2::to_array), &[], &mut cut);
    triangles.extend(cut.as_chunks().0.iter().map(|&[a, b, c]| {
        let turn = (flat[b as usize] - flat[a as usize]).perp_dot(flat[c as usize] - flat[a as usize]);
        let wound = if turn * unit_normal[dropped] < 0.0 { [a, c, b] } else { [a, b, c] };
        wound.map(|corner| corners[corner as usize])
    }));
    Ok(())
}

/// Each ear is tested against the corners in its box, so long sides among many corners take quadratic time.
fn check_effort(corners: &[DVec2]) -> Result<(), Fault> {
    const MOST_TESTS: f64 = 1e8;
    let size = Bounds::around(corners.iter().map(|corner| corner.extend(0.0))).diagonal();
    let boxes: f64 = corners.array_windows().map(|[a, b]| a.distance_squared(*b) / (size * size)).sum();
    if boxes * corners.len() as f64 > MOST_TESTS {
        return Err(Fault::refusal(format!(
            "has a polygon of {} corners that is too tangled to cut into triangles",
            corners.len()
        )));
    }
    Ok(())
}
