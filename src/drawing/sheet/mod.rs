//! Front, top and side at one scale, sections and a pictorial view, on one page. Lengths are millimetres of paper.

mod arrange;
mod balloons;
mod border;
mod callouts;
mod centre_lines;
mod compose;
mod dimensions;
mod notes;
mod options;
mod paper;
mod parts_list;
mod pictorial;
mod space;
mod views;

pub use options::Sheet;
pub use paper::{Layout, Paper};
