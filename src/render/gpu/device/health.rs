use std::sync::{Arc, OnceLock};

use wgpu::Device;

use crate::render::error::RenderError;

/// The first thing that went wrong on a device. wgpu would otherwise panic.
#[derive(Clone, Default)]
pub struct Health(Arc<OnceLock<String>>);

impl Health {
    pub fn watch(&self, device: &Device) {
        let on_error = self.clone();
        device
            .on_uncaptured_error(Arc::new(move |error| _ = on_error.0.set(on_one_line(&error.to_string()))));
        let on_loss = self.clone();
        device.set_device_lost_callback(move |_, message| {
            _ = on_loss.0.set(format!("the device was lost. {message}"))
        });
    }

    /// Blocks until a submission is done, or with none until all are.
    pub fn wait_for(
        &self,
        device: &Device,
        submission_index: Option<wgpu::SubmissionIndex>,
    ) -> Result<(), RenderError> {
        let polled = device.poll(wgpu::PollType::Wait { submission_index, timeout: None });
        self.check()?;
        polled.map(drop).map_err(|error| RenderError::Device(error.to_string()))
    }

    pub fn check(&self) -> Result<(), RenderError> {
        self.0.get().map_or(Ok(()), |message| Err(RenderError::Device(message.clone())))
    }
}

/// A shader compiler's message may run to pages, and FXC's ends in a NUL.
fn on_one_line(text: &str) -> String {
    const MAX_WORDS: usize = 60;
    let words: Vec<_> = text.trim_end_matches(['\0', '\n']).split_whitespace().collect();
    words[..words.len().min(MAX_WORDS)].join(" ") + if words.len() > MAX_WORDS { " …" } else { "" }
}
