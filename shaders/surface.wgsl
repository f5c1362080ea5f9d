// Triangles: projection * view * model in the vertex stage, and Lambert lights in the fragment stage.

override LIT: bool = true;
override SHOW_NORMALS: bool = false;
override TEXTURED: bool = false;
override NEAREST: bool = false;
override EMISSION_TEXTURED: bool = false;
override EMISSION_NEAREST: bool = false;
override MASKED: bool = false;
override BLENDED: bool = false;
override OBSERVED: bool = false;

@group(1) @binding(0) var base_texture: texture_2d<f32>;
@group(1) @binding(1) var base_sampler: sampler;
@group(2) @binding(0) var emission_texture: texture_2d<f32>;
@group(2) @binding(1) var emission_sampler: sampler;

struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
}

// The rows of the model matrix, and the columns of the one that takes normals to view space.
struct Instance {
    @location(2) world_x: vec4f,
    @location(3) world_y: vec4f,
    @location(4) world_z: vec4f,
    @location(5) normal_x: vec3f,
    @location(6) normal_y: vec3f,
    @location(7) normal_z: vec3f,
    @location(10) first_id: u32,
}

struct Paint {
    @location(8) colour: vec4f,
    // In the base texture, and in that of emission.
    @location(9) uvs: vec4f,
}

// Each varying costs a software driver dearly, so the distance rides along as the normal's w.
struct Plain {
    @builtin(position) position: vec4f,
    @location(0) normal_distance: vec4f,
}

struct Painted {
    @builtin(position) position: vec4f,
    @location(0) normal_distance: vec4f,
    @location(1) colour: vec4f,
    @location(2) uvs: vec4f,
}

fn to_world(in_object: vec4f, instance: Instance) -> vec3f {
    return in_object * mat3x4f(instance.world_x, instance.world_y, instance.world_z);
}

fn transform(vertex: Vertex, instance: Instance) -> Plain {
    let view = camera.view_from_world * vec4f(to_world(vec4f(vertex.position, 1.0), instance), 1.0);
    let normal = mat3x3f(instance.normal_x, instance.normal_y, instance.normal_z) * vertex.normal;
    let clip = camera.clip_from_view * view + vec4f(0.0, 0.0, draw.depth_offset, 0.0);
    return Plain(clip, vec4f(normal, dot(camera.distance_from_view, view)));
}

@vertex
fn plain_vertex(vertex: Vertex, instance: Instance) -> Plain {
    return transform(vertex, instance);
}

@vertex
fn painted_vertex(vertex: Vertex, instance: Instance, paint: Paint) -> Painted {
    let plain = transform(vertex, instance);
    return Painted(plain.position, plain.normal_distance, paint.colour, paint.uvs);
}

// Where to sample a texture, and at what level. That is worked out here, because APIs let drivers approximate it.
fn place(uv: vec2f, size: vec2u, nearest: bool) -> vec3f {
    let texels = vec2f(size);
    let across = dpdxFine(uv) * texels;
    let down = dpdyFine(uv) * texels;
    let level = 0.5 * log2(max(max(dot(across, across), dot(down, down)), 1.0));
    return vec3f(select(uv, (floor(uv * texels) + 0.5) / texels, nearest && level <= 0.0), level);
}

fn albedo(in: Painted) -> vec4f {
    let colour = draw.colour * saturate(in.colour);
    if !TEXTURED {
        return colour;
    }
    let at = place(in.uvs.xy, textureDimensions(base_texture), NEAREST);
    return colour * textureSampleLevel(base_texture, base_sampler, at.xy, at.z);
}

fn emission(in: Painted) -> vec3f {
    if !EMISSION_TEXTURED {
        return draw.emission.rgb;
    }
    let at = place(in.uvs.zw, textureDimensions(emission_texture), EMISSION_NEAREST);
    return draw.emission.rgb * textureSampleLevel(emission_texture, emission_sampler, at.xy, at.z).rgb;
}

fn cut_out(alpha: f32) {
    if MASKED && alpha < draw.alpha_cutoff {
        discard;
    }
}

fn seen_side(outward: vec3f, front_facing: bool) -> vec3f {
    return outward * select(-1.0, 1.0, front_facing) * inverseSqrt(max(dot(outward, outward), 1e-30));
}

// The result is premultiplied.
fn shade(albedo: vec4f, emission: vec3f, fragment: vec3f, outward: vec3f, front_facing: bool) -> vec4f {
    cut_out(albedo.a);
    let normal = seen_side(outward, front_facing);
    var colour = min(albedo.rgb + emission, vec3f(1.0));
    if SHOW_NORMALS {
        colour = srgb_to_linear(normal * 0.5 + 0.5);
    } else if LIT {
        let eye = toward_eye(fragment.xy);
        let lambert = max(vec3f(dot(normal, camera.key), dot(normal, camera.fill), dot(normal, eye)), vec3f(0.0));
        let light = camera.ambient + lambert.x + lambert.y + lambert.z * camera.head;
        colour = min(albedo.rgb * light + emission, vec3f(1.0));
    }
    if OBSERVED {
        let clip = camera.observed_clip_from_fragment * vec4f(fragment, 1.0);
        colour = select(colour, mix(camera.background.rgb, colour, camera.dimmed), any(abs(clip.xyz) > clip.www));
    }
    return vec4f(colour, 1.0) * select(1.0, albedo.a, BLENDED);
}

@fragment
fn plain_colour(in: Plain, @builtin(front_facing) front_facing: bool) -> @location(0) vec4f {
    return shade(draw.colour, draw.emission.rgb, in.position.xyz, in.normal_distance.xyz, front_facing);
}

@fragment
fn painted_colour(in: Painted, @builtin(front_facing) front_facing: bool) -> @location(0) vec4f {
    return shade(albedo(in), emission(in), in.position.xyz, in.normal_distance.xyz, front_facing);
}

// In a frame with translucent layers, each of those two is also drawn as what hides them, or as one of them.
@fragment
fn plain_occluder(in: Plain, covering: Covering) -> @location(0) vec4f {
    return occluder(draw.colour, draw.emission.rgb, in.position.xyz, in.normal_distance.xyz, covering);
}

@fragment
fn painted_occluder(in: Painted, covering: Covering) -> @location(0) vec4f {
    return occluder(albedo(in), emission(in), in.position.xyz, in.normal_distance.xyz, covering);
}

@fragment
fn plain_layer(in: Plain, covering: Covering) -> @location(0) vec4f {
    return layer(draw.colour, draw.emission.rgb, in.position.xyz, in.normal_distance.xyz, covering);
}

@fragment
fn painted_layer(in: Painted, covering: Covering) -> @location(0) vec4f {
    return layer(albedo(in), emission(in), in.position.xyz, in.normal_distance.xyz, covering);
}

fn occluder(albedo: vec4f, emission: vec3f, fragment: vec3f, outward: vec3f, covering: Covering) -> vec4f {
    let nearness = nearness_at_samples(fragment, covering);
    let colour = shade(albedo, emission, fragment, outward, covering.front_facing);
    occlude(fragment.xy, nearness);
    return colour;
}

fn layer(albedo: vec4f, emission: vec3f, fragment: vec3f, outward: vec3f, covering: Covering) -> vec4f {
    let nearness = nearness_at_samples(fragment, covering);
    let colour = shade(albedo, emission, fragment, outward, covering.front_facing);
    return add_layer(fragment.xy, nearness, Film(colour.rgb, colour.aaa));
}

// The maps also need each vertex's piece, for its part's id.
struct Measured {
    @builtin(position) position: vec4f,
    @location(0) normal_distance: vec4f,
    @location(1) colour: vec4f,
    @location(2) uvs: vec4f,
    @location(3) @interpolate(flat, either) id: u32,
}

@vertex
fn plain_piece_vertex(vertex: Vertex, instance: Instance, @location(11) piece: u32) -> Measured {
    let plain = transform(vertex, instance);
    return Measured(plain.position, plain.normal_distance, vec4f(1.0), vec4f(0.0), instance.first_id + piece);
}

@vertex
fn painted_piece_vertex(vertex: Vertex, instance: Instance, paint: Paint, @location(11) piece: u32) -> Measured {
    let plain = transform(vertex, instance);
    return Measured(plain.position, plain.normal_distance, paint.colour, paint.uvs, instance.first_id + piece);
}

// The normal is bent as far as it takes to be on the eye's side.
fn measure(in: Measured, alpha: f32, front_facing: bool) -> vec4u {
    cut_out(alpha);
    let normal = seen_side(in.normal_distance.xyz, front_facing);
    let eye = toward_eye(in.position.xy);
    return texel(in.normal_distance.w, in.id, normal + eye * max(camera.least_facing - dot(normal, eye), 0.0));
}

@fragment
fn plain_maps(in: Measured, @builtin(front_facing) front_facing: bool) -> @location(0) vec4u {
    return measure(in, draw.colour.a, front_facing);
}

@fragment
fn painted_maps(in: Measured, @builtin(front_facing) front_facing: bool) -> @location(0) vec4u {
    return measure(in, albedo(Painted(in.position, in.normal_distance, in.colour, in.uvs)).a, front_facing);
}
