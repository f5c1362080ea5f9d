//! The graphics adapters of this machine.

use serde_json::{Value, json};

use super::options::choices::BACKENDS;
use crate::render::Backend;
use crate::render::gpu::device::adapter;

pub struct AdapterFacts {
    pub backend: &'static str,
    pub name: String,
    pub is_software: bool,
    pub driver: String,
}

impl AdapterFacts {
    pub fn to_json(&self) -> Value {
        json!({ "backend": self.backend, "name": self.name, "software": self.is_software, "driver": self.driver })
    }
}

/// Every adapter, and the back end that `auto` takes.
pub fn adapters() -> (Vec<AdapterFacts>, &'static str) {
    let facts = |info: wgpu::AdapterInfo| AdapterFacts {
        backend: BACKENDS.name_of(adapter::backend_of(&info)),
        is_software: adapter::is_software(&info),
        driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
        name: info.name,
    };
    let all: Vec<_> = adapter::adapters(Backend::Gpu).map(|found| facts(found.get_info())).collect();
    let auto = all.iter().find(|adapter| !adapter.is_software).map_or("cpu", |adapter| adapter.backend);
    (all, auto)
}
