//! Solids whose measures are known in closed form.

use std::f64::consts::TAU;

use monge::glam::{DMat4, DVec2, DVec3, dvec2};
use monge::{Mesh, Scene};

/// Triangles by their corners, anticlockwise from outside.
#[derive(Clone, Default)]
pub struct Solid(pub Vec<[DVec3; 3]>);

/// An anticlockwise outline at a height.
pub type Ring = (Vec<DVec2>, f64);

pub fn polygon(centre: [f64; 2], diameter: f64, sides: u32) -> Vec<DVec2> {
    (0..sides)
        .map(|side| {
            DVec2::from(centre) + DVec2::from_angle(TAU * f64::from(side) / f64::from(sides)) * diameter / 2.0
        })
        .collect()
}

pub fn polygon_area(diameter: f64, sides: u32) -> f64 {
    f64::from(sides) * diameter * diameter / 8.0 * (TAU / f64::from(sides)).sin()
}

pub fn polygon_perimeter(diameter: f64, sides: u32) -> f64 {
    f64::from(sides) * diameter * (TAU / 2.0 / f64::from(sides)).sin()
}

pub fn rectangle(width: f64, height: f64) -> Vec<DVec2> {
    vec![DVec2::ZERO, dvec2(width, 0.0), dvec2(width, height), dvec2(0.0, height)]
}

/// A rectangle between two points, grown by `radius`. With no height it is a slot.
pub fn rounded([low, high]: [DVec2; 2], radius: f64) -> Vec<DVec2> {
    let corners = [high, dvec2(low.x, high.y), low, dvec2(high.x, low.y)];
    let arc = |(quarter, corner): (u32, DVec2)| {
        (0..=8)
            .map(move |step| corner + DVec2::from_angle(TAU * f64::from(8 * quarter + step) / 32.0) * radius)
    };
    let mut points: Vec<_> = (0..).zip(corners).flat_map(arc).collect();
    points.dedup_by(|a, b| a.distance(*b) < 1e-9);
    points.truncate(points.len() - usize::from(points[0].distance(points[points.len() - 1]) < 1e-9));
    points
}

/// Rings about one centre, from (diameter, height) pairs.
pub fn turned(centre: [f64; 2], sides: u32, profile: &[(f64, f64)]) -> Vec<Ring> {
    profile.iter().map(|&(diameter, z)| (polygon(centre, diameter, sides), z)).collect()
}

impl Solid {
    /// `outside` runs from the bottom up. Each feature begins in the top face, and goes through if it ends in the bottom one.
    pub fn new(outside: &[Ring], features: &[Vec<Ring>]) -> Self {
        let bottom = &outside[0];
        let top = &outside[outside.len() - 1];
        let mut solid = Self::default();
        let mut exits = Vec::new();
        solid.walls(outside);
        for rings in features {
            solid.walls(rings);
            let last = &rings[rings.len() - 1];
            if last.1 == bottom.1 { exits.push(last) } else { solid.face(last, &[], 1.0) }
        }
        solid.face(top, &features.iter().map(|rings| &rings[0]).collect::<Vec<_>>(), 1.0);
        solid.face(bottom, &exits, -1.0);
        solid
    }

    pub fn plate(outline: Vec<DVec2>, thickness: f64, features: &[Vec<Ring>]) -> Self {
        Self::new(&[(outline.clone(), 0.0), (outline, thickness)], features)
    }

    fn walls(&mut self, rings: &[Ring]) {
        for [from, to] in rings.array_windows() {
            let at = |ring: &Ring, index: usize| ring.0[index % ring.0.len()].extend(ring.1);
            for index in 0..from.0.len() {
                self.0.push([at(from, index), at(from, index + 1), at(to, index)]);
                self.0.push([at(from, index + 1), at(to, index + 1), at(to, index)]);
            }
        }
    }

    fn face(&mut self, (outline, z): &Ring, holes: &[&Ring], up: f64) {
        let mut points = outline.clone();
        let mut starts = Vec::new();
        for (hole, _) in holes {
            starts.push(points.len());
            points.extend(hole);
        }
        let mut indices = Vec::new();
        earcut::Earcut::new().earcut(points.iter().map(DVec2::to_array), &starts, &mut indices);
        self.0.extend(indices.as_chunks().0.iter().map(|triangle: &[usize; 3]| {
            let [a, b, c] = triangle.map(|index| points[index].extend(*z));
            if (b - a).cross(c - a).z * up > 0.0 { [a, b, c] } else { [a, c, b] }
        }));
    }

    /// Each triangle as four.
    pub fn subdivided(&self) -> Self {
        let split = |&[a, b, c]: &[DVec3; 3]| {
            let [ab, bc, ca] = [a.midpoint(b), b.midpoint(c), c.midpoint(a)];
            [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
        };
        Self(self.0.iter().flat_map(split).collect())
    }

    pub fn moved(&self, matrix: DMat4) -> Self {
        Self(self.0.iter().map(|corners| corners.map(|corner| matrix.transform_point3(corner))).collect())
    }

    pub fn mesh(&self) -> Mesh {
        Mesh::new(
            self.0.concat(),
            (0..self.0.len() as u32).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)).collect(),
        )
        .unwrap()
    }

    pub fn scene(&self) -> Scene {
        self.mesh().into()
    }

    /// As text, with coordinates rounded to f32.
    pub fn stl(&self, name: &str) -> String {
        let vertex =
            |point: DVec3| format!("vertex {} {} {}\n", point.x as f32, point.y as f32, point.z as f32);
        let facet = |corners: &[DVec3; 3]| {
            format!("facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n", corners.map(vertex).concat())
        };
        format!("solid {name}\n{}endsolid {name}\n", self.0.iter().map(facet).collect::<String>())
    }
}

/// A plate of 60 × 40 × 10 with four holes of 6.5, and a blind one of 8 that is 6 deep in its middle.
pub fn bolted_plate(sides: u32) -> Solid {
    let bolts = [[8.0, 8.0], [52.0, 8.0], [52.0, 32.0], [8.0, 32.0]]
        .map(|centre| turned(centre, sides, &[(6.5, 10.0), (6.5, 0.0)]));
    let blind = turned([30.0, 20.0], sides, &[(8.0, 10.0), (8.0, 4.0)]);
    Solid::plate(rectangle(60.0, 40.0), 10.0, &[&bolts[..], &[blind]].concat())
}

pub fn some_motion() -> DMat4 {
    DMat4::from_translation(DVec3::new(7.0, -30.0, 12.0))
        * DMat4::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), 0.9)
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, room: f64) {
    assert!((found - expected).abs() <= room, "{found} is not within {room} of {expected}");
}
