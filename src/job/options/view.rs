use clap::Args;

use super::camera::CameraOptions;
use super::parts::PartOptions;
use super::picture::PictureOptions;

/// All that decides what a model's pictures look like.
#[derive(Args, Debug, Clone, Default)]
pub struct ViewOptions {
    #[command(flatten)]
    pub camera: CameraOptions,
    #[command(flatten)]
    pub parts: PartOptions,
    #[command(flatten)]
    pub picture: PictureOptions,
}
