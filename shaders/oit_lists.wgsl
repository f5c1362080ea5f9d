// Per-pixel linked lists of translucent fragments (Yang, Hensley, Grün and Thibieroz 2010).
//
// The picture is drawn in bands of rows, and each band has the whole pool of nodes to itself.

struct Heads {
    // The length of the longest list that was too long to sort.
    unsorted_length: atomic<u32>,
    // For each band: how many nodes it asked for, whether or not they had room.
    node_counts: array<atomic<u32>, MAX_BANDS>,
    // A link for each pixel.
    links: array<atomic<u32>>,
}

// A link is one more than a node's index, and 0 ends a list.
struct Node {
    // At the pixel's centre. Greater is farther.
    depth: f32,
    // From there to samples 0 and 1. Samples 3 and 2 lie opposite them.
    step_0: f32,
    step_1: f32,
    // Its instance's index, and in the lowest four bits the samples at which it shows.
    order_and_mask: u32,
    // A `Film` in half floats.
    film: array<u32, 3>,
    next: u32,
}

@group(3) @binding(2) var<storage, read_write> heads: Heads;
@group(3) @binding(3) var<storage, read_write> nodes: array<Node>;

const SAMPLE_BITS = vec4u(1u, 2u, 4u, 8u);

fn pixel_index(fragment: vec2f) -> u32 {
    return u32(fragment.y) * u32(view.size_px.x) + u32(fragment.x);
}

fn sample_depths(depth: f32, step_0: f32, step_1: f32) -> vec4f {
    return depth + vec4f(step_0, step_1, -step_1, -step_0);
}

fn mask_of(samples: vec4<bool>) -> u32 {
    let bits = select(vec4u(0u), SAMPLE_BITS, samples);
    return bits.x | bits.y | bits.z | bits.w;
}
