//! Tight fits. Each asks the subject for a few outermost points, so its cost does not grow with the model.

use glam::{DMat3, DMat4, DVec2, DVec3, Vec3Swizzles};

use super::bounds::Subject;
use super::window::Window;

/// The share of the window that a fitted subject fills, along its tighter direction.
pub const FILL: f64 = 0.9;

/// A subject in a camera's axes, around some origin.
pub struct Oriented<'a, S: ?Sized> {
    subject: &'a S,
    local_from_world: DMat4,
    /// The subject's size, above 0.
    scale: f64,
}

impl<'a, S: Subject + ?Sized> Oriented<'a, S> {
    pub fn new(subject: &'a S, local_from_world: DMat4) -> Self {
        Self { subject, local_from_world, scale: subject.bounds().scale() }
    }

    fn farthest(&self, direction: DVec3) -> DVec3 {
        let in_world = DMat3::from_mat4(self.local_from_world).transpose() * direction;
        self.subject
            .farthest(in_world)
            .map_or(DVec3::ZERO, |point| self.local_from_world.transform_point3(point))
    }

    /// The least and the greatest of `direction · point`.
    fn extent(&self, direction: DVec3) -> [f64; 2] {
        [-direction, direction].map(|toward| self.farthest(toward).dot(direction))
    }

    /// The subject's picture in a parallel projection onto the plane z = 0.
    pub fn parallel_picture(&self, shear: DVec2) -> Window {
        let [left, right] = self.extent(DVec3::new(1.0, 0.0, -shear.x));
        let [bottom, top] = self.extent(DVec3::new(0.0, 1.0, -shear.y));
        Window::new(left, right, bottom, top)
    }

    /// The subject's picture at unit distance from an eye at the origin; `None` unless all of it is in front.
    pub fn central_picture(&self) -> Option<Window> {
        if self.farthest(DVec3::Z).z >= 0.0 {
            return None;
        }
        let steepest = |side: DVec3| {
            // Tilt a plane through the eye onto its outermost point, until no point lies beyond it.
            let mut slope = 0.0;
            for _ in 0..16 {
                let point = self.farthest(side + DVec3::Z * slope);
                let steeper = point.dot(side) / -point.z;
                if steeper == slope {
                    break;
                }
                slope = steeper;
            }
            slope
        };
        Some(Window::new(
            -steepest(DVec3::NEG_X),
            steepest(DVec3::X),
            -steepest(DVec3::NEG_Y),
            steepest(DVec3::Y),
        ))
    }

    /// The window of this aspect around `centre` that `picture` fills.
    pub fn window_around(&self, picture: Window, centre: DVec2, aspect: f64) -> Window {
        let reach = (picture.centre() - centre).abs() + picture.half_size();
        let half_height = reach.y.max(reach.x / aspect) / FILL;
        let half_height = if half_height > 1e-12 * self.scale { half_height } else { self.scale };
        Window::around(centre, DVec2::new(aspect, 1.0) * half_height)
    }

    /// The nearest eye from which the subject fills `window`, given at unit distance, with even margins.
    pub fn eye(&self, window: Window) -> DVec3 {
        let centre = window.centre();
        let half_size = window.half_size().abs() * FILL;
        let sides = [(DVec3::X, centre.x, half_size.x), (DVec3::Y, centre.y, half_size.y)];
        // The two points that touch a wedge with these slopes.
        let touching = |side: DVec3, centre: f64, half: f64| {
            [
                self.farthest(-side - DVec3::Z * (centre - half)),
                self.farthest(side + DVec3::Z * (centre + half)),
            ]
        };
        let z = sides.iter().fold(self.clear_of_front(), |z, &(side, centre, half)| {
            let [low, high] = touching(side, centre, half);
            z.max(
                ((high - low).dot(side) + high.z * (centre + half) - low.z * (centre - half)) / (2.0 * half),
            )
        });
        // Along the side with room to spare, narrow the wedge until it touches from that distance too.
        let [x, y] = sides.map(|(side, centre, mut half)| {
            let mut across = 0.0;
            for _ in 0..8 {
                let [low, high] = touching(side, centre, half);
                let to_low = z - low.z;
                let to_high = z - high.z;
                let narrower = ((high - low).dot(side) - centre * (to_high - to_low)) / (to_high + to_low);
                across = high.dot(side) - (centre + narrower) * to_high;
                if narrower == half {
                    break;
                }
                half = narrower;
            }
            across
        });
        DVec3::new(x, y, z)
    }

    /// The nearest eye on the line from `start` along `back` from which the subject fits `window` at unit distance.
    pub fn eye_on_line(&self, window: Window, start: DVec3, back: DVec3) -> DVec3 {
        let Window { left, right, bottom, top } =
            Window::around(window.centre(), window.half_size().abs() * FILL);
        let outward =
            [(-1.0, 0.0, -left), (1.0, 0.0, right), (0.0, -1.0, -bottom), (0.0, 1.0, top)].map(DVec3::from);
        let least = ((self.clear_of_front() - start.z) / back.z).max(1e-3 * self.scale);
        // Backing away does not help with a side that a shifted window has moved past the line.
        let helped = outward.into_iter().filter(|normal| normal.dot(back) > 1e-9);
        start
            + back
                * helped.fold(least, |distance, normal| {
                    distance.max((self.farthest(normal) - start).dot(normal) / normal.dot(back))
                })
    }

    /// Like [`eye`](Self::eye), but a little closer to the line from the origin along `back`. Even margins alone would
    /// lower the eye until a cube seen from 20° above showed no top.
    pub fn eye_near_line(&self, window: Window, back: DVec3) -> DVec3 {
        let even = self.eye(window);
        let off_line = even - back * even.z / back.z;
        let most = 0.13 * window.half_size().abs().min_element() * even.z.abs();
        self.eye_on_line(window, off_line - (0.75 * off_line).clamp_length_max(most), back)
    }

    /// The z of the subject's front.
    pub fn front(&self) -> f64 {
        self.farthest(DVec3::Z).z
    }

    fn clear_of_front(&self) -> f64 {
        self.front() + 1e-3 * self.scale
    }

    /// Near and far planes that cut nothing, keeping those that are given.
    ///
    /// `centre` is the distance of the centre of projection down −z, which the near plane must stay in front of.
    pub fn depth_range(&self, centre: Option<f64>, near: Option<f64>, far: Option<f64>) -> (f64, f64) {
        let margin = 0.01 * self.scale;
        let [nearest, farthest] = self.extent(DVec3::NEG_Z);
        let Some(centre) = centre else {
            let near = near.unwrap_or(nearest.min(far.unwrap_or(nearest)) - margin);
            return (near, far.unwrap_or(farthest.max(near) + margin));
        };
        let reach = (farthest - centre).max(0.0) + margin;
        let gap = nearest - centre;
        // With the eye among the geometry something must be cut, and standard depth bears a ratio of 10⁴.
        let fitted = if gap > 0.0 { (gap - margin).max(gap / 2.0).max(1e-7 * reach) } else { 1e-4 * reach };
        let near =
            near.unwrap_or(centre + far.filter(|&far| far > 0.0).map_or(fitted, |far| fitted.min(far / 2.0)));
        (near, far.unwrap_or((centre + reach).max(near + margin)))
    }
}

/// Every position of a subject on a turntable, as one subject.
pub struct Swept<'a, S: ?Sized> {
    pub subject: &'a S,
    pub turns: &'a [DMat4],
}

impl<S: Subject + ?Sized> Subject for Swept<'_, S> {
    fn farthest(&self, direction: DVec3) -> Option<DVec3> {
        let turned =
            self.turns.iter().filter_map(|turn| {
                Some(turn.transform_point3(
                    self.subject.farthest(DMat3::from_mat4(*turn).transpose() * direction)?,
                ))
            });
        super::bounds::farthest_of(turned, direction)
    }
}

/// The slopes of a direction in view space: where it meets the plane at unit distance.
pub fn slopes(direction: DVec3) -> DVec2 {
    direction.xy() / -direction.z
}
