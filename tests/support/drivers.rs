//! The Vulkan drivers other than the system's own. The loader finds them through `VK_ICD_FILENAMES`, so each takes a
//! process of its own.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::needs::needs;

/// A second software driver, with 4 subpixel bits.
pub fn swiftshader() -> Option<PathBuf> {
    let manifest = PathBuf::from("/usr/lib/chromium/vk_swiftshader_icd.json");
    needs("Chromium's SwiftShader", Some(manifest).filter(|manifest| manifest.exists()))
}

pub fn lavapipe() -> Option<PathBuf> {
    let mut manifests = std::fs::read_dir("/usr/share/vulkan/icd.d").into_iter().flatten().flatten();
    let found = manifests.find(|manifest| manifest.file_name().to_string_lossy().starts_with("lvp_icd"));
    needs("Mesa's software Vulkan", found.map(|manifest| manifest.path()))
}

/// Builds stand_in_driver.rs, beside the running program.
pub fn stand_in() -> Option<PathBuf> {
    static MANIFEST: LazyLock<PathBuf> = LazyLock::new(|| {
        let program = std::env::current_exe().unwrap();
        let library = program.with_extension("driver.so");
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/support/stand_in_driver.rs");
        let mut rustc = Command::new("rustc");
        // The loader unloads drivers, which Rust's thread-local destructors would not survive.
        rustc.args(["--edition=2024", "--crate-type=cdylib", "-O", "-Clink-arg=-Wl,-z,nodelete", "-o"]);
        assert!(rustc.arg(&library).arg(source).status().unwrap().success());
        let driver = serde_json::json!({ "library_path": library, "api_version": "1.3.0" });
        let manifest = program.with_extension("driver.json");
        std::fs::write(
            &manifest,
            serde_json::json!({ "file_format_version": "1.0.0", "ICD": driver }).to_string(),
        )
        .unwrap();
        manifest
    });
    lavapipe().map(|_| MANIFEST.clone())
}

/// Runs those of this program's tests whose names hold one of `filters` again, with only that driver for Vulkan.
pub fn rerun_on(manifest: &Path, filters: &[&str]) {
    rerun_with(&[("VK_ICD_FILENAMES", manifest.to_str().unwrap()), ("WGPU_BACKEND", "vulkan")], filters);
}

/// Runs those of this program's tests whose names hold one of `filters` again, in this environment.
pub fn rerun_with(environment: &[(&str, &str)], filters: &[&str]) {
    let mut tests = Command::new(std::env::current_exe().unwrap());
    let output =
        tests.args(filters).envs(environment.iter().copied()).env_remove("VK_DRIVER_FILES").output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{environment:?}: {report}{}", String::from_utf8_lossy(&output.stderr));
    assert!(filters.iter().all(|filter| report.contains(filter)), "{report}");
}

/// Environments in which Mesa offers an older OpenGL: 3.3, 4.1, ES 3.0 and ES 3.1.
pub fn older_opengl() -> Vec<[(&'static str, &'static str); 3]> {
    let desktop = |gl, glsl| {
        [("WGPU_BACKEND", "gl"), ("MESA_GL_VERSION_OVERRIDE", gl), ("MESA_GLSL_VERSION_OVERRIDE", glsl)]
    };
    // wgpu takes OpenGL ES where the desktop's is too old.
    let embedded = |es| {
        [("WGPU_BACKEND", "gl"), ("MESA_GL_VERSION_OVERRIDE", "2.1"), ("MESA_GLES_VERSION_OVERRIDE", es)]
    };
    let has_mesa = Path::new("/usr/share/glvnd/egl_vendor.d/50_mesa.json").exists();
    let all = [desktop("3.3", "330"), desktop("4.1", "410"), embedded("3.0"), embedded("3.1")];
    needs("Mesa's OpenGL", has_mesa.then_some(all)).into_iter().flatten().collect()
}
