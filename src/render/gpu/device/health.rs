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

    pub fn check(&self) -> Result<(), RenderError> {
        self.0.get().map_or(Ok(()), |message| Err(RenderError::Device(message.clone())))
    }
}

fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
