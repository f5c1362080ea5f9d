// Translucency in true depth order, for each sample.
//
// Each pixel has a linked list, which every translucent fragment joins in whatever order it is drawn. resolve.wgsl then
// sorts and blends them. The depth buffer cannot be read on every API, and its test may come after the shader, so what
// is opaque also leaves its depth here.

struct Pixel {
    // One more than the index of its newest layer; 0 for none.
    newest: atomic<u32>,
    // For each sample, the nearness of what is opaque.
    opaque: array<atomic<u32>, 4>,
}

struct Pixels {
    layer_count: atomic<u32>,
    all: array<Pixel>,
}

// What is translucent: the light that it adds, and for each channel the share that it takes of what is behind.
struct Film {
    colour: vec3f,
    opacity: vec3f,
}

struct Layer {
    // For each sample; 0 where it does not show.
    nearness: array<u32, 4>,
    // In half floats.
    film: array<u32, 3>,
    older: u32,
}

@group(0) @binding(2) var<storage, read_write> pixels: Pixels;
@group(0) @binding(3) var<storage, read_write> layers: array<Layer>;

// Premultiplied.
fn with_alpha(film: Film) -> vec4f {
    return vec4f(film.colour, max(film.opacity.r, max(film.opacity.g, film.opacity.b)));
}

fn pixel_index(fragment: vec2f) -> u32 {
    return u32(fragment.y) * u32(2.0 * camera.half_size_px.x) + u32(fragment.x);
}

// A fragment's depth at each sample, as a number that is greater where it is nearer, and 0 where it does not cover.
// Floats from 0 to 1 have the order of their bits.
fn nearness_at_samples(fragment: vec3f, covering: Covering) -> vec4u {
    let across = (vec4f(0.375, 0.875, 0.125, 0.625) - fract(fragment.x)) * dpdx(fragment.z);
    let down = (vec4f(0.125, 0.375, 0.625, 0.875) - fract(fragment.y)) * dpdy(fragment.z);
    let bits = bitcast<vec4u>(abs(saturate(fragment.z + (across + down) * f32(camera.samples > 1u))));
    let nearness = select(bitcast<u32>(1.0f) - bits, bits, camera.depth_is_reversed == 1u) + 1u;
    let covered = vec4u(covered_samples(covering) & ((1u << camera.samples) - 1u)) & vec4u(1u, 2u, 4u, 8u);
    return select(vec4u(0u), nearness, covered != vec4u(0u));
}

fn occlude(fragment: vec2f, nearness: vec4u) {
    for (var lane = 0u; lane < camera.samples; lane++) {
        atomicMax(&pixels.all[pixel_index(fragment)].opaque[lane], nearness[lane]);
    }
}

// Returns what must be blended at once, unsorted, because the lists are full.
fn add_layer(fragment: vec2f, nearness: vec4u, film: Film) -> vec4f {
    let pixel = pixel_index(fragment);
    var shown = vec4u(0u);
    for (var lane = 0u; lane < camera.samples; lane++) {
        shown[lane] = select(0u, nearness[lane], nearness[lane] > atomicLoad(&pixels.all[pixel].opaque[lane]));
    }
    if all(shown == vec4u(0u)) || all(film.opacity == vec3f(0.0)) {
        return vec4f(0.0);
    }
    let index = atomicAdd(&pixels.layer_count, 1u);
    if index >= arrayLength(&layers) {
        return with_alpha(film);
    }
    let older = atomicExchange(&pixels.all[pixel].newest, index + 1u);
    let packed = array(pack2x16float(film.colour.rg), pack2x16float(vec2f(film.colour.b, film.opacity.r)), pack2x16float(film.opacity.gb));
    layers[index] = Layer(array(shown.x, shown.y, shown.z, shown.w), packed, older);
    return vec4f(0.0);
}
