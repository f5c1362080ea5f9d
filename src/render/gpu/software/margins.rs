//! How far a driver may be from the exact result.

/// Within this of an edge a sample may go either way. The driver's own rounding is an eighth of it.
pub const MARGIN_PX: f32 = 1.0 / 64.0;

/// The driver's depths are f32 as well, and may be a little off.
pub const DEPTH_MARGIN: f32 = 1e-5;
