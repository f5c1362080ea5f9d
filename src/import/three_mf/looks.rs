//! An object's triangles with their colours and textures, as a mesh.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use glam::{Vec2, Vec4};

use super::document::{Document, Group, Object, Property};
use crate::import::context::Context;
use crate::import::error::{Fault, fail};
use crate::import::image;
use crate::import::inflate::{Archive, entry_key};
use crate::picture::{Colour, srgb};
use crate::scene::{Alpha, Material, MeshBuilder, Sampler, Texture};

/// How many texels may be spent on textures that are made of several layers.
const MOST_BAKED: usize = 1 << 25;
const MOST_LAYERS: usize = 16;

/// Layers that are baked into one texture, from the bottom up, each with whether it multiplies.
type Stack = Vec<(Layer, bool)>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Layer {
    Colour([u8; 4]),
    /// By its path.
    Texture(Arc<str>),
}

/// What one triangle looks like. With no layers it has just the colours.
#[derive(Default)]
struct Look {
    colours: Option<[Vec4; 3]>,
    uvs: Option<[Vec2; 3]>,
    stack: Stack,
    sampler: Sampler,
}

#[derive(Default)]
pub struct Textures {
    decoded: HashMap<Arc<str>, Option<Arc<Texture>>>,
    baked: HashMap<Stack, Option<Arc<Texture>>>,
    baked_texels: usize,
}

pub fn mesh(
    context: &mut Context,
    archive: &mut Archive,
    textures: &mut Textures,
    document: &Document,
    object: &Object,
) -> Result<MeshBuilder, Fault> {
    let property = |face: usize| object.properties.get(face).copied().flatten().or(object.default_property);
    let look = |context: &mut Context, property: Option<Property>| {
        let found = property.map(|property| Look::of(context, document, property)).transpose();
        Ok::<_, Fault>(context.optional(found)?.flatten().unwrap_or_default())
    };
    let display = |face: usize| document.display_of(property(face)?);
    let physical =
        |display: Option<(u32, usize)>| display.map(|(id, index)| Arc::clone(&document.displays[&id][index]));
    let first = look(context, property(0))?;
    let is_uniform = (1..object.triangles.len()).all(|face| property(face) == property(0));
    if is_uniform && first.stack.is_empty() && first.colours.is_none_or(|[a, b, c]| a == b && b == c) {
        let mut mesh = MeshBuilder {
            positions: object.positions.clone(),
            triangles: object.triangles.clone(),
            ..MeshBuilder::default()
        };
        mesh.paint(Material {
            colour: first.colours.map(|[colour, ..]| colour),
            alpha: Alpha::Blend,
            physical: physical(display(0)),
            ..Material::default()
        });
        return Ok(mesh);
    }

    let mut by_stack = BTreeMap::new();
    for (face, triangle) in object.triangles.iter().enumerate() {
        let Look { colours, uvs, stack, sampler } = look(context, property(face))?;
        let (_, part, copies): &mut (_, MeshBuilder, HashMap<_, u32>) = by_stack
            .entry((stack, display(face)))
            .or_insert_with(|| (sampler, Default::default(), HashMap::new()));
        let corners = [0, 1, 2].map(|corner| {
            let key = (triangle[corner], property(face).map(|(group, indices)| (group, indices[corner])));
            *copies.entry(key).or_insert_with(|| {
                part.positions.push(object.positions[triangle[corner] as usize]);
                part.colours.push(colours.map_or(Vec4::ONE, |colours| colours[corner]));
                part.uvs.extend(uvs.map(|uvs| uvs[corner]));
                part.positions.len() as u32 - 1
            })
        });
        part.triangles.push(corners);
    }
    let mut mesh = MeshBuilder::default();
    for ((stack, display), (sampler, part, _)) in by_stack {
        let texture = textures.get(context, archive, stack)?.map(|texture| (texture, sampler));
        let alpha = if texture.is_some() { Alpha::Opaque } else { Alpha::Blend };
        mesh.append(part);
        mesh.paint(Material { texture, alpha, physical: physical(display), ..Material::default() });
    }
    Ok(mesh)
}

fn corners<T: Clone>(list: &[T], indices: [u32; 3]) -> Result<[T; 3], Fault> {
    match indices.map(|index| list.get(index as usize).cloned()) {
        [Some(a), Some(b), Some(c)] => Ok([a, b, c]),
        _ => fail!("a triangle names a property that is not there, and is drawn without"),
    }
}

fn over(below: Vec4, above: Vec4, multiplies: bool) -> Vec4 {
    if multiplies { below * above } else { below.lerp(above, above.w) }.with_w(1.0)
}

impl Look {
    fn of(context: &mut Context, document: &Document, (group, indices): Property) -> Result<Self, Fault> {
        let Some(Group::Layers { groups, multiplies, entries }) = document.groups.get(&group) else {
            let mut look = Self::default();
            look.add_layer(context, document, (group, indices), false)?;
            return Ok(look);
        };
        let entries = corners(entries, indices)?;
        let mut look = Self::default();
        for (layer, &group) in groups.iter().enumerate().take(MOST_LAYERS) {
            let indices = entries.each_ref().map(|entry| entry.get(layer).copied().unwrap_or(0));
            look.add_layer(context, document, (group, indices), multiplies.get(layer) == Some(&true))?;
        }
        Ok(look)
    }

    /// Once there is a texture, colours go into its stack, as they are at the first corner.
    fn add_layer(
        &mut self,
        context: &mut Context,
        document: &Document,
        (group, indices): Property,
        multiplies: bool,
    ) -> Result<(), Fault> {
        let flat = |colours: [Vec4; 3]| Layer::Colour(Colour::from_linear(colours[0]).0);
        match (document.groups.get(&group), self.colours) {
            (Some(Group::Colours { colours, .. }), _) if !self.stack.is_empty() => {
                self.stack.push((flat(corners(colours, indices)?), multiplies))
            }
            (Some(Group::Colours { colours, .. }), Some(below)) => {
                let above = corners(colours, indices)?;
                self.colours = Some([0, 1, 2].map(|corner| over(below[corner], above[corner], multiplies)));
            }
            // Only a material can be translucent by itself, and some programs give all an alpha of 0.
            (Some(Group::Colours { colours, are_materials }), None) => {
                let tidy =
                    |colour: Vec4| if *are_materials && colour.w > 0.0 { colour } else { colour.with_w(1.0) };
                self.colours = Some(corners(colours, indices)?.map(tidy));
            }
            (Some(Group::Coordinates { texture, uvs }), _) => {
                let Some((path, sampler)) = document.textures.get(texture) else {
                    fail!("the texture {texture} is missing")
                };
                let uvs = corners(uvs, indices)?;
                if self.uvs.is_some_and(|below| below != uvs) {
                    context.warn("where textures lie over each other with different coordinates, only the top one is drawn");
                    self.stack.retain(|(layer, _)| matches!(layer, Layer::Colour(_)));
                }
                self.stack.extend(self.colours.take().map(|colours| (flat(colours), false)));
                self.stack.push((Layer::Texture(entry_key(path).into()), multiplies));
                self.uvs = Some(uvs);
                self.sampler = *sampler;
            }
            _ => fail!("the group of properties {group} is missing, and its triangles are drawn without"),
        }
        Ok(())
    }
}

impl Textures {
    fn decode(
        &mut self,
        context: &mut Context,
        archive: &mut Archive,
        path: &Arc<str>,
    ) -> Result<Option<Arc<Texture>>, Fault> {
        if !self.decoded.contains_key(path) {
            let texture = archive
                .read(path)
                .and_then(|bytes| image::decode(&bytes).map_err(|fault| fault.within(path)));
            self.decoded.insert(
                Arc::clone(path),
                context.optional(texture.map_err(|fault| fault.within("the texture")))?,
            );
        }
        Ok(self.decoded[path].clone())
    }

    fn get(
        &mut self,
        context: &mut Context,
        archive: &mut Archive,
        stack: Stack,
    ) -> Result<Option<Arc<Texture>>, Fault> {
        if let Some(known) = self.baked.get(&stack) {
            return Ok(known.clone());
        }
        let mut layers = Vec::new();
        for (layer, multiplies) in &stack {
            let texture = match layer {
                Layer::Colour(colour) => Some(Arc::new(Texture::of_colour(*colour))),
                Layer::Texture(path) => self.decode(context, archive, path)?,
            };
            layers.extend(texture.map(|texture| (texture, *multiplies)));
        }
        let textures: Vec<_> = layers.iter().map(|(texture, _)| &**texture).collect();
        self.baked_texels += Texture::combined_size(&textures).area() * layers.len().saturating_sub(1);
        if layers.len() > 1 && self.baked_texels > MOST_BAKED {
            context.warn("it has too many mixtures of textures, and of some only the top layer is drawn");
            layers.drain(..layers.len() - 1);
        }
        let texture = if layers.len() > 1 {
            Some(Arc::new(bake(&layers)))
        } else {
            layers.pop().map(|(texture, _)| texture)
        };
        Ok(self.baked.entry(stack).or_insert(texture).clone())
    }
}

fn bake(layers: &[(Arc<Texture>, bool)]) -> Texture {
    Texture::combined(&Vec::from_iter(layers.iter().map(|(texture, _)| &**texture)), |texels| {
        let mut colours = texels.iter().map(|&texel| srgb::TABLES.decode(texel));
        let bottom = colours.next().unwrap_or_default();
        srgb::TABLES.encode(
            colours
                .zip(&layers[1..])
                .fold(bottom, |below, (above, &(_, multiplies))| over(below, above, multiplies)),
        )
    })
}
