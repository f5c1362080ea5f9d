//! Typed options. Each is declared once, as a field with its name, help and parser. The command line's flags and the
//! keys of suite files both come from that.

mod camera;
pub mod choices;
pub mod keys;
mod light;
mod load;
mod model;
mod parts;
mod picture;
mod scene;
mod section;
mod tolerance;
pub mod values;
mod view;

pub use camera::{CameraOptions, FrameOptions};
pub use light::{Background, EnvironmentName};
pub use load::LoadArgs;
pub use model::ModelOptions;
pub use parts::PartOptions;
pub use picture::{PictureOptions, ScaleOptions};
pub use scene::SceneOptions;
pub use section::{SectionOptions, section_warnings};
pub use tolerance::ToleranceOptions;
pub use view::ViewOptions;
