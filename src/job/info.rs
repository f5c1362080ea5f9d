//! A model's facts.

use glam::DVec3;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::camera::Bounds;
use crate::geometry::{Hole, HoleKind};
use crate::import::Model;
use crate::scene::{Counts, Instance, Part, SectionFacts};
use crate::wording::unit_name;

/// Of the parts that are visible, in world space.
pub struct ModelFacts {
    pub counts: [(&'static str, usize); 6],
    pub area: f64,
    pub volume: Option<f64>,
    pub bounds: Bounds,
    pub up: &'static str,
    pub units: String,
    /// Each one's name and duration.
    pub animations: Vec<(String, f64)>,
    pub parts: Vec<PartFacts>,
    /// Where there is a section.
    pub section: Option<SectionFacts>,
    /// Where they are asked for.
    pub holes: Option<Vec<Hole>>,
    warnings: Vec<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct PartFacts {
    pub id: u32,
    pub name: String,
    pub path: String,
    pub counts: Counts,
    pub area: f64,
    pub volume: Option<f64>,
    pub bounds: Bounds,
}

impl PartFacts {
    /// `instance` is what is posed of the part, so a section counts.
    fn new(part: &Part, instance: &Instance) -> Self {
        let shape = instance.portion.shape();
        Self {
            id: part.id(),
            name: part.name().to_owned(),
            path: part.path(),
            counts: instance.portion.counts(),
            area: shape.area(instance.world_from_object),
            volume: instance.volume(),
            bounds: shape.bounds_in(&instance.world_from_object),
        }
    }

    fn to_json(&self) -> Value {
        json!({
            "id": self.id,
            "name": self.name,
            "path": self.path,
            "triangles": self.counts.triangles,
            "area": self.area,
            "volume": self.volume,
            "bounds": [self.bounds.min.to_array(), self.bounds.max.to_array()],
        })
    }
}

impl ModelFacts {
    pub fn new(model: &Model) -> Self {
        let scene = &model.scene;
        let posed = scene.posed();
        // First, since it splits each mesh and finds its volume once, which parts side by side would each do.
        let volume = scene.volume();
        let of_part = |instance: &Instance| Some(PartFacts::new(&scene.part(instance.id())?, instance));
        Self {
            counts: [
                ("triangles", posed.counts.triangles),
                ("lines", posed.counts.lines),
                ("points", posed.counts.points),
                ("meshes", posed.meshes().count()),
                ("instances", posed.instances.len()),
                ("cameras", model.camera_count()),
            ],
            area: scene.area(),
            volume,
            bounds: scene.bounds(),
            up: axis_name(model.up),
            units: unit_name(model.unit_mm),
            animations: model
                .animations()
                .iter()
                .map(|animation| (animation.name().to_owned(), animation.duration()))
                .collect(),
            parts: posed.parts().par_iter().filter_map(of_part).collect(),
            section: (!scene.section().planes.is_empty()).then(|| scene.section_facts()),
            holes: None,
            warnings: model.warnings.clone(),
        }
    }

    pub fn to_json(&self) -> Value {
        let Bounds { min, max } = self.bounds;
        let counts = self.counts.map(|(name, count)| (name, json!(count)));
        let measures = [
            ("area", json!(self.area)),
            ("volume", json!(self.volume)),
            ("bounds", json!([min.to_array(), max.to_array()])),
            ("size", json!((max - min).to_array())),
            ("up", json!(self.up)),
            ("units", json!(self.units)),
            (
                "animations",
                self.animations
                    .iter()
                    .map(|(name, duration)| json!({ "name": name, "duration": duration }))
                    .collect(),
            ),
            ("warnings", json!(self.warnings)),
            ("parts", self.parts.iter().map(PartFacts::to_json).collect()),
        ];
        let section = self
            .section
            .as_ref()
            .map(|facts| ("section", json!({ "area": facts.area, "perimeter": facts.perimeter })));
        let holes = self.holes.as_ref().map(|holes| ("holes", holes.iter().map(hole_json).collect()));
        counts.into_iter().chain(measures).chain(section).chain(holes).collect()
    }
}

pub fn kind_name(kind: HoleKind) -> &'static str {
    match kind {
        HoleKind::Through => "through",
        HoleKind::Blind => "blind",
        HoleKind::Counterbore => "counterbore",
    }
}

fn hole_json(hole: &Hole) -> Value {
    json!({
        "diameter": hole.diameter,
        "centre": hole.centre.to_array(),
        "axis": hole.axis.to_array(),
        "depth": hole.depth,
        "through": hole.kind == HoleKind::Through,
        "kind": kind_name(hole.kind),
        "part": hole.part,
    })
}

fn axis_name(axis: DVec3) -> &'static str {
    let names = if axis.element_sum() < 0.0 { ["-x", "-y", "-z"] } else { ["x", "y", "z"] };
    names[axis.abs().max_position()]
}
