// A material's constants, and its base colour and emission. The structs mirror src/render/gpu/resources/materials.rs.
//
// A material's bind group has only the textures that it uses. The shaders read no others.

struct Factors {
    specular_colour: vec3f,
    specular: f32,
    sheen_colour: vec3f,
    sheen_roughness: f32,
    metallic: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
    coat: f32,
    coat_roughness: f32,
    coat_normal_scale: f32,
    transmission: f32,
    reflectance: f32,
    has_gloss_map: f32,
    glass_alpha_scale: f32,
    glass_cutoff: f32,
}

// Takes a vertex's two pairs of coordinates to a map's.
struct Placement {
    u: vec4f,
    v: vec4f,
    offset: vec4f,
}

struct Material {
    colour: vec4f,
    emission: vec3f,
    alpha_cutoff: f32,
#if PHYSICAL
    factors: Factors,
    placements: array<Placement, 12>,
#endif
}

@group(1) @binding(0) var<uniform> material: Material;
@group(1) @binding(1) var base_texture: texture_2d<f32>;
@group(1) @binding(2) var base_sampler: sampler;
@group(1) @binding(3) var emission_texture: texture_2d<f32>;
@group(1) @binding(4) var emission_sampler: sampler;

// Where to sample a texture, and the mip level. That is worked out here, because APIs let drivers approximate it.
fn uv_and_lod(uv: vec2f, ddx: vec2f, ddy: vec2f, size: vec2u, nearest: bool) -> vec3f {
    let texels = vec2f(size);
    let across = ddx * texels;
    let down = ddy * texels;
    let lod = 0.5 * log2(max(max(dot(across, across), dot(down, down)), 1.0));
    return vec3f(select(uv, (floor(uv * texels) + 0.5) / texels, nearest && lod <= 0.0), lod);
}

fn albedo(fragment: Fragment) -> vec4f {
    var colour = material.colour * fragment.colour;
#if BASE_TEXTURE
    let coords = fragment.tex_coords;
    let at = uv_and_lod(coords.uvs.xy, coords.ddx.xy, coords.ddy.xy, textureDimensions(base_texture), BASE_NEAREST);
    colour *= textureSampleLevel(base_texture, base_sampler, at.xy, at.z);
#endif
    return colour;
}

fn emission(fragment: Fragment) -> vec3f {
    var light = material.emission;
#if EMISSION_TEXTURE
    let coords = fragment.tex_coords;
    let at = uv_and_lod(coords.uvs.zw, coords.ddx.zw, coords.ddy.zw, textureDimensions(emission_texture), EMISSION_NEAREST);
    light *= textureSampleLevel(emission_texture, emission_sampler, at.xy, at.z).rgb;
#endif
    return light;
}

fn alpha_test(alpha: f32) {
#if ALPHA_TEST
    if alpha < material.alpha_cutoff {
        discard;
    }
#endif
}
