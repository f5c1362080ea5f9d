//! One model file of a package: its objects, their properties, and what is to be built.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DMat4, DVec3, Vec2, Vec4};

use super::xml::{Tag, each_tag};
use crate::import::context::Context;
use crate::import::error::{Fault, excerpt, fail};
use crate::import::limits;
use crate::picture::Colour;
use crate::scene::are_moderate;
use crate::scene::{Factors, Physical, Sampler, Wrap, saturate};

#[derive(Default)]
pub struct Document {
    pub unit_mm: f64,
    pub objects: HashMap<u32, Object>,
    pub groups: HashMap<u32, Group>,
    /// Each one's path.
    pub textures: HashMap<u32, (String, Sampler)>,
    /// For a group of colours, the id of its display properties, which have an entry for each colour.
    pub display_ids: HashMap<u32, u32>,
    pub displays: HashMap<u32, Vec<Arc<Physical>>>,
    pub build: Vec<Reference>,
}

#[derive(Default)]
pub struct Object {
    pub name: String,
    pub positions: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    /// Empty, or one for each triangle.
    pub properties: Vec<Option<Property>>,
    pub default_property: Option<Property>,
    pub components: Vec<Reference>,
}

/// A group, and an index into it for each corner.
pub type Property = (u32, [u32; 3]);

/// A build item or a component.
#[derive(Clone)]
pub struct Reference {
    /// Another model file, with the Production extension.
    pub path: Option<String>,
    pub object: u32,
    pub parent_from_object: DMat4,
}

pub enum Group {
    /// Linear. Those of base materials may be translucent.
    Colours {
        colours: Vec<Vec4>,
        are_materials: bool,
    },
    Coordinates {
        texture: u32,
        uvs: Vec<Vec2>,
    },
    /// Each entry has an index into each of the groups, which lie over each other.
    Layers {
        groups: Vec<u32>,
        multiplies: Vec<bool>,
        entries: Vec<Vec<u32>>,
    },
}

/// Where in the document the reader is.
#[derive(Default)]
struct Reader {
    document: Document,
    object: Option<(u32, Object)>,
    group: u32,
    display: Option<u32>,
    /// The base materials that the present composites are mixed of.
    ingredients: Vec<Vec4>,
}

pub fn read(context: &mut Context, bytes: &[u8]) -> Result<Document, Fault> {
    let mut reader = Reader::default();
    each_tag(bytes, |tag| reader.tag(context, tag))?;
    reader.end_object();
    Ok(reader.document)
}

impl Reader {
    fn end_object(&mut self) {
        self.document.objects.extend(self.object.take());
    }

    fn tag(&mut self, context: &mut Context, tag: &Tag) -> Result<(), Fault> {
        match (tag.name, &mut self.object) {
            ("vertex", Some((_, object))) => {
                object.positions.push(DVec3::new(tag.number("x")?, tag.number("y")?, tag.number("z")?));
                limits::VERTICES.check(object.positions.len())?;
            }
            ("triangle", Some((_, object))) => {
                if ["paint_color", "mmu_segmentation"].iter().any(|key| tag.text(key).is_some()) {
                    context.warn("a slicer's painted colours are left out");
                }
                object.add_triangle(tag)?;
            }
            ("component", Some((_, object))) => object.components.push(reference(tag)?),
            ("object", _) => {
                self.end_object();
                let index = tag.optional_index("pindex")?.unwrap_or(0);
                let default_property = tag.optional_index("pid")?.map(|group| (group, [index; 3]));
                let name = tag.text("name").unwrap_or_default().to_owned();
                self.object =
                    Some((tag.index("id")?, Object { name, default_property, ..Object::default() }));
                limits::NODES.check(self.document.objects.len())?;
            }
            ("item", _) => self.document.build.push(reference(tag)?),
            ("model", _) => self.document.unit_mm = unit_mm(tag.text("unit").unwrap_or("millimeter"))?,
            // It stands beside the objects, and has vertices of its own.
            ("slicestack", _) => {
                self.end_object();
                context.warn("its slicestack is left out")
            }
            (name @ ("beamlattice" | "booleanshape" | "displacementmesh" | "levelset"), _) => {
                context.warn(format!("its {name} is left out"))
            }
            ("pbmetallicdisplayproperties" | "pbspeculardisplayproperties", _) => {
                self.display = tag.index("id").ok()
            }
            ("pbmetallic" | "pbspecular", _) => {
                if let Some(id) = self.display {
                    self.document.displays.entry(id).or_default().push(Arc::new(physical(tag)));
                }
            }
            (name, _) if name.ends_with("displayproperties") => {
                context.warn(format!("its {} are left out", excerpt(name)))
            }
            _ => self.property(tag)?,
        }
        Ok(())
    }

    fn property(&mut self, tag: &Tag) -> Result<(), Fault> {
        let indices = |key: &str| {
            Ok::<Vec<_>, Fault>(tag.numbers(key)?.into_iter().map(|index| index as u32).collect())
        };
        let group = match tag.name {
            "texture2d" => {
                self.document
                    .textures
                    .insert(tag.index("id")?, (tag.required("path")?.to_owned(), sampler(tag)));
                return Ok(());
            }
            "basematerials" | "colorgroup" => {
                Group::Colours { colours: Vec::new(), are_materials: tag.name == "basematerials" }
            }
            "compositematerials" => {
                self.ingredients = match self.document.groups.get(&tag.index("matid")?) {
                    Some(Group::Colours { colours, .. }) => indices("matindices")?
                        .into_iter()
                        .map(|index| colours.get(index as usize).copied().unwrap_or(Vec4::ONE))
                        .collect(),
                    _ => Vec::new(),
                };
                Group::Colours { colours: Vec::new(), are_materials: true }
            }
            "texture2dgroup" => Group::Coordinates { texture: tag.index("texid")?, uvs: Vec::new() },
            "multiproperties" => {
                let methods = tag.text("blendmethods").unwrap_or_default().split_whitespace();
                let multiplies =
                    [false].into_iter().chain(methods.map(|method| method == "multiply")).collect();
                Group::Layers { groups: indices("pids")?, multiplies, entries: Vec::new() }
            }
            _ => {
                match (tag.name, self.document.groups.get_mut(&self.group)) {
                    ("base", Some(Group::Colours { colours, .. })) => {
                        colours.push(colour(tag.text("displaycolor"))?)
                    }
                    ("color", Some(Group::Colours { colours, .. })) => {
                        colours.push(colour(tag.text("color"))?)
                    }
                    ("composite", Some(Group::Colours { colours, .. })) => {
                        colours.push(mix(&self.ingredients, &tag.numbers("values")?))
                    }
                    // 3MF counts v from the bottom of the picture.
                    ("tex2coord", Some(Group::Coordinates { uvs, .. })) => {
                        uvs.push(Vec2::new(tag.number("u")? as f32, 1.0 - tag.number("v")? as f32))
                    }
                    ("multi", Some(Group::Layers { entries, .. })) => entries.push(indices("pindices")?),
                    _ => {}
                }
                return Ok(());
            }
        };
        self.group = tag.index("id")?;
        self.document.groups.insert(self.group, group);
        self.document.display_ids.extend(tag.index("displaypropertiesid").ok().map(|id| (self.group, id)));
        Ok(())
    }
}

/// An entry of the display properties. What is missing or makes no sense has the specification's default.
fn physical(tag: &Tag) -> Physical {
    let share = |key: &str, default| tag.number(key).map_or(default, |value| saturate(value as f32));
    let factors = match tag.name {
        "pbmetallic" => Factors {
            metallic: share("metallicness", 0.0),
            roughness: share("roughness", 1.0),
            ..Factors::default()
        },
        _ => Factors {
            specular_colour: colour(tag.text("specularcolor").or(Some("#383838")))
                .unwrap_or_default()
                .truncate(),
            reflectance: 1.0,
            roughness: 1.0 - share("glossiness", 0.0),
            ..Factors::default()
        },
    };
    Physical { factors, is_stated: true, ..Physical::default() }
}

impl Document {
    /// The display properties of a triangle's first corner: their id and index.
    pub fn display_of(&self, (group, [index, ..]): Property) -> Option<(u32, usize)> {
        let id = *self.display_ids.get(&group)?;
        self.displays.get(&id)?.get(index as usize).map(|_| (id, index as usize))
    }
}

impl Object {
    fn add_triangle(&mut self, tag: &Tag) -> Result<(), Fault> {
        let corners = [tag.index("v1")?, tag.index("v2")?, tag.index("v3")?];
        if let Some(past) = corners.iter().find(|&&corner| corner as usize >= self.positions.len()) {
            fail!("names vertex {past} of {}; they count from 0", self.positions.len());
        }
        let group = tag.optional_index("pid")?.or(self.default_property.map(|(group, _)| group));
        if let (Some(group), Some(first)) = (group, tag.optional_index("p1")?) {
            let [second, third] =
                [tag.optional_index("p2")?, tag.optional_index("p3")?].map(|index| index.unwrap_or(first));
            self.properties.resize(self.triangles.len(), None);
            self.properties.push(Some((group, [first, second, third])));
        }
        self.triangles.push(corners);
        limits::TRIANGLES.check(self.triangles.len())
    }
}

fn reference(tag: &Tag) -> Result<Reference, Fault> {
    let parent_from_object = match tag.numbers("transform")?.as_chunks() {
        ([], []) => DMat4::IDENTITY,
        (&[x, y, z, place], []) if are_moderate([x, y, z, place].as_flattened()) => {
            let [x, y, z] = [x, y, z].map(|axis| DVec3::from_array(axis).extend(0.0));
            DMat4::from_cols(x, y, z, DVec3::from_array(place).extend(1.0))
        }
        _ => fail!("has a transform that is not 12 finite numbers"),
    };
    Ok(Reference {
        path: tag.text("path").map(str::to_owned),
        object: tag.index("objectid")?,
        parent_from_object,
    })
}

fn unit_mm(name: &str) -> Result<f64, Fault> {
    Ok(match name {
        "micron" => 0.001,
        "millimeter" => 1.0,
        "centimeter" => 10.0,
        "inch" => 25.4,
        "foot" => 304.8,
        "meter" => 1000.0,
        _ => fail!("has the unknown unit '{}'", excerpt(name)),
    })
}

fn sampler(tag: &Tag) -> Sampler {
    let wrap = |key| match tag.text(key) {
        Some("mirror") => Wrap::Mirror,
        Some("clamp" | "none") => Wrap::Clamp,
        _ => Wrap::Repeat,
    };
    Sampler {
        wrap: ["tilestyleu", "tilestylev"].map(wrap),
        nearest: tag.text("filter") == Some("nearest"),
        ..Sampler::default()
    }
}

/// `#RRGGBB` or `#RRGGBBAA`.
fn colour(text: Option<&str>) -> Result<Vec4, Fault> {
    let digits = text.unwrap_or("#cccccc").trim_start_matches('#');
    match (digits.len(), u32::from_str_radix(digits, 16)) {
        (6, Ok(rgb)) => Ok(Colour((rgb << 8 | 0xff).to_be_bytes()).to_linear()),
        (8, Ok(rgba)) => Ok(Colour(rgba.to_be_bytes()).to_linear()),
        _ => fail!("has '{}' where a colour should be", excerpt(digits)),
    }
}

fn mix(ingredients: &[Vec4], shares: &[f64]) -> Vec4 {
    let weighted = || ingredients.iter().zip(shares.iter().map(|&share| share as f32));
    let total: f32 = weighted().map(|(_, share)| share).sum();
    Some(weighted().map(|(&colour, share)| colour * share / total).sum::<Vec4>())
        .filter(|mixed| total > 0.0 && mixed.is_finite())
        .unwrap_or(Vec4::ONE)
}
