//! Several pictures in one file: a movie or a grid.

use anyhow::{Result, bail, ensure};

use crate::drawing::grid;
use crate::import::Model;
use crate::job::format::FileFormat;
use crate::job::plan::Plan;
use crate::picture::{Picture, PngOptions, movie};

/// The pictures of one file are all in memory at once.
const MOST_PIXELS: usize = 1 << 29;
const TURNTABLE_FPS: f64 = 15.0;

#[derive(Debug, Clone, Copy)]
pub enum Collection {
    /// The frames of one view.
    Movie { format: FileFormat, fps: Option<f64> },
    /// All pictures of one model.
    Grid { columns: Option<u32> },
}

impl Collection {
    pub fn new(format: FileFormat, fps: Option<f64>, grid: Option<Option<u32>>) -> Result<Option<Self>> {
        ensure!(fps.is_none_or(|fps| (0.1..=1000.0).contains(&fps)), "--fps must be from 0.1 to 1000");
        ensure!(fps.is_none() || format.is_movie(), "--fps is for a .gif or an .apng");
        Ok(match grid {
            Some(columns) if format == FileFormat::Png => Some(Self::Grid { columns }),
            Some(_) => bail!("--grid makes a .png"),
            None => format.is_movie().then_some(Self::Movie { format, fps }),
        })
    }

    pub fn check_room(pixels_each: usize, pictures: usize) -> Result<()> {
        ensure!(
            pixels_each * pictures <= MOST_PIXELS,
            "{pictures} pictures of this size are too many for one file; the limit is {MOST_PIXELS} pixels"
        );
        Ok(())
    }

    pub fn encode(self, pictures: &[Picture], plan: &Plan, model: &Model) -> Result<Vec<u8>> {
        match self {
            Self::Movie { format, fps } => {
                // An animation plays in its own time.
                let animation = plan.frames.frames.and(plan.scene.animation_of(model).ok());
                let duration = animation
                    .map(|index| model.animations()[index].duration())
                    .filter(|&duration| duration > 0.0);
                let fps = fps
                    .or(duration.map(|duration| pictures.len() as f64 / duration))
                    .unwrap_or(TURNTABLE_FPS);
                Ok(if format == FileFormat::Gif {
                    movie::to_gif(pictures, fps)?
                } else {
                    movie::to_apng(pictures, fps)?
                })
            }
            Self::Grid { columns } => {
                let frames = pictures.len() / plan.sources.len();
                let has_captions = plan.sources.len() > 1 || frames == 1;
                let names = plan
                    .sources
                    .iter()
                    .filter(|_| has_captions)
                    .flat_map(|source| vec![source.name(); frames]);
                let usual = if has_captions && frames > 1 {
                    frames
                } else {
                    (pictures.len() as f64).sqrt().ceil() as usize
                };
                let columns = columns.map_or(usual, |columns| columns as usize).min(pictures.len());
                let sheet =
                    grid::arrange(pictures, &names.collect::<Vec<_>>(), columns, plan.settings.background)?;
                Ok(sheet.to_png_with(PngOptions { dpi: plan.stated_dpi(), compact: false }))
            }
        }
    }
}
