// A physical material at one point: its factors times its maps. src/render/cpu/physical/finish.rs mirrors this.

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

// Slots that have one image and sampler share the binding of the first, whose number is their SOURCE.
@group(1) @binding(5) var map_0: texture_2d<f32>;
@group(1) @binding(6) var sampler_0: sampler;
@group(1) @binding(7) var map_1: texture_2d<f32>;
@group(1) @binding(8) var sampler_1: sampler;
@group(1) @binding(9) var map_2: texture_2d<f32>;
@group(1) @binding(10) var sampler_2: sampler;
@group(1) @binding(11) var map_3: texture_2d<f32>;
@group(1) @binding(12) var sampler_3: sampler;
@group(1) @binding(13) var map_4: texture_2d<f32>;
@group(1) @binding(14) var sampler_4: sampler;
@group(1) @binding(15) var map_5: texture_2d<f32>;
@group(1) @binding(16) var sampler_5: sampler;
@group(1) @binding(17) var map_6: texture_2d<f32>;
@group(1) @binding(18) var sampler_6: sampler;
@group(1) @binding(19) var map_7: texture_2d<f32>;
@group(1) @binding(20) var sampler_7: sampler;
@group(1) @binding(21) var map_8: texture_2d<f32>;
@group(1) @binding(22) var sampler_8: sampler;
@group(1) @binding(23) var map_9: texture_2d<f32>;
@group(1) @binding(24) var sampler_9: sampler;
@group(1) @binding(25) var map_10: texture_2d<f32>;
@group(1) @binding(26) var sampler_10: sampler;
@group(1) @binding(27) var map_11: texture_2d<f32>;
@group(1) @binding(28) var sampler_11: sampler;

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

fn map_at(slot: u32, map: texture_2d<f32>, map_sampler: sampler, coords: TexCoords) -> vec4f {
    let placement = material.placements[slot];
    let rows = mat2x4f(placement.u, placement.v);
    let uv = coords.uvs * rows + placement.offset.xy;
    let at = uv_and_lod(uv, coords.ddx * rows, coords.ddy * rows, textureDimensions(map), has(NEAREST_MAPS, slot));
    return textureSampleLevel(map, map_sampler, at.xy, at.z);
}

// By slot; white where there is no map. PACKED_MAPS has a bit for each slot that reads the texel of roughness.
fn maps_at(coords: TexCoords) -> array<vec4f, 12> {
    const WHITE = vec4f(1.0);
    var texels = array(WHITE, WHITE, WHITE, WHITE, WHITE, WHITE, WHITE, WHITE, WHITE, WHITE, WHITE, WHITE);
#if ROUGHNESS_MAP
    texels[ROUGHNESS] = map_at(ROUGHNESS, map_#{ROUGHNESS_SOURCE}, sampler_#{ROUGHNESS_SOURCE}, coords);
#endif
#if METALLIC_MAP
    texels[METALLIC] = map_at(METALLIC, map_#{METALLIC_SOURCE}, sampler_#{METALLIC_SOURCE}, coords);
#endif
#if OCCLUSION_MAP
    texels[OCCLUSION] = map_at(OCCLUSION, map_#{OCCLUSION_SOURCE}, sampler_#{OCCLUSION_SOURCE}, coords);
#endif
#if NORMAL_MAP
    texels[NORMAL] = map_at(NORMAL, map_#{NORMAL_SOURCE}, sampler_#{NORMAL_SOURCE}, coords);
#endif
#if SPECULAR_MAP
    texels[SPECULAR] = map_at(SPECULAR, map_#{SPECULAR_SOURCE}, sampler_#{SPECULAR_SOURCE}, coords);
#endif
#if SPECULAR_COLOUR_MAP
    texels[SPECULAR_COLOUR] = map_at(SPECULAR_COLOUR, map_#{SPECULAR_COLOUR_SOURCE}, sampler_#{SPECULAR_COLOUR_SOURCE}, coords);
#endif
#if COAT_MAP
    texels[COAT] = map_at(COAT, map_#{COAT_SOURCE}, sampler_#{COAT_SOURCE}, coords);
#endif
#if COAT_ROUGHNESS_MAP
    texels[COAT_ROUGHNESS] = map_at(COAT_ROUGHNESS, map_#{COAT_ROUGHNESS_SOURCE}, sampler_#{COAT_ROUGHNESS_SOURCE}, coords);
#endif
#if COAT_NORMAL_MAP
    texels[COAT_NORMAL] = map_at(COAT_NORMAL, map_#{COAT_NORMAL_SOURCE}, sampler_#{COAT_NORMAL_SOURCE}, coords);
#endif
#if SHEEN_COLOUR_MAP
    texels[SHEEN_COLOUR] = map_at(SHEEN_COLOUR, map_#{SHEEN_COLOUR_SOURCE}, sampler_#{SHEEN_COLOUR_SOURCE}, coords);
#endif
#if SHEEN_ROUGHNESS_MAP
    texels[SHEEN_ROUGHNESS] = map_at(SHEEN_ROUGHNESS, map_#{SHEEN_ROUGHNESS_SOURCE}, sampler_#{SHEEN_ROUGHNESS_SOURCE}, coords);
#endif
#if TRANSMISSION_MAP
    texels[TRANSMISSION] = map_at(TRANSMISSION, map_#{TRANSMISSION_SOURCE}, sampler_#{TRANSMISSION_SOURCE}, coords);
#endif
    if has(PACKED_MAPS, METALLIC) {
        texels[METALLIC] = texels[ROUGHNESS];
    }
    if has(PACKED_MAPS, OCCLUSION) {
        texels[OCCLUSION] = texels[ROUGHNESS];
    }
    return texels;
}

fn basis_of(normal: vec3f, tangent: vec4f, is_front: bool) -> Basis {
    let across = tangent.xyz - normal * dot(normal, tangent.xyz);
    let unit = across * inverseSqrt(max(dot(across, across), 1e-30));
    let bitangent = cross(normal, unit) * select(1.0, -1.0, tangent.w < 0.0);
    return Basis(select(-unit, unit, is_front), bitangent, normal);
}

fn bent(basis: Basis, stored: vec4f, scale: f32) -> vec3f {
    let along = (stored.xyz * 2.0 - 1.0) * vec3f(scale, scale, 1.0);
    let normal = basis.tangent * along.x + basis.bitangent * along.y + basis.normal * along.z;
    return select(basis.normal, normalize(normal), dot(normal, normal) > 1e-12);
}

fn finish_at(colour: vec3f, emission: vec3f, basis: Basis, coords: TexCoords) -> Finish {
    let factors = material.factors;
    let texels = maps_at(coords);
    let specular = factors.specular * texels[SPECULAR].a;
    let tint = texels[SPECULAR_COLOUR];
    let gloss = (1.0 - factors.roughness * texels[ROUGHNESS].g) * mix(1.0, tint.a, factors.has_gloss_map);

    var finish: Finish;
    finish.colour = colour;
    finish.emission = emission;
    finish.normal = select(basis.normal, bent(basis, texels[NORMAL], factors.normal_scale), NORMAL_MAP);
    finish.metallic = factors.metallic * texels[METALLIC].b;
    finish.roughness = 1.0 - gloss;
    finish.occlusion = mix(1.0, texels[OCCLUSION].r, factors.occlusion_strength);
    finish.reflectance = min(factors.reflectance * factors.specular_colour * tint.rgb, vec3f(1.0)) * specular;
    finish.grazing_reflectance = specular;
    finish.coat = factors.coat * texels[COAT].r;
    finish.coat_roughness = factors.coat_roughness * texels[COAT_ROUGHNESS].g;
    finish.coat_normal = select(basis.normal, bent(basis, texels[COAT_NORMAL], factors.coat_normal_scale), COAT_NORMAL_MAP);
    finish.sheen_colour = factors.sheen_colour * texels[SHEEN_COLOUR].rgb;
    finish.sheen_roughness = factors.sheen_roughness * texels[SHEEN_ROUGHNESS].a;
    finish.transmission = factors.transmission * texels[TRANSMISSION].r;
    return finish;
}

// How much of a surface is there.
fn coverage(alpha: f32) -> f32 {
    let factors = material.factors;
    let own = saturate(alpha * factors.glass_alpha_scale);
    return select(step(factors.glass_cutoff, own), own, factors.glass_cutoff < 0.0 || factors.transmission == 0.0);
}
