//! The two customs for a colour of 15 bits in a binary facet's last two bytes.
//!
//! Magics writes `COLOR=` and a colour for the whole part in the header. A facet has its own, with red in the low bits,
//! if its top bit is clear. VisCAM and SolidView write no such header, set the top bit, and have blue in the low bits.

use std::collections::HashMap;

use crate::picture::Colour;
use crate::scene::{Material, MeshBuilder};

const TOP_BIT: u16 = 1 << 15;

/// `attributes` has one for each triangle, or none where all are 0.
pub fn apply(mesh: &mut MeshBuilder, header: &[u8], attributes: &[u16]) {
    let of_part =
        memchr::memmem::find(header, b"COLOR=").and_then(|at| header[at + 6..].first_chunk().copied());
    let of_part = of_part.map(|[red, green, blue]| Colour::rgb(red, green, blue));
    let colour = |attribute: u16| {
        let [low, green, high] = [0, 5, 10].map(|shift| (((attribute >> shift & 31) * 255 + 15) / 31) as u8);
        match (of_part, attribute & TOP_BIT != 0) {
            (Some(_), false) => Some(Colour::rgb(low, green, high)),
            (None, true) => Some(Colour::rgb(high, green, low)),
            _ => of_part,
        }
    };
    let uniform = match *attributes {
        [] => of_part,
        // Programs with no colours fill the bytes in these ways too.
        [first, ..] if attributes.iter().all(|&other| other == first) => {
            colour(first).filter(|_| of_part.is_some() || ![TOP_BIT, u16::MAX].contains(&first))
        }
        _ if attributes.iter().all(|&attribute| colour(attribute).is_none()) => None,
        _ => {
            return paint_facets(
                mesh,
                attributes.iter().map(|&attribute| colour(attribute).unwrap_or(Colour::rgb(204, 204, 204))),
            );
        }
    };
    uniform.into_iter().for_each(|colour| mesh.paint(Material::new(colour)));
}

/// A vertex gets a copy for each colour around it.
fn paint_facets(mesh: &mut MeshBuilder, colours: impl Iterator<Item = Colour>) {
    let shared = std::mem::take(&mut mesh.positions);
    let mut copies = HashMap::new();
    for (triangle, colour) in mesh.triangles.iter_mut().zip(colours) {
        for vertex in triangle {
            *vertex = *copies.entry((*vertex, colour.0)).or_insert_with(|| {
                mesh.positions.push(shared[*vertex as usize]);
                mesh.colours.push(colour.to_linear());
                mesh.positions.len() as u32 - 1
            });
        }
    }
    mesh.is_welded = false;
}
