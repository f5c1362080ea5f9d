//! What a device can do, worked out once. Passes choose their variants by this value, and never by the API's name.

use wgpu::{Adapter, AdapterInfo, Device, DownlevelFlags, TextureFormat, TextureFormatFeatureFlags};

use super::adapter::is_software;
use crate::render::frame::SORTED_LAYERS;
use crate::render::precision::Precision;

/// The method of order-independent transparency (OIT).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Oit {
    /// Per-pixel linked lists, which take storage buffers in the fragment stage.
    LinkedLists,
    /// Depth peeling, which blends its layers in this format. Any past the last are blended unsorted.
    DepthPeeling { max_layers: u32, format: TextureFormat },
}

#[derive(Debug, Clone, Copy)]
pub struct Capabilities {
    /// It runs on the CPU.
    pub is_software: bool,
    pub precision: Precision,
    pub oit: Oit,
    /// Without MSAA, each sample position is a jittered pass of its own.
    pub has_msaa: bool,
    /// Whether a shader can load the samples of an MSAA target and knows which it covers, as OIT must.
    pub reads_msaa: bool,
    /// Whether one thread can draw while another compiles. OpenGL has one context, behind a lock.
    pub compiles_in_parallel: bool,
    /// OpenGL before 4.2, where wgpu may leave a program's slots unassigned.
    pub needs_slots_assigned: bool,
    /// Vulkan, for which naga writes `sample_mask` wrongly.
    pub needs_array_sample_mask: bool,
    /// Whether a position can be `@invariant`. OpenGL ES refuses naga's translation of it.
    pub has_invariance: bool,
    pub max_buffer_bytes: usize,
    pub max_storage_bytes: u64,
    pub max_texture_side: u32,
    /// For all stages of a pipeline together.
    pub max_textures: u32,
}

impl Capabilities {
    /// Of a caller's own device the adapter is not known, and its limits must tell.
    pub fn new(device: &Device, adapter: Option<&Adapter>) -> Self {
        let info = device.adapter_info();
        let limits = device.limits();
        let is_gl = info.backend == wgpu::Backend::Gl;
        let has =
            |flag| adapter.is_none_or(|adapter| adapter.get_downlevel_capabilities().flags.contains(flag));
        // An older OpenGL may have storage buffers as an extension, but not all else that the lists' shaders use.
        let has_storage = limits.max_storage_buffers_per_shader_stage >= 2
            && has(DownlevelFlags::FRAGMENT_WRITABLE_STORAGE)
            && (!is_gl || has_gl_version(&info, [4, 3], [3, 1]));
        let blends_half_floats = adapter.is_none_or(|adapter| {
            let features = adapter.get_texture_format_features(TextureFormat::Rgba16Float);
            features.flags.contains(TextureFormatFeatureFlags::BLENDABLE)
        });
        let format =
            if blends_half_floats { TextureFormat::Rgba16Float } else { TextureFormat::Rgba8UnormSrgb };
        let peeling = Oit::DepthPeeling { max_layers: SORTED_LAYERS as u32, format };
        let needs_array_sample_mask = info.backend == wgpu::Backend::Vulkan;
        let has_sample_mask = has(DownlevelFlags::MULTISAMPLED_SHADING)
            && (!needs_array_sample_mask || device.features().contains(wgpu::Features::PASSTHROUGH_SHADERS));
        Self {
            is_software: is_software(&info),
            precision: precision(device),
            oit: if has_storage { Oit::LinkedLists } else { peeling },
            // softpipe takes a count of samples, and draws with one.
            has_msaa: !info.name.contains("softpipe"),
            // wgpu cannot bind a multisampled texture on OpenGL.
            reads_msaa: !is_gl && has_storage && has_sample_mask,
            compiles_in_parallel: !is_gl,
            needs_slots_assigned: is_gl && !has_gl_version(&info, [4, 2], [3, 0]),
            needs_array_sample_mask,
            has_invariance: !is_gl,
            max_buffer_bytes: limits.max_buffer_size.min(1 << 30) as usize,
            max_storage_bytes: limits.max_storage_buffer_binding_size.min(1 << 28),
            max_texture_side: limits.max_texture_dimension_2d,
            max_textures: limits
                .max_sampled_textures_per_shader_stage
                .min(limits.max_samplers_per_shader_stage),
        }
    }
}

/// Whether OpenGL's version is at least the first, or that of OpenGL ES at least the second.
fn has_gl_version(info: &AdapterInfo, min_desktop: [u32; 2], min_es: [u32; 2]) -> bool {
    let (version, min_version) = match info.driver_info.strip_prefix("OpenGL ES ") {
        Some(version) => (version, min_es),
        None => (info.driver_info.as_str(), min_desktop),
    };
    let mut numbers = version.split(['.', ' ']).map(|number| number.parse().unwrap_or(0));
    [numbers.next().unwrap_or(0), numbers.next().unwrap_or(0)] >= min_version
}

/// What the device promises of its rasteriser and its texture filter.
fn precision(device: &Device) -> Precision {
    match device.adapter_info().backend {
        wgpu::Backend::Dx12 => Precision::EIGHT_BITS,
        _ => stated_by_vulkan(device).unwrap_or(Precision::LEAST),
    }
}

#[cfg(any(windows, target_os = "linux"))]
fn stated_by_vulkan(device: &Device) -> Option<Precision> {
    // SAFETY: wgpu has no safe way to these limits. The call only reads them, from handles that `device` keeps alive.
    let limits = unsafe {
        let raw = device.as_hal::<wgpu::hal::api::Vulkan>()?;
        raw.shared_instance().raw_instance().get_physical_device_properties(raw.raw_physical_device()).limits
    };
    Some(Precision {
        subpixel_bits: limits.sub_pixel_precision_bits,
        subtexel_bits: limits.sub_texel_precision_bits,
        mipmap_bits: limits.mipmap_precision_bits,
        likely_subpixel_bits: limits.sub_pixel_precision_bits,
    })
}

#[cfg(not(any(windows, target_os = "linux")))]
fn stated_by_vulkan(_: &Device) -> Option<Precision> {
    None
}
