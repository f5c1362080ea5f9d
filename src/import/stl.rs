//! STL, text and binary. Its facet normals are often wrong and always flat, so they are not used.

use std::io::Read;

use glam::{DVec3, Vec3};

use super::contents::Contents;
use super::context::Context;
use super::error::{Fault, excerpt, fail};
use super::head::Head;
use super::soup::{CHUNK, Soup};
use super::text::{
    Statements, {self},
};
use super::{limits, polygon, stl_colours};
use crate::paths::has_extension;
use crate::scene::MeshBuilder;

const HEADER_BYTES: usize = 84;
const FACET_BYTES: usize = 50;

fn promised_count(head: &[u8]) -> Option<u32> {
    head.get(80..)?.first_chunk().map(|&count| u32::from_le_bytes(count))
}

fn binary_length(facets: u32) -> u64 {
    HEADER_BYTES as u64 + FACET_BYTES as u64 * u64::from(facets)
}

pub fn has_its_binary_length(head: &Head) -> bool {
    promised_count(&head.bytes).map(binary_length) == Some(head.length)
}

/// Without its extension, a binary STL must be nearly as long as it says.
pub fn is_likely_binary(head: &Head) -> bool {
    let is_near =
        |length: u64| length > HEADER_BYTES as u64 && (length..length + 1024).contains(&head.length);
    head.is_binary
        && (promised_count(&head.bytes).map(binary_length).is_some_and(is_near)
            || has_extension(&head.path, "stl"))
}

pub fn is_likely_text(head: &Head) -> bool {
    !head.is_binary && (head.first_word().starts_with("solid") || head.keywords().any(|word| word == "facet"))
}

pub fn read(context: &mut Context) -> Result<Contents, Fault> {
    let head = Head::read(context)?;
    let (mesh, names) = if head.is_binary || has_its_binary_length(&head) {
        (read_binary(context)?, Vec::new())
    } else {
        read_text(context)?
    };
    Ok(Contents::of_mesh(context, mesh, names))
}

fn read_binary(context: &mut Context) -> Result<MeshBuilder, Fault> {
    let mut reader = context.open()?;
    let mut header = [0; HEADER_BYTES];
    if reader.read_exact(&mut header).is_err() {
        fail!("ends at byte {}, within the {HEADER_BYTES} bytes of an STL header", context.length);
    }
    let count = checked_count(context, promised_count(&header).unwrap_or(0).into())?;
    let corners = |facet: &[u8; FACET_BYTES]| {
        let number = |at: usize| f32::from_le_bytes([facet[at], facet[at + 1], facet[at + 2], facet[at + 3]]);
        let corner = |at: usize| Vec3::new(number(at), number(at + 4), number(at + 8));
        [corner(12), corner(24), corner(36)]
    };
    let mut soup = Soup::with_capacity(count);
    let mut attributes = Vec::new();
    let mut ready = Vec::new();
    let mut next = Vec::new();
    for start in (0..count).step_by(CHUNK) {
        next.resize(CHUNK.min(count - start) * FACET_BYTES, 0);
        let read = || reader.read_exact(&mut next).map(|()| note_attributes(&mut attributes, start, &next));
        rayon::join(|| soup.add(ready.as_chunks().0, corners), read).1?;
        std::mem::swap(&mut ready, &mut next);
    }
    soup.add(ready.as_chunks().0, corners);
    drop((ready, next));
    let mut mesh = soup.finish();
    stl_colours::apply(&mut mesh, &header[..80], &attributes);
    Ok(mesh)
}

/// Keeps the last two bytes of each of the facets from `start` on, once any are not 0.
fn note_attributes(attributes: &mut Vec<u16>, start: usize, facets: &[u8]) {
    let own =
        facets.as_chunks::<FACET_BYTES>().0.iter().map(|&[.., low, high]| u16::from_le_bytes([low, high]));
    if !attributes.is_empty() || own.clone().any(|attribute| attribute != 0) {
        attributes.resize(start, 0);
        attributes.extend(own);
    }
}

fn checked_count(context: &mut Context, promised: u64) -> Result<usize, Fault> {
    let body = context.length.saturating_sub(HEADER_BYTES as u64);
    let present = body / FACET_BYTES as u64;
    let is_whole = body.is_multiple_of(FACET_BYTES as u64);
    if promised > present {
        let end = context.length;
        if promised > limits::TRIANGLES.most {
            fail!(
                "promises more triangles than the file can hold: {promised} (past the limit, too), where {end} bytes hold {present}"
            );
        }
        fail!("promises {promised} triangles and ends after {present}, at byte {end}");
    }
    // A program that streams its output cannot go back to fill the count in.
    let count = if promised == 0 && is_whole { present } else { promised };
    if count < present {
        context.warn(format!(
            "the header counts {count} triangles, and the file has room for {present}; the rest is not read"
        ));
    }
    limits::TRIANGLES.check(count).map(|()| count as usize)
}

/// Also gives the name of each solid.
fn read_text(context: &mut Context) -> Result<(MeshBuilder, Vec<String>), Fault> {
    let mut statements = Statements::new(context.open()?)?;
    let mut facets = TextFacets::default();
    let mut last_line = 0;
    while let Some((line, statement)) = statements.next()? {
        facets.read(statement).map_err(|fault| fault.on_line(line))?;
        last_line = line;
    }
    if !facets.facet.is_empty() || facets.numbers_due > 0 {
        return Err(Fault::new("ends the file in the middle of a facet").on_line(last_line));
    }
    if facets.in_solid && facets.triangle_count() > 0 {
        context.warn("the file ends without endsolid, so it may be cut short");
    }
    facets.end_solid();
    Ok((facets.mesh, facets.names))
}

/// Text STL, read word by word, since writers break its lines in different places.
#[derive(Default)]
struct TextFacets {
    /// The solids that have ended, each as a piece.
    mesh: MeshBuilder,
    names: Vec<String>,
    /// The name of the present solid. The fields below hold its triangles.
    name: String,
    soup: Soup<DVec3>,
    waiting: Vec<[DVec3; 3]>,
    facet: Vec<DVec3>,
    numbers_due: usize,
    in_solid: bool,
    in_facet: bool,
}

impl TextFacets {
    fn read(&mut self, statement: &str) -> Result<(), Fault> {
        let mut words = text::words(statement).peekable();
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            let starts = |keyword: &str| {
                word.get(..keyword.len()).is_some_and(|start| start.eq_ignore_ascii_case(keyword))
            };
            if let (1.., Some(vertex)) = (self.numbers_due, self.facet.last_mut()) {
                vertex[3 - self.numbers_due] = text::number(word)?;
                self.numbers_due -= 1;
            } else if is("vertex") {
                self.facet.push(DVec3::ZERO);
                self.numbers_due = 3;
                self.in_facet = true;
                limits::POLYGON_CORNERS.check(self.facet.len())?;
            } else if is("facet") || is("endloop") || is("endfacet") {
                self.end_facet()?;
                self.in_facet = false;
            } else if starts("solid") || starts("endsolid") {
                self.in_solid = starts("solid");
                // The name may be any words, but a file on one line goes on after it.
                let mut name = &statement[end_of(word, statement)..];
                while let Some(word) = words.next() {
                    if word.eq_ignore_ascii_case("facet")
                        && words.peek().is_some_and(|next| next.eq_ignore_ascii_case("normal"))
                    {
                        name = &name[..end_of(word, name) - word.len()];
                        break;
                    }
                    if word.eq_ignore_ascii_case("solid") && !self.in_solid {
                        self.in_solid = true;
                        name = &name[end_of(word, name)..];
                    }
                }
                self.in_solid &= starts("solid") || words.peek().is_some();
                if self.in_solid {
                    self.end_solid();
                    self.name = text::name(name).to_owned();
                }
            } else if is("end") {
                self.in_facet = false;
            } else if self.in_facet {
                fail!("has '{}' where vertex or endloop should be", excerpt(word));
            }
        }
        Ok(())
    }

    fn end_facet(&mut self) -> Result<(), Fault> {
        match self.facet[..] {
            [] => {}
            [_] | [_, _] => fail!("ends a facet that has {} of its 3 vertices", self.facet.len()),
            [a, b, c] => self.add([a, b, c]),
            _ => {
                let mut cut = Vec::new();
                polygon::triangulate(
                    &self.facet,
                    &(0..self.facet.len() as u32).collect::<Vec<_>>(),
                    &mut cut,
                )?;
                cut.into_iter()
                    .for_each(|triangle| self.add(triangle.map(|corner| self.facet[corner as usize])));
            }
        }
        self.facet.clear();
        limits::TRIANGLES.check(self.triangle_count())
    }

    fn add(&mut self, triangle: [DVec3; 3]) {
        self.waiting.push(triangle);
        if self.waiting.len() == CHUNK {
            self.flush();
        }
    }

    fn triangle_count(&self) -> usize {
        self.mesh.triangles.len() + self.soup.triangle_count() + self.waiting.len()
    }

    /// Solids are welded one by one, since no vertex may belong to two pieces.
    fn end_solid(&mut self) {
        self.flush();
        if self.soup.triangle_count() == 0 {
            return;
        }
        let mut solid = std::mem::take(&mut self.soup).finish();
        if self.names.is_empty() {
            self.mesh = solid;
        } else {
            solid.piece_of = vec![self.names.len() as u32; solid.positions.len()];
            self.mesh.append(solid);
            self.mesh.is_welded = false;
        }
        self.names.push(std::mem::take(&mut self.name));
    }

    fn flush(&mut self) {
        self.soup.add(&self.waiting, |&corners| corners);
        self.waiting.clear();
    }
}

/// Where `word`, which is a slice of `text`, ends in it.
fn end_of(word: &str, text: &str) -> usize {
    word.as_ptr().addr() - text.as_ptr().addr() + word.len()
}
