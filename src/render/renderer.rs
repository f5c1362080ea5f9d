//! The one way in to both renderers.

use glam::DVec3;

use super::backend::Backend;
use super::cpu;
use super::error::RenderError;
use super::frame::{Frame, Output};
use super::gpu::device::adapter::{self, Failures};
use super::gpu::{Gpu, Readback};
use super::maps::Maps;
use super::precision::Precision;
use super::settings::{Settings, Style};
use crate::camera::{Camera, Size, View};
use crate::picture::{Buffers, DepthMap, Encoding, Picture, srgb};
use crate::scene::{Mesh, Scene};

/// Draws pictures with no window. Keep one for many pictures: it holds the device, pipelines and uploaded meshes.
///
/// ```
/// use monge::camera::{ProjectionName, View};
/// use monge::glam::DVec3;
/// use monge::{Backend, Mesh, Renderer, Scene, Settings};
///
/// let scene = Scene::from(Mesh::new(vec![DVec3::ZERO, DVec3::X, DVec3::Y], vec![[0, 1, 2]])?);
/// let settings = Settings::default();
/// let camera = View::new(ProjectionName::Front).camera(&scene, settings.size)?;
/// let picture = Renderer::new(Backend::Cpu)?.render(&scene, &camera, &settings)?;
/// assert!(!picture.is_blank());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Renderer {
    pub(crate) gpu: Option<Gpu>,
    /// Where the next adapter comes from if this one fails; `None` to stay on it.
    pub(crate) fallback: Option<Backend>,
    pub(crate) failures: Failures,
}

/// A frame that may still be on its way back from the device, so that the next one can be drawn meanwhile.
pub(crate) struct Pending {
    size: Size,
    is_opaque: bool,
    is_doubled: bool,
    pixels: Pixels,
}

enum Pixels {
    Ready(Vec<[u8; 4]>),
    OnDevice(Readback),
}

impl Renderer {
    /// Opens a back end, on the first of its adapters that works. `Auto` and `Cpu` cannot fail.
    ///
    /// An adapter that fails later, as on a shader, is passed over for the next. `Auto` lastly takes the CPU.
    pub fn new(backend: Backend) -> Result<Self, RenderError> {
        let mut renderer = Self { gpu: None, fallback: Some(backend), failures: Failures::default() };
        renderer.open_next(backend)?;
        Ok(renderer)
    }

    /// One that keeps to this device.
    #[cfg(any(test, feature = "wgpu"))]
    pub(crate) fn on_gpu(gpu: Gpu) -> Self {
        Self { gpu: Some(gpu), fallback: None, failures: Failures::default() }
    }

    fn open_next(&mut self, backend: Backend) -> Result<(), RenderError> {
        match self.failures.open_first(
            adapter::candidates(backend),
            |adapter| adapter,
            |adapter| Gpu::new(&adapter),
        ) {
            None if !matches!(backend, Backend::Auto | Backend::Cpu) => {
                return Err(self.failures.error(backend));
            }
            gpu => self.gpu = gpu,
        }
        Ok(())
    }

    /// Tries `work` on one adapter after another, for as long as it is the device that fails.
    fn with_fallback<T>(
        &mut self,
        work: impl Fn(&mut Self) -> Result<T, RenderError>,
    ) -> Result<T, RenderError> {
        loop {
            match (work(self), self.fallback, &self.gpu) {
                (Err(error @ RenderError::Device(_)), Some(backend), Some(gpu)) => {
                    self.failures.add(&gpu.info, &error);
                    self.open_next(backend).inspect_err(|_| self.fallback = None)?;
                }
                (result, ..) => return result,
            }
        }
    }

    /// What has gone amiss since the last call: adapters that were passed over, and what pictures lack because of an
    /// adapter's limits.
    pub fn take_warnings(&mut self) -> Vec<String> {
        let passed_over = self.failures.take_warning(&self.description());
        passed_over.into_iter().chain(self.gpu.iter_mut().flat_map(|gpu| gpu.warnings.drain(..))).collect()
    }

    /// The back end in use; never `Auto` or `Gpu`.
    pub fn backend(&self) -> Backend {
        self.gpu.as_ref().map_or(Backend::Cpu, |gpu| adapter::backend_of(&gpu.info))
    }

    /// The adapter's name and API, for people to read.
    pub fn description(&self) -> String {
        self.gpu.as_ref().map_or("CPU".to_owned(), |gpu| adapter::describe(&gpu.info))
    }

    /// Draws a picture.
    pub fn render(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
    ) -> Result<Picture, RenderError> {
        self.picture(&Frame::new(scene, camera, settings, Output::Colour)?)
    }

    pub(crate) fn picture(&mut self, frame: &Frame) -> Result<Picture, RenderError> {
        self.with_fallback(|renderer| renderer.start(frame)?.picture())
    }

    /// Measures the distance to the nearest triangle or point at each pixel centre, whatever the style.
    pub fn depth(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
    ) -> Result<DepthMap, RenderError> {
        Ok(self.maps(scene, camera, settings, false)?.depth())
    }

    /// The same, with the part and the normal that are there.
    ///
    /// ```
    /// use monge::camera::{ProjectionName, Size, View};
    /// use monge::glam::Vec3;
    /// use monge::{Backend, Model, Renderer, Settings};
    ///
    /// let house = Model::load("assets/house.obj")?.scene;
    /// let mut settings = Settings::default();
    /// settings.size = Size::new(3, 3);
    /// let camera = View::new(ProjectionName::Front).camera(&house, settings.size)?;
    /// let buffers = Renderer::new(Backend::Cpu)?.buffers(&house, &camera, &settings)?;
    /// assert!(house.part(buffers.ids.ids()[4]).is_some());
    /// assert!(buffers.normals.normals()[4].abs_diff_eq(Vec3::Z, 1e-6));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn buffers(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
    ) -> Result<Buffers, RenderError> {
        Ok(self.maps(scene, camera, settings, true)?.buffers())
    }

    /// Normals take time to work out, so they are zero unless they are wanted.
    pub(crate) fn maps(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        with_normals: bool,
    ) -> Result<Maps, RenderError> {
        let frame = Frame::new(scene, camera, settings, Output::Maps { with_normals })?;
        self.with_fallback(|renderer| match &mut renderer.gpu {
            Some(gpu) => gpu.maps(&frame),
            None => Ok(cpu::maps(&frame)),
        })
    }

    /// Has the driver compile the usual shaders for these settings, which it otherwise does during the first frame.
    pub(crate) fn warm_up(&mut self, settings: &Settings) {
        // Which shaders these need depends on the scene.
        if matches!(settings.style, Style::Physical | Style::Auto)
            || settings.occlusion
            || settings.shadow
            || settings.show_environment
        {
            return;
        }
        if let (Some(_), Ok(triangle)) =
            (&self.gpu, Mesh::new(vec![DVec3::ZERO, DVec3::X, DVec3::Y], vec![[0, 1, 2]]))
        {
            let scene = Scene::from(triangle);
            let settings = Settings { size: Size::new(8, 8), ..*settings };
            // Whatever fails here fails again in the first frame, and is reported then.
            let _ = View::default()
                .camera(&scene, settings.size)
                .map(|camera| self.render(&scene, &camera, &settings));
        }
    }

    pub(crate) fn precision(&self) -> Precision {
        self.gpu.as_ref().map_or(Precision::EIGHT_BITS, |gpu| gpu.context.capabilities.precision)
    }

    pub(crate) fn start(&mut self, frame: &Frame) -> Result<Pending, RenderError> {
        if let Some(doubled) = frame.doubled() {
            return Ok(Pending { is_doubled: true, ..self.start(&doubled)? });
        }
        let pixels = self.with_fallback(|renderer| match &mut renderer.gpu {
            Some(gpu) => gpu.submit(frame).map(Pixels::OnDevice),
            None => Ok(Pixels::Ready(cpu::picture(frame))),
        })?;
        Ok(Pending {
            size: frame.settings.size,
            is_opaque: frame.settings.is_opaque(),
            is_doubled: false,
            pixels,
        })
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Renderer({})", self.description())
    }
}

impl Pending {
    /// Waits until the device is done, which leaves only the copy to [`picture`](Self::picture).
    pub fn finish_drawing(&self) -> Result<(), RenderError> {
        if let Pixels::OnDevice(readback) = &self.pixels { readback.finish_drawing() } else { Ok(()) }
    }

    pub fn picture(self) -> Result<Picture, RenderError> {
        let mut pixels = match self.pixels {
            Pixels::Ready(pixels) => pixels,
            Pixels::OnDevice(readback) => readback.wait()?,
        };
        if !self.is_opaque {
            srgb::TABLES.unpremultiply(&mut pixels);
        }
        let picture = Picture { size: self.size, pixels };
        Ok(if self.is_doubled { picture.halved(Encoding::Colour) } else { picture })
    }
}
