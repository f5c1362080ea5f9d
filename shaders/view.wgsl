// Shared by the other shaders. The structs mirror those of the same names in src/render/gpu/uniforms.rs.
//
// World and view space are moved to an anchor near the model and shrunk to its size, so that f32 is enough.

struct Camera {
    // In wgpu's convention: depth runs from 0 to 1.
    clip_from_view: mat4x4f,
    view_from_world: mat4x4f,
    // A fragment is its pixel position and its depth. The observed camera is in OpenGL's convention.
    observed_clip_from_fragment: mat4x4f,
    // Gives a vector along the projector, toward the eye.
    projector_from_fragment: mat4x4f,
    // The dot product with a view-space point is its distance from the eye along -z, in model units.
    distance_from_view: vec4f,
    background: vec4f,
    key: vec3f,
    head: f32,
    fill: vec3f,
    ambient: f32,
    half_size_px: vec2f,
    dimmed: f32,
    least_facing: f32,
    samples: u32,
    depth_is_reversed: u32,
}

struct Draw {
    // These three and the id are for strokes; surfaces have them for each instance.
    clip_from_object: mat4x4f,
    distance_from_object: vec4f,
    eye_in_object: vec4f,
    colour: vec4f,
    emission: vec4f,
    alpha_cutoff: f32,
    width_px: f32,
    first_id: u32,
    // Added to z in clip space.
    depth_offset: f32,
    cos_crease: f32,
    // −1 on a back face, and for a mirrored instance.
    tangent_sign: f32,
    bitangent_sign: f32,
}

@group(0) @binding(0) var<uniform> camera: Camera;
@group(0) @binding(1) var<uniform> draw: Draw;

fn srgb_to_linear(encoded: vec3f) -> vec3f {
    return select(pow((encoded + 0.055) / 1.055, vec3f(2.4)), encoded / 12.92, encoded <= vec3f(0.04045));
}

// The unit vector along a fragment's projector.
fn toward_eye(fragment: vec2f) -> vec3f {
    return normalize((camera.projector_from_fragment * vec4f(fragment, 0.0, 1.0)).xyz);
}

// A pixel of the maps. They go to an integer target, since wgpu on OpenGL can neither render to R32Float nor copy a
// depth texture. The normal is projected onto an octahedron, whose lower half is folded out into the corners.
fn texel(distance: f32, id: u32, normal: vec3f) -> vec4u {
    let upper = normal.xy / (abs(normal.x) + abs(normal.y) + abs(normal.z));
    let lower = (1.0 - abs(upper.yx)) * select(vec2f(-1.0), vec2f(1.0), upper >= vec2f(0.0));
    return vec4u(bitcast<u32>(distance), id, bitcast<vec2u>(select(upper, lower, normal.z < 0.0)));
}

// A strip of four corners over the whole target.
@vertex
fn screen_vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(2.0 * vec2f(f32(corner % 2u), f32(corner / 2u)) - 1.0, 0.5, 1.0);
}
