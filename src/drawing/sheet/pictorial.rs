//! The fourth view, and the scale that it needs.

use glam::{DVec2, dvec2};

use super::options::Sheet;
use super::space::Rect;
use super::views::{MM_PER_PX, Placed};
use crate::camera::{Camera, CameraError, Family, Kind, Size, View, Viewport};
use crate::drawing::scale::{ScaleName, largest_standard};
use crate::scene::{Scene, Section};

pub struct Pictorial {
    pub scene: Scene,
    pub size: DVec2,
    pub caption: String,
    camera: Camera,
    size_px: Size,
}

impl Pictorial {
    /// It has the sheet's scale if that fits `room`, or a smaller standard one. With balloons it has any that fits.
    pub fn new(
        sheet: &Sheet,
        scene: &Scene,
        scale: f64,
        room: DVec2,
        has_balloons: bool,
    ) -> Result<Self, CameraError> {
        let scene = as_shown(scene, &sheet.pictorial, has_balloons)?;
        let view = sheet.pictorial;
        let at_scale = |scale: f64| {
            let view = View { pixels_per_unit: Some(scale * sheet.unit_mm / MM_PER_PX), ..view };
            view.size_at_scale(&scene, 1).map(|size| (view, size.as_dvec2() * MM_PER_PX))
        };
        let mut own_scale = scale;
        let (view, size) = if view.projection.family() == Family::Perspective
            || view.bounds.is_some()
            || view.zoom.is_some()
        {
            (view, room.min(dvec2(room.y * 1.5, room.x)))
        } else if has_balloons {
            at_scale(0.98 * scale * (room / at_scale(scale)?.1).min_element())?
        } else {
            while at_scale(own_scale)?.1.cmpgt(room).any() && own_scale > 1e-90 {
                own_scale = largest_standard(0.99 * own_scale);
            }
            at_scale(own_scale)?
        };
        let pixels = (size / MM_PER_PX).round().as_uvec2();
        let size_px = Size::new(pixels.x, pixels.y);
        let camera = view.camera(&scene, size_px)?;
        // Angles that are given may make an axonometric view another than its name says.
        let name = match (view.projection.family(), camera.kind()) {
            _ if scene.explosion() != 0.0 => "exploded",
            (Family::Axonometric, kind @ (Kind::Isometric | Kind::Dimetric | Kind::Trimetric)) => {
                kind.as_str()
            }
            (Family::Axonometric, _) => "orthographic",
            _ => view.projection.as_str(),
        };
        let remark = match own_scale {
            _ if has_balloons => ", NOT TO SCALE".to_owned(),
            own if own != scale => format!("  {}", ScaleName(own)),
            _ => String::new(),
        };
        Ok(Self { caption: name.to_uppercase() + &remark, scene, size, camera, size_px })
    }

    pub fn place(&self, middle: DVec2) -> Placed {
        Placed { camera: self.camera, size_px: self.size_px, rect: Rect::around(middle, self.size) }
    }
}

/// A cut that faces away would only make the part look smaller than it is, and any cut may take away a part that
/// needs a balloon.
fn as_shown(scene: &Scene, view: &View, has_balloons: bool) -> Result<Scene, CameraError> {
    let mut whole = scene.clone();
    if scene.section().planes.is_empty() || whole.set_section(Section::default()).is_err() {
        return Ok(whole);
    }
    let size = Size::new(2, 2);
    let camera = View { true_axes: false, ..*view }.camera(&whole, size)?;
    let looking = camera.ray(DVec2::ONE, &Viewport::new(size)).direction;
    let are_in_sight =
        scene.section().planes.iter().all(|&plane| scene.plane_in_world(plane).normal.dot(looking) < 0.0);
    Ok(if are_in_sight && !has_balloons { scene.clone() } else { whole })
}
