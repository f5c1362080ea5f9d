//! A page as DXF, in the version of AutoCAD 2000, which is the first with light polylines and line weights.

mod entities;
mod file;
mod records;

pub use file::write;
