// A physical material at one point: its factors times its maps. src/render/cpu/physical/finish.rs mirrors this.

// Each has a bit for each slot: it has a map; that is magnified to squares; it reads the texels that roughness does.
override MAPS: u32 = 0u;
override NEAREST_MAPS: u32 = 0u;
override PACKED_MAPS: u32 = 0u;

const ROUGHNESS = 0u;
const METALLIC = 1u;
const OCCLUSION = 2u;
const NORMAL = 3u;
const SPECULAR = 4u;
const SPECULAR_COLOUR = 5u;
const COAT = 6u;
const COAT_ROUGHNESS = 7u;
const COAT_NORMAL = 8u;
const SHEEN_COLOUR = 9u;
const SHEEN_ROUGHNESS = 10u;
const TRANSMISSION = 11u;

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
    factors: Factors,
    placements: array<Placement, 12>,
}

@group(3) @binding(0) var<uniform> material: Material;
@group(3) @binding(1) var roughness_map: texture_2d<f32>;
@group(3) @binding(2) var roughness_sampler: sampler;
@group(3) @binding(3) var metallic_map: texture_2d<f32>;
@group(3) @binding(4) var metallic_sampler: sampler;
@group(3) @binding(5) var occlusion_map: texture_2d<f32>;
@group(3) @binding(6) var occlusion_sampler: sampler;
@group(3) @binding(7) var normal_map: texture_2d<f32>;
@group(3) @binding(8) var normal_sampler: sampler;
@group(3) @binding(9) var specular_map: texture_2d<f32>;
@group(3) @binding(10) var specular_sampler: sampler;
@group(3) @binding(11) var specular_colour_map: texture_2d<f32>;
@group(3) @binding(12) var specular_colour_sampler: sampler;
@group(3) @binding(13) var coat_map: texture_2d<f32>;
@group(3) @binding(14) var coat_sampler: sampler;
@group(3) @binding(15) var coat_roughness_map: texture_2d<f32>;
@group(3) @binding(16) var coat_roughness_sampler: sampler;
@group(3) @binding(17) var coat_normal_map: texture_2d<f32>;
@group(3) @binding(18) var coat_normal_sampler: sampler;
@group(3) @binding(19) var sheen_colour_map: texture_2d<f32>;
@group(3) @binding(20) var sheen_colour_sampler: sampler;
@group(3) @binding(21) var sheen_roughness_map: texture_2d<f32>;
@group(3) @binding(22) var sheen_roughness_sampler: sampler;
@group(3) @binding(23) var transmission_map: texture_2d<f32>;
@group(3) @binding(24) var transmission_sampler: sampler;

// The axes of a normal map, on the side that is seen.
struct Basis {
    tangent: vec3f,
    bitangent: vec3f,
    normal: vec3f,
}

struct Finish {
    colour: vec3f,
    emission: vec3f,
    normal: vec3f,
    metallic: f32,
    roughness: f32,
    occlusion: f32,
    // Of what is not metal: head-on, and at 90°.
    reflectance: vec3f,
    grazing_reflectance: f32,
    coat: f32,
    coat_roughness: f32,
    coat_normal: vec3f,
    sheen_colour: vec3f,
    sheen_roughness: f32,
    transmission: f32,
}

fn has(slots: u32, slot: u32) -> bool {
    return (slots & (1u << slot)) != 0u;
}

// White where there is no map.
fn map_at(slot: u32, map: texture_2d<f32>, map_sampler: sampler, uvs: vec4f) -> vec4f {
    if !has(MAPS & ~PACKED_MAPS, slot) {
        return vec4f(1.0);
    }
    let placement = material.placements[slot];
    let uv = vec2f(dot(placement.u, uvs), dot(placement.v, uvs)) + placement.offset.xy;
    let at = place(uv, textureDimensions(map), has(NEAREST_MAPS, slot));
    return textureSampleLevel(map, map_sampler, at.xy, at.z);
}

fn bent(basis: Basis, stored: vec4f, scale: f32) -> vec3f {
    let along = (stored.xyz * 2.0 - 1.0) * vec3f(scale, scale, 1.0);
    let normal = basis.tangent * along.x + basis.bitangent * along.y + basis.normal * along.z;
    return select(basis.normal, normalize(normal), dot(normal, normal) > 1e-12);
}

fn finish_at(colour: vec3f, emission: vec3f, basis: Basis, uvs: vec4f) -> Finish {
    let factors = material.factors;
    let packed = map_at(ROUGHNESS, roughness_map, roughness_sampler, uvs);
    let metal = select(map_at(METALLIC, metallic_map, metallic_sampler, uvs), packed, has(PACKED_MAPS, METALLIC));
    let open = select(map_at(OCCLUSION, occlusion_map, occlusion_sampler, uvs), packed, has(PACKED_MAPS, OCCLUSION));
    let specular = factors.specular * map_at(SPECULAR, specular_map, specular_sampler, uvs).a;
    let tint = map_at(SPECULAR_COLOUR, specular_colour_map, specular_colour_sampler, uvs);
    let gloss = (1.0 - factors.roughness * packed.g) * mix(1.0, tint.a, factors.has_gloss_map);
    let bump = map_at(NORMAL, normal_map, normal_sampler, uvs);
    let coat_bump = map_at(COAT_NORMAL, coat_normal_map, coat_normal_sampler, uvs);

    var finish: Finish;
    finish.colour = colour;
    finish.emission = emission;
    finish.normal = select(basis.normal, bent(basis, bump, factors.normal_scale), has(MAPS, NORMAL));
    finish.metallic = factors.metallic * metal.b;
    finish.roughness = 1.0 - gloss;
    finish.occlusion = mix(1.0, open.r, factors.occlusion_strength);
    finish.reflectance = min(factors.reflectance * factors.specular_colour * tint.rgb, vec3f(1.0)) * specular;
    finish.grazing_reflectance = specular;
    finish.coat = factors.coat * map_at(COAT, coat_map, coat_sampler, uvs).r;
    finish.coat_roughness = factors.coat_roughness * map_at(COAT_ROUGHNESS, coat_roughness_map, coat_roughness_sampler, uvs).g;
    finish.coat_normal = select(basis.normal, bent(basis, coat_bump, factors.coat_normal_scale), has(MAPS, COAT_NORMAL));
    finish.sheen_colour = factors.sheen_colour * map_at(SHEEN_COLOUR, sheen_colour_map, sheen_colour_sampler, uvs).rgb;
    finish.sheen_roughness = factors.sheen_roughness * map_at(SHEEN_ROUGHNESS, sheen_roughness_map, sheen_roughness_sampler, uvs).a;
    finish.transmission = factors.transmission * map_at(TRANSMISSION, transmission_map, transmission_sampler, uvs).r;
    return finish;
}

// How much of a surface is there.
fn coverage(alpha: f32) -> f32 {
    let factors = material.factors;
    let own = saturate(alpha * factors.glass_alpha_scale);
    return select(step(factors.glass_cutoff, own), own, factors.glass_cutoff < 0.0 || factors.transmission == 0.0);
}
