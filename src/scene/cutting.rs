//! Makes a mesh of what planes leave of another, with its colours, textures and parts.

use std::collections::BTreeMap;
use std::ops::{Add, Mul};
use std::sync::Arc;

use foldhash::HashMap;
use glam::Vec4;
use rayon::prelude::*;

use super::builder::MeshBuilder;
use super::instance::Portion;
use super::material::Material;
use super::mesh::{Cap, Mesh, Remnant};
use super::primitive::Counts;
use crate::geometry::cut::{Cut, Face, Line};
use crate::geometry::{Facing, Plane, Solid, weld};
use crate::picture::Colour;

/// For the caps of a part that has no one colour.
const CAP_COLOUR: Colour = Colour::rgb(0xe0, 0x8a, 0x5c);
/// Any other's are this much darker than the part, or they could not be told from its faces behind them.
const CAP_SHADE: f32 = 0.45;

/// What is left, if anything, and the pieces that were cut and are not closed.
pub fn cut_portion(
    portion: &Portion,
    planes: &[Plane],
    cutaway: bool,
    rounding: f64,
) -> (Option<Portion>, Vec<u32>) {
    let whole = &portion.mesh;
    let (mut cut, origins) = gather(portion);
    cut.apply(planes, cutaway, rounding);
    let open_pieces =
        cut.uncapped.iter().map(|&face| whole.piece_of(whole.triangles()[face as usize][0])).collect();

    let mut builder = vertices(whole, &cut, &origins);
    let (surface, caps) = cut.faces.split_at(cut.faces.partition_point(|face| face.cap.is_none()));
    for primitive in portion.primitives() {
        let faces = from_sources(surface, |face| face.source, &primitive.triangles);
        builder.triangles.extend(faces.iter().map(|face| face.corners));
        builder.lines.extend(
            from_sources(&cut.lines, |line| line.source, &primitive.lines).iter().map(|line| line.ends),
        );
        builder.points.extend(
            from_sources(&cut.points, |point| point.source, &primitive.points)
                .iter()
                .map(|point| point.ends[0]),
        );
        // Where there is no cap, the cut lays the inside open.
        let is_single_sided = primitive.material.is_single_sided && cut.uncapped.is_empty();
        builder.paint(Material { is_single_sided, ..primitive.material.clone() });
    }
    let ranges: Vec<_> = caps
        .chunk_by(|a, b| (a.cap, a.body) == (b.cap, b.body))
        .map(|faces| add_cap(&mut builder, whole, faces))
        .collect();

    let mut mesh = builder.salvage().mesh;
    mesh.caps = ranges
        .into_iter()
        .map(|triangles| Cap { border: border(&mesh.triangles()[triangles.clone()]), triangles })
        .collect();
    mesh.cut_from = Some((Arc::clone(whole), surface.iter().map(|face| face.source).collect()));
    mesh.remnants = remnants(whole, &cut);
    mesh.rank = whole.rank;
    let is_left = mesh.whole.counts != Counts::default();
    (is_left.then(|| Portion { subset: Arc::clone(&mesh.whole), mesh: Arc::new(mesh) }), open_pieces)
}

/// A portion's elements in the mesh's order, over just the vertices that they use, and those vertices' numbers there.
fn gather(portion: &Portion) -> (Cut, Vec<u32>) {
    let mesh = &portion.mesh;
    let mut faces = Vec::with_capacity(portion.counts().triangles);
    for (body, number) in portion.bodies().iter().zip(0..) {
        let Solid { facings, volume } = body.shape().solid();
        // The caps will hide the inner side of a closed surface that has two.
        let facings =
            body.faces().zip(facings).filter(|(_, facing)| **facing != Facing::Redundant || volume.is_none());
        faces.extend(
            facings.map(|(face, &facing)| Face::new(mesh.triangles()[face], face as u32, number, facing)),
        );
    }
    faces.sort_by_key(|face| face.source);
    let primitives = || portion.primitives().iter();
    let line = |index: usize| Line::new(mesh.lines()[index], index as u32);
    let point = |index: usize| Line::new([mesh.points()[index]; 2], index as u32);
    let mut lines: Vec<_> = primitives().flat_map(|primitive| primitive.lines.clone()).map(line).collect();
    let mut points: Vec<_> = primitives().flat_map(|primitive| primitive.points.clone()).map(point).collect();

    let corners = faces.iter_mut().flat_map(|face| &mut face.corners);
    let mut slots: Vec<&mut u32> = Vec::new();
    if !portion.subset.is_whole() {
        slots.extend(corners.chain(lines.iter_mut().chain(&mut points).flat_map(|line| &mut line.ends)));
    }
    let mut indices: Vec<_> = slots.iter().map(|slot| **slot).collect();
    let origins = if slots.is_empty() {
        (0..mesh.positions().len() as u32).collect()
    } else {
        weld::compact([&mut indices])
    };
    slots.into_iter().zip(indices).for_each(|(slot, index)| *slot = index);
    let positions = origins.iter().map(|&vertex| mesh.positions()[vertex as usize]).collect();
    (Cut { positions, faces, lines, points, ..Cut::default() }, origins)
}

/// By the signed tetrahedra between each body's faces and one of its vertices.
fn remnants(whole: &Mesh, cut: &Cut) -> Vec<Remnant> {
    let mut bodies = BTreeMap::new();
    for faces in cut.faces.chunk_by(|a, b| a.body == b.body) {
        let new =
            (cut.positions[faces[0].corners[0] as usize], Remnant { pieces: Vec::new(), volume: Some(0.0) });
        let (apex, remnant) = bodies.entry(faces[0].body).or_insert(new);
        for face in faces.iter().filter(|face| face.facing != Facing::Redundant) {
            let [a, b, c] = face.corners.map(|corner| cut.positions[corner as usize] - *apex);
            let so_far = remnant.volume.filter(|_| face.facing != Facing::Open);
            remnant.volume = so_far.map(|volume| volume + face.facing.sign() * a.dot(b.cross(c)) / 6.0);
            let piece = whole.piece_of(whole.triangles()[face.source as usize][0]);
            if let Err(place) = remnant.pieces.binary_search(&piece) {
                remnant.pieces.insert(place, piece);
            }
        }
    }
    bodies.into_values().map(|(_, remnant)| remnant).collect()
}

/// Those of `items` whose source is in a range. They are in the order of their sources.
fn from_sources<'a, T>(
    items: &'a [T],
    source: impl Fn(&T) -> u32,
    range: &std::ops::Range<usize>,
) -> &'a [T] {
    let first_from = |bound: usize| items.partition_point(|item| (source(item) as usize) < bound);
    &items[first_from(range.start)..first_from(range.end)]
}

fn vertices(whole: &Mesh, cut: &Cut, origins: &[u32]) -> MeshBuilder {
    fn carried<T: Copy>(values: &[T], cut: &Cut, origins: &[u32], blend: fn(T, T, f32) -> T) -> Vec<T> {
        if values.is_empty() {
            return Vec::new();
        }
        let mut carried: Vec<_> = origins.iter().map(|&vertex| values[vertex as usize]).collect();
        for new in &cut.blends {
            let [start, end] = new.between.map(|vertex| carried[vertex as usize]);
            carried.push(blend(start, end, new.share as f32));
        }
        carried
    }
    fn lerp<T: Add<Output = T> + Mul<f32, Output = T>>(start: T, end: T, share: f32) -> T {
        start * (1.0 - share) + end * share
    }
    MeshBuilder {
        positions: cut.positions.clone(),
        colours: carried(&whole.colours, cut, origins, lerp),
        uvs: carried(&whole.uvs, cut, origins, lerp),
        emission_uvs: carried(&whole.emission_uvs, cut, origins, lerp),
        map_uvs: carried(&whole.map_uvs, cut, origins, lerp),
        tangents: carried(&whole.tangents, cut, origins, lerp),
        piece_of: carried(&whole.piece_of, cut, origins, |piece, _, _| piece),
        ..MeshBuilder::default()
    }
}

/// A cap has vertices of its own, since it has no colours or texture coordinates. Gives its triangles' range.
fn add_cap(builder: &mut MeshBuilder, whole: &Mesh, faces: &[Face]) -> std::ops::Range<usize> {
    let beside = faces[0].source as usize;
    let mut copies = HashMap::default();
    let first = builder.triangles.len();
    for face in faces {
        let copy = |vertex: u32| {
            *copies.entry(vertex).or_insert_with(|| {
                builder.positions.push(builder.positions[vertex as usize]);
                builder.positions.len() as u32 - 1
            })
        };
        let corners = face.corners.map(copy);
        builder.triangles.push(corners);
    }
    if !builder.piece_of.is_empty() {
        builder.piece_of.resize(builder.positions.len(), whole.piece_of(whole.triangles()[beside][0]));
    }
    let primitive = whole.primitive_of_face(beside);
    let own = primitive.material.colour.filter(|_| !whole.is_painted(primitive));
    builder.paint(match own {
        Some(colour) => Material {
            colour: Some(colour * Vec4::splat(CAP_SHADE).with_w(1.0)),
            alpha: primitive.material.alpha,
            ..Material::default()
        },
        None => Material::new(CAP_COLOUR),
    });
    first..builder.triangles.len()
}

/// The sides that have no triangle across them.
fn border(triangles: &[[u32; 3]]) -> Vec<[u32; 2]> {
    let mut sides: Vec<_> = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
    let edge = |&[start, end]: &[u32; 2]| u64::from(start.min(end)) << 32 | u64::from(start.max(end));
    sides.par_sort_unstable_by_key(edge);
    sides
        .chunk_by(|a, b| edge(a) == edge(b))
        .filter(|together| together.len() == 1)
        .map(|alone| alone[0])
        .collect()
}
