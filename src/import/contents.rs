//! What a reader makes of a file.

use glam::{DMat4, DVec2, DVec3};

use super::context::Context;
use crate::camera::{Camera, CameraError, Projection, Size, Window, look_at};
use crate::paths;
use crate::scene::{MeshBuilder, Rig, Scene};

#[derive(Default)]
pub struct Contents {
    pub scene: Scene,
    pub cameras: Vec<FileCamera>,
    pub rig: Rig,
    /// Where the file says, in place of its format's custom.
    pub up: Option<DVec3>,
    pub unit_mm: Option<f64>,
}

impl Contents {
    /// A file that is one mesh. `names` has one for each of its pieces; a piece with none is named after the file.
    pub fn of_mesh(context: &mut Context, builder: MeshBuilder, mut names: Vec<String>) -> Self {
        let mut mesh = context.finish_mesh(builder);
        let mut pieces = mesh.close_up_pieces();
        if pieces.is_empty() && !mesh.positions().is_empty() {
            pieces.push(0);
        }
        let name = |piece: u32| {
            let given = names.get_mut(piece as usize).map(std::mem::take).filter(|name| !name.is_empty());
            given.unwrap_or_else(|| paths::stem(context.path))
        };
        let mut scene = Scene::new();
        scene.add_pieces(mesh, pieces.into_iter().map(name).collect());
        Self { scene, ..Self::default() }
    }
}

/// A camera of the file. It looks down its node's −z.
#[derive(Debug, Clone)]
pub struct FileCamera {
    pub world_from_node: DMat4,
    /// The joint that carries it.
    pub joint: Option<usize>,
    pub lens: Lens,
    /// The width over the height of what it must take in.
    pub aspect: Option<f64>,
    pub near: f64,
    pub far: f64,
}

#[derive(Debug, Clone, Copy)]
pub enum Lens {
    Perspective { vertical_fov: f64 },
    Parallel { half_height: f64 },
}

impl Lens {
    fn grown(self, growth: f64) -> Self {
        match self {
            Self::Perspective { vertical_fov } => {
                let half_height = libm::tan(vertical_fov.to_radians() / 2.0) * growth;
                Self::Perspective { vertical_fov: 2.0 * libm::atan(half_height).to_degrees() }
            }
            Self::Parallel { half_height } => Self::Parallel { half_height: half_height * growth },
        }
    }
}

impl FileCamera {
    pub fn at(&self, size: Size) -> Result<Camera, CameraError> {
        // In a narrower picture it takes in more above and below, and loses nothing at the sides.
        let growth = self.aspect.map_or(1.0, |aspect| aspect / size.aspect());
        let lens = if growth > 1.0 + 1e-6 { self.lens.grown(growth) } else { self.lens };
        let projection = match lens {
            Lens::Perspective { vertical_fov } => {
                Projection::perspective(vertical_fov, size.aspect(), self.near, self.far)
            }
            Lens::Parallel { half_height } => {
                let window = Window::around(DVec2::ZERO, DVec2::new(size.aspect(), 1.0) * half_height);
                Projection::orthographic(window, self.near, self.far)
            }
        };
        // A node's scale does not apply to its camera.
        let DMat4 { y_axis, z_axis, w_axis, .. } = self.world_from_node;
        let turn = look_at(DVec3::ZERO, -z_axis.truncate(), y_axis.truncate())?;
        Camera::new(turn * DMat4::from_translation(-w_axis.truncate()), projection?.clip_from_view())
    }
}
