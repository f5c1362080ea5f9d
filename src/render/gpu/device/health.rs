use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use wgpu::{Device, PollError, PollStatus};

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
        loop {
            let start = Instant::now();
            let polled = device
                .poll(wgpu::PollType::Wait { submission_index: submission_index.clone(), timeout: None });
            self.check()?;
            if !is_still_drawing(&polled, start.elapsed()) {
                return polled.map(drop).map_err(|error| RenderError::Device(error.to_string()));
            }
        }
    }

    pub fn check(&self) -> Result<(), RenderError> {
        self.0.get().map_or(Ok(()), |message| Err(RenderError::Device(message.clone())))
    }
}

/// On OpenGL wgpu gives up a wait after 2.1 s, whatever it is asked. It reports a wait that fails at once as a timeout too.
fn is_still_drawing(polled: &Result<PollStatus, PollError>, waited: Duration) -> bool {
    matches!(polled, Err(PollError::Timeout)) && waited > Duration::from_secs(1)
}

/// A shader compiler's message may run to pages, and FXC's ends in a NUL.
fn on_one_line(text: &str) -> String {
    const MAX_WORDS: usize = 60;
    let words: Vec<_> = text.trim_end_matches(['\0', '\n']).split_whitespace().collect();
    words[..words.len().min(MAX_WORDS)].join(" ") + if words.len() > MAX_WORDS { " …" } else { "" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_wait_that_ran_its_time_is_made_again() {
        let longest_gl_wait = Duration::from_nanos(i32::MAX as u64);
        assert!(is_still_drawing(&Err(PollError::Timeout), longest_gl_wait));
        assert!(!is_still_drawing(&Err(PollError::Timeout), Duration::ZERO));
        assert!(!is_still_drawing(&Ok(PollStatus::WaitSucceeded), longest_gl_wait));
    }
}
