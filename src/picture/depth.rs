use std::io;
use std::path::Path;

use super::write_atomically;
use crate::camera::Size;

/// The distance from the eye along the camera's −z at each pixel centre, in model units; infinite where empty.
///
/// ```
/// use monge::camera::{ProjectionName, Size, View};
/// use monge::{Backend, Model, Renderer, Settings};
///
/// let house = Model::load("assets/house.obj")?.scene;
/// let mut settings = Settings::default();
/// settings.size = Size::new(3, 3);
/// let camera = View::new(ProjectionName::Front).camera(&house, settings.size)?;
/// let depth = Renderer::new(Backend::Cpu)?.depth(&house, &camera, &settings)?;
/// // The front wall is at z = 3.
/// assert!((f64::from(depth.distances()[4]) - (camera.eye().z - 3.0)).abs() < 1e-5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct DepthMap {
    pub(crate) size: Size,
    pub(crate) distances: Vec<f32>,
}

impl DepthMap {
    /// Its width and height.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The distances, by rows from the top.
    pub fn distances(&self) -> &[f32] {
        &self.distances
    }

    /// Encodes it in NumPy's format, as float32 of shape (height, width).
    pub fn to_npy(&self) -> Vec<u8> {
        const START: &[u8] = b"\x93NUMPY\x01\x00";
        // The format asks that the data start at a multiple of 64 bytes.
        const HEADER_LENGTH: usize = 128 - START.len() - 2;
        let Size { width, height } = self.size;
        let header = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({height}, {width}), }}");
        let header = format!("{header:0$}\n", HEADER_LENGTH - 1);
        let mut bytes = [START, &(HEADER_LENGTH as u16).to_le_bytes(), header.as_bytes()].concat();
        bytes.extend(self.distances.iter().flat_map(|distance| distance.to_le_bytes()));
        bytes
    }

    /// Writes a `.npy` file, whole or not at all, and makes its folder.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        write_atomically(path.as_ref(), &self.to_npy())
    }
}

impl std::fmt::Debug for DepthMap {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "DepthMap({})", self.size)
    }
}
