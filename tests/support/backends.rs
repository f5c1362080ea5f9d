//! The graphics APIs that the tests run on: all that the platform has, narrowed by `WGPU_BACKEND`.

use crate::needs::needs;
use crate::{Backend, Renderer};

/// Those that a test misses if they are not there, and those that it takes where they are.
const APIS: (&[Backend], &[Backend]) = cfg_select! {
    windows => (&[Backend::Dx12], &[Backend::Vulkan, Backend::Gl]),
    target_os = "macos" => (&[Backend::Metal], &[]),
    _ => (&[Backend::Vulkan, Backend::Gl], &[]),
};

/// A renderer for each. With `MONGE_REQUIRE_GPU`, it is a failure if there is none.
pub fn gpu_renderers() -> Vec<Renderer> {
    let chosen = std::env::var("WGPU_BACKEND").unwrap_or_default().to_lowercase();
    let is_chosen =
        |backend: &&Backend| chosen.is_empty() || chosen.contains(&format!("{backend:?}").to_lowercase());
    let open = |backend: &Backend| Renderer::new(*backend).ok();
    let usual = APIS
        .0
        .iter()
        .filter(is_chosen)
        .filter_map(|backend| needs(&format!("a {backend:?} driver"), open(backend)));
    let all: Vec<_> = usual.chain(APIS.1.iter().filter(is_chosen).filter_map(open)).collect();
    let is_required =
        ["MONGE_REQUIRE_GPU", "MONGE_REQUIRE_ALL"].into_iter().any(|name| std::env::var_os(name).is_some());
    assert!(!(all.is_empty() && is_required), "there is no graphics adapter");
    all
}
