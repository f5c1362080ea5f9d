use clap::Args;

use super::camera::CameraOptions;
use super::picture::PictureOptions;
use super::scene::SceneOptions;

/// All that decides what a model's pictures look like.
#[derive(Args, Debug, Clone, Default)]
pub struct ViewOptions {
    #[command(flatten)]
    pub camera: CameraOptions,
    #[command(flatten)]
    pub scene: SceneOptions,
    #[command(flatten)]
    pub picture: PictureOptions,
}
