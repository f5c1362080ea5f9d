//! Turns a frame's layers into draw calls.

use builder::Builder;
use list::Commands;

use super::resources::Resources;
use super::uniforms::Spaces;
use super::upload::Uploader;
use crate::render::frame::Frame;

mod builder;
mod list;
mod marks;
mod surfaces;

pub fn build(
    uploader: &Uploader,
    resources: &mut Resources,
    frame: &Frame,
    spaces: &Spaces,
    is_software: bool,
) -> Commands {
    let mut builder = Builder::new(uploader, resources, frame, spaces, is_software);
    marks::strokes(&mut builder, &frame.under);
    if frame.draws_surfaces() {
        surfaces::opaque(&mut builder);
    }
    if frame.draws_points() {
        marks::points(&mut builder);
    }
    surfaces::translucent(&mut builder);
    if frame.draws_wireframe() {
        marks::wireframe(&mut builder);
    }
    marks::strokes(&mut builder, &frame.over);
    builder.finish()
}
