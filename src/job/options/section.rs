use anyhow::{Result, bail, ensure};
use clap::Args;
use glam::DVec3;

use super::values;
use crate::geometry::Plane;
use crate::scene::{Scene, Section};
use crate::wording::{figure, printable};

#[derive(Args, Debug, Clone, Default)]
#[command(next_help_heading = "Section")]
pub struct SectionOptions {
    /// Take away where n·p > D. z=5 is 0,0,1,5, -z=5 takes away below, and z cuts through the middle; may be repeated
    #[arg(long, value_name = "NX,NY,NZ,D", value_parser = cutter, allow_hyphen_values = true)]
    pub section: Vec<Cutter>,
    /// Take away only what is beyond all the planes: two then remove a quarter
    #[arg(long)]
    pub cutaway: bool,
}

/// A plane, which goes through the model's middle if it has no offset.
#[derive(Debug, Clone, Copy)]
pub struct Cutter {
    normal: DVec3,
    offset: Option<f64>,
}

fn cutter(text: &str) -> Result<Cutter, String> {
    let expected =
        || "expected NX,NY,NZ,D, an axis and a place such as z=5 or -z=5, or an axis alone".to_owned();
    let cutter = match (text.split_once('='), values::numbers::<4>(text)) {
        (_, Ok([x, y, z, offset])) => Cutter { normal: DVec3::new(x, y, z), offset: Some(offset) },
        (Some((axis, place)), _) if !axis.contains(',') => {
            let normal = values::up(axis.trim()).map_err(|_| expected())?;
            let place: f64 = place.trim().parse().map_err(|_| expected())?;
            Cutter { normal, offset: Some(place * normal.element_sum()) }
        }
        _ => Cutter { normal: values::up(text.trim()).map_err(|_| expected())?, offset: None },
    };
    let plane = Plane::new(cutter.normal, cutter.offset.unwrap_or(0.0));
    plane
        .normalised()
        .map(|_| cutter)
        .ok_or("expected finite numbers, and a normal that is not zero".to_owned())
}

impl SectionOptions {
    pub fn apply(&self, scene: &mut Scene) -> Result<()> {
        if self.section.is_empty() {
            ensure!(!self.cutaway, "--cutaway needs the planes of --section");
            return Ok(());
        }
        let plane = |&Cutter { normal, offset }: &Cutter| {
            Plane::new(
                normal,
                offset.unwrap_or_else(|| scene.bulk_range_along(normal).iter().sum::<f64>() / 2.0),
            )
        };
        let section = Section { cutaway: self.cutaway, ..Section::new(self.section.iter().map(plane)) };
        Ok(scene.set_section(section)?)
    }

    /// The options that cut the same file as `scene` is cut.
    pub fn describing(scene: &Scene) -> Self {
        let Section { planes, cutaway } = scene.section();
        let section: Vec<_> =
            planes.iter().map(|plane| Cutter { normal: plane.normal, offset: Some(plane.offset) }).collect();
        Self { cutaway: *cutaway && !section.is_empty(), section }
    }

    /// As words of a shell's command line.
    pub fn words(&self) -> Vec<String> {
        let planes = self
            .section
            .iter()
            .map(|cutter| format!("--section {}", cutter.text(|number| number.to_string())));
        planes.chain(self.cutaway.then(|| "--cutaway".to_owned())).collect()
    }
}

impl Cutter {
    fn text(&self, write: impl Fn(f64) -> String) -> String {
        let axis = self.normal.abs().max_position();
        match self.offset {
            Some(offset) if self.normal.abs() == DVec3::AXES[axis] => {
                let sign = if self.normal[axis] < 0.0 { "-" } else { "" };
                format!("{sign}{}={}", ["x", "y", "z"][axis], write(offset * self.normal[axis] + 0.0))
            }
            offset => {
                self.normal.to_array().into_iter().chain(offset).map(write).collect::<Vec<_>>().join(",")
            }
        }
    }
}

/// What a section does that its user may not expect. It is an error if it leaves nothing.
pub fn section_warnings(scene: &Scene) -> Result<Vec<String>> {
    const MOST_NAMED: usize = 4;
    let mut warnings = Vec::new();
    if scene.section().planes.is_empty() {
        return Ok(warnings);
    }
    let is_nothing_left = scene.posed().instances.is_empty();
    for &Plane { normal, offset } in &scene.section().planes {
        let [least, most] = scene.range_along(normal);
        let rounding = scene.uncut().bulk().rounding() * normal.length();
        let [plane, from, to] =
            [offset, least, most].map(|offset| Cutter { normal, offset: Some(offset) }.text(figure));
        if offset <= least + rounding && is_nothing_left {
            bail!("--section {plane} takes everything away: the model lies from {from} to {to}");
        }
        if offset > most + rounding {
            warnings.push(format!("--section {plane} misses the model, which lies from {from} to {to}"));
        }
    }
    ensure!(!is_nothing_left, "the planes of --section together take everything away");
    let open = &scene.posed().uncapped;
    let names: Vec<_> = open
        .iter()
        .take(MOST_NAMED)
        .filter_map(|&id| scene.part(id))
        .map(|part| format!("'{}'", printable(part.name())))
        .collect();
    let more = if open.len() > MOST_NAMED {
        format!(" and {} more", open.len() - MOST_NAMED)
    } else {
        String::new()
    };
    warnings.extend(
        (!open.is_empty()).then(|| {
            format!("the section has no cap where the surface is open, in {}{more}", names.join(", "))
        }),
    );
    Ok(warnings)
}
