//! The physical material that is nearest to an MTL one: from its PBR extension, or else from Phong's numbers.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::map_options::read_map_options;
use crate::import::context::Context;
use crate::import::{image, text};
use crate::scene::{Deferred, Factors, Map, Physical, Slot, saturate};

/// The files that have been read, by the MTL file and the name in it.
#[derive(Default)]
pub struct PhysicalMaps(HashMap<(PathBuf, String), Arc<Deferred>>);

/// What the clean-up has passed on under this keyword.
fn statement<'a>(material: &'a tobj::Material, keyword: &str) -> Option<&'a str> {
    material.unknown_param.get(&format!("{keyword}:")).map(String::as_str)
}

impl PhysicalMaps {
    pub fn read(
        &mut self,
        context: &mut Context,
        material: &tobj::Material,
        file: &Path,
        has_uvs: bool,
    ) -> Physical {
        let is_stated =
            ["pr", "pm", "map_pr", "map_pm"].iter().any(|keyword| statement(material, keyword).is_some());
        let mut physical =
            Physical { factors: factors(material, is_stated), is_stated, ..Physical::default() };
        let slots = [
            ("map_pr", Slot::Roughness),
            ("map_pm", Slot::Metallic),
            ("bump", Slot::Normal),
            ("map_bump", Slot::Normal),
            ("norm", Slot::Normal),
        ];
        for (keyword, slot) in slots {
            let Some(statement) = statement(material, keyword).filter(|_| has_uvs) else { continue };
            let (name, sampler, placement) = read_map_options(statement);
            let defer = if keyword.ends_with("bump") { image::deferred_bump } else { image::deferred };
            let read = || defer(name, context.read_reference(name, Some(file)).map(|(_, bytes)| bytes));
            let image = Arc::clone(self.0.entry((file.to_owned(), name.to_owned())).or_insert_with(read));
            physical.set_map_for_factor(
                slot,
                Map { image, sampler, takes_second_uv: false, texture_from_uv: placement.texture_from_uv() },
            );
        }
        physical
    }
}

fn factors(material: &tobj::Material, is_stated: bool) -> Factors {
    let triple = |keyword: &str| {
        let numbers: [f64; 3] = text::numbers(statement(material, keyword)?).ok()?.try_into().ok()?;
        Some(DVec3::from(numbers).as_vec3())
    };
    let number = |keyword: &str| triple(keyword).map(|same| same.x);
    let share = |keyword: &str| number(keyword).map(saturate);
    let plain = Factors::default();
    let factors = Factors {
        metallic: share("pm").unwrap_or(0.0),
        roughness: share("pr").or(number("ns").map(Factors::roughness_of)).unwrap_or(plain.roughness),
        sheen_colour: triple("ps").unwrap_or_default().map(saturate),
        sheen_roughness: 0.5,
        coat: share("pc").unwrap_or(0.0),
        coat_roughness: share("pcr").unwrap_or(0.0),
        // Most programs write an index of 1 for what is opaque.
        reflectance: number("ni")
            .filter(|index| (1.01..10.0).contains(index))
            .map_or(plain.reflectance, Factors::reflectance_of),
        ..plain
    };
    match (number("illum").map(|model| model as u32), triple("ks")) {
        _ if is_stated => factors,
        (Some(0 | 1), _) | (_, Some(Vec3::ZERO)) => Factors { specular: 0.0, ..factors },
        // These are the models of a mirror.
        (Some(3 | 5), Some(colour)) => {
            Factors { reflectance: 1.0, specular_colour: colour.map(saturate), ..factors }
        }
        _ => factors,
    }
}
