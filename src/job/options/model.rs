use clap::Args;

use super::choices::UNITS_MM;
use super::load::LoadArgs;
use super::scene::SceneOptions;
use crate::import::LoadOptions;

// What can be said of a model with no view of it. As a doc comment, this would replace a command's own help.
#[derive(Args)]
pub struct ModelOptions {
    /// The model's unit [default: as the file says, m for glTF, else mm]
    #[arg(long, value_parser = UNITS_MM)]
    pub units: Option<f64>,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    pub scene: SceneOptions,
}

impl ModelOptions {
    pub fn load_options(&self) -> LoadOptions {
        self.scene.load_options(&self.load.options())
    }
}
