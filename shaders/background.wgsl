// What is behind the scene. src/render/cpu/backdrop.rs mirrors this.

#include view
#include fullscreen
#include lighting
#include environment

@group(1) @binding(0) var shadow_table: texture_2d<f32>;

fn ground_shadow(pixel: vec2f) -> f32 {
    let on_ground = (lighting.shadow_from_fragment * vec4f(pixel, 1.0, 0.0)).xyz;
    let nodes = vec2f(textureDimensions(shadow_table));
    let uv = saturate(on_ground.xy / max(on_ground.z, 1e-30));
    let alpha = textureSampleLevel(shadow_table, table_sampler, (uv * (nodes - 1.0) + 0.5) / nodes, 0.0).r;
    return select(0.0, alpha, on_ground.z > 0.0);
}

// Premultiplied.
@fragment
fn fragment_main(@builtin(position) position: vec4f) -> @location(0) vec4f {
#if SHOWS_ENVIRONMENT
    var colour = vec4f(developed(level_at(0u, place_of(-eye_in_world(position.xy)))), 1.0);
#else
    var colour = vec4f(view.background.rgb, 1.0) * view.background.a;
#endif
#if GROUND_SHADOW
    colour = mix(colour, vec4f(0.0, 0.0, 0.0, 1.0), ground_shadow(position.xy));
#endif
    return colour;
}
