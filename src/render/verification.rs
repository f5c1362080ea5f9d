use glam::IVec2;

use super::backend::Backend;
use super::cpu;
use super::cpu::Leeway;
use super::error::RenderError;
use super::frame::{Frame, Output};
use super::maps::{Maps, Texel};
use super::precision::Precision;
use super::renderer::Renderer;
use super::settings::Settings;
use crate::camera::{Camera, Size};
use crate::compare::{
    Comparison, DEPTH_TOLERANCE, NORMAL_TOLERANCE, Tolerance, compare, compare_depth, compare_ids,
    compare_normals, difference,
};
use crate::picture::{Encoding, Picture, srgb};
use crate::scene::{Scene, Surroundings};

/// One view on a renderer and on the CPU reference, side by side.
///
/// Where the two differ in a way that the graphics API allows, the pixel is excused, and the comparisons see no error.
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
/// let verification = Verification::new(&mut renderer, &house, &camera, &settings, &Tolerance::STRICT)?;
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
    /// How many pixels of the picture were excused.
    pub excused_pixels: usize,
    /// The tested picture, with the reference's own pixels where they were.
    pub(crate) unexcused: Picture,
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
        let asked = Frame::new(scene, camera, settings, Output::Colour)?;
        let doubled = asked.doubled();
        let frame = doubled.as_ref().unwrap_or(&asked);
        let picture = renderer.picture(frame)?;
        let maps = renderer.maps(scene, camera, &frame.settings, true)?;
        let mut found = Self::of(frame, picture, maps, renderer.precision(), tolerance)?;
        if doubled.is_some() {
            for picture in [&mut found.reference, &mut found.tested, &mut found.unexcused] {
                *picture = picture.halved(Encoding::Colour);
            }
        }
        Ok(found)
    }

    /// Judges what was drawn for `frame` by an API of this precision.
    pub(crate) fn of(
        frame: &Frame,
        tested: Picture,
        mut maps: Maps,
        precision: Precision,
        tolerance: &Tolerance,
    ) -> Result<Self, RenderError> {
        let reference = Renderer::new(Backend::Cpu)?.start(frame)?.picture()?;
        let mut unexcused = tested.clone();
        let excused_pixels =
            excuse_colours(&Leeway::new(frame, precision), &reference, &mut unexcused, tolerance.channel);

        let maps_frame = Frame::without_lines(
            frame.scene,
            &Surroundings::default(),
            &frame.camera,
            &frame.settings,
            Output::Maps { with_normals: true },
        )?;
        let model_size = frame.scene.bulk().scale();
        let expected = cpu::maps(&maps_frame);
        excuse_texels(&Leeway::new(&maps_frame, precision), &expected, &mut maps, model_size);
        Ok(Self {
            colour: compare(&reference, &unexcused, tolerance).expect("both have the size of the settings"),
            depth: compare_depth(&expected.depth(), &maps.depth(), model_size, tolerance),
            ids: compare_ids(&expected.ids(), &maps.ids(), tolerance),
            normals: compare_normals(&expected.normals(), &maps.normals(), tolerance),
            excused_pixels,
            unexcused,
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

/// The pixels at which two lists differ, in the order of rows, and their indices.
fn differing<T>(size: Size, lists: [&[T]; 2], differ: impl Fn(&T, &T) -> bool) -> (Vec<IVec2>, Vec<usize>) {
    let indices = (0..size.area()).filter(|&index| differ(&lists[0][index], &lists[1][index]));
    let width = size.width as usize;
    indices.map(|index| (IVec2::new((index % width) as i32, (index / width) as i32), index)).unzip()
}

/// Gives `tested` the reference's pixels where its own are allowed too, and says how many those are.
fn excuse_colours(leeway: &Leeway, reference: &Picture, tested: &mut Picture, channel: u8) -> usize {
    let (pixels, indices) =
        differing(reference.size, [&reference.pixels, &tested.pixels], |&a, &b| difference(a, b) > channel);
    let mut count = 0;
    for (index, range) in indices.into_iter().zip(leeway.colours(&pixels)) {
        let stored = srgb::TABLES.encode(srgb::premultiply(srgb::TABLES.decode(tested.pixels[index])));
        let [least, most] = [range.least, range.most].map(|light| srgb::TABLES.encode(light));
        if (0..4).all(|at| {
            (least[at].saturating_sub(channel)..=most[at].saturating_add(channel)).contains(&stored[at])
        }) {
            tested.pixels[index] = reference.pixels[index];
            count += 1;
        }
    }
    count
}

fn excuse_texels(leeway: &Leeway, reference: &Maps, tested: &mut Maps, model_size: f64) {
    let differ = |a: &Texel, b: &Texel| {
        let is_deeper = f64::from((a.distance - b.distance).abs()) > DEPTH_TOLERANCE * model_size;
        a.id != b.id || is_deeper || f64::from(a.normal.distance(b.normal)) > NORMAL_TOLERANCE
    };
    let (pixels, indices) = differing(reference.size, [&reference.texels, &tested.texels], differ);
    let texel_at =
        |pixel: IVec2| tested.texels[pixel.y as usize * tested.size.width as usize + pixel.x as usize];
    let allowed = leeway.allow_texels(&pixels, texel_at);
    for (index, _) in indices.into_iter().zip(allowed).filter(|&(_, is_allowed)| is_allowed) {
        tested.texels[index] = reference.texels[index];
    }
}
