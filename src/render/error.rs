use crate::camera::Size;
use crate::picture::PictureError;

/// Why there is no picture.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its documentation")]
pub enum RenderError {
    #[error("no graphics adapter found {0}")]
    NoAdapter(String),
    #[error("the graphics device failed: {0}")]
    Device(String),
    #[error("{name} must be from {least} to {most}, got {value}")]
    OutOfRange { name: &'static str, value: f64, least: f64, most: f64 },
    #[error("a picture of {0} is too large for 16 samples, which draw it at twice that size")]
    TooLargeToSupersample(Size),
    #[error("cannot draw into this texture: {0}")]
    BadTarget(String),
    #[error(transparent)]
    Picture(#[from] PictureError),
}
