//! The camera maths against Mesa's GLU, closed forms and plain geometry.

#![allow(clippy::disallowed_methods, reason = "no baseline depends on this code")]

#[macro_use]
mod support;

mod errors;
mod fit;
mod matrices;
mod views;
