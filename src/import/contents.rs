//! What a reader makes of a file.

use glam::{DMat4, DVec2, DVec3};

use super::context::Context;
use crate::camera::{Camera, CameraError, Projection, Size, Window, look_at};
use crate::paths;
use crate::scene::{MeshBuilder, Scene};

pub struct Contents {
    pub scene: Scene,
    pub cameras: Vec<FileCamera>,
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
        Self { scene, cameras: Vec::new() }
    }
}

/// A camera of the file. It looks down its node's −z.
#[derive(Debug, Clone)]
pub struct FileCamera {
    pub world_from_node: DMat4,
    pub lens: Lens,
    pub near: f64,
    pub far: f64,
}

#[derive(Debug, Clone, Copy)]
pub enum Lens {
    Perspective { vertical_fov: f64 },
    Parallel { half_height: f64 },
}

impl FileCamera {
    pub fn at(&self, size: Size) -> Result<Camera, CameraError> {
        let projection = match self.lens {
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
