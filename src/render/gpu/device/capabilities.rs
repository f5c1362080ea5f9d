//! Asks a device for the precision that it promises.

use wgpu::Device;

use crate::render::precision::Precision;

pub fn precision(device: &Device) -> Precision {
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
