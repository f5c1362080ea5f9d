//! Pictures of one size, as a GIF or an APNG that loops.

use std::collections::HashMap;

use super::palette::quantise;
use super::rgba::Picture;

/// The time for which a frame shows, in whole ticks. Rounding does not add up.
fn ticks(frame: usize, fps: f64, ticks_per_second: f64) -> u16 {
    let start = |frame: usize| (frame as f64 * ticks_per_second / fps).round();
    (start(frame + 1) - start(frame)) as u16
}

pub fn to_apng(frames: &[Picture], fps: f64) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, frames[0].size.width, frames[0].size.height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_animated(frames.len() as u32, 0)?;
    let mut writer = encoder.write_header()?;
    for (index, frame) in frames.iter().enumerate() {
        writer.set_frame_delay(ticks(index, fps, 1000.0).max(1), 1000)?;
        writer.write_image_data(frame.pixels.as_flattened())?;
    }
    writer.finish()?;
    Ok(bytes)
}

/// All frames have one palette and no dithering, so that a colour never changes from one to the next.
pub fn to_gif(frames: &[Picture], fps: f64) -> Result<Vec<u8>, gif::EncodingError> {
    /// Browsers take a shorter delay for none, and then show a frame for a tenth of a second.
    const LEAST_TICKS: u16 = 2;
    const CLEAR: u8 = 255;
    let solid = |[red, green, blue, alpha]: [u8; 4]| (alpha >= 128).then_some([red, green, blue]);
    let mut counts = HashMap::new();
    for run in frames.iter().flat_map(|frame| frame.pixels.chunk_by(PartialEq::eq)) {
        if let Some(colour) = solid(run[0]) {
            *counts.entry(colour).or_default() += run.len() as u64;
        }
    }
    let (mut palette, indices) = quantise(counts, CLEAR.into());
    palette.resize(256, [0; 3]);
    let has_holes = frames.iter().flat_map(|frame| &frame.pixels).any(|&pixel| solid(pixel).is_none());

    // A picture's side is at most 32,768.
    let [width, height] = [frames[0].size.width, frames[0].size.height].map(|side| side as u16);
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, palette.as_flattened())?;
    encoder.set_repeat(gif::Repeat::Infinite)?;
    for (index, frame) in frames.iter().enumerate() {
        let runs = frame.pixels.chunk_by(PartialEq::eq);
        encoder.write_frame(&gif::Frame {
            width,
            height,
            delay: ticks(index, fps, 100.0).max(LEAST_TICKS),
            dispose: if has_holes { gif::DisposalMethod::Background } else { gif::DisposalMethod::Keep },
            transparent: has_holes.then_some(CLEAR),
            buffer: runs
                .flat_map(|run| {
                    std::iter::repeat_n(solid(run[0]).map_or(CLEAR, |colour| indices[&colour]), run.len())
                })
                .collect(),
            ..gif::Frame::default()
        })?;
    }
    encoder.into_inner()
}
