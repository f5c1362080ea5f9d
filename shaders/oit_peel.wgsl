// Depth peeling (Everitt 2001), for devices whose fragment stage has no storage.
//
// A layer takes two passes over the translucent triangles. The first finds the nearest depth behind the last layer's.
// The second shades the fragments at just that depth, and blends them under the layers so far. So each fragment is
// shaded once, and faces in one plane all count. One shader serves every pass, so their depths agree to the last bit.

#include transparent

// `PeelStep` in src/render/gpu/passes/depth_peeling.rs.
const COUNT = 0u;
const FIND = 1u;
const SHADE = 2u;
const SHADE_REST = 3u;

struct Peel {
    step: u32,
}

@group(3) @binding(2) var peeled_depth: texture_2d<f32>;
@group(3) @binding(3) var<uniform> peel: Peel;

// Blending has one alpha, so tinted glass has a target for each channel.
struct Layer {
    @builtin(frag_depth) depth: f32,
    @location(0) red: vec4f,
#if TINTED
    @location(1) green: vec4f,
    @location(2) blue: vec4f,
#endif
}

fn is_in_step(depth: f32, peeled: f32) -> bool {
    return peel.step == COUNT
        || (depth > peeled && peel.step != SHADE)
        || (depth == peeled && peel.step != FIND);
}

@fragment
fn fragment_main(in: Varyings, @builtin(front_facing) is_front: bool) -> Layer {
    let fragment = fragment_of(in, is_front);
    let layer = layer_depth(in, is_front);
    let pixel = in.position.xy;
    let peeled = textureSampleLevel(peeled_depth, depth_sampler, pixel / view.size_px, 0.0).r * view.depth_sign;
    if layer.at_centre + layer.margin >= opaque_depth_at(pixel, 0u) || !is_in_step(layer.at_centre, peeled) {
        discard;
    }
    let base = albedo(fragment);
    if blend_alpha(base) <= 0.0 {
        discard;
    }

    var film = Film(vec3f(1.0 / 255.0), vec3f(0.0));
    if peel.step >= SHADE {
        film = shade(fragment, base);
    }
    var out: Layer;
    out.depth = layer.at_centre * view.depth_sign;
    out.red = vec4f(film.colour, film.opacity.r);
#if TINTED
    out.green = vec4f(film.colour, film.opacity.g);
    out.blue = vec4f(film.colour, film.opacity.b);
#endif
    return out;
}
