//! OBJ, read by tobj behind a clean-up that runs beside it on another thread.

mod clean;
mod map_options;
mod mtl;
mod outbox;
mod physical;

use std::io::{self, BufRead, Read};
use std::sync::mpsc;

use clean::{Mode, Outcome};
use glam::{DVec3, Vec4};
use map_options::Placement;
use outbox::{Elements, Group, Kind};
use rayon::prelude::*;

use super::colours::full_strength;
use super::contents::Contents;
use super::context::Context;
use super::error::{Fault, fail};
use super::head::Head;
use super::polygon;
use super::text::Statements;
use crate::paths::has_extension;
use crate::picture::srgb;
use crate::scene::MeshBuilder;

pub fn is_likely(head: &Head) -> bool {
    let has_statement = head.keywords().any(|word| ["v", "vt", "vn", "mtllib"].contains(&word));
    !head.is_binary && (has_statement || head.first_word().is_empty() || has_extension(&head.path, "obj"))
}

pub fn read(context: &mut Context) -> Result<Contents, Fault> {
    let mut mode = Mode::default();
    let mut polypaint = Vec::new();
    let (models, mut summary) = loop {
        match parse(context, mode, &polypaint)? {
            (_, Outcome::HasColours) => mode.coloured = true,
            (_, Outcome::Done(summary)) if summary.polypaint.len() > polypaint.len() => {
                polypaint = summary.polypaint;
                mode.coloured = true;
            }
            (Ok(models), Outcome::Done(summary)) => break (models, summary),
            // tobj does not say where. The slow clean-up reads every number itself, and does.
            (Err(_), _) if !mode.check_numbers => mode.check_numbers = true,
            (Err(error), _) => fail!("is not a readable OBJ file: {error}"),
        }
    };
    summary.warnings.iter().for_each(|warning| context.warn(warning));
    let mut library = mtl::Library::read(context, &summary.libraries)?;

    let largest_colour = models
        .iter()
        .flat_map(|model| &model.mesh.vertex_color)
        .fold(0.0, |largest, &value| value.max(largest));
    let colour_range = full_strength(largest_colour, 1.0);
    let mut groups: Vec<_> = std::mem::take(&mut summary.groups)
        .into_iter()
        .zip(models)
        .map(|((group, elements), model)| (group, (elements, model.mesh)))
        .collect();
    let parts = || groups.iter().map(|(group, _)| summary.part_of(*group));
    let sole_part = parts().min().filter(|&least| parts().all(|part| part == least));
    groups.sort_by_key(|(group, _)| group.material);
    let used = groups
        .chunk_by(|a, b| a.0.material == b.0.material)
        .map(|same| same[0].0.material.map(|index| summary.materials[index].as_str()));
    library.doubt_transparency(context, used);
    let mut mesh = MeshBuilder::default();
    mesh.positions.reserve_exact(groups.iter().map(|(_, (_, read))| read.positions.len() / 3).sum());
    mesh.triangles.reserve_exact(groups.iter().map(|(_, (elements, _))| elements.corners.len() / 3).sum());
    for same_material in groups.chunk_by_mut(|a, b| a.0.material == b.0.material) {
        let name = same_material[0].0.material.map(|index| summary.materials[index].as_str());
        let look = library.look(context, name, same_material.iter().any(|(group, _)| group.has_uvs))?;
        let build = |(group, read): &mut (Group, _)| {
            let mut elements = elements(*group, std::mem::take(read), &look, colour_range)?;
            if sole_part.is_none() {
                elements.piece_of = vec![summary.part_of(*group); elements.positions.len()];
            }
            Ok(elements)
        };
        for elements in same_material.par_iter_mut().map(build).collect::<Vec<Result<_, Fault>>>() {
            mesh.append(elements?);
        }
        mesh.paint(look.material);
    }
    let names = summary.part_names().split_off(sole_part.unwrap_or(0) as usize);
    Ok(Contents::of_mesh(context, mesh, names))
}

fn parse(
    context: &Context,
    mode: Mode,
    polypaint: &[[u8; 3]],
) -> Result<(Result<Vec<tobj::Model>, tobj::LoadError>, Outcome), Fault> {
    let statements = Statements::new(context.open()?)?;
    // tobj is the slower over vertices and the clean-up over faces, so the clean-up may get 8 MB ahead.
    let (sender, receiver) = mpsc::sync_channel(512);
    std::thread::scope(|scope| {
        let cleaner = scope.spawn(move || clean::run(statements, mode, polypaint, sender));
        let options = tobj::LoadOptions { single_index: true, ..Default::default() };
        let models =
            tobj::load_obj_buf(&mut Blocks { receiver, block: io::Cursor::default() }, &options, |_| {
                Ok(Default::default())
            });
        let outcome = cleaner.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        Ok((models.map(|(models, _)| models), outcome))
    })
}

/// The clean text, as it comes from the other thread.
struct Blocks {
    receiver: mpsc::Receiver<String>,
    block: io::Cursor<String>,
}

impl BufRead for Blocks {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.block.fill_buf()?.is_empty() {
            self.block = io::Cursor::new(self.receiver.recv().unwrap_or_default());
        }
        self.block.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.block.consume(count);
    }
}

impl Read for Blocks {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.block.read(buffer)
    }
}

fn elements(
    group: Group,
    (Elements { lengths, mut corners, .. }, read): (Elements, tobj::Mesh),
    look: &mtl::Look,
    colour_range: f64,
) -> Result<MeshBuilder, Fault> {
    fn vectors(numbers: &[f64]) -> impl Iterator<Item = DVec3> {
        numbers.as_chunks().0.iter().map(|&vector| DVec3::from_array(vector))
    }
    let colour = |encoded: DVec3| {
        if encoded.x < 0.0 {
            Vec4::ONE
        } else {
            (encoded / colour_range).as_vec3().map(srgb::to_linear).extend(1.0)
        }
    };
    let uvs = |placement: Option<Placement>| {
        let placed = |placement: Placement| {
            read.texcoords.as_chunks().0.iter().map(move |&uv| placement.of(uv.into()))
        };
        placement.into_iter().flat_map(placed).collect()
    };
    let for_maps = if look.material.physical().has_maps() { read.texcoords.as_chunks().0 } else { &[] };
    let mut built = MeshBuilder {
        positions: vectors(&read.positions).collect(),
        normals: vectors(&read.normals).map(|normal| normal.normalize_or_zero().as_vec3()).collect(),
        colours: vectors(&read.vertex_color).map(colour).collect(),
        uvs: uvs(look.base),
        emission_uvs: uvs(look.emission),
        map_uvs: for_maps.iter().map(|&[u, v]| Vec4::new(u as f32, v as f32, 0.0, 0.0)).collect(),
        ..MeshBuilder::default()
    };
    corners.iter_mut().for_each(|corner| *corner = read.indices[*corner as usize]);
    let mut rest = &corners[..];
    for corners in lengths.into_iter().filter_map(|length| rest.split_off(..length as usize)) {
        match group.kind {
            Kind::Faces => polygon::triangulate(&built.positions, corners, &mut built.triangles)?,
            Kind::Lines => built.lines.extend(corners.array_windows::<2>()),
            Kind::Points => built.points.extend(corners),
        }
    }
    if group.smoothing.is_some() && !group.has_normals {
        built.smoothing = vec![group.smoothing; built.triangles.len()];
    }
    Ok(built)
}
