//! Point clouds as columns of text: x, y and z, then perhaps an intensity, and a colour or a normal or both.

use glam::{DVec3, Vec3};

use super::colours::decode_all;
use super::contents::Contents;
use super::context::Context;
use super::error::{Fault, fail};
use super::head::Head;
use super::text::Statements;
use super::{limits, text};
use crate::paths::has_extension;
use crate::scene::MeshBuilder;

/// Titles of columns, or a count of points.
const MOST_HEADER_LINES: usize = 12;

pub fn is_likely(head: &Head) -> bool {
    let rows = head.text.split(['\n', '\r']).filter(|line| !line.trim().is_empty() && !line.starts_with('#'));
    let is_numeric =
        rows.take(3).filter(|row| columns(row).is_ok_and(|numbers| numbers.len() >= 3)).count() == 3;
    !head.is_binary && (is_numeric || has_extension(&head.path, "xyz"))
}

/// Commas part the columns only where nothing else does, since they may be decimal ones.
fn columns(row: &str) -> Result<Vec<f64>, Fault> {
    let spaced = row.replace(';', " ");
    text::numbers(&if text::words(&spaced).nth(2).is_some() { spaced } else { spaced.replace(',', " ") })
}

pub fn read(context: &mut Context) -> Result<Contents, Fault> {
    let mut statements = Statements::new(context.open()?)?;
    let mut mesh = MeshBuilder::default();
    let mut triples: [Vec<Vec3>; 2] = Default::default();
    while let Some((line, row)) = statements.next()? {
        let numbers = columns(row).and_then(|numbers| {
            if numbers.len() < 3 { fail!("has fewer than 3 numbers") } else { Ok(numbers) }
        });
        let numbers = match numbers {
            Err(_) if mesh.positions.is_empty() && line <= MOST_HEADER_LINES => continue,
            numbers => numbers.map_err(|fault| fault.on_line(line))?,
        };
        mesh.positions.push(DVec3::from_slice(&numbers));
        limits::TRIANGLES.check(mesh.positions.len())?;
        for (list, &triple) in triples.iter_mut().zip(numbers[3..].as_rchunks().1) {
            list.push(DVec3::from_array(triple).as_vec3());
        }
    }
    let is_normal = |triple: &Vec3| (triple.length() - 1.0).abs() < 0.02 || *triple == Vec3::ZERO;
    let are_colours = |list: &Vec<Vec3>| {
        list.len() == mesh.positions.len()
            && list.iter().all(|triple| triple.min_element() >= 0.0)
            && !list.iter().all(is_normal)
    };
    mesh.colours = triples
        .into_iter()
        .find(are_colours)
        .into_iter()
        .flatten()
        .map(|colour| colour.extend(1.0))
        .collect();
    decode_all(&mut mesh.colours);
    mesh.points = (0..mesh.positions.len() as u32).collect();
    Ok(Contents::of_mesh(context, mesh, Vec::new()))
}
