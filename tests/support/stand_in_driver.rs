//! A Vulkan driver that passes everything on to Mesa's software one, and calls itself a discrete GPU. With it the tests
//! take the path for hardware, and meet faults that a sound driver never has.
//!
//! `STAND_IN` may be `no-draw`, which leaves the processor's share of a frame, `no-device`, `no-pipeline` or
//! `no-swapchain`. With `count` it draws nothing either, and adds a line to `calls.txt` in the current folder for each call
//! that costs a GPU something. A file named `lose-surface` or `lose-device` there makes one frame fail in that way, and is
//! removed.
//!
//! Being a driver, it is all calls through C pointers, which the Vulkan loader vouches for.

#![cfg(target_os = "linux")]

use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::fs::File;
use std::io::Write;
use std::sync::{LazyLock, Mutex};

type Handle = *mut c_void;
type Address = *const c_void;
type Lookup = unsafe extern "C" fn(Handle, *const c_char) -> Address;

const OUT_OF_DEVICE_MEMORY: i32 = -2;
const INITIALIZATION_FAILED: i32 = -3;
const DEVICE_LOST: i32 = -4;
const SURFACE_LOST: i32 = -1_000_000_000;
const DISCRETE_GPU: u32 = 2;

/// The start of `VkPhysicalDeviceProperties`.
#[repr(C)]
struct Properties {
    versions_and_ids: [u32; 4],
    device_type: u32,
    name: [u8; 256],
}

/// The start of `VkPhysicalDeviceProperties2`.
#[repr(C)]
struct Properties2 {
    structure_type: u32,
    next: Handle,
    properties: Properties,
}

unsafe extern "C" {
    fn dlopen(name: *const c_char, flags: c_int) -> Handle;
    fn dlsym(library: Handle, name: *const c_char) -> Address;
}

static MODE: LazyLock<String> = LazyLock::new(|| std::env::var("STAND_IN").unwrap_or_default());
/// The real driver's functions, by name.
static REPLACED: Mutex<BTreeMap<String, usize>> = Mutex::new(BTreeMap::new());

/// `F` must be the function's type.
unsafe fn exported<F>(name: &CStr) -> F {
    const RTLD_NOW: c_int = 2;
    unsafe { std::mem::transmute_copy(&dlsym(dlopen(c"libvulkan_lvp.so".as_ptr(), RTLD_NOW), name.as_ptr())) }
}

/// `F` must be the function's type.
unsafe fn real<F>(name: &str) -> F {
    unsafe { std::mem::transmute_copy(&REPLACED.lock().unwrap()[name]) }
}

unsafe fn look_up(lookup: Lookup, owner: Handle, name: *const c_char) -> Address {
    let found = unsafe { lookup(owner, name) };
    let name = unsafe { CStr::from_ptr(name) }.to_string_lossy().replace("KHR", "");
    let ours = match (name.as_str(), MODE.as_str()) {
        _ if found.is_null() => return found,
        ("vkGetDeviceProcAddr", _) => device_address as Address,
        ("vkGetPhysicalDeviceProperties", _) => properties as Address,
        ("vkGetPhysicalDeviceProperties2", _) => properties2 as Address,
        ("vkAcquireNextImage", _) => acquire as Address,
        ("vkCmdDraw" | "vkCmdDrawIndexed", "no-draw") => skip as Address,
        ("vkCreateDevice", "no-device") | ("vkCreateSwapchain", "no-swapchain") => refuse as Address,
        ("vkCreateGraphicsPipelines", "no-pipeline") => refuse_pipeline as Address,
        ("vkCmdDraw" | "vkCmdDrawIndexed", "count") => count_draw as Address,
        ("vkCmdBindPipeline", "count") => count_bind as Address,
        ("vkCmdCopyBuffer", "count") => count_copy as Address,
        ("vkCreateImage", "count") => count_image as Address,
        ("vkCreateBuffer", "count") => count_buffer as Address,
        ("vkQueueSubmit", "count") => count_submit as Address,
        _ => return found,
    };
    REPLACED.lock().unwrap().insert(name, found as usize);
    ours
}

extern "C" fn skip() {}

extern "C" fn refuse() -> i32 {
    INITIALIZATION_FAILED
}

extern "C" fn refuse_pipeline() -> i32 {
    OUT_OF_DEVICE_MEMORY
}

fn count(what: &str, amount: u64) {
    static LOG: LazyLock<File> = LazyLock::new(|| File::create("calls.txt").unwrap());
    (&*LOG).write_all(format!("{what} {amount}\n").as_bytes()).unwrap();
}

extern "C" fn count_draw(_: Handle, vertices: u32, instances: u32) {
    count("draws", 1);
    count("triangles", u64::from(vertices / 3) * u64::from(instances));
}

extern "C" fn count_bind() {
    count("pipeline binds", 1);
}

/// Each region is a `VkBufferCopy`: two offsets and a size.
unsafe extern "C" fn count_copy(_: Handle, _: u64, _: u64, length: u32, regions: *const [u64; 3]) {
    count(
        "bytes",
        unsafe { std::slice::from_raw_parts(regions, length as usize) }.iter().map(|region| region[2]).sum(),
    );
}

/// A function of four arguments that is counted and passed on.
macro_rules! counted {
    ($ours:ident, $real:literal, $what:literal) => {
        unsafe extern "C" fn $ours(a: usize, b: usize, c: usize, d: usize) -> i32 {
            count($what, 1);
            unsafe { real::<unsafe extern "C" fn(usize, usize, usize, usize) -> i32>($real)(a, b, c, d) }
        }
    };
}
counted!(count_image, "vkCreateImage", "images");
counted!(count_buffer, "vkCreateBuffer", "buffers");
counted!(count_submit, "vkQueueSubmit", "submissions");

fn disguise(properties: &mut Properties) {
    properties.device_type = DISCRETE_GPU;
    properties.name[..9].copy_from_slice(b"stand-in\0");
}

unsafe extern "C" fn properties(device: Handle, out: &mut Properties) {
    unsafe {
        real::<unsafe extern "C" fn(Handle, *mut Properties)>("vkGetPhysicalDeviceProperties")(device, out)
    };
    disguise(out);
}

unsafe extern "C" fn properties2(device: Handle, out: &mut Properties2) {
    unsafe {
        real::<unsafe extern "C" fn(Handle, *mut Properties2)>("vkGetPhysicalDeviceProperties2")(device, out)
    };
    disguise(&mut out.properties);
}

unsafe extern "C" fn acquire(
    device: Handle,
    chain: u64,
    timeout: u64,
    semaphore: u64,
    fence: u64,
    index: *mut u32,
) -> i32 {
    type Acquire = unsafe extern "C" fn(Handle, u64, u64, u64, u64, *mut u32) -> i32;
    let faults = [("lose-surface", SURFACE_LOST), ("lose-device", DEVICE_LOST)];
    match faults.into_iter().find(|(file, _)| std::fs::remove_file(file).is_ok()) {
        Some((_, result)) => result,
        None => unsafe {
            real::<Acquire>("vkAcquireNextImage")(device, chain, timeout, semaphore, fence, index)
        },
    }
}

unsafe extern "C" fn device_address(device: Handle, name: *const c_char) -> Address {
    unsafe { look_up(real("vkGetDeviceProcAddr"), device, name) }
}

#[unsafe(export_name = "vk_icdGetInstanceProcAddr")]
unsafe extern "C" fn instance_address(instance: Handle, name: *const c_char) -> Address {
    unsafe { look_up(exported(c"vk_icdGetInstanceProcAddr"), instance, name) }
}

#[unsafe(export_name = "vk_icdGetPhysicalDeviceProcAddr")]
unsafe extern "C" fn physical_device_address(instance: Handle, name: *const c_char) -> Address {
    unsafe { look_up(exported(c"vk_icdGetPhysicalDeviceProcAddr"), instance, name) }
}

/// From version 7 on, the loader would ask the real driver for the two above.
#[unsafe(export_name = "vk_icdNegotiateLoaderICDInterfaceVersion")]
unsafe extern "C" fn negotiate(version: &mut u32) -> i32 {
    *version = (*version).min(6);
    unsafe {
        exported::<unsafe extern "C" fn(*mut u32) -> i32>(c"vk_icdNegotiateLoaderICDInterfaceVersion")(
            version,
        )
    }
}
