//! MTL: colour, opacity and emission, and their textures.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::map_options::{Placement, read_map_options};
use super::physical::PhysicalMaps;
use crate::import::colours::full_strength;
use crate::import::context::Context;
use crate::import::error::{Fault, excerpt, fail};
use crate::import::text::{self, Statements};
use crate::picture::srgb;
use crate::scene::{Alpha, Material, Sampler, Texture};

type Masked = (Arc<Texture>, Vec<Arc<Texture>>);

/// The materials of all of a model's MTL files.
#[derive(Default)]
pub struct Library {
    /// With the file that each is from.
    materials: HashMap<String, (tobj::Material, PathBuf)>,
    textures: HashMap<PathBuf, Arc<Texture>>,
    /// By the addresses of a mask and its base colour, which are kept alive with the result.
    masked: HashMap<Vec<*const Texture>, Masked>,
    physical: PhysicalMaps,
    /// A file was not read, which already explains any missing material.
    is_incomplete: bool,
}

/// A material, and how each of its textures lies over the model's texture coordinates.
#[derive(Default)]
pub struct Look {
    pub material: Material,
    pub base: Option<Placement>,
    pub emission: Option<Placement>,
}

struct Map {
    texture: Arc<Texture>,
    sampler: Sampler,
    placement: Placement,
}

impl Library {
    /// Each of `statements` names one file, perhaps with spaces in its name, or several.
    pub fn read(context: &mut Context, statements: &[String]) -> Result<Self, Fault> {
        let mut library = Self::default();
        let mut seen = std::collections::HashSet::new();
        for statement in
            statements.iter().filter(|statement| !statement.is_empty() && seen.insert(statement.as_str()))
        {
            let names = if context.find(statement, None).is_ok() {
                vec![statement.clone()]
            } else {
                file_names(statement)
            };
            for name in names {
                let result =
                    library.read_file(context, &name).map_err(|fault| fault.within("the material file"));
                library.is_incomplete |= context.optional(result)?.is_none();
            }
        }
        Ok(library)
    }

    fn read_file(&mut self, context: &mut Context, name: &str) -> Result<(), Fault> {
        let (path, bytes) = context.read_reference(name, None)?;
        let mut statements = Statements::new(&bytes[..])?;
        let mut clean = String::new();
        while let Some((line, statement)) = statements.next()? {
            let result =
                clean_statement(statement, &mut clean).map_err(|fault| fault.on_line(line).within(name));
            context.optional(result)?;
        }
        let (materials, _) = tobj::load_mtl_buf(&mut clean.as_bytes())
            .map_err(|error| Fault::new(format!("{name} has a {error}")))?;
        for material in materials {
            self.materials.entry(material.name.clone()).or_insert((material, path.clone()));
        }
        Ok(())
    }

    fn find(&self, name: &str) -> Option<&(tobj::Material, PathBuf)> {
        let loosely = |name: &str| text::words(name).collect::<Vec<_>>().join(" ").to_lowercase();
        let similar = || {
            self.materials
                .iter()
                .filter(|(other, _)| loosely(other) == loosely(name))
                .min_by_key(|entry| entry.0)
        };
        self.materials.get_key_value(name).or_else(similar).map(|(_, found)| found)
    }

    /// Some exporters write `d 0` for opaque. That shows where all that is `used` would be invisible.
    pub fn doubt_transparency<'a>(
        &mut self,
        context: &mut Context,
        mut used: impl Iterator<Item = Option<&'a str>>,
    ) {
        let is_invisible =
            |name: &str| self.find(name).is_some_and(|(material, _)| material.dissolve == Some(0.0));
        if !self.materials.is_empty() && used.all(|name| name.is_some_and(is_invisible)) {
            context.warn("every material has d 0, which would make it invisible; they are drawn as opaque");
            self.materials.values_mut().for_each(|(material, _)| material.dissolve = Some(1.0));
        }
    }

    pub fn look(&mut self, context: &mut Context, name: Option<&str>, has_uvs: bool) -> Result<Look, Fault> {
        let Some(name) = name.filter(|name| !["", "(null)"].contains(name)) else {
            return Ok(Look::default());
        };
        let Some((found, file)) = self.find(name).cloned() else {
            if !self.is_incomplete && name != "None" {
                context.warn(format!("the material '{}' is missing", excerpt(name)));
            }
            return Ok(Look::default());
        };
        let mut map = |statement: Option<&String>| {
            let read = statement.map(|statement| {
                self.map(context, statement, &file).map_err(|fault| fault.within("the texture"))
            });
            Ok::<_, Fault>(context.optional(read.transpose())?.flatten().filter(|_| has_uvs))
        };
        let base = map(found.diffuse_texture.as_ref())?;
        let mask = map(found.dissolve_texture.as_ref())?;
        let emission = map(found.unknown_param.get("map_Ke"))?;

        // Some exporters write `Tr 1` for opaque, and `Kd 0 0 0` beside a texture. Neither means to show nothing.
        let transparency = found
            .unknown_param
            .get("Tr")
            .and_then(|value| value.parse::<f64>().ok())
            .filter(|&value| value < 1.0);
        let alpha = found.dissolve.or(transparency.map(|value| 1.0 - value)).unwrap_or(1.0).min(1.0) as f32;
        let diffuse = found
            .diffuse
            .map(DVec3::from)
            .filter(|&diffuse| diffuse != DVec3::ZERO || found.diffuse_texture.is_none());
        let mut material = Material::default();
        if diffuse.is_some() || alpha < 1.0 {
            let plain = DVec3::splat(if base.is_some() { 1.0 } else { 0.8 });
            let diffuse =
                diffuse.map_or(plain, |diffuse| diffuse / full_strength(diffuse.max_element(), 1.0));
            material.colour = Some(linear(diffuse).extend(alpha));
        }
        let glow = found.emissive.map(DVec3::from).filter(|&glow| glow != DVec3::ZERO);
        material.emission = match (&emission, found.unknown_param.contains_key("map_Ke")) {
            (Some(_), _) => glow.map_or(Vec3::ONE, linear),
            (None, false) => glow.map_or(Vec3::ZERO, linear),
            (None, true) => Vec3::ZERO,
        };

        let base = if let Some(mask) = mask { Some(self.masked(base, mask)) } else { base };
        let has_holes =
            found.dissolve_texture.is_some() && base.as_ref().is_some_and(|base| base.texture.has_alpha());
        material.alpha = if alpha < 1.0 || has_holes { Alpha::Blend } else { Alpha::Opaque };
        let [base_placement, emission_placement] =
            [&base, &emission].map(|map| map.as_ref().map(|map| map.placement));
        material.texture = base.map(|map| (map.texture, map.sampler));
        material.emission_texture = emission.map(|map| (map.texture, map.sampler));
        material.physical = Some(Arc::new(self.physical.read(context, &found, &file, has_uvs)));
        Ok(Look { material, base: base_placement, emission: emission_placement })
    }

    fn map(&mut self, context: &mut Context, statement: &str, file: &Path) -> Result<Map, Fault> {
        let (reference, sampler, placement) = read_map_options(statement);
        let texture = match context.find(reference, Some(file)).map(|path| self.textures.entry(path)) {
            Ok(Entry::Occupied(known)) => Arc::clone(known.get()),
            Ok(Entry::Vacant(new)) => Arc::clone(new.insert(context.read_texture(reference, Some(file))?)),
            Err(_) => context.read_texture(reference, Some(file))?,
        };
        Ok(Map { texture, sampler, placement })
    }

    /// The base colour with the alpha of `map_d`. A picture with no alpha of its own gives its brightness.
    fn masked(&mut self, base: Option<Map>, mask: Map) -> Map {
        let colours = base.as_ref().map(|base| Arc::clone(&base.texture));
        if colours.as_ref().is_some_and(|colours| Arc::ptr_eq(colours, &mask.texture)) {
            return base.unwrap_or(mask);
        }
        let has_alpha = mask.texture.has_alpha();
        let combine = |texels: &[[u8; 4]]| {
            let [red, green, blue, alpha] = texels[0].map(u16::from);
            let mut texel = texels.get(1).copied().unwrap_or([255; 4]);
            texel[3] = if has_alpha { alpha } else { (red + green + blue) / 3 } as u8;
            texel
        };
        let sources: Vec<_> = [Arc::clone(&mask.texture)].into_iter().chain(colours).collect();
        let make = || {
            (
                Arc::new(Texture::combined(&Vec::from_iter(sources.iter().map(Arc::as_ref)), combine)),
                sources.clone(),
            )
        };
        let (texture, _) = self.masked.entry(sources.iter().map(Arc::as_ptr).collect()).or_insert_with(make);
        Map { texture: Arc::clone(texture), ..base.unwrap_or(mask) }
    }
}

fn linear(encoded: DVec3) -> Vec3 {
    encoded.min(DVec3::ONE).as_vec3().map(srgb::to_linear)
}

/// Splits after each word that ends in `.mtl`.
fn file_names(statement: &str) -> Vec<String> {
    let words: Vec<_> = text::words(statement).collect();
    words
        .split_inclusive(|word| word.trim_end_matches('"').to_lowercase().ends_with(".mtl"))
        .map(|name| name.join(" "))
        .collect()
}

/// Passes on the statements that matter, in the one form that tobj takes. It keeps those with a colon as they are.
fn clean_statement(statement: &str, clean: &mut String) -> Result<(), Fault> {
    let (keyword, rest) = text::keyword(statement);
    let values = || -> Result<Vec<f64>, Fault> {
        let words = text::words(rest).filter(|word| !["xyz", "-halo"].contains(word));
        words.map(|word| Ok(text::number(word)?.max(0.0))).collect()
    };
    let name = text::name(rest);
    let _ = match keyword.to_ascii_lowercase().as_str() {
        "newmtl" => writeln!(clean, "newmtl {}", if name.is_empty() { "(null)" } else { name }),
        "map_kd" if !name.is_empty() => writeln!(clean, "map_Kd {name}"),
        "map_ke" if !name.is_empty() => writeln!(clean, "map_Ke {name}"),
        "map_d" if !name.is_empty() => writeln!(clean, "map_d {name}"),
        keyword @ ("kd" | "ke" | "d" | "tr") => match (keyword, &values()?[..]) {
            ("kd", [red, green, blue, ..]) => writeln!(clean, "Kd {red} {green} {blue}"),
            ("kd", [grey]) => writeln!(clean, "Kd {grey} {grey} {grey}"),
            ("ke", [red, green, blue, ..]) => writeln!(clean, "Ke {red} {green} {blue}"),
            ("ke", [grey]) => writeln!(clean, "Ke {grey} {grey} {grey}"),
            ("d", [opacity, ..]) => writeln!(clean, "d {opacity}"),
            ("tr", [transparency, ..]) => writeln!(clean, "Tr {transparency}"),
            _ => fail!("has too few numbers"),
        },
        // Other styles do without these, so one that makes no sense is passed over.
        keyword @ ("ks" | "ns" | "ni" | "illum" | "pr" | "pm" | "ps" | "pc" | "pcr") => {
            match values().as_deref() {
                Ok([red, green, blue, ..]) => writeln!(clean, "{keyword}: {red} {green} {blue}"),
                Ok([grey, ..]) => writeln!(clean, "{keyword}: {grey} {grey} {grey}"),
                _ => Ok(()),
            }
        }
        keyword @ ("map_pr" | "map_pm" | "norm" | "bump" | "map_bump") if !name.is_empty() => {
            writeln!(clean, "{keyword}: {name}")
        }
        _ => Ok(()),
    };
    Ok(())
}
