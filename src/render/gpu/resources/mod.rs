//! What stays on the device from frame to frame. None of it depends on a camera.
//!
//! A mesh or texture is kept for as long as some scene holds it.

pub mod bind_groups;
mod cache;
pub mod instances;
pub mod lighting;
pub mod materials;
pub mod meshes;
pub mod pipelines;
pub mod segments;
pub mod shaders;
pub mod skins;
pub mod staging;
pub mod targets;
mod textures;

use bind_groups::BindGroups;
use instances::Instances;
use lighting::LightTables;
use materials::Materials;
use meshes::Meshes;
use pipelines::Pipelines;
use segments::Segments;
use skins::Skins;
use staging::Staging;
use targets::Targets;
use textures::Textures;

#[derive(Default)]
pub struct Resources {
    pub bind_groups: BindGroups,
    /// By the format of their targets.
    #[cfg(feature = "wgpu")]
    pub blits: foldhash::HashMap<wgpu::TextureFormat, super::blit::Blit>,
    pub instances: Instances,
    pub light: LightTables,
    pub materials: Materials,
    pub meshes: Meshes,
    pub pipelines: Pipelines,
    pub segments: Segments,
    pub skins: Skins,
    pub staging: Staging,
    pub targets: Targets,
    pub textures: Textures,
}

impl Resources {
    /// Each region is a submission. A frame's first lets go of what no scene holds any longer, and of what has not been used
    /// for a while.
    pub fn begin_region(&mut self, is_first: bool) {
        self.staging.begin_submission();
        if !is_first {
            return;
        }
        self.materials.begin_frame();
        self.meshes.forget_dropped();
        self.segments.forget_dropped();
        self.textures.forget_dropped();
        // A bind group would keep them alive.
        let has_freed =
            self.targets.begin_frame() | self.light.forget_dropped() | self.skins.forget_dropped();
        self.bind_groups.begin_frame(has_freed);
    }
}
