//! Text STL, in which each solid is a part.

use glam::DVec3;

use super::soup::{BATCH, Batch, welded_mesh};
use crate::geometry::welder::Welder;
use crate::import::context::Context;
use crate::import::error::{Fault, excerpt, fail};
use crate::import::text::{self, Statements};
use crate::import::{limits, polygon};
use crate::scene::MeshBuilder;

/// Also gives the name of each solid.
pub fn read(context: &mut Context) -> Result<(MeshBuilder, Vec<String>), Fault> {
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
    welder: Welder,
    triangles: Vec<[u32; 3]>,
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
        if self.waiting.len() == BATCH {
            self.flush();
        }
    }

    fn triangle_count(&self) -> usize {
        self.mesh.triangles.len() + self.triangles.len() + self.waiting.len()
    }

    /// Solids are welded one by one, since no vertex may belong to two pieces.
    fn end_solid(&mut self) {
        self.flush();
        if self.triangles.is_empty() {
            return;
        }
        let mut solid = welded_mesh(std::mem::take(&mut self.welder), std::mem::take(&mut self.triangles));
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
        let mut batch = Batch::default();
        batch.fill(self.waiting.drain(..));
        self.triangles.extend(batch.triangles(&self.welder.add(batch.vertices())));
    }
}

/// Where `word`, which is a slice of `text`, ends in it.
fn end_of(word: &str, text: &str) -> usize {
    word.as_ptr().addr() - text.as_ptr().addr() + word.len()
}
