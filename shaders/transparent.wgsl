// What both kinds of order-independent transparency (OIT) need of a translucent fragment: its depth, and whether
// something opaque hides it. They read the opaque pass's depth buffer as a texture.
//
// Depths here are times `view.depth_sign`, so that greater is farther in either depth mode.

#include surface

#if MULTISAMPLED
@group(3) @binding(0) var opaque_depth: texture_depth_multisampled_2d;
#else
// OpenGL cannot load from a depth texture, but it can sample one as a colour.
@group(3) @binding(0) var opaque_depth: texture_2d<f32>;
@group(3) @binding(1) var depth_sampler: sampler;
#endif

// The share of a depth that is its last two bits or more.
const DEPTH_EPSILON = 2.4e-7;

struct LayerDepth {
    at_centre: f32,
    // From one pixel to the next.
    slope: vec2f,
    // Within this of an opaque face it lies in that face's plane, and is hidden. It is less than a back face's bias.
    margin: f32,
}

// A back face gets the depth bias that it would get in the opaque pass.
fn layer_depth(in: Varyings, is_front: bool) -> LayerDepth {
    let depth = in.position.z * view.depth_sign;
    let slope = vec2f(dpdx(depth), dpdy(depth));
    let rounding = in.position.z * 2.0 * DEPTH_EPSILON + view.back_face_slopes * max(abs(slope.x), abs(slope.y));
    let bias = rounding + abs(view.back_face_offset / in.normal.w);
    return LayerDepth(depth + select(bias, 0.0, is_front), slope, rounding / 2.0);
}

fn opaque_depth_at(pixel: vec2f, sample: u32) -> f32 {
#if MULTISAMPLED
    return textureLoad(opaque_depth, vec2u(pixel), i32(sample)) * view.depth_sign;
#else
    return textureSampleLevel(opaque_depth, depth_sampler, pixel / view.size_px, 0.0).r * view.depth_sign;
#endif
}
