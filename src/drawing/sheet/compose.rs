//! Puts a sheet together: it chooses the views and the scale, places the notes, and finds the lines.

use glam::{DVec2, DVec3};

use super::arrange::{Arrangement, Cell};
use super::dimensions::{CUTTING_REACH, draw_cutting_line, draw_dimension};
use super::notes::Notes;
use super::options::Sheet;
use super::paper::Layout;
use super::parts_list::PartsList;
use super::pictorial::Pictorial;
use super::space::Rect;
use super::views::{Elevation, Placed};
use super::{balloons, border, callouts, centre_lines};
use crate::camera::ProjectionName;
use crate::drawing::page::checked_unit;
use crate::drawing::page::{Drawing, DrawingError};
use crate::drawing::scale::{largest_standard, rounded};
use crate::geometry::{Hole, Plane};
use crate::render::Hidden;
use crate::scene::{Scene, Section};
use crate::wording::count;

/// Front, top and side come before the sections.
const PRINCIPAL: usize = 3;
/// The share of the width that a parts list and its view get.
const SHARE_OF_LIST: f64 = 0.52;

/// A section's plane in world space, and the principal view that has its cutting line.
struct Cutting {
    plane: Plane,
    shown_in: Option<usize>,
}

/// All that does not depend on the scale.
struct Contents<'a> {
    sheet: &'a Sheet,
    scene: &'a Scene,
    page: DVec2,
    views: Vec<Elevation>,
    cuttings: Vec<Cutting>,
    holes: Vec<Hole>,
    /// With the room above it.
    parts_list: Option<(PartsList, Rect)>,
}

/// A sheet at one scale, with all but its views' lines.
struct Draft {
    scale: f64,
    placed: Vec<Placed>,
    pictorial: (Pictorial, Placed),
    notes: Notes,
    callouts_left_out: usize,
}

impl Sheet {
    /// Lays the sheet out and finds its lines.
    pub fn draw(&self, scene: &Scene) -> Result<Drawing, DrawingError> {
        checked_unit(self.unit_mm)?;
        let contents = Contents::new(self, scene)?;
        let arrangement = contents.arrangement();
        let mut draft = contents.draft(&arrangement, choose_scale(&arrangement, self.scale)?)?;
        if draft.callouts_left_out > 0 && self.scale.is_none() {
            let smaller = contents.draft(&arrangement, largest_standard(0.99 * draft.scale))?;
            draft = if smaller.callouts_left_out < draft.callouts_left_out { smaller } else { draft };
        }
        contents.finish(draft)
    }
}

fn choose_scale(arrangement: &Arrangement, asked: Option<f64>) -> Result<f64, DrawingError> {
    let limit = Some(arrangement.upper_limit()).filter(|limit| limit.is_finite()).unwrap_or(1.0);
    let mut standard =
        std::iter::successors(Some(largest_standard(limit)), |scale| Some(largest_standard(0.99 * scale)))
            .take(300);
    let largest = standard.find(|&scale| arrangement.fits(scale)).ok_or(DrawingError::NoRoom)?;
    match asked {
        Some(asked) if !arrangement.fits(asked) => Err(DrawingError::TooLarge { asked, largest }),
        asked => Ok(asked.unwrap_or(largest)),
    }
}

/// Within the frame, and above the title block.
fn drawing_area(page: DVec2) -> Rect {
    let frame = border::frame(page);
    Rect::new(frame.low, frame.high - DVec2::Y * border::TITLE_BLOCK.y)
}

impl<'a> Contents<'a> {
    fn new(sheet: &'a Sheet, scene: &'a Scene) -> Result<Self, DrawingError> {
        let whole = scene.assembled();
        let side =
            if sheet.layout == Layout::FirstAngle { ProjectionName::Left } else { ProjectionName::Right };
        let principal = [ProjectionName::Front, ProjectionName::Top, side]
            .map(|name| Elevation::named(name, &whole, sheet));
        let mut views = principal.into_iter().collect::<Result<Vec<_>, _>>()?;
        let holes = if sheet.holes { whole.holes() } else { Vec::new() };
        let mut cuttings = Vec::new();
        for (index, &in_file) in scene.section().planes.iter().enumerate() {
            let mut cut = whole.clone();
            cut.set_section(Section::new([in_file])).expect("the scene has checked its planes");
            let plane = scene.plane_in_world(in_file);
            // The line says most where it runs through holes that are seen end-on.
            let worth = |&view: &usize| {
                let circles = holes.iter().filter(|hole| views[view].is_along(hole.axis)).count();
                (circles, views[view].extent.element_product().to_bits())
            };
            let shown_in =
                (0..PRINCIPAL).filter(|&view| views[view].is_across(plane.normal)).max_by_key(worth);
            cuttings.push(Cutting { plane, shown_in });
            views.push(Elevation::section(border::letter(index), cut, plane.normal, sheet)?);
        }
        let page = sheet.paper.size_mm(sheet.portrait);
        let parts_list = sheet.parts_list.unwrap_or(scene.explosion() != 0.0).then(|| {
            let area = drawing_area(page);
            let column = Rect::new(area.high - area.size() * DVec2::new(SHARE_OF_LIST, 1.0), area.high);
            let lower_half = Rect::new(column.low.with_y(column.middle().y), column.high);
            let list = PartsList::new(scene, lower_half, balloons::capacity(room_within(lower_half)));
            let above = Rect::new(column.low, column.high.with_y(list.rect.low.y));
            (list, above)
        });
        Ok(Self { sheet, scene, page, views, cuttings, holes, parts_list })
    }

    /// The room that the ends of its cutting lines need on each side of a view.
    fn margin(&self, view: usize) -> DVec2 {
        let lines = self.cuttings.iter().filter(|cutting| cutting.shown_in == Some(view));
        let reach = |cutting: &Cutting| {
            let along = self.views[view].on_paper(cutting.plane.normal).perp().abs();
            DVec2::select(along.cmpgt(DVec2::splat(0.01)), DVec2::splat(CUTTING_REACH), DVec2::ZERO)
        };
        lines.map(reach).fold(DVec2::ZERO, DVec2::max)
    }

    fn arrangement(&self) -> Arrangement {
        let cell = |(index, view): (usize, &Elevation)| Cell {
            size: view.extent * self.sheet.unit_mm,
            margin: self.margin(index),
        };
        let mut area = drawing_area(self.page);
        area.high.x = self.parts_list.as_ref().map_or(area.high.x, |(_, room)| room.low.x);
        Arrangement::new(
            self.views.iter().enumerate().map(cell).collect(),
            area,
            self.sheet.layout,
            self.parts_list.is_none(),
        )
    }

    fn draft(&self, arrangement: &Arrangement, scale: f64) -> Result<Draft, DrawingError> {
        let mm_per_unit = scale * self.sheet.unit_mm;
        let list_room = self.parts_list.as_ref().map(|&(_, room)| room);
        let room = list_room.map_or_else(|| arrangement.room_for_pictorial(scale), room_within);
        let pictorial = Pictorial::new(self.sheet, self.scene, scale, room, list_room.is_some())?;
        let middles = arrangement.middles(scale, list_room.is_none().then_some(pictorial.size));
        let placed = self.views.iter().zip(&middles).map(|(view, &middle)| view.place(middle, mm_per_unit));
        let placed = placed.collect::<Result<Vec<_>, _>>()?;
        let pictorial_place = pictorial
            .place(list_room.map_or(middles[self.views.len()], |room| room.middle() - DVec2::Y * 4.0));

        let mut notes = Notes::new(border::frame(self.page));
        border::draw_title_block(&mut notes, self.sheet, scale);
        self.annotate_views(&mut notes, &placed, mm_per_unit);
        let mut around_pictorial = pictorial_place.rect;
        if let Some((list, _)) = &self.parts_list {
            let is_crowded = balloons::capacity(pictorial.size) < list.items.len();
            let ring =
                if is_crowded { Rect::around(around_pictorial.middle(), room) } else { around_pictorial };
            list.draw(&mut notes);
            balloons::draw(&mut notes, &list.items, &pictorial.scene, &pictorial_place, ring);
            around_pictorial = ring.widened(balloons::MARGIN - 2.0);
        }
        notes.space.boxes.push(around_pictorial);
        notes.caption(&pictorial.caption, around_pictorial.middle().with_y(around_pictorial.high.y));
        let views: Vec<_> = self.views.iter().zip(&placed).take(PRINCIPAL).collect();
        // An assembly's holes belong on its parts' own sheets.
        let called_out = if self.parts_list.is_some() { &[] } else { &self.holes[..] };
        let callouts_left_out = callouts::draw(&mut notes, called_out, &views, mm_per_unit);
        border::draw_frame(&mut notes, self.page);
        Ok(Draft { scale, placed, pictorial: (pictorial, pictorial_place), notes, callouts_left_out })
    }

    fn annotate_views(&self, notes: &mut Notes, placed: &[Placed], mm_per_unit: f64) {
        for (index, (view, placed)) in self.views.iter().zip(placed).enumerate() {
            let Rect { low, high } = placed.rect;
            let margin = self.margin(index);
            notes.space.boxes.push(placed.rect);
            notes.caption(&view.caption, placed.rect.middle().with_y(high.y + margin.y));
            // The front has the width and the height, and the side the depth.
            if index == 0 || index == 2 {
                draw_dimension(notes, [low, low.with_x(high.x)], margin.y, &rounded(view.extent.x));
            }
            if index == 0 {
                draw_dimension(notes, [low.with_y(high.y), low], margin.x, &rounded(view.extent.y));
            }
            let cut = index.checked_sub(PRINCIPAL).map(|section| self.cuttings[section].plane);
            // A cutting line stands in for the centre lines that it would cover.
            let covered: Vec<_> = self
                .cuttings
                .iter()
                .filter(|cutting| cutting.shown_in == Some(index))
                .map(|cutting| cutting.plane)
                .collect();
            centre_lines::draw(notes, &self.holes, view, placed, cut, &covered, mm_per_unit);
        }
        let middle: DVec3 = self.views[0].scene.bounds().centre();
        for (index, cutting) in self.cuttings.iter().enumerate() {
            let letter = border::letter(index);
            match cutting.shown_in {
                Some(view) => draw_cutting_line(notes, &placed[view], cutting.plane, middle, letter),
                None => notes.warnings.push(format!(
                    "section {letter}-{letter} has no cutting line, since no view sees its plane edge-on"
                )),
            }
        }
    }

    fn finish(&self, draft: Draft) -> Result<Drawing, DrawingError> {
        let Draft { scale, placed, pictorial: (pictorial, pictorial_place), notes, callouts_left_out } =
            draft;
        let mut groups = Vec::new();
        for (view, placed) in self.views.iter().zip(&placed) {
            groups.extend(placed.groups(&view.name, &view.scene, view.hidden, self.sheet)?);
        }
        groups.extend(pictorial_place.groups("pictorial", &pictorial.scene, Hidden::Removed, self.sheet)?);
        groups.extend(notes.groups());
        let items_left_out = self.parts_list.as_ref().map_or(0, |(list, _)| list.left_out);
        let lacking = [(callouts_left_out, "hole callout"), (items_left_out, "more item")]
            .into_iter()
            .filter(|&(number, _)| number > 0);
        let lacking = lacking.map(|(number, what)| {
            format!("there is no room for {}; try a larger paper", count(number, what))
        });
        Ok(Drawing {
            title: self.sheet.title.clone(),
            scale,
            warnings: notes.warnings.into_iter().chain(lacking).collect(),
            ..Drawing::page(self.page, self.sheet.background, groups)
        })
    }
}

/// What is left for a view, beside its balloons and its caption.
fn room_within(room: Rect) -> DVec2 {
    room.size() - 2.0 * balloons::MARGIN - DVec2::new(4.0, 12.0)
}
