//! Rewrites OBJ text into the subset that tobj reads correctly, and keeps what tobj would lose.

use std::collections::HashMap;
use std::fmt::Write;
use std::sync::mpsc::SyncSender;

use super::outbox::{Corner, Elements, Group, Kind, Outbox};
use crate::import::error::{Fault, excerpt, fail};
use crate::import::limits;
use crate::import::text::{self, Statements};

const ATTRIBUTES: [&str; 3] = ["vertex", "texture coordinate", "normal"];

#[derive(Clone, Copy, Default)]
pub struct Mode {
    /// Give every vertex a colour, since tobj needs all or none. −1 stands for none.
    pub coloured: bool,
    /// Read every number here, even those that look plain.
    pub check_numbers: bool,
}

#[derive(Default)]
pub struct Summary {
    pub groups: Vec<(Group, Elements)>,
    pub materials: Vec<String>,
    /// The name of each `o`, after an empty one for what comes before the first.
    pub objects: Vec<String>,
    /// The same for `g`, where a name that comes again goes on with its group.
    pub group_names: Vec<String>,
    pub libraries: Vec<String>,
    pub warnings: Vec<String>,
    /// The colours of the first vertices, from ZBrush's `#MRGB` lines.
    pub polypaint: Vec<[u8; 3]>,
}

impl Summary {
    /// The index of a group's part among [`part_names`](Self::part_names).
    pub fn part_of(&self, group: Group) -> u32 {
        if self.objects.len() > 1 { group.object } else { group.group_name }
    }

    pub fn part_names(self) -> Vec<String> {
        if self.objects.len() > 1 { self.objects } else { self.group_names }
    }
}

pub enum Outcome {
    Done(Summary),
    /// Stopped at a vertex colour; start again with [`Mode::coloured`].
    HasColours,
}

struct Cleaner<'a> {
    mode: Mode,
    polypaint: &'a [[u8; 3]],
    outbox: Outbox,
    summary: Summary,
    material_indices: HashMap<String, usize>,
    group_indices: HashMap<String, u32>,
    /// How many vertices came before each object.
    object_starts: Vec<u64>,
    state: Group,
    /// How many of each of [`ATTRIBUTES`] have been read.
    counts: [u64; 3],
    primitives: usize,
    corners: Vec<Corner>,
    /// Elements that name what the file has not yet defined, with their lines.
    deferred: Vec<(usize, Group, Vec<Corner>)>,
    has_elements: bool,
}

/// `polypaint` is what an earlier run found, since it comes after the vertices that it colours.
pub fn run(
    mut statements: Statements,
    mode: Mode,
    polypaint: &[[u8; 3]],
    sender: SyncSender<String>,
) -> Result<Outcome, Fault> {
    statements.kept_comment = Some("#MRGB ");
    let mut cleaner = Cleaner {
        mode,
        polypaint,
        outbox: Outbox::new(sender),
        summary: Summary {
            objects: vec![String::new()],
            group_names: vec![String::new()],
            ..Summary::default()
        },
        group_indices: HashMap::from([(String::new(), 0)]),
        object_starts: vec![0],
        material_indices: HashMap::new(),
        state: Group::default(),
        counts: [0; 3],
        primitives: 0,
        corners: Vec::new(),
        deferred: Vec::new(),
        has_elements: false,
    };
    while let Some((line, statement)) = statements.next()? {
        cleaner.statement(line, statement).map_err(|fault| fault.on_line(line))?;
        if cleaner.mode.coloured != mode.coloured {
            return Ok(Outcome::HasColours);
        }
    }
    cleaner.finish().map(Outcome::Done)
}

impl Cleaner<'_> {
    fn statement(&mut self, line: usize, statement: &str) -> Result<(), Fault> {
        let (keyword, rest) = text::keyword(statement);
        let mut lowercase = [0; 8];
        lowercase.iter_mut().zip(keyword.bytes()).for_each(|(to, from)| *to = from.to_ascii_lowercase());
        match &lowercase[..keyword.len().min(8)] {
            b"v" => return self.attribute(0, rest),
            b"vt" => return self.attribute(1, rest),
            b"vn" => return self.attribute(2, rest),
            b"f" | b"fo" => return self.element(line, Kind::Faces, rest),
            b"l" => return self.element(line, Kind::Lines, rest),
            b"p" => return self.element(line, Kind::Points, rest),
            b"o" => {
                self.state.object = self.summary.objects.len() as u32;
                self.summary.objects.push(text::name(rest).to_owned());
                self.object_starts.push(self.counts[0]);
            }
            // Groups are parts only in a file with no objects.
            b"g" if self.state.object == 0 => {
                let names = &mut self.summary.group_names;
                self.state.group_name =
                    *self.group_indices.entry(text::name(rest).to_owned()).or_insert_with_key(|name| {
                        names.push(name.clone());
                        names.len() as u32 - 1
                    });
            }
            b"s" => {
                let group = text::words(rest).next().unwrap_or_default();
                self.state.smoothing = group.parse().ok().or(group.eq_ignore_ascii_case("off").then_some(0));
            }
            b"usemtl" => {
                let materials = &mut self.summary.materials;
                self.state.material = Some(
                    *self.material_indices.entry(text::name(rest).to_owned()).or_insert_with_key(|name| {
                        materials.push(name.clone());
                        materials.len() - 1
                    }),
                );
            }
            b"#mrgb" => {
                // MMRRGGBB for each vertex, of which MM is a sculptor's mask.
                let colour = |digits: &[u8; 8]| {
                    u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok().map(u32::to_be_bytes)
                };
                let colours = rest.as_bytes().as_chunks().0.iter().map_while(colour);
                self.summary.polypaint.extend(colours.map(|[_, colour @ ..]| colour));
            }
            b"mtllib" => self.summary.libraries.push(text::name(rest).to_owned()),
            b"curv" | b"surf" => {
                self.has_elements = true;
                self.warn("free-form curves and surfaces are not drawn; export them as a mesh".to_owned());
            }
            _ => {}
        }
        Ok(())
    }

    fn warn(&mut self, warning: String) {
        if self.summary.warnings.len() < 5 && !self.summary.warnings.contains(&warning) {
            self.summary.warnings.push(warning);
        }
    }

    fn attribute(&mut self, which: usize, rest: &str) -> Result<(), Fault> {
        let wanted = if which == 1 { 2 } else { 3 };
        self.counts[which] += 1;
        limits::VERTICES.check(self.counts[which])?;
        let text = self.outbox.start_line(["v ", "vt ", "vn "][which]);
        let count = if self.mode.check_numbers { None } else { count_plain_numbers(rest) };
        if count == Some(if which == 0 && self.mode.coloured { 6 } else { wanted }) {
            text.push_str(rest);
        } else {
            let mut numbers = text::numbers(rest)?;
            match (which, numbers.len()) {
                (1, 1) => numbers.push(0.0),
                (_, count) if count < wanted => {
                    fail!("gives a {} {count} of its {wanted} numbers", ATTRIBUTES[which])
                }
                // A fourth number is a weight for curves, and a seventh is alpha.
                (0, 6..) => self.mode.coloured = true,
                _ => numbers.truncate(wanted),
            }
            if let (0, 3, Some(colour)) =
                (which, numbers.len(), self.polypaint.get(self.counts[which] as usize - 1))
            {
                numbers.extend(colour.map(|byte| f64::from(byte) / 255.0));
            }
            numbers.resize(if which == 0 && self.mode.coloured { 6 } else { wanted }, -1.0);
            numbers.iter().for_each(|number| _ = write!(text, "{number:e} "));
        }
        Ok(())
    }

    fn element(&mut self, line: usize, kind: Kind, rest: &str) -> Result<(), Fault> {
        let mut corners = std::mem::take(&mut self.corners);
        corners.clear();
        if !read_plain_corners(rest, &mut corners) {
            corners.clear();
            for word in text::words(rest) {
                corners.push(self.corner(word)?);
                if kind == Kind::Faces {
                    limits::POLYGON_CORNERS.check(corners.len())?;
                }
            }
        }
        self.has_elements = true;
        let group = Group { kind, ..self.state };
        if corners.len() < kind.least_corners() {
            self.warn(format!("line {line} has too few corners, and is left out"));
        } else if corners.iter().any(|corner| (0..3).any(|which| corner[which] > self.counts[which])) {
            self.deferred.push((line, group, corners.clone()));
        } else {
            self.emit(group, &corners)?;
        }
        self.corners = corners;
        Ok(())
    }

    fn corner(&self, word: &str) -> Result<Corner, Fault> {
        let mut corner = [0_u64; 3];
        let mut which = 0;
        let mut backward = [false; 3];
        for byte in word.bytes() {
            match byte {
                b'0'..=b'9' => {
                    corner[which] = corner[which].saturating_mul(10).saturating_add(u64::from(byte - b'0'))
                }
                b'/' if which < 2 => which += 1,
                b'-' | b'+' if corner[which] == 0 => backward[which] = byte == b'-',
                _ => fail!("has '{}' where a vertex's number should be", excerpt(word)),
            }
        }
        if corner[0] == 0 || (backward[0] && corner[0] > self.counts[0]) {
            fail!(
                "names vertex {}{} of {}; they count from 1",
                if backward[0] { "-" } else { "" },
                corner[0],
                self.counts[0]
            );
        }
        let forward = |which: usize| (self.counts[which] + 1).saturating_sub(corner[which]);
        Ok(std::array::from_fn(|which| {
            if backward[which] && corner[which] > 0 { forward(which) } else { corner[which] }
        }))
    }

    /// An attribute is kept only if every corner has it.
    fn emit(&mut self, group: Group, corners: &[Corner]) -> Result<(), Fault> {
        let all_have =
            |which: usize| corners.iter().all(|corner| (1..=self.counts[which]).contains(&corner[which]));
        let group = Group { has_uvs: all_have(1), has_normals: all_have(2), ..group };
        self.primitives += corners.len() + 1 - group.kind.least_corners();
        limits::TRIANGLES.check(self.primitives)?;

        self.outbox.add_element(group, corners);
        Ok(())
    }

    fn finish(mut self) -> Result<Summary, Fault> {
        for (line, group, corners) in std::mem::take(&mut self.deferred) {
            for (which, name) in ATTRIBUTES.iter().enumerate() {
                let Some(corner) = corners.iter().find(|corner| corner[which] > self.counts[which]) else {
                    continue;
                };
                let fault = Fault::new(format!("names {name} {} of {}", corner[which], self.counts[which]))
                    .on_line(line);
                if which == 0 {
                    return Err(fault);
                }
                self.warn(format!("{fault}, and is drawn without"));
            }
            self.emit(group, &corners).map_err(|fault| fault.on_line(line))?;
        }
        if !self.has_elements {
            for vertex in 1..=self.counts[0] {
                let object = self.object_starts.partition_point(|&start| start < vertex) as u32 - 1;
                self.emit(Group { kind: Kind::Points, object, ..self.state }, &[[vertex, 0, 0]])?;
            }
        }
        Ok(Summary { groups: self.outbox.finish(), ..self.summary })
    }
}

/// Reads a few corners that are plain vertex numbers, as scans have them by the million. False for anything else.
#[inline(always)]
fn read_plain_corners(text: &str, corners: &mut Vec<Corner>) -> bool {
    let mut number = 0_u64;
    for byte in text.bytes().chain([b' ']) {
        match byte {
            b'0'..=b'9' if number < u32::MAX.into() => number = number * 10 + u64::from(byte - b'0'),
            b' ' if number > 0 && corners.len() < 8 => corners.push([std::mem::take(&mut number), 0, 0]),
            _ => return false,
        }
    }
    true
}

/// How many words there are, if they are made only of what plain numbers are made of.
fn count_plain_numbers(text: &str) -> Option<usize> {
    let mut count = 0;
    let mut in_word = false;
    let mut plain = true;
    for byte in text.bytes() {
        plain &= matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'+' | b'e' | b'E' | b' ' | b'\t');
        count += usize::from(byte > b' ' && !in_word);
        in_word = byte > b' ';
    }
    plain.then_some(count)
}
