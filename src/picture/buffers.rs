//! What lies under each pixel's centre: its distance, its part and its normal.

use std::path::Path;
use std::{fmt, io};

use glam::Vec3;

use super::npy;
use crate::atomic::write_atomically;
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

/// The id of the [part](crate::Part) at each pixel centre; 0 where there is none.
#[derive(Clone, PartialEq, Eq)]
pub struct IdMap {
    pub(crate) size: Size,
    pub(crate) ids: Vec<u32>,
}

/// The unit normal at each pixel centre, in view space and on the eye's side; zero where there is none.
///
/// It is the normal that lighting uses, so curved surfaces are smooth. A point faces along its projector.
#[derive(Clone, PartialEq)]
pub struct NormalMap {
    pub(crate) size: Size,
    pub(crate) normals: Vec<Vec3>,
}

/// The maps of one view. They cover the same pixels.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Buffers {
    /// How far the nearest triangle or point is.
    pub depth: DepthMap,
    /// Which part it belongs to.
    pub ids: IdMap,
    /// Which way it faces.
    pub normals: NormalMap,
}

impl DepthMap {
    /// The distances, by rows from the top.
    pub fn distances(&self) -> &[f32] {
        &self.distances
    }

    /// Encodes it in NumPy's format, as float32 of shape (height, width).
    pub fn to_npy(&self) -> Vec<u8> {
        let elements = self.distances.iter().map(|distance| distance.to_le_bytes());
        npy::encode("<f4", &[self.size.height, self.size.width], elements)
    }
}

impl IdMap {
    /// The ids, by rows from the top.
    pub fn ids(&self) -> &[u32] {
        &self.ids
    }

    /// Encodes it in NumPy's format, as uint32 of shape (height, width).
    pub fn to_npy(&self) -> Vec<u8> {
        npy::encode("<u4", &[self.size.height, self.size.width], self.ids.iter().map(|id| id.to_le_bytes()))
    }
}

impl NormalMap {
    /// The normals, by rows from the top.
    pub fn normals(&self) -> &[Vec3] {
        &self.normals
    }

    /// Encodes it in NumPy's format, as float32 of shape (height, width, 3).
    pub fn to_npy(&self) -> Vec<u8> {
        let elements = self.normals.iter().flat_map(Vec3::to_array).map(f32::to_le_bytes);
        npy::encode("<f4", &[self.size.height, self.size.width, 3], elements)
    }
}

macro_rules! common_to_maps {
    ($($map:ident),*) => {$(
        impl $map {
            /// Its width and height.
            pub fn size(&self) -> Size {
                self.size
            }

            /// Writes a `.npy` file, whole or not at all, and makes its folder.
            pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
                write_atomically(path.as_ref(), &self.to_npy())
            }
        }

        impl fmt::Debug for $map {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                write!(f, "{}({})", stringify!($map), self.size)
            }
        }
    )*};
}
common_to_maps!(DepthMap, IdMap, NormalMap);
