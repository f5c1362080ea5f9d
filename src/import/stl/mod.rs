//! STL, text and binary. Its facet normals are often wrong and always flat, so they are not used.

mod ascii;
mod binary;
mod colours;
mod soup;

pub use binary::{has_its_binary_length, is_likely_binary};

use super::contents::Contents;
use super::context::Context;
use super::error::Fault;
use super::head::Head;

pub fn is_likely_text(head: &Head) -> bool {
    !head.is_binary && (head.first_word().starts_with("solid") || head.keywords().any(|word| word == "facet"))
}

pub fn read(context: &mut Context) -> Result<Contents, Fault> {
    let head = Head::read(context)?;
    let (mesh, names) = if head.is_binary || has_its_binary_length(&head) {
        (binary::read(context)?, Vec::new())
    } else {
        ascii::read(context)?
    };
    Ok(Contents::of_mesh(context, mesh, names))
}
