//! The symbols of ISO 129-1 that the built-in font lacks, at size 1 and with y up.

use glam::{DVec2, dvec2};

use crate::camera::angle;

pub const DIAMETER: char = '⌀';
pub const DEPTH: char = '↧';
pub const COUNTERBORE: char = '⌴';

pub const ADVANCE: f64 = 0.78;
/// Half the width of the font's own stems.
const HALF_STEM: f64 = 0.03;

/// Contours to be filled by the non-zero rule.
pub fn shape(character: char) -> Option<Vec<Vec<DVec2>>> {
    let bars = |ends: &[[f64; 4]]| {
        ends.iter().map(|&[a, b, c, d]| bar(dvec2(a, b), dvec2(c, d))).collect::<Vec<_>>()
    };
    let ring = |radius: f64, step: f64| {
        (0..32).map(|index| dvec2(0.37, 0.34) + angle::direction(step * f64::from(index)) * radius).collect()
    };
    Some(match character {
        DIAMETER => {
            [bars(&[[0.19, -0.02, 0.55, 0.7]]), vec![ring(0.28, 11.25), ring(0.28 - 2.0 * HALF_STEM, -11.25)]]
                .concat()
        }
        DEPTH => bars(&[
            [0.12, 0.66, 0.64, 0.66],
            [0.38, 0.66, 0.38, 0.04],
            [0.19, 0.3, 0.38, 0.02],
            [0.57, 0.3, 0.38, 0.02],
        ]),
        COUNTERBORE => bars(&[[0.06, 0.48, 0.06, 0.03], [0.06, 0.03, 0.72, 0.03], [0.72, 0.03, 0.72, 0.48]]),
        _ => return None,
    })
}

/// Anticlockwise.
fn bar(start: DVec2, end: DVec2) -> Vec<DVec2> {
    let along = (end - start).normalize() * HALF_STEM;
    vec![
        start - along - along.perp(),
        end + along - along.perp(),
        end + along + along.perp(),
        start - along + along.perp(),
    ]
}
