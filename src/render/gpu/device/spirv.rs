//! Mends a fault of naga 30 on Vulkan.
//!
//! Vulkan wants `SampleMask` to be an array, and naga writes WGSL's `sample_mask` as the scalar that it is there. A driver
//! need not take that. So a shader that has it is translated here, as wgpu would, and its SPIR-V is patched.

use std::collections::HashMap;

use wgpu::naga::back::spv;
use wgpu::naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};
use wgpu::naga::valid::{Capabilities, ValidationFlags, Validator};
use wgpu::naga::{self, ResourceBinding};
use wgpu::{BindGroupLayoutEntry, Device, ShaderModule};

/// `layouts` has each bind group's entries, in order. The device must take passthrough shaders.
pub fn module_with_array_mask(
    device: &Device,
    label: &str,
    wgsl: &str,
    layouts: &[&[BindGroupLayoutEntry]],
) -> ShaderModule {
    let module = naga::front::wgsl::parse_str(wgsl).expect("the tests compile every variant");
    let info = Validator::new(ValidationFlags::all(), Capabilities::all())
        .validate(&module)
        .expect("the tests compile every variant");

    // wgpu numbers each group's bindings from 0, without gaps.
    let mut binding_map = spv::BindingMap::default();
    for (group, entries) in (0..).zip(layouts) {
        for (binding, entry) in (0..).zip(*entries) {
            let target = spv::BindingInfo { descriptor_set: group, binding, binding_array_size: None };
            binding_map.insert(ResourceBinding { group, binding: entry.binding }, target);
        }
    }
    let clamp = BoundsCheckPolicy::Restrict;
    let options = spv::Options {
        lang_version: (1, 0),
        flags: spv::WriterFlags::empty(),
        binding_map,
        bounds_check_policies: BoundsCheckPolicies {
            index: clamp,
            buffer: clamp,
            image_load: clamp,
            ..Default::default()
        },
        ..Default::default()
    };
    let words = spv::write_vec(&module, &info, &options, None).expect("the tests compile every variant");
    let entry_point = |entry: &naga::EntryPoint| wgpu::PassthroughShaderEntryPoint {
        name: entry.name.clone().into(),
        workgroup_size: (0, 0, 0),
    };
    let descriptor = wgpu::ShaderModuleDescriptorPassthrough {
        label: Some(label),
        entry_points: module.entry_points.iter().map(entry_point).collect(),
        spirv: Some(with_array_mask(&words).into()),
        ..Default::default()
    };
    // SAFETY: wgpu has no safe way to valid SPIR-V for this. It is naga's own, with bounds checks and the layout's bindings.
    unsafe { device.create_shader_module_passthrough(descriptor) }
}

/// Gives the `SampleMask` variable the type `uint[1]`, and has its one load take the first element.
fn with_array_mask(words: &[u32]) -> Vec<u32> {
    // From the SPIR-V specification.
    const HEADER_WORDS: usize = 5;
    const ID_BOUND: usize = 3;
    const OP_TYPE_ARRAY: u32 = 28;
    const OP_TYPE_POINTER: u32 = 32;
    const OP_CONSTANT: u32 = 43;
    const OP_VARIABLE: u32 = 59;
    const OP_LOAD: u32 = 61;
    const OP_DECORATE: u32 = 71;
    const OP_COMPOSITE_EXTRACT: u32 = 81;
    const BUILT_IN: u32 = 11;
    const SAMPLE_MASK: u32 = 20;
    const INPUT: u32 = 1;

    let (header, mut rest) = words.split_at(HEADER_WORDS);
    let mut patched = header.to_vec();
    let [one, array, pointer, loaded] = [0, 1, 2, 3].map(|index| header[ID_BOUND] + index);
    patched[ID_BOUND] += 4;
    let mut emit = |opcode: u32, operands: &[u32]| {
        patched.push((operands.len() as u32 + 1) << 16 | opcode);
        patched.extend(operands);
    };
    let mut mask = None;
    let mut pointees = HashMap::new();
    while let Some(&first) = rest.first() {
        let (opcode, operands) = (first & 0xffff, &rest[1..(first >> 16) as usize]);
        rest = &rest[operands.len() + 1..];
        match (opcode, operands) {
            (OP_DECORATE, &[id, BUILT_IN, SAMPLE_MASK]) => mask = Some(id),
            (OP_TYPE_POINTER, &[id, _, pointee]) => _ = pointees.insert(id, pointee),
            _ => {}
        }
        match (opcode, operands) {
            (OP_VARIABLE, &[scalar_pointer, id, INPUT]) if Some(id) == mask => {
                let uint = pointees[&scalar_pointer];
                emit(OP_CONSTANT, &[uint, one, 1]);
                emit(OP_TYPE_ARRAY, &[array, uint, one]);
                emit(OP_TYPE_POINTER, &[pointer, INPUT, array]);
                emit(OP_VARIABLE, &[pointer, id, INPUT]);
            }
            (OP_LOAD, &[uint, result, id]) if Some(id) == mask => {
                emit(OP_LOAD, &[array, loaded, id]);
                emit(OP_COMPOSITE_EXTRACT, &[uint, result, loaded, 0]);
            }
            _ => emit(opcode, operands),
        }
    }
    patched
}
