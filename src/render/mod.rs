//! From a scene and a camera to a picture, on wgpu or on the CPU. The two renderers share only the [`Frame`].

mod cpu;
pub(crate) mod frame;
pub(crate) mod gpu;
pub(crate) mod reference;
mod settings;

use frame::{Frame, Output};
use glam::DVec3;
use gpu::Gpu;
pub use settings::{Hidden, Samples, Settings, Style};

use crate::camera::{Camera, Size, View};
use crate::picture::{DepthMap, Picture, PictureError, srgb};
use crate::scene::{Mesh, Scene};

/// Which renderer to use.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware adapter if there is one, or else the CPU renderer, which is faster than a software adapter.
    #[default]
    Auto,
    /// Any wgpu adapter, software ones too.
    Gpu,
    /// The reference rasteriser, which needs no driver and gives the same bytes on every machine.
    Cpu,
    /// wgpu on Vulkan.
    Vulkan,
    /// wgpu on Metal.
    Metal,
    /// wgpu on Direct3D 12.
    Dx12,
    /// wgpu on OpenGL.
    Gl,
}

/// Why there is no picture.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its documentation")]
pub enum RenderError {
    #[error("no graphics adapter found {0}")]
    NoAdapter(String),
    #[error("the graphics device failed: {0}")]
    Device(String),
    #[error("{name} must be from {least} to {most}, got {value}")]
    OutOfRange { name: &'static str, value: f64, least: f64, most: f64 },
    #[error(transparent)]
    Picture(#[from] PictureError),
}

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
}

/// A frame that may still be on its way back from the device, so that the next one can be drawn meanwhile.
pub(crate) struct Pending {
    size: Size,
    is_opaque: bool,
    pixels: Pixels,
}

enum Pixels {
    Ready(Vec<[u8; 4]>),
    OnDevice(gpu::Readback),
}

impl Renderer {
    /// Opens a back end. `Auto` and `Cpu` cannot fail.
    pub fn new(backend: Backend) -> Result<Self, RenderError> {
        let gpu = match backend {
            Backend::Cpu => None,
            Backend::Auto => gpu::find_hardware().and_then(|adapter| Gpu::new(&adapter).ok()),
            _ => Some(Gpu::new(&gpu::find_adapter(backend)?)?),
        };
        Ok(Self { gpu })
    }

    /// The back end in use; never `Auto` or `Gpu`.
    pub fn backend(&self) -> Backend {
        self.gpu.as_ref().map_or(Backend::Cpu, |gpu| gpu::backend_of(&gpu.info))
    }

    /// The adapter's name and API, for people to read.
    pub fn description(&self) -> String {
        self.gpu.as_ref().map_or("CPU".to_owned(), |gpu| format!("{}, {:?}", gpu.info.name, gpu.info.backend))
    }

    /// Draws a picture.
    pub fn render(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
    ) -> Result<Picture, RenderError> {
        self.start(&Frame::new(scene, camera, settings, Output::Colour)?)?.picture()
    }

    /// Measures the distance to the nearest triangle or point at each pixel centre, whatever the style.
    pub fn depth(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
    ) -> Result<DepthMap, RenderError> {
        self.start(&Frame::new(scene, camera, settings, Output::Distance)?)?.depth_map()
    }

    /// Has the driver compile the usual shaders for these settings, which it otherwise does during the first frame.
    pub(crate) fn warm_up(&mut self, settings: &Settings) {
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

    pub(crate) fn start(&mut self, frame: &Frame) -> Result<Pending, RenderError> {
        let pixels = match &mut self.gpu {
            Some(gpu) => Pixels::OnDevice(gpu.submit(frame)?),
            None => Pixels::Ready(cpu::render(frame)),
        };
        Ok(Pending { size: frame.settings.size, is_opaque: frame.settings.background.0[3] == 255, pixels })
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
        let mut pixels = self.pixels.wait()?;
        if !self.is_opaque {
            srgb::TABLES.unpremultiply(&mut pixels);
        }
        Ok(Picture { size: self.size, pixels })
    }

    pub fn depth_map(self) -> Result<DepthMap, RenderError> {
        Ok(DepthMap {
            size: self.size,
            distances: self.pixels.wait()?.into_iter().map(f32::from_le_bytes).collect(),
        })
    }
}

impl Pixels {
    fn wait(self) -> Result<Vec<[u8; 4]>, RenderError> {
        match self {
            Self::Ready(pixels) => Ok(pixels),
            Self::OnDevice(readback) => readback.wait(),
        }
    }
}
