//! Finds adapters, starting no more drivers than it must.

use wgpu::{Adapter, AdapterInfo, Backends, DeviceType, Instance, InstanceDescriptor, InstanceFlags};

use crate::render::backend::Backend;
use crate::render::error::RenderError;

const VULKAN_DRIVER_VARIABLES: [&str; 2] = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"];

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
    // Validation is for `WGPU_VALIDATION=1`, in debug builds too, so that tests run what users run. `WGPU_DEBUG=1`
    // hands the labels to a frame debugger.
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
        _ if is_software(&adapter.get_info()) => 3,
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        _ => 2,
    });
    adapters
}

/// Each API is started only when the iterator reaches it.
pub fn adapters(backend: Backend) -> impl Iterator<Item = Adapter> {
    apis(backend).into_iter().flat_map(|api| adapters_of(&Instance::new(instance_descriptor(api))))
}

/// OpenGL does not say what a device is, and wgpu knows only some of the software ones by name.
pub fn is_software(info: &AdapterInfo) -> bool {
    const NAMES: [&str; 5] = ["llvmpipe", "softpipe", "swrast", "software rasterizer", "basic render"];
    let name = info.name.to_lowercase();
    info.device_type == DeviceType::Cpu || NAMES.iter().any(|software| name.contains(software))
}

/// The adapters that a back end tries, in turn. `Auto` takes only hardware, and where the machine can have none it loads
/// no driver.
pub fn candidates(backend: Backend) -> impl Iterator<Item = Adapter> {
    let all = (backend != Backend::Cpu && (backend != Backend::Auto || may_have_hardware()))
        .then(|| adapters(backend));
    let suits = move |adapter: &Adapter| backend != Backend::Auto || !is_software(&adapter.get_info());
    all.into_iter().flatten().filter(suits)
}

/// The adapters that did not work, and why.
#[derive(Default, Clone)]
pub struct Failures {
    /// Each adapter's description, and the cause.
    all: Vec<(String, String)>,
    reported: usize,
}

impl Failures {
    /// Opens candidates that have not failed before, until one works. Software waits until all hardware has had its turn.
    pub fn open_first<C, T>(
        &mut self,
        candidates: impl Iterator<Item = C>,
        adapter_of: impl Fn(&C) -> &Adapter,
        mut open: impl FnMut(C) -> Result<T, RenderError>,
    ) -> Option<T> {
        let mut attempt = |candidate: C| {
            let info = adapter_of(&candidate).get_info();
            let has_failed = self.all.iter().any(|(name, _)| *name == describe(&info));
            (!has_failed).then(|| open(candidate).map_err(|error| self.add(&info, &error)).ok())?
        };
        let mut software = Vec::new();
        for candidate in candidates {
            if is_software(&adapter_of(&candidate).get_info()) && may_have_hardware() {
                software.push(candidate);
            } else if let Some(opened) = attempt(candidate) {
                return Some(opened);
            }
        }
        software.into_iter().find_map(attempt)
    }

    pub fn add(&mut self, info: &AdapterInfo, error: &RenderError) {
        let cause = if let RenderError::Device(cause) = error { cause.clone() } else { error.to_string() };
        self.all.push((describe(info), cause));
    }

    /// Why no adapter could be opened.
    pub fn error(&self, backend: Backend) -> RenderError {
        if self.all.is_empty() { no_adapter(backend) } else { RenderError::Device(listed(&self.all)) }
    }

    /// One warning for all that have failed since the last.
    pub fn take_warning(&mut self, in_use: &str) -> Option<String> {
        let new = &self.all[std::mem::replace(&mut self.reported, self.all.len())..];
        (!new.is_empty()).then(|| format!("using {in_use} in place of {}", listed(new)))
    }
}

fn listed(failures: &[(String, String)]) -> String {
    failures.iter().map(|(name, cause)| format!("{name} ({cause})")).collect::<Vec<_>>().join("; ")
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
        || names_other_vulkan_driver()
        || std::fs::read_dir("/dev").map_or(true, |entries| entries.flatten().any(is_node))
}

/// Whether the environment picks a Vulkan driver that is not one of the known software ones.
fn names_other_vulkan_driver() -> bool {
    let is_other = |manifest: std::path::PathBuf| {
        let name = manifest.file_name().unwrap_or_default().to_string_lossy();
        manifest.exists() && !name.contains("lvp") && !name.contains("swiftshader")
    };
    VULKAN_DRIVER_VARIABLES
        .iter()
        .find_map(std::env::var_os)
        .is_some_and(|list| std::env::split_paths(&list).any(is_other))
}

/// Whether any driver is installed, software ones too. On Linux a driver's manifest is taken as proof, since
/// loading it takes long; where there is none, asking is quick.
pub fn has_driver() -> bool {
    let has_manifest = |variables: &[&str], folder: &str| match variables.iter().find_map(std::env::var_os) {
        Some(list) => std::env::split_paths(&list).any(|path| path.exists()),
        None => std::fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()),
    };
    has_manifest(&VULKAN_DRIVER_VARIABLES, "/usr/share/vulkan/icd.d")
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
