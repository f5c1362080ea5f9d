// A pass's camera. The struct mirrors `ViewUniform` in src/render/gpu/view.rs.
//
// Local space is the world, moved to the scene's middle and shrunk to its size. View space is shrunk likewise, and moved
// to an anchor near what the camera sees, so that f32 is enough. A fragment is a pixel position and a depth.

struct View {
    // In wgpu's convention: depth runs from 0 to 1.
    clip_from_view: mat4x4f,
    view_from_local: mat4x4f,
    view_from_local_normal: mat4x4f,
    clip_from_pixel: mat4x4f,
    // The observed camera is in OpenGL's convention.
    observed_clip_from_fragment: mat4x4f,
    // Gives a vector along the projector, toward the eye.
    projector_from_fragment: mat4x4f,
    // The dot product with a view-space point is its distance from the eye along -z, in model units.
    distance_from_view: vec4f,
    // In view space; w is 0 for a parallel projection.
    eye: vec4f,
    background: vec4f,
    key: vec3f,
    head: f32,
    fill: vec3f,
    ambient: f32,
    // In local space, as the sum of two floats.
    anchor_high: vec3f,
    dimmed: f32,
    anchor_low: vec3f,
    min_n_dot_v: f32,
    size_px: vec2f,
    // Moves the picture so that one sample position falls on the pixel's centre.
    jitter_px: vec2f,
    // The depth bias of back faces: a constant in clip space, and a multiple of the slope.
    back_face_offset: f32,
    back_face_slopes: f32,
    // 1 where depth grows away from the eye, and -1 for reversed depth.
    depth_sign: f32,
    // Always 0, which a compiler cannot know.
    zero: u32,
}

@group(0) @binding(0) var<uniform> view: View;

// What is translucent: the light that it adds, and for each channel the share that it takes of what is behind.
struct Film {
    colour: vec3f,
    opacity: vec3f,
}

// Premultiplied.
fn with_alpha(film: Film) -> vec4f {
    return vec4f(film.colour, largest(film.opacity));
}

fn largest(colour: vec3f) -> f32 {
    return max(colour.r, max(colour.g, colour.b));
}

fn srgb_to_linear(encoded: vec3f) -> vec3f {
    return select(pow((encoded + 0.055) / 1.055, vec3f(2.4)), encoded / 12.92, encoded <= vec3f(0.04045));
}

fn jitter_ndc() -> vec2f {
    return view.jitter_px * vec2f(2.0, -2.0) / view.size_px;
}

// The unit vector along a fragment's projector.
fn toward_eye(fragment: vec2f) -> vec3f {
    return normalize((view.projector_from_fragment * vec4f(fragment, 0.0, 1.0)).xyz);
}

// A pixel of the depth, id and normal buffers. They go to an integer target, since wgpu on OpenGL can neither render to
// R32Float nor copy a depth texture. The normal is in octahedral encoding.
fn texel(distance: f32, id: u32, normal: vec3f) -> vec4u {
    let upper = normal.xy / (abs(normal.x) + abs(normal.y) + abs(normal.z));
    let lower = (1.0 - abs(upper.yx)) * select(vec2f(-1.0), vec2f(1.0), upper >= vec2f(0.0));
    return vec4u(bitcast<u32>(distance), id, bitcast<vec2u>(select(upper, lower, normal.z < 0.0)));
}
