//! Finds the triangles that may cover some samples.

use std::ops::Range;

use glam::{DMat3, DVec2, DVec3, DVec4, IVec2, Vec3Swizzles, Vec4Swizzles};
use rayon::prelude::*;

use crate::bulk::{Groups, grouped, mix};
use crate::camera::Viewport;
use crate::compare::DEPTH_TOLERANCE;
use crate::picture::Colour;
use crate::render::cpu::raster::PIXEL;
use crate::render::cpu::vertex::{Strip, VertexStage, is_inside};
use crate::render::frame::Item;
use crate::render::precision::Precision;

/// How many roundings of f32 a position gathers on its way to clip space.
const ROUNDINGS: f64 = 8.0;
const ROUNDING: f64 = f32::EPSILON as f64 / 2.0;

/// How far in x and in y a pixel's samples lie from its centre.
const SAMPLE_SPREAD_PX: f64 = 0.375;

/// What a triangle is a part of.
#[derive(Clone, Copy)]
pub enum Owner {
    Face(Item),
    Point(Item, Colour),
    Line(Colour),
}

pub struct Candidate {
    /// Counted through the pixels that were asked for.
    pub sample: usize,
    pub owner: Owner,
    pub blends: bool,
    /// Whether it covers the sample before any rounding.
    pub covers: bool,
    /// A key for each edge that rounding may take across the sample. Two triangles have the same for one they share.
    pub near_edges: [Option<u64>; 3],
    /// The least and the greatest NDC z at which it may be drawn. Lines have made-up ones that keep their order.
    pub depth: [f64; 2],
    /// Whether it may not be drawn where it covers: its depth may be taken at a place beyond the far plane, or it is a
    /// single-sided back face that only rounding could turn over.
    pub may_be_dropped: bool,
    /// Its winding in the picture; `None` if rounding may turn it over.
    pub is_clockwise: Option<bool>,
    /// How far from the pixel's centre its attributes may be taken; infinite if there is no saying.
    pub reach_px: f64,
    /// The share by which lengths within it may change.
    pub stretch: f64,
    /// The length that the rounding of its positions is a share of.
    pub scale: f64,
}

/// A triangle in the picture.
struct Outline {
    /// Pixel positions and NDC z.
    corners: [DVec3; 3],
    /// How far each corner may be moved in x and in y.
    rooms_px: DVec3,
    /// The length that the rounding of its positions is a share of.
    scale: f64,
    /// Edges are shared only within one group.
    group: u64,
    owner: Owner,
    blends: bool,
    is_back_face: bool,
    /// For a piece of a clipped triangle: takes a pixel position and 1 to the weights of the whole one's projected corners.
    whole: Option<DMat3>,
}

impl Outline {
    /// A driver may interpolate from the whole triangle's corners, rounded too. With one of them behind the eye, a sample
    /// lies outside their projection, which magnifies the rounding by this much.
    fn magnification(&self, position: DVec2) -> f64 {
        self.whole.map_or(1.0, |weights| (weights * position.extend(1.0)).abs().element_sum().max(1.0))
    }
}

struct Finder<'a> {
    stage: &'a VertexStage<'a>,
    precision: Precision,
    pixels: &'a [IVec2],
    /// Where each row starts among `pixels`.
    rows: Groups,
    /// The dot product with a pixel position, NDC z and 1 is 1/w.
    inverse_w: DVec4,
    /// The error of f32 at w = 1, in a scene of size 1.
    f32_error_px: f64,
}

/// By sample. `pixels` are in the order of rows.
pub fn find(stage: &VertexStage, precision: Precision, pixels: &[IVec2]) -> Vec<Candidate> {
    let frame = stage.frame;
    let finder = &Finder::new(stage, precision, pixels);
    let instances = || (0..).zip(&frame.scene.instances);
    let items =
        |instance: u32, range: Range<usize>| range.map(move |index| Item { instance, index: index as u32 });
    let mut runs = Vec::new();
    for (instance, placed) in instances().filter(|_| frame.draws_surfaces()) {
        for primitive in placed.portion.primitives() {
            let Range { start, end } = primitive.triangles;
            runs.extend((start..end).step_by(4096).map(|first| {
                (instance, first..end.min(first + 4096), frame.blends(placed.mesh(), primitive))
            }));
        }
    }
    let of_run = |(instance, faces, blends)| {
        let mut found = Vec::new();
        items(instance, faces).for_each(|item| finder.add_face(item, blends, &mut found));
        found
    };
    let mut found: Vec<_> = runs.into_par_iter().flat_map_iter(of_run).collect();

    // Each line lies over the one before. Those that go under all surfaces are only ever in the window.
    let mut turn = 0;
    let mut add = |strip: Option<Strip>, item: Option<Item>, scale: f64| {
        turn += 1;
        strip.inspect(|strip| finder.add_strip(strip, item, scale, turn, &mut found));
    };
    for (instance, placed) in instances().filter(|_| frame.draws_points()) {
        let points = placed
            .portion
            .primitives()
            .iter()
            .flat_map(|primitive| items(instance, primitive.points.clone()));
        for item in points {
            let position = placed.mesh().positions()[placed.mesh().points()[item.index as usize] as usize];
            add(stage.point(item), Some(item), finder.scale_of(instance, &[position]));
        }
    }
    for (instance, placed) in instances().filter(|_| frame.draws_wireframe()) {
        let shape = placed.portion.shape();
        for item in items(instance, 0..shape.wire_count()) {
            add(stage.wire(item), None, finder.scale_of(instance, &shape.wire(item.index as usize)));
        }
    }
    frame.over.iter().for_each(|stroke| add(stage.stroke(stroke), None, frame.scene.bulk().scale()));
    found.par_sort_by_key(|candidate| candidate.sample);
    found
}

impl<'a> Finder<'a> {
    fn new(stage: &'a VertexStage<'a>, precision: Precision, pixels: &'a [IVec2]) -> Self {
        let frame = stage.frame;
        let size = frame.settings.size;
        let pixel_from_view =
            Viewport::new(size).depth_range(-1.0, 1.0).pixel_from_ndc() * frame.camera.clip_from_view();
        let px_per_unit = pixel_from_view.row(0).xyz().length().max(pixel_from_view.row(1).xyz().length());
        Self {
            stage,
            precision,
            pixels,
            rows: grouped(size.height as usize, pixels.iter().map(|pixel| (pixel.y as usize, ()))).1,
            inverse_w: pixel_from_view.inverse().row(3),
            f32_error_px: ROUNDINGS * ROUNDING * px_per_unit,
        }
    }

    /// The API's own rounding, the CPU renderer's, and that of f32 in the picture and in the scene.
    fn room_px(&self, inverse_w: f64, scale: f64) -> f64 {
        let in_picture = ROUNDINGS * ROUNDING * f64::from(self.stage.picture.max.max_element());
        self.precision.snap_px()
            + 0.5 / f64::from(PIXEL)
            + in_picture
            + (self.f32_error_px * scale * inverse_w.abs()).min(0.5)
    }

    /// An outlier's coordinates are larger than the rest, and so is their rounding.
    fn scale_of(&self, instance: u32, positions: &[DVec3]) -> f64 {
        let scene = self.stage.frame.scene;
        let world_from_object = scene.instances[instance as usize].world_from_object;
        let scales =
            positions.iter().map(|&position| scene.scale_at(world_from_object.transform_point3(position)));
        if scene.has_outliers() { scales.fold(0.0, f64::max) } else { scene.bounds().scale() }
    }

    fn add_face(&self, item: Item, blends: bool, found: &mut Vec<Candidate>) {
        let scale = self.scale_of(item.instance, &self.stage.positions(item));
        let mut add = |corners: [DVec3; 3], whole| {
            let outline = Outline {
                corners,
                rooms_px: corners
                    .map(|corner| self.room_px(self.inverse_w.dot(corner.extend(1.0)), scale))
                    .into(),
                scale,
                group: item.instance.into(),
                owner: Owner::Face(item),
                blends,
                is_back_face: self.stage.is_back_face(item, corners),
                whole,
            };
            self.add(&outline, found);
        };
        match self.stage.in_clip_space(item, self.stage.positions(item)) {
            clip if clip.into_iter().all(is_inside) => add(clip.map(|clip| self.stage.project(clip)), None),
            clip => {
                let half_size = self.stage.frame.settings.size.as_dvec2() / 2.0;
                let [a, b, c] = clip
                    .map(|clip| (half_size * DVec2::new(clip.w + clip.x, clip.w - clip.y)).extend(clip.w));
                let whole =
                    DMat3::from_diagonal(DVec3::new(a.z, b.z, c.z)) * DMat3::from_cols(a, b, c).inverse();
                self.stage.clipped(item).into_iter().for_each(|piece| add(piece, Some(whole)));
            }
        }
    }

    /// `point` is `None` for a line.
    fn add_strip(
        &self,
        strip: &Strip,
        point: Option<Item>,
        scale: f64,
        turn: u64,
        found: &mut Vec<Candidate>,
    ) {
        let in_pixels = strip.corners.map(|corner| corner.as_dvec2() / f64::from(PIXEL));
        let mut room_px =
            self.room_px(self.inverse_w.dot(in_pixels[0].extend(strip.depth).extend(1.0)), scale);
        if point.is_none() {
            // The shorter a line, the less f32 says of its direction, and so of the way that its ends are turned.
            let length = in_pixels[2].distance(in_pixels[4]);
            let turn = (2.0 * (room_px - self.precision.snap_px()) / length).min(0.15);
            room_px += turn * in_pixels[2].distance(in_pixels[3]) / 2.0;
        }
        let depth = if point.is_some() { strip.depth } else { -2.0 - turn as f64 };
        for triangle in in_pixels.array_windows::<3>() {
            let outline = Outline {
                corners: triangle.map(|corner| corner.extend(depth)),
                rooms_px: DVec3::splat(room_px),
                scale,
                group: turn << 32,
                owner: point.map_or(Owner::Line(strip.colour), |item| Owner::Point(item, strip.colour)),
                blends: false,
                is_back_face: false,
                whole: None,
            };
            self.add(&outline, found);
        }
    }

    fn add(&self, outline: &Outline, found: &mut Vec<Candidate>) {
        let [a, b, c] = outline.corners.map(|corner| corner.xy());
        let room_px = outline.rooms_px.max_element();
        let low = a.min(b).min(c) - room_px;
        let high = a.max(b).max(c) + room_px;
        let offsets = self.stage.frame.sample_positions();
        for row in low.as_ivec2().y.max(0)..=high.as_ivec2().y.min(self.stage.picture.max.y) {
            let range = self.rows.range(row as usize);
            let first = range.start
                + self.pixels[range.clone()].partition_point(|pixel| f64::from(pixel.x + 1) < low.x);
            for index in (first..range.end).take_while(|&index| f64::from(self.pixels[index].x) <= high.x) {
                let corner = self.pixels[index].as_dvec2();
                for (sample, &offset) in (offsets.len() * index..).zip(offsets) {
                    let position = corner + offset.as_dvec2();
                    if position.cmpge(low).all() && position.cmple(high).all() {
                        found.extend(self.candidate(outline, sample, position, corner + 0.5));
                    }
                }
            }
        }
    }

    fn candidate(
        &self,
        outline: &Outline,
        sample: usize,
        position: DVec2,
        centre: DVec2,
    ) -> Option<Candidate> {
        let Outline { corners, rooms_px, scale, owner, blends, .. } = *outline;
        let edges = [[1, 2], [2, 0], [0, 1]].map(|ends| Edge::new(outline, ends, position));
        let covers = edges.iter().all(|edge| edge.has_it_on_left == edges[0].has_it_on_left);
        let near_edges = edges.map(|edge| edge.key_if_near);
        if !covers && near_edges == [None; 3] {
            return None;
        }

        // Each corner's weight is linear in the picture. Moving the corners changes it by its gradient times the room.
        let [a, b, c] = corners.map(|corner| corner.xy());
        let twice_area = (b - a).perp_dot(c - a);
        let gradients = [c - b, a - c, b - a].map(|side| side.perp() / twice_area);
        let weights_at = |point: DVec2| {
            DVec3::new(gradients[0].dot(point - b), gradients[1].dot(point - c), gradients[2].dot(point - a))
        };
        let magnification = outline.magnification(position);
        let room_px = magnification * weights_at(position).abs().dot(rooms_px).min(rooms_px.max_element());
        let stretch = rooms_px.dot(gradients.map(|gradient| gradient.abs().element_sum()).into());
        let is_sound = stretch < 0.9;
        let is_culled =
            outline.is_back_face && matches!(owner, Owner::Face(item) if self.stage.is_single_sided(item));
        if is_culled && is_sound {
            return None;
        }
        // Outside the triangle the weights grow, and so does the effect of a move.
        let reach_px = match position == centre {
            true => room_px,
            false if is_sound => magnification * weights_at(centre).abs().dot(rooms_px) / (1.0 - stretch),
            false => f64::INFINITY,
        };

        let depths = DVec3::from(corners.map(|corner| corner.z));
        let slope = (gradients[1] * (depths.y - depths.x) + gradients[2] * (depths.z - depths.x)).abs();
        let is_multisampled = position != centre;
        let depth_at = |point: DVec2| depths.x + weights_at(point).dot(depths - depths.x);
        let mut depth = match owner {
            Owner::Line(_) => [depths.x; 2],
            Owner::Point(..) => self.depth_range(scale, position, depths.x, 0.0),
            // Like any value, a sample's depth may be taken elsewhere in its pixel. SwiftShader does so.
            Owner::Face(_) if is_multisampled && is_sound => {
                let moved_px = reach_px + SAMPLE_SPREAD_PX / (1.0 - stretch);
                self.depth_range(scale, position, depth_at(centre), moved_px * slope.element_sum())
            }
            Owner::Face(_) if is_multisampled => self.depth_range_of_sliver(outline, position),
            Owner::Face(_) if slope.is_finite() => {
                self.depth_range(scale, position, depth_at(position), room_px * slope.element_sum())
            }
            Owner::Face(_) => [-1.0, 1.0],
        };
        let may_pass_far_plane = is_multisampled && depth[1] >= 1.0;
        if matches!(owner, Owner::Face(_)) && (outline.is_back_face || !is_sound) {
            let offset = self.stage.frame.back_face_offset()
                * self.inverse_w.dot(position.extend(depths.x).extend(1.0));
            let steepest = slope.max_element() / (1.0 - stretch.min(0.9));
            depth[1] += offset.abs() + (self.precision.back_face_slopes() * steepest).min(2.0);
        }
        let is_clockwise = is_sound.then_some(twice_area > 0.0);
        Some(Candidate {
            sample,
            owner,
            blends,
            covers,
            near_edges,
            depth,
            may_be_dropped: may_pass_far_plane || is_culled,
            is_clockwise,
            reach_px,
            stretch,
            scale,
        })
    }

    /// Rounding may leave a sliver as little as half a cell of the subpixel grid, which bounds its slope.
    fn depth_range_of_sliver(&self, outline: &Outline, position: DVec2) -> [f64; 2] {
        let [a, b, c] = outline.corners;
        let extent = a.max(b).max(c) - a.min(b).min(c);
        let sides_px = extent.x + extent.y + 4.0 * outline.rooms_px.max_element();
        let slopes = extent.z * sides_px / (self.precision.snap_px() * self.precision.snap_px());
        self.depth_range(outline.scale, position, a.z, extent.z + 2.0 * SAMPLE_SPREAD_PX * slopes)
    }

    /// Adds what f32 and the depth buffer cannot tell apart. A tie that is wider than the tolerance for depth is not
    /// excused: it is the fault of the near plane or the depth mode, and shows in every picture.
    fn depth_range(&self, scale: f64, position: DVec2, exact: f64, by_moving: f64) -> [f64; 2] {
        let frame = self.stage.frame;
        let [z_row, w_row] = [2, 3].map(|row| frame.camera.clip_from_view().row(row));
        let inverse_w = self.inverse_w.dot(position.extend(exact).extend(1.0));
        let model_size = scale * ((z_row.z - exact * w_row.z) * inverse_w).abs();
        let in_buffer = 2.0 * ROUNDINGS * ROUNDING * (1.0 + exact.abs());
        let rounding = (ROUNDINGS * ROUNDING * model_size + in_buffer).min(DEPTH_TOLERANCE * model_size);
        [exact - by_moving - rounding, exact + by_moving + rounding]
    }
}

/// A triangle's edge, as a sample sees it.
#[derive(Clone, Copy)]
struct Edge {
    has_it_on_left: bool,
    key_if_near: Option<u64>,
}

impl Edge {
    /// It is worked out from the same end whichever triangle asks, so that two never disagree about one they share.
    fn new(outline: &Outline, ends: [usize; 2], sample: DVec2) -> Self {
        let is_reversed = outline.corners[ends[0]].to_array() > outline.corners[ends[1]].to_array();
        let ends = if is_reversed { [ends[1], ends[0]] } else { ends };
        let [from, to] = ends.map(|end| outline.corners[end]);
        let along = (to - from).xy();
        let to_sample = sample - from.xy();
        let aside = along.perp_dot(to_sample);

        let share = (to_sample.dot(along) / along.length_squared()).clamp(0.0, 1.0);
        let [room_at_start, room_at_end] = ends.map(|end| outline.rooms_px[end]);
        let room_px = if share.is_nan() {
            room_at_start
        } else {
            room_at_start + (room_at_end - room_at_start) * share
        };
        let is_in_box = (to_sample - along / 2.0).abs().cmple(along.abs() / 2.0 + room_px).all();
        let is_near = is_in_box && aside.abs() <= room_px * along.abs().element_sum() && from != to;
        let key = || {
            [from, to]
                .iter()
                .flat_map(DVec3::to_array)
                .fold(mix(outline.group + 1), |key, number| mix(key ^ number.to_bits()))
        };
        Self { has_it_on_left: (aside > 0.0) != is_reversed, key_if_near: is_near.then(key) }
    }
}
