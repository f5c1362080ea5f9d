//! PLY: meshes, edges and point clouds, with colours and texture coordinates on vertices or faces.

mod rows;

use std::sync::Arc;

use glam::{DVec3, Vec2, Vec4};
use ply_rs_bw::ply::{ElementDef, Header, PropertyType, ScalarType};

use super::colours::full_strength;
use super::contents::Contents;
use super::context::Context;
use super::error::{Fault, fail};
use super::{limits, polygon, text};
use crate::picture::srgb;
use crate::scene::{Alpha, Material, MeshBuilder, Sampler, Texture};

/// Where the properties that matter stand among an element's.
struct Columns {
    position: Option<[usize; 3]>,
    normal: Option<[usize; 3]>,
    colour: Option<[usize; 3]>,
    alpha: Option<[usize; 1]>,
    /// A Gaussian splat's colour, as the first of its spherical harmonics.
    harmonic: Option<[usize; 3]>,
    texture: Option<[usize; 1]>,
    /// The value of full strength for the type of the colours, and for that of their alpha.
    colour_ranges: [f64; 2],
    uv: Option<[usize; 2]>,
    ends: Option<[usize; 2]>,
    corners: Option<usize>,
    corner_uvs: Option<usize>,
}

/// Polygons wait until the end, since the vertices may come after them.
#[derive(Default)]
struct Faces {
    corners: Vec<u32>,
    lengths: Vec<usize>,
    colours: Vec<Vec4>,
    corner_uvs: Vec<Vec2>,
    /// None, or for each polygon which of the file's textures it has.
    textures: Vec<usize>,
}

pub fn read(context: &mut Context) -> Result<Contents, Fault> {
    let bytes = context.read_all()?;
    let (header, mut rows) = rows::open(&bytes)?;
    let vertex_count = header.elements.get("vertex").map_or(0, |element| element.count);
    limits::VERTICES.check(vertex_count)?;
    let mut mesh = MeshBuilder::default();
    let mut faces = Faces::default();
    let mut edge_colours = Vec::new();
    let mut starts = Vec::new();
    for element in header.elements.values().filter(|element| element.count > 0) {
        let columns = Columns::new(element);
        match element.name.as_str() {
            "vertex" if columns.position.is_none() => fail!("has vertices without x, y and z"),
            "face" | "tristrips" if columns.corners.is_none() => {
                fail!("has faces without a list of vertex_indices")
            }
            "face" => limits::TRIANGLES.check(element.count)?,
            _ if element.properties.is_empty() => continue,
            _ => {}
        }
        for index in 0..element.count {
            let row = Row {
                numbers: rows.next(element, index, &mut starts)?,
                starts: &starts,
                columns: &columns,
                vertex_count,
            };
            let result = match element.name.as_str() {
                "vertex" => {
                    row.add_vertex(&mut mesh);
                    Ok(())
                }
                "face" => row.add_face(&mut faces),
                "tristrips" => row.add_strips(&mut faces),
                "edge" => row.add_edge(&mut mesh, &mut edge_colours),
                _ => Ok(()),
            };
            result.map_err(|fault| match rows.line {
                Some(line) => fault.on_line(line),
                None => fault.within(format_args!("{} {index}", element.name)),
            })?;
        }
        match element.name.as_str() {
            "vertex" if columns.colour.is_none() && columns.harmonic.is_some() => {
                context.warn("Gaussian splats are drawn as points, without their size and opacity");
                decode_colours(&mut mesh.colours, [1.0; 2]);
            }
            "edge" => decode_colours(&mut edge_colours, columns.colour_ranges),
            "vertex" => decode_colours(&mut mesh.colours, columns.colour_ranges),
            "face" => decode_colours(&mut faces.colours, columns.colour_ranges),
            _ => {}
        }
    }
    let textures = textures(context, &header)?;
    faces.give_corners_own_vertices(&mut mesh);
    colour_edges(&mut mesh, &edge_colours);
    let plain = plain_material(&mesh);
    let material = |number: usize| {
        let texture = textures.get(number).cloned().flatten().filter(|_| !mesh.uvs.is_empty());
        Material { texture: texture.map(|texture| (texture, Sampler::default())), ..plain.clone() }
    };
    let materials: Vec<_> = (0..=textures.len()).map(material).collect();
    faces.add_to(&mut mesh, &materials)?;
    if mesh.triangles.is_empty() && mesh.lines.is_empty() {
        mesh.points = (0..mesh.positions.len() as u32).collect();
    }
    limits::TRIANGLES.check(mesh.triangles.len() + mesh.lines.len() + mesh.points.len())?;
    mesh.paint(materials[0].clone());
    Ok(Contents::of_mesh(context, mesh, Vec::new()))
}

fn decode_colours(colours: &mut [Vec4], [of_type, of_alpha_type]: [f64; 2]) {
    let largest = |channel: fn(&Vec4) -> f32| f64::from(colours.iter().map(channel).fold(0.0, f32::max));
    let range = full_strength(largest(|colour| colour.truncate().max_element()), of_type) as f32;
    let alpha_range = full_strength(largest(|colour| colour.w), of_alpha_type) as f32;
    for colour in colours {
        let alpha = if colour.w.is_nan() { 1.0 } else { colour.w / alpha_range };
        *colour = (colour.truncate() / range).map(srgb::to_linear).extend(alpha);
    }
}

fn plain_material(mesh: &MeshBuilder) -> Material {
    // Scanners write an alpha of 0 throughout where they mean none.
    let is_translucent =
        mesh.colours.iter().any(|colour| colour.w < 1.0) && mesh.colours.iter().any(|colour| colour.w > 0.0);
    Material { alpha: if is_translucent { Alpha::Blend } else { Alpha::Opaque }, ..Material::default() }
}

/// One for each `TextureFile`; `None` if it cannot be read.
fn textures(context: &mut Context, header: &Header) -> Result<Vec<Option<Arc<Texture>>>, Fault> {
    let comments = header.comments.iter().map(|comment| text::keyword(comment));
    let read = |(_, name)| {
        let texture = context.read_texture(name, None).map_err(|fault| fault.within("the texture"));
        context.optional(texture)
    };
    comments.filter(|(word, _)| word.eq_ignore_ascii_case("TextureFile")).map(read).collect()
}

/// Each edge gets two vertices of its own, in its colour.
fn colour_edges(mesh: &mut MeshBuilder, colours: &[Vec4]) {
    let mut own = MeshBuilder::default();
    for (line, &colour) in mesh.lines.drain(..colours.len()).zip(colours) {
        own.lines.push([0, 1].map(|end| own.positions.len() as u32 + end));
        own.positions.extend(line.map(|vertex| mesh.positions[vertex as usize]));
        own.colours.extend([colour; 2]);
    }
    mesh.append(own);
}

impl Columns {
    fn new(element: &ElementDef) -> Self {
        fn find<const N: usize>(
            element: &ElementDef,
            spellings: &[[&str; N]],
            is_list: bool,
        ) -> Option<[usize; N]> {
            let column = |name: &str| {
                let (index, _, property) = element.properties.get_full(name)?;
                (matches!(property.data_type, PropertyType::List(..)) == is_list).then_some(index)
            };
            spellings.iter().find_map(|names| {
                names.iter().map(|name| column(name)).collect::<Option<Vec<_>>>()?.try_into().ok()
            })
        }
        let colour = find(
            element,
            &[["red", "green", "blue"], ["diffuse_red", "diffuse_green", "diffuse_blue"], ["r", "g", "b"]],
            false,
        );
        let alpha = find(element, &[["alpha"], ["diffuse_alpha"]], false);
        let range_of = |column: Option<usize>| match column.map(|at| &element.properties[at].data_type) {
            Some(PropertyType::Scalar(ScalarType::Float | ScalarType::Double)) => 1.0,
            Some(PropertyType::Scalar(ScalarType::UShort)) => 65535.0,
            _ => 255.0,
        };
        Self {
            position: find(element, &[["x", "y", "z"]], false),
            normal: find(element, &[["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]], false),
            colour,
            alpha,
            harmonic: find(element, &[["f_dc_0", "f_dc_1", "f_dc_2"]], false),
            texture: find(element, &[["texnumber"]], false),
            colour_ranges: [colour.map(|[red, ..]| red), alpha.map(|[alpha]| alpha)].map(range_of),
            uv: find(
                element,
                &[["s", "t"], ["u", "v"], ["texture_u", "texture_v"], ["texture_s", "texture_t"]],
                false,
            ),
            ends: find(element, &[["vertex1", "vertex2"]], false),
            corners: find(element, &[["vertex_indices"], ["vertex_index"]], true).map(|[column]| column),
            corner_uvs: find(element, &[["texcoord"]], true).map(|[column]| column),
        }
    }
}

struct Row<'a> {
    numbers: &'a [f64],
    starts: &'a [usize],
    columns: &'a Columns,
    vertex_count: usize,
}

/// PLY counts v from the bottom of the picture.
fn texture_position([u, v]: [f64; 2]) -> Vec2 {
    Vec2::new(u as f32, (1.0 - v) as f32)
}

impl Row<'_> {
    fn values<const N: usize>(&self, columns: Option<[usize; N]>) -> Option<[f64; N]> {
        Some(columns?.map(|column| self.numbers[self.starts[column]]))
    }

    fn list(&self, column: Option<usize>) -> &[f64] {
        column.map_or(&[], |column| &self.numbers[self.starts[column] + 1..self.starts[column + 1]])
    }

    fn vertex(&self, index: f64) -> Result<u32, Fault> {
        if !(0.0..self.vertex_count as f64).contains(&index) || index.fract() != 0.0 {
            fail!("names vertex {index} of {}; they count from 0", self.vertex_count);
        }
        Ok(index as u32)
    }

    /// As the file has it. Alpha is NaN where there is none.
    fn colour(&self) -> Option<Vec4> {
        let alpha = self.values(self.columns.alpha).map_or(f64::NAN, |[alpha]| alpha);
        Some(DVec3::from(self.values(self.columns.colour)?).extend(alpha).as_vec4())
    }

    fn add_vertex(&self, mesh: &mut MeshBuilder) {
        mesh.positions.extend(self.values(self.columns.position).map(DVec3::from));
        mesh.normals.extend(self.values(self.columns.normal).map(|normal| DVec3::from(normal).as_vec3()));
        // The first harmonic is the constant 1 / (2√π).
        let splat = |harmonic: [f64; 3]| {
            (0.5 + 0.282_094_791_773_878 * DVec3::from(harmonic))
                .clamp(DVec3::ZERO, DVec3::ONE)
                .extend(1.0)
                .as_vec4()
        };
        mesh.colours.extend(self.colour().or(self.values(self.columns.harmonic).map(splat)));
        mesh.uvs.extend(self.values(self.columns.uv).map(texture_position));
    }

    fn add_edge(&self, mesh: &mut MeshBuilder, colours: &mut Vec<Vec4>) -> Result<(), Fault> {
        if let Some([a, b]) = self.values(self.columns.ends) {
            mesh.lines.push([self.vertex(a)?, self.vertex(b)?]);
            colours.extend(self.colour());
        }
        Ok(())
    }

    fn add_face(&self, faces: &mut Faces) -> Result<(), Fault> {
        let corners = self.list(self.columns.corners);
        let start = faces.corners.len();
        for &corner in corners {
            faces.corners.push(self.vertex(corner)?);
        }
        faces.lengths.push(corners.len());
        faces.colours.extend(self.colour());
        faces.textures.extend(
            self.values(self.columns.texture)
                .map(|[number]| if number < 0.0 { usize::MAX } else { number as usize }),
        );
        if let (uvs @ [_, ..], _) = self.list(self.columns.corner_uvs).as_chunks() {
            faces.corner_uvs.resize(start, Vec2::ZERO);
            faces.corner_uvs.extend(uvs.iter().copied().map(texture_position));
        }
        Ok(())
    }

    /// Triangle strips, with −1 between one and the next.
    fn add_strips(&self, faces: &mut Faces) -> Result<(), Fault> {
        for strip in self.list(self.columns.corners).split(|&corner| corner == -1.0) {
            for (step, &[a, b, c]) in
                strip.array_windows().enumerate().filter(|(_, [a, b, c])| a != b && b != c && a != c)
            {
                let (a, b) = if step % 2 == 0 { (a, b) } else { (b, a) };
                faces.corners.extend([self.vertex(a)?, self.vertex(b)?, self.vertex(c)?]);
                faces.lengths.push(3);
            }
        }
        Ok(())
    }
}

impl Faces {
    /// `materials` has one for each texture, and last one without.
    fn add_to(self, mesh: &mut MeshBuilder, materials: &[Material]) -> Result<(), Fault> {
        let mut rest = &self.corners[..];
        let mut polygons = self.lengths.iter().filter_map(|&length| rest.split_off(..length));
        if self.textures.is_empty() {
            return polygons.try_for_each(|corners| polygon::add(mesh, corners));
        }
        let numbers =
            self.textures.iter().map(|&number| number.min(materials.len() - 1)).chain(std::iter::repeat(0));
        let mut numbered: Vec<_> = numbers.zip(polygons).collect();
        numbered.sort_by_key(|&(number, _)| number);
        for same in numbered.chunk_by(|a, b| a.0 == b.0) {
            same.iter().try_for_each(|(_, corners)| polygon::add(mesh, corners))?;
            mesh.paint(materials[same[0].0].clone());
        }
        Ok(())
    }

    /// Where faces have colours or texture coordinates.
    fn give_corners_own_vertices(&mut self, mesh: &mut MeshBuilder) {
        if self.colours.is_empty() && self.corner_uvs.is_empty() {
            return;
        }
        fn gather<T: Copy>(list: &[T], corners: &[u32]) -> Vec<T> {
            corners.iter().filter_map(|&corner| list.get(corner as usize).copied()).collect()
        }
        let mut own = MeshBuilder {
            positions: gather(&mesh.positions, &self.corners),
            normals: gather(&mesh.normals, &self.corners),
            colours: self
                .colours
                .iter()
                .zip(&self.lengths)
                .flat_map(|(&colour, &length)| std::iter::repeat_n(colour, length))
                .collect(),
            uvs: std::mem::take(&mut self.corner_uvs),
            ..MeshBuilder::default()
        };
        if !mesh.colours.is_empty() {
            own.colours = gather(&mesh.colours, &self.corners);
        }
        if own.uvs.is_empty() {
            own.uvs = gather(&mesh.uvs, &self.corners);
        }
        self.corners = (mesh.positions.len() as u32..).take(self.corners.len()).collect();
        mesh.append(own);
    }
}
