// A frame's light, and the tables that it is read from. The structs mirror those in src/render/gpu/resources/lighting.rs.
//
// Directions are the world's. Places are in local space: the world, moved to the scene's middle and shrunk to its size.

struct PlacedLamp {
    place: vec3f,
    is_near: f32,
    light: vec3f,
    inverse_range_squared: f32,
    cone_axis: vec3f,
    cone_offset: f32,
}

struct Lighting {
    world_from_view: mat4x4f,
    environment_from_world: mat4x4f,
    shadow_from_fragment: mat4x4f,
    grid_middle: vec3f,
    cells_per_unit: f32,
    brightness: f32,
    lamp_count: u32,
    is_tone_mapped: u32,
    exposure: f32,
    // For each table, in the atlas's coordinates: where its first node is, and how far it is to its last.
    tables: array<vec4f, 16>,
    lamps: array<PlacedLamp, 128>,
}

@group(0) @binding(1) var<uniform> lighting: Lighting;
@group(0) @binding(2) var atlas: texture_2d<f32>;
@group(0) @binding(3) var distances: texture_3d<f32>;
@group(0) @binding(4) var table_sampler: sampler;

// The tables after the environment's levels of roughness.
const IRRADIANCE = 13u;
const LOBES = 14u;
const ALBEDOS = 15u;

fn table_at(table: u32, place: vec2f) -> vec4f {
    let span = lighting.tables[table];
    return textureSampleLevel(atlas, table_sampler, span.xy + place * span.zw, 0.0);
}

fn in_world(in_view: vec3f) -> vec3f {
    let turned = (lighting.world_from_view * vec4f(in_view, 0.0)).xyz;
    return turned * inverseSqrt(max(dot(turned, turned), 1e-30));
}

fn eye_in_world(fragment: vec2f) -> vec3f {
    return in_world(toward_eye(fragment));
}
