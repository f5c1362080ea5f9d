/// Large meshes spend much of their time in page faults, and tobj in small allocations. This allocator cuts both.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    monge::cli::main()
}
