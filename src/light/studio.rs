//! The built-in environment: a grey room with four soft lights, all white.

use glam::{Vec2, Vec3};

use super::table::{Table, mix, on_octahedron, smoothstep};

struct Softbox {
    toward: Vec3,
    /// Tangents of the angles from its middle to its side and to its top.
    half_size: Vec2,
    radiance: f32,
}

/// A key light above the left shoulder, a fill from the right, and two from behind that pick out edges.
const SOFTBOXES: [Softbox; 4] = [
    Softbox { toward: Vec3::new(-0.35, 0.72, 0.6), half_size: Vec2::new(0.42, 0.3), radiance: 5.0 },
    Softbox { toward: Vec3::new(0.95, 0.2, 0.25), half_size: Vec2::new(0.16, 0.5), radiance: 2.4 },
    Softbox { toward: Vec3::new(0.4, 0.55, -0.75), half_size: Vec2::new(0.4, 0.2), radiance: 3.6 },
    Softbox { toward: Vec3::new(-0.9, 0.15, -0.4), half_size: Vec2::new(0.12, 0.45), radiance: 3.0 },
];

impl Softbox {
    fn light(&self, direction: Vec3) -> f32 {
        let ahead = self.toward.normalize();
        let right = Vec3::Y.cross(ahead).normalize();
        let on_plane = Vec2::new(direction.dot(right), direction.dot(ahead.cross(right)))
            / direction.dot(ahead).max(1e-6);
        let inside = self.half_size - on_plane.abs();
        let glow = 1.15 - 0.25 * (on_plane / self.half_size).length_squared().min(2.0);
        self.radiance * glow * smoothstep(-0.04, 0.04, inside.x) * smoothstep(-0.04, 0.04, inside.y)
    }
}

fn room(height: f32) -> f32 {
    let floor = mix(0.2, 0.36, smoothstep(0.1, 0.9, -height));
    let walls = mix(0.42, 0.58, smoothstep(0.0, 0.9, height));
    mix(floor, walls, smoothstep(-0.16, 0.04, height))
}

pub fn table() -> Table {
    Table::from_fn(257, |place| {
        let direction = on_octahedron(place).normalize();
        let lights: f32 = SOFTBOXES.iter().map(|softbox| softbox.light(direction)).sum();
        Vec3::splat(room(direction.y) + lights).extend(1.0)
    })
}
