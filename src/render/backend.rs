/// Which renderer to use.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware adapter if there is one, or else the CPU renderer, which is faster than a software adapter.
    #[default]
    Auto,
    /// Any wgpu adapter, software ones too.
    Gpu,
    /// The CPU renderer, which needs no driver and gives the same bytes on every machine.
    Cpu,
    /// wgpu on Vulkan.
    Vulkan,
    /// wgpu on Metal.
    Metal,
    /// wgpu on Direct3D 12.
    Dx12,
    /// wgpu on OpenGL.
    Gl,
}
