//! Mends a fault of wgpu 30 on OpenGL before 4.2.
//!
//! GLSL has `layout(binding = N)` from 4.20 on. For older versions wgpu assigns a program's slots after linking it, but it
//! skips that wherever the driver has `GL_ARB_compute_shader`, as Mesa's do. Every uniform block and texture then reads
//! slot 0. This assigns them as wgpu would have.

use std::collections::BTreeSet;
use std::num::NonZeroU32;

use glow::HasContext;
use wgpu::{BindGroupLayoutEntry, BindingType, BufferBindingType, Device};

/// Makes a pipeline by `create`, and assigns the slots of its program. `layouts` has each bind group's entries, in order.
pub fn with_assigned_slots<T>(
    device: &Device,
    layouts: &[&[BindGroupLayoutEntry]],
    create: impl FnOnce() -> T,
) -> T {
    // wgpu does not say which program a pipeline has, so it is the one that was not there before.
    let before = with_gl(device, programs).unwrap_or_default();
    let created = create();
    with_gl(device, |gl| programs(gl).difference(&before).for_each(|&program| assign(gl, program, layouts)));
    created
}

fn with_gl<T>(device: &Device, work: impl FnOnce(&glow::Context) -> T) -> Option<T> {
    // SAFETY: wgpu has no safe way to its context. Nothing of wgpu's is destroyed through it.
    let raw = unsafe { device.as_hal::<wgpu::hal::api::Gles>()? };
    Some(work(&raw.context().lock()))
}

/// Drivers number programs and shaders together, from 1 and with few gaps.
fn programs(gl: &glow::Context) -> BTreeSet<glow::NativeProgram> {
    const MAX_GAP: u32 = 256;
    let mut found = BTreeSet::new();
    let mut last = 0;
    for name in (1..).filter_map(NonZeroU32::new) {
        // SAFETY: the context is current while it is locked, and any name may be asked about.
        if unsafe { gl.is_program(glow::NativeProgram(name)) } {
            found.insert(glow::NativeProgram(name));
            last = name.get();
        } else if name.get() > last + MAX_GAP {
            break;
        }
    }
    found
}

fn assign(gl: &glow::Context, program: glow::NativeProgram, layouts: &[&[BindGroupLayoutEntry]]) {
    // SAFETY: the context is current, and every index comes from the program itself. wgpu sets the program in use anew for
    // each pass.
    unsafe {
        if !gl.get_program_link_status(program) {
            return;
        }
        gl.use_program(Some(program));
        for index in 0..gl.get_active_uniforms(program) {
            let Some(uniform) = gl.get_active_uniform(program, index) else { continue };
            let Some(slot) = slot_of(&uniform.name, layouts) else { continue };
            match u32::try_from(
                gl.get_active_uniforms_parameter(program, &[index], glow::UNIFORM_BLOCK_INDEX)[0],
            ) {
                Ok(block) => gl.uniform_block_binding(program, block, slot),
                Err(_) => {
                    gl.uniform_1_i32(gl.get_uniform_location(program, &uniform.name).as_ref(), slot as i32)
                }
            }
        }
    }
}

/// naga names a uniform `_group_G_binding_B_STAGE`. wgpu counts uniform blocks through all groups, and textures likewise.
fn slot_of(name: &str, layouts: &[&[BindGroupLayoutEntry]]) -> Option<u32> {
    let (group, rest) = name.strip_prefix("_group_")?.split_once("_binding_")?;
    let wanted: (usize, u32) = (group.parse().ok()?, rest.split('_').next()?.parse().ok()?);
    let is_texture = |ty| match ty {
        BindingType::Texture { .. } => Some(true),
        BindingType::Buffer { ty: BufferBindingType::Uniform, .. } => Some(false),
        _ => None,
    };
    let numbered = layouts.iter().enumerate().flat_map(|(group, entries)| {
        entries.iter().map(move |entry| ((group, entry.binding), is_texture(entry.ty)))
    });
    let (_, kind) = numbered.clone().find(|(number, _)| *number == wanted)?;
    Some(numbered.filter(|&(number, other)| other == kind && number < wanted).count() as u32)
}
