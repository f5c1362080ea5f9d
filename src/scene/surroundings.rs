//! What a scene stands in: its environment, its lamps, and which way is up.

use glam::{DMat4, DVec3, Vec3};

use crate::camera::pose::Compass;
use crate::light::Environment;

/// Shaders have room for this many.
pub const MOST_LAMPS: usize = 128;

#[derive(Debug, Clone)]
pub struct Surroundings {
    pub environment: Environment,
    pub up: DVec3,
    pub lamps: Vec<Lamp>,
    /// The product of all that the scene was transformed by.
    pub world_from_file: DMat4,
}

/// One of `KHR_lights_punctual`. It shines down its node's −z.
#[derive(Debug, Clone, Copy)]
pub struct Lamp {
    pub kind: LampKind,
    /// Linear colour times intensity: in lux from a distant lamp, and otherwise in candela.
    pub light: Vec3,
    /// In the file's unit; may be infinite.
    pub range: f64,
    pub file_from_node: DMat4,
    /// The joint that carries it.
    pub joint: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LampKind {
    Distant,
    Point,
    /// The cosines of the angles from its axis at which it starts to fade, and is gone.
    Spot {
        inner: f64,
        outer: f64,
    },
}

impl Default for Surroundings {
    fn default() -> Self {
        Self {
            environment: Environment::studio(),
            up: DVec3::Y,
            lamps: Vec::new(),
            world_from_file: DMat4::IDENTITY,
        }
    }
}

impl Surroundings {
    pub fn compass(&self) -> Compass {
        Compass::new(self.up).unwrap_or(Compass { right: DVec3::X, up: DVec3::Y, front: DVec3::Z })
    }
}
