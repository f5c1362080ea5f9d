//! MTL: colour, opacity and the colour texture.

use std::collections::HashMap;
use std::fmt::Write;
use std::path::PathBuf;
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec2};

use crate::import::colours::full_strength;
use crate::import::context::Context;
use crate::import::error::{Fault, excerpt, fail};
use crate::import::image;
use crate::import::text::{
    Statements, {self},
};
use crate::picture::srgb;
use crate::scene::{Alpha, Material, Sampler, Texture, Wrap};

/// The materials of all of a model's MTL files.
#[derive(Default)]
pub struct Library {
    /// With the file that each is from.
    materials: HashMap<String, (tobj::Material, PathBuf)>,
    textures: HashMap<PathBuf, Arc<Texture>>,
    /// A file was not read, which already explains any missing material.
    is_incomplete: bool,
}

/// A material, and how its texture lies over the model's texture coordinates.
pub struct Look {
    pub material: Material,
    scale: DVec2,
    offset: DVec2,
}

impl Look {
    /// OBJ counts v from the bottom of the picture.
    pub fn texture_position(&self, uv: DVec2) -> Vec2 {
        let placed = uv * self.scale + self.offset;
        placed.with_y(1.0 - placed.y).as_vec2()
    }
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

    pub fn look(&mut self, context: &mut Context, name: Option<&str>, has_uvs: bool) -> Result<Look, Fault> {
        let mut look = Look { material: Material::default(), scale: DVec2::ONE, offset: DVec2::ZERO };
        let Some(name) = name.filter(|name| !["", "(null)"].contains(name)) else { return Ok(look) };
        let loosely = |name: &str| text::words(name).collect::<Vec<_>>().join(" ").to_lowercase();
        let similar = || {
            self.materials
                .iter()
                .filter(|(other, _)| loosely(other) == loosely(name))
                .min_by_key(|entry| entry.0)
        };
        let Some((_, (found, file))) = self.materials.get_key_value(name).or_else(similar) else {
            if !self.is_incomplete && name != "None" {
                context.warn(format!("the material '{}' is missing", excerpt(name)));
            }
            return Ok(look);
        };

        if let Some(map) = &found.diffuse_texture {
            let (reference, sampler) = read_map_options(map, &mut look);
            let texture =
                context.find(reference, Some(file)).and_then(|path| match self.textures.get(&path) {
                    Some(texture) => Ok(Arc::clone(texture)),
                    None => {
                        let texture = image::decode(&context.read_reference(reference, Some(file))?.1)
                            .map_err(|fault| fault.within(reference))?;
                        Ok(Arc::clone(self.textures.entry(path).or_insert(texture)))
                    }
                });
            let texture = context.optional(texture.map_err(|fault| fault.within("the texture")))?;
            look.material.texture = texture.filter(|_| has_uvs).map(|texture| (texture, sampler));
        }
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
        let diffuse = diffuse.map(|diffuse| diffuse / full_strength(diffuse.max_element(), 1.0));
        if diffuse.is_some() || alpha < 1.0 {
            let plain = DVec3::splat(if look.material.texture.is_some() { 1.0 } else { 0.8 });
            look.material.colour =
                Some(diffuse.unwrap_or(plain).min(DVec3::ONE).as_vec3().map(srgb::to_linear).extend(alpha));
        }
        let has_holes = found.dissolve_texture.is_some()
            && look.material.texture.as_ref().is_some_and(|(texture, _)| texture.has_alpha());
        look.material.alpha = if alpha < 1.0 || has_holes { Alpha::Blend } else { Alpha::Opaque };
        Ok(look)
    }
}

/// Splits after each word that ends in `.mtl`.
fn file_names(statement: &str) -> Vec<String> {
    let words: Vec<_> = text::words(statement).collect();
    words
        .split_inclusive(|word| word.trim_end_matches('"').to_lowercase().ends_with(".mtl"))
        .map(|name| name.join(" "))
        .collect()
}

/// Passes on the statements that matter, in the one form that tobj takes.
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
        "map_d" if !name.is_empty() => writeln!(clean, "map_d {name}"),
        keyword @ ("kd" | "d" | "tr") => match (keyword, &values()?[..]) {
            ("kd", [red, green, blue, ..]) => writeln!(clean, "Kd {red} {green} {blue}"),
            ("kd", [grey]) => writeln!(clean, "Kd {grey} {grey} {grey}"),
            ("d", [opacity, ..]) => writeln!(clean, "d {opacity}"),
            ("tr", [transparency, ..]) => writeln!(clean, "Tr {transparency}"),
            _ => fail!("has too few numbers"),
        },
        _ => Ok(()),
    };
    Ok(())
}

/// Takes the options off the front of a `map_Kd`, and gives the file's name.
fn read_map_options<'a>(mut map: &'a str, look: &mut Look) -> (&'a str, Sampler) {
    let mut sampler = Sampler::default();
    loop {
        let (option, mut rest) = text::keyword(map);
        let mut numbers = Vec::new();
        match option.to_ascii_lowercase().as_str() {
            "-s" | "-o" | "-t" | "-mm" => {
                while let (word, after) = text::keyword(rest)
                    && let (Ok(number), false, ..3) = (text::number(word), after.is_empty(), numbers.len())
                {
                    numbers.push(number);
                    rest = after;
                }
            }
            "-clamp" | "-blendu" | "-blendv" | "-bm" | "-boost" | "-cc" | "-imfchan" | "-texres"
            | "-type" | "-colorspace" => {
                if option.eq_ignore_ascii_case("-clamp") && text::keyword(rest).0.eq_ignore_ascii_case("on") {
                    sampler.wrap = [Wrap::Clamp; 2];
                }
                rest = text::keyword(rest).1;
            }
            _ => return (map, sampler),
        }
        let pair = |default| {
            DVec2::new(
                numbers.first().copied().unwrap_or(default),
                numbers.get(1).copied().unwrap_or(default),
            )
        };
        match option {
            "-s" | "-S" => look.scale = pair(1.0),
            "-o" | "-O" => look.offset = pair(0.0),
            _ => {}
        }
        map = rest;
    }
}
