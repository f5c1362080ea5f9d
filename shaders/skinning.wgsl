// Morph targets and linear blend skinning. src/scene/deform.rs does this on the CPU.
//
// A vertex may have any number of bones and targets, so its lists are in a texture, which OpenGL ES 3.0 can read too.
// src/render/gpu/resources/skins.rs lays them out.

struct Pose {
    // By target, four to an element.
    morph_weights: array<vec4f, MAX_MORPH_TARGETS / 4u>,
    // The rows of each matrix. The first is for vertices that no bone moves.
    bones: array<mat3x4f, MAX_BONES + 1u>,
}

@group(2) @binding(0) var<uniform> pose: Pose;
@group(2) @binding(1) var deformers: texture_2d<u32>;

struct Deformed {
    position: vec3f,
    normal: vec3f,
    tangent: vec3f,
}

fn deformer_at(index: u32) -> vec4u {
    return textureLoad(deformers, vec2u(index % DEFORMERS_PER_ROW, index / DEFORMERS_PER_ROW), 0);
}

// Each offset is two texels: to the position, with the target's index, and to the normal.
fn morph(rest: Deformed, offsets: vec2u) -> Deformed {
    var vertex = rest;
    for (var index = offsets.x; index < offsets.y; index += 2u) {
        let offset = deformer_at(index);
        let weight = pose.morph_weights[offset.w / 4u][offset.w % 4u];
        vertex.position += weight * bitcast<vec3f>(offset.xyz);
        vertex.normal += weight * bitcast<vec3f>(deformer_at(index + 1u).xyz);
    }
    return vertex;
}

// Each texel is two influences: a bone and its weight.
fn skin(rest: Deformed, influences: vec2u) -> Deformed {
    var rows = mat3x4f();
    for (var index = influences.x; index < influences.y; index++) {
        let pair = deformer_at(index);
        rows += pose.bones[pair.x] * bitcast<f32>(pair.y) + pose.bones[pair.z] * bitcast<f32>(pair.w);
    }
    let x = rows[0].xyz;
    let y = rows[1].xyz;
    let z = rows[2].xyz;
    let normal = rest.normal * mat3x3f(cross(y, z), cross(z, x), cross(x, y));
    return Deformed(vec4f(rest.position, 1.0) * rows, unit_or_zero(normal), unit_or_zero(vec4f(rest.tangent, 0.0) * rows));
}

fn unit_or_zero(along: vec3f) -> vec3f {
    return along * inverseSqrt(max(dot(along, along), 1e-36));
}

fn from_octahedral(encoded: vec2f) -> vec3f {
    let z = 1.0 - abs(encoded.x) - abs(encoded.y);
    let fold = max(-z, 0.0);
    return normalize(vec3f(encoded + select(vec2f(fold), vec2f(-fold), encoded >= vec2f(0.0)), z));
}
