use glam::DMat4;

use super::rows::from_rows;

/// How wgpu's depth range, 0 to 1, is laid over the view volume.
///
/// ```
/// use monge::camera::{DepthMode, Projection};
/// use monge::glam::DVec3;
///
/// let gl = Projection::perspective(45.0, 1.0, 0.1, 100.0)?.clip_from_view();
/// let wgpu = DepthMode::Standard.wgpu_from_gl() * gl;
/// assert!(wgpu.project_point3(DVec3::new(0.0, 0.0, -0.1)).z.abs() < 1e-12);
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub enum DepthMode {
    /// Near is 1 and far is 0, which spends a float's precision where perspective takes it away.
    #[default]
    Reversed,
    /// Near is 0 and far is 1.
    Standard,
}

impl DepthMode {
    /// Converts OpenGL's clip space to wgpu's; x, y and w pass through.
    ///
    /// Multiply in f64 and narrow afterwards, or reversed depth loses what it gains.
    pub const fn wgpu_from_gl(self) -> DMat4 {
        let z = match self {
            Self::Standard => 0.5,
            Self::Reversed => -0.5,
        };
        from_rows([[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, z, 0.5], [0.0, 0.0, 0.0, 1.0]])
    }
}
