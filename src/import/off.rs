//! Geomview's OFF, as text, with normals and with colours on vertices or faces.

use glam::{DVec3, DVec4, Vec4};

use super::colours::decode_all;
use super::contents::Contents;
use super::context::Context;
use super::error::{Fault, fail};
use super::head::Head;
use super::text::Statements;
use super::{limits, polygon, text};
use crate::paths::has_extension;
use crate::scene::MeshBuilder;

/// What stands before `OFF` in a file's first word, and what after it. ModelNet's counts follow with no space.
fn around_mark(statement: &str) -> Option<(&str, &str)> {
    statement.split_once("off").filter(|(letters, _)| letters.chars().all(|letter| "stcn4".contains(letter)))
}

pub fn is_likely(head: &Head) -> bool {
    let is_marked =
        around_mark(head.first_word()).is_some_and(|(_, rest)| !rest.starts_with(char::is_alphabetic));
    is_marked || (!head.is_binary && has_extension(&head.path, "off"))
}

pub fn read(context: &mut Context) -> Result<Contents, Fault> {
    let mut statements = Statements::new(context.open()?)?;
    let first = statements.next()?.map_or(String::new(), |(_, statement)| statement.to_lowercase());
    let (letters, rest) = around_mark(&first).unwrap_or(("", &first));
    if letters.contains('4') || rest.contains("binary") {
        fail!("is OFF in binary or with four coordinates, and only text with three is read");
    }
    let mut next = |what: &str| match statements.next()? {
        Some((line, statement)) => Ok((line, text::numbers(statement).map_err(|fault| fault.on_line(line))?)),
        None => Err(Fault::new(format!("ends before all of its {what} have come"))),
    };
    let counts = Some(text::numbers(rest)?).filter(|counts| !counts.is_empty());
    let [vertices, faces, ..] = counts.map_or_else(|| next("counts").map(|(_, counts)| counts), Ok)?[..]
    else {
        fail!("does not say how many vertices and faces it has")
    };
    limits::VERTICES.check(vertices as u64)?;

    let mut mesh = MeshBuilder::default();
    for _ in 0..vertices as usize {
        let (line, numbers) = next("vertices")?;
        let mut rest = &numbers[..];
        let mut vector = || {
            rest.split_off(..3)
                .map(DVec3::from_slice)
                .ok_or_else(|| Fault::new("has too few numbers").on_line(line))
        };
        mesh.positions.push(vector()?);
        if letters.contains('n') {
            mesh.normals.push(vector()?.as_vec3());
        }
        if letters.contains('c') {
            mesh.colours.push(colour(rest).unwrap_or(Vec4::NAN));
        }
    }
    decode_all(&mut mesh.colours);
    let mut coloured = MeshBuilder::default();
    for _ in 0..faces as usize {
        let (line, numbers) = next("faces")?;
        add_face(&numbers, &mut mesh, &mut coloured).map_err(|fault| fault.on_line(line))?;
    }
    if faces < 1.0 {
        mesh.points = (0..mesh.positions.len() as u32).collect();
    }
    decode_all(&mut coloured.colours);
    mesh.append(coloured);
    Ok(Contents::of_mesh(context, mesh, Vec::new()))
}

/// One number would be an index into a colour map, which the file does not hold.
fn colour(numbers: &[f64]) -> Option<Vec4> {
    numbers.first_chunk().map(|&[red, green, blue]| DVec4::new(red, green, blue, 1.0).as_vec4())
}

/// A face with a colour goes to `coloured`, with vertices of its own.
fn add_face(numbers: &[f64], mesh: &mut MeshBuilder, coloured: &mut MeshBuilder) -> Result<(), Fault> {
    let Some((corners, rest)) =
        numbers.split_first().and_then(|(&count, rest)| rest.split_at_checked(count as usize))
    else {
        fail!("has fewer corners than it says")
    };
    let count = mesh.positions.len();
    if let Some(wrong) =
        corners.iter().find(|corner| !(0.0..count as f64).contains(corner) || corner.fract() != 0.0)
    {
        fail!("names vertex {wrong} of {count}; they count from 0");
    }
    let mut corners: Vec<_> = corners.iter().map(|&corner| corner as u32).collect();
    let target = match colour(rest) {
        Some(colour) => {
            for corner in &mut corners {
                coloured.positions.push(mesh.positions[*corner as usize]);
                coloured.colours.push(colour);
                *corner = coloured.positions.len() as u32 - 1;
            }
            coloured
        }
        None => mesh,
    };
    polygon::add(target, &corners)?;
    limits::TRIANGLES.check(target.triangles.len())
}
