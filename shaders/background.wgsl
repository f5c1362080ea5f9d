// What is behind the scene. src/render/cpu/backdrop.rs mirrors this.

@group(1) @binding(0) var shadow_table: texture_2d<f32>;

fn shadow(pixel: vec2f) -> f32 {
    let on_ground = (lighting.shadow_from_fragment * vec4f(pixel, 1.0, 0.0)).xyz;
    let nodes = vec2f(textureDimensions(shadow_table));
    let place = saturate(on_ground.xy / max(on_ground.z, 1e-30));
    let alpha = textureSampleLevel(shadow_table, table_sampler, (place * (nodes - 1.0) + 0.5) / nodes, 0.0).r;
    return select(0.0, alpha, on_ground.z > 0.0);
}

// Premultiplied.
fn backdrop(pixel: vec2f) -> vec4f {
    var behind = vec4f(camera.background.rgb, 1.0) * camera.background.a;
    if lighting.shows_environment == 1u {
        behind = vec4f(developed(level_at(0u, place_of(-eye_in_world(pixel)))), 1.0);
    }
    return mix(behind, vec4f(0.0, 0.0, 0.0, 1.0), shadow(pixel));
}

@fragment
fn backdrop_colour(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return backdrop(position.xy);
}
