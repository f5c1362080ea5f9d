//! One view on a renderer and on the CPU reference, side by side.

use super::{Backend, RenderError, Renderer, Settings};
use crate::camera::Camera;
use crate::compare::{Comparison, Tolerance, compare, compare_depth};
use crate::picture::Picture;
use crate::scene::Scene;

pub struct Verification {
    pub reference: Picture,
    pub tested: Picture,
    pub colour: Comparison,
    pub depth: Comparison,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Pass,
    Fail,
    /// The pictures agree and show nothing, which proves nothing.
    Blank,
}

impl Verification {
    pub fn new(
        renderer: &mut Renderer,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        tolerance: &Tolerance,
    ) -> Result<Self, RenderError> {
        let mut cpu = Renderer::new(Backend::Cpu)?;
        let reference = cpu.render(scene, camera, settings)?;
        let tested = renderer.render(scene, camera, settings)?;
        let depths = (cpu.depth(scene, camera, settings)?, renderer.depth(scene, camera, settings)?);
        Ok(Self {
            colour: compare(&reference, &tested, tolerance).expect("both have the size of the settings"),
            depth: compare_depth(&depths.0, &depths.1, scene.bounds().scale(), tolerance),
            reference,
            tested,
        })
    }

    pub fn verdict(&self) -> Verdict {
        match self.colour.equal && self.depth.equal {
            false => Verdict::Fail,
            true if self.reference.is_blank() || self.tested.is_blank() => Verdict::Blank,
            true => Verdict::Pass,
        }
    }
}
