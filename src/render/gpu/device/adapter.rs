//! Finds adapters, starting no more drivers than it must.

use wgpu::{Adapter, AdapterInfo, Backends, DeviceType, Instance, InstanceDescriptor, InstanceFlags};

use crate::render::backend::Backend;
use crate::render::error::RenderError;

/// The APIs to try, in turn. `WGPU_BACKEND` narrows the choice where `backend` leaves one.
pub fn apis(backend: Backend) -> Vec<Backends> {
    let allowed = match backend {
        Backend::Vulkan => Backends::VULKAN,
        Backend::Metal => Backends::METAL,
        Backend::Dx12 => Backends::DX12,
        Backend::Gl => Backends::GL,
        Backend::Auto | Backend::Gpu | Backend::Cpu => Backends::all().with_env(),
    };
    let in_order = [Backends::METAL, Backends::DX12, Backends::VULKAN, Backends::GL];
    in_order
        .into_iter()
        .filter(|&api| (allowed & Instance::enabled_backend_features()).contains(api))
        .collect()
}

pub fn instance_descriptor(api: Backends) -> InstanceDescriptor {
    // Validation is for `WGPU_VALIDATION=1`, in debug builds too, so that tests run what users run.
    InstanceDescriptor {
        backends: api,
        flags: InstanceFlags::empty().with_env(),
        ..InstanceDescriptor::new_without_display_handle_from_env()
    }
}

/// An instance's adapters, the most capable first. `WGPU_ADAPTER_NAME` keeps those whose names hold it.
pub fn adapters_of(instance: &Instance) -> Vec<Adapter> {
    let wanted = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default().to_lowercase();
    let mut adapters = pollster::block_on(instance.enumerate_adapters(Backends::all()));
    adapters.retain(|adapter| adapter.get_info().name.to_lowercase().contains(&wanted));
    adapters.sort_by_key(|adapter| match adapter.get_info().device_type {
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        DeviceType::VirtualGpu | DeviceType::Other => 2,
        DeviceType::Cpu => 3,
    });
    adapters
}

/// Each API is started only when the iterator reaches it.
pub fn adapters(backend: Backend) -> impl Iterator<Item = Adapter> {
    apis(backend).into_iter().flat_map(|api| adapters_of(&Instance::new(instance_descriptor(api))))
}

pub fn is_software(info: &AdapterInfo) -> bool {
    info.device_type == DeviceType::Cpu
}

/// None at all where the machine can have none, so that no driver is loaded.
pub fn hardware_adapters() -> impl Iterator<Item = Adapter> {
    let all = may_have_hardware().then(|| adapters(Backend::Gpu));
    all.into_iter().flatten().filter(|adapter| !is_software(&adapter.get_info()))
}

/// What came of trying adapters in turn.
pub struct Attempts<T> {
    pub opened: Option<T>,
    /// For each adapter that did not work: its name, and why.
    pub failures: Vec<String>,
}

impl<T> Attempts<T> {
    /// Opens candidates until one works. Software waits until all hardware has had its turn.
    pub fn of<C>(
        candidates: impl Iterator<Item = C>,
        adapter_of: impl Fn(&C) -> &Adapter,
        mut open: impl FnMut(C) -> Result<T, RenderError>,
    ) -> Self {
        let mut failures = Vec::new();
        let mut attempt = |candidate: C| {
            let name = describe(&adapter_of(&candidate).get_info());
            let note = |error| match error {
                RenderError::Device(why) => failures.push(format!("{name} ({why})")),
                error => failures.push(format!("{name} ({error})")),
            };
            open(candidate).map_err(note).ok()
        };
        let mut software = Vec::new();
        let mut opened = None;
        for candidate in candidates {
            if is_software(&adapter_of(&candidate).get_info()) && may_have_hardware() {
                software.push(candidate);
            } else if let Some(found) = attempt(candidate) {
                opened = Some(found);
                break;
            }
        }
        let opened = opened.or_else(|| software.into_iter().find_map(attempt));
        Self { opened, failures }
    }

    /// What was opened and the failures before it, or why nothing was.
    pub fn finish(self, backend: Backend) -> Result<(T, Vec<String>), RenderError> {
        match self.opened {
            Some(opened) => Ok((opened, self.failures)),
            None if self.failures.is_empty() => Err(no_adapter(backend)),
            None => Err(RenderError::Device(self.failures.join("; "))),
        }
    }
}

/// The adapter's name and API, for people to read.
pub fn describe(info: &AdapterInfo) -> String {
    format!("{}, {:?}", info.name, info.backend)
}

fn no_adapter(backend: Backend) -> RenderError {
    let mut detail = format!("for the {} back end", format!("{backend:?}").to_lowercase());
    for variable in ["WGPU_BACKEND", "WGPU_ADAPTER_NAME"] {
        if let Ok(value) = std::env::var(variable) {
            detail += &format!(" with {variable}={value}");
        }
    }
    detail += match (apis(backend).is_empty(), backend) {
        (true, _) => ": this system has no such API",
        (false, Backend::Gl) => ": install a driver (on Debian: libegl1 libegl-mesa0 libgl1-mesa-dri)",
        (false, _) => ": install a driver (on Debian: libvulkan1 mesa-vulkan-drivers)",
    };
    RenderError::NoAdapter(detail)
}

/// On Linux every hardware driver works through a device node. Without one, loading the drivers just to learn
/// that they are software would take longer than the CPU renderer needs for a picture.
fn may_have_hardware() -> bool {
    const NODES: [&str; 8] = ["dri", "nvidia", "nvhost", "nvmap", "dxg", "kgsl", "mali", "galcore"];
    let is_node = |entry: std::fs::DirEntry| {
        NODES.iter().any(|node| entry.file_name().as_encoded_bytes().starts_with(node.as_bytes()))
    };
    !cfg!(target_os = "linux")
        || std::fs::read_dir("/dev").map_or(true, |entries| entries.flatten().any(is_node))
}

/// Whether any driver is installed, software ones too. On Linux a driver's manifest is taken as proof, since
/// loading it takes long; where there is none, asking is quick.
pub fn has_driver() -> bool {
    let has_manifest = |variables: &[&str], folder: &str| match variables.iter().find_map(std::env::var_os) {
        Some(list) => std::env::split_paths(&list).any(|path| path.exists()),
        None => std::fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()),
    };
    has_manifest(&["VK_DRIVER_FILES", "VK_ICD_FILENAMES"], "/usr/share/vulkan/icd.d")
        || has_manifest(&["__EGL_VENDOR_LIBRARY_FILENAMES"], "/usr/share/glvnd/egl_vendor.d")
        || adapters(Backend::Gpu).next().is_some()
}

pub fn backend_of(info: &AdapterInfo) -> Backend {
    match info.backend {
        wgpu::Backend::Metal => Backend::Metal,
        wgpu::Backend::Dx12 => Backend::Dx12,
        wgpu::Backend::Gl => Backend::Gl,
        _ => Backend::Vulkan,
    }
}
