/// `--backend` for the commands that cannot use the CPU renderer.
pub fn adapters_only(backend: clap::Arg) -> clap::Arg {
    backend
        .hide_possible_values(true)
        .help("gpu, which is any wgpu adapter, or vulkan, metal, dx12 or gl [default: gpu]")
}
