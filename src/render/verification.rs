use super::backend::Backend;
use super::error::RenderError;
use super::renderer::Renderer;
use super::settings::Settings;
use crate::camera::Camera;
use crate::compare::{Comparison, Tolerance, compare, compare_depth, compare_ids, compare_normals};
use crate::picture::Picture;
use crate::scene::Scene;

/// One view on a renderer and on the CPU reference, side by side.
///
/// ```
/// use monge::camera::{Size, View};
/// use monge::{Backend, Model, Renderer, Settings, Tolerance, Verdict, Verification};
///
/// let house = Model::load("assets/house.obj")?.scene;
/// let mut settings = Settings::default();
/// settings.size = Size::new(320, 240);
/// let camera = View::default().camera(&house, settings.size)?;
/// let mut renderer = Renderer::new(Backend::Auto)?;
/// let verification = Verification::new(&mut renderer, &house, &camera, &settings, &Tolerance::default())?;
/// assert_eq!(verification.verdict(), Verdict::Pass);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Verification {
    /// The CPU renderer's picture.
    pub reference: Picture,
    /// The other renderer's.
    pub tested: Picture,
    /// Errors are out of 255.
    pub colour: Comparison,
    /// Errors are shares of the model's size.
    pub depth: Comparison,
    /// The error is 1 where the ids differ.
    pub ids: Comparison,
    /// Errors are distances between unit vectors.
    pub normals: Comparison,
}

/// How a [`Verification`] came out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The renderers agree.
    Pass,
    /// They do not.
    Fail,
    /// The pictures agree and show nothing, which proves nothing.
    Blank,
}

impl Verification {
    /// Draws the picture and the buffers on both, and compares them.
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
        let expected = cpu.buffers(scene, camera, settings)?;
        let actual = renderer.buffers(scene, camera, settings)?;
        Ok(Self {
            colour: compare(&reference, &tested, tolerance).expect("both have the size of the settings"),
            depth: compare_depth(&expected.depth, &actual.depth, scene.bounds().scale(), tolerance),
            ids: compare_ids(&expected.ids, &actual.ids, tolerance),
            normals: compare_normals(&expected.normals, &actual.normals, tolerance),
            reference,
            tested,
        })
    }

    /// Whether all four comparisons hold, on pictures that show something.
    pub fn verdict(&self) -> Verdict {
        match self.comparisons().iter().all(|(_, comparison)| comparison.equal) {
            false => Verdict::Fail,
            true if self.reference.is_blank() || self.tested.is_blank() => Verdict::Blank,
            true => Verdict::Pass,
        }
    }

    pub(crate) fn comparisons(&self) -> [(&'static str, Comparison); 4] {
        [("colour", self.colour), ("depth", self.depth), ("ids", self.ids), ("normals", self.normals)]
    }
}
