// Sorts each pixel's linked list, blends it over the opaque colour from front to back, and resolves the MSAA samples.
//
// The list is sorted in place by merge sort, so n layers take n log n steps and no array of that size. One order mostly
// serves all of a pixel's samples, which the blend checks as it goes. Only where faces cross is the list sorted again.

#include view
#include fullscreen
#include oit_lists
#include oit_composite

#if MULTISAMPLED
@group(3) @binding(0) var opaque_colour: texture_multisampled_2d<f32>;
const SAMPLE_COUNT = 4u;
#else
@group(3) @binding(0) var opaque_colour: texture_2d<f32>;
const SAMPLE_COUNT = 1u;
#endif

// A helper invocation may walk a list that another is sorting, or stale links. So all walks together are cut short here.
const MAX_STEPS = 1u << 16u;
var<private> step_count = 0u;

fn next_of(link: u32) -> u32 {
    step_count++;
    return select(nodes[link - 1u].next, 0u, step_count > MAX_STEPS);
}

// `signs` picks a sample: it has the share of each of a node's steps.
fn depth_at(link: u32, signs: vec2f) -> f32 {
    let node = &nodes[link - 1u];
#if MULTISAMPLED
    return (*node).depth + ((*node).step_0 * signs.x + (*node).step_1 * signs.y);
#else
    return (*node).depth;
#endif
}

// Of two fragments in one plane, the later instance is in front. Within one it is the later node, which no API ties to
// the order of drawing.
fn is_later(link: u32, other: u32) -> bool {
    let order = nodes[link - 1u].order_and_mask >> 4u;
    let other_order = nodes[other - 1u].order_and_mask >> 4u;
    return order > other_order || (order == other_order && link > other);
}

// Of two sorted lists, of which `second` may be empty.
fn merge(first: u32, second: u32, signs: vec2f) -> u32 {
    if second == 0u {
        return first;
    }
    var links = vec2u(first, second);
    var depths = vec2f(depth_at(first, signs), depth_at(second, signs));
    var head = 0u;
    var tail = 0u;
    while links.x != 0u {
        var takes_other = depths.y < depths.x;
        if depths.y == depths.x {
            takes_other = is_later(links.y, links.x);
        }
        if takes_other {
            links = links.yx;
            depths = depths.yx;
        }
        if tail == 0u {
            head = links.x;
        } else if takes_other {
            nodes[tail - 1u].next = links.x;
        }
        tail = links.x;
        links.x = next_of(tail);
        depths.x = depth_at(max(links.x, 1u), signs);
    }
    nodes[tail - 1u].next = links.y;
    return head;
}

// Bottom-up merge sort. Run k is empty or has 2^k nodes, like the bits of a counter.
fn sort(head: u32, signs: vec2f) -> u32 {
    var runs: array<u32, RUN_COUNT>;
    var count = 0u;
    var rest = head;
    while rest != 0u {
        var run = rest;
        rest = next_of(run);
        nodes[run - 1u].next = 0u;
        var level = 0u;
        // The last node takes every run along.
        var carries = select(count & ~(count + 1u), count, rest == 0u);
        while carries != 0u {
            if (carries & 1u) == 1u {
                run = merge(run, runs[level], signs);
            }
            carries >>= 1u;
            level++;
        }
        if rest == 0u {
            return run;
        }
        runs[level] = run;
        count++;
    }
    return 0u;
}

// Each vector has a lane for each sample.
struct Blend {
    light: mat3x4f,
    transmittance: mat3x4f,
    // The samples for which the list was not sorted.
    unsorted_mask: u32,
}

fn blend(head: u32) -> Blend {
    var light = mat3x4f();
    var transmittance = mat3x4f(vec4f(1.0), vec4f(1.0), vec4f(1.0));
    var farthest = vec4f(-3e38);
    var unsorted_mask = 0u;
    var link = head;
    while link != 0u {
        let node = nodes[link - 1u];
        let shows = (vec4u(node.order_and_mask) & SAMPLE_BITS) != vec4u(0u);
        let depths = select(farthest, sample_depths(node.depth, node.step_0, node.step_1), shows);
        unsorted_mask |= mask_of(depths < farthest);
        farthest = depths;

        let middle = unpack2x16float(node.film[1]);
        let colour = vec3f(unpack2x16float(node.film[0]), middle.x);
        let opacity = vec3f(middle.y, unpack2x16float(node.film[2]));
        let red = transmittance[0] * vec4f(shows);
        let green = transmittance[1] * vec4f(shows);
        let blue = transmittance[2] * vec4f(shows);
        light += mat3x4f(red * colour.r, green * colour.g, blue * colour.b);
        transmittance -= mat3x4f(red * opacity.r, green * opacity.g, blue * opacity.b);
        link = next_of(link);
    }
    return Blend(light, transmittance, unsorted_mask);
}

fn length_of(head: u32) -> u32 {
    var count = 0u;
    for (var link = head; link != 0u; link = next_of(link)) {
        count++;
    }
    return count;
}

@fragment
fn fragment_main(@builtin(position) position: vec4f) -> @location(0) vec4f {
    var head = atomicLoad(&heads.links[pixel_index(position.xy)]);
    let count = length_of(head);
    if count > MAX_LIST_LENGTH {
        atomicMax(&heads.unsorted_length, count);
    }

    var layers = Blend(mat3x4f(), mat3x4f(), 0xfu);
    var sum = vec4f(0.0);
    for (var sample = 0u; sample < SAMPLE_COUNT; sample++) {
        let lane = vec4f(vec4u(sample) == vec4u(0u, 1u, 2u, 3u));
        if (layers.unsorted_mask & (1u << sample)) != 0u {
            // A list that is too long to sort for each sample is sorted for the first.
            if count > 1u && count <= select(MAX_LIST_LENGTH, MAX_SORTED_ONCE, sample == 0u) {
                head = sort(head, lane.xy - lane.wz);
            }
            layers = blend(head);
        }
        let behind = textureLoad(opaque_colour, vec2u(position.xy), i32(sample));
        sum += composite(lane * layers.light, lane * layers.transmittance, behind);
    }
    return sum / f32(SAMPLE_COUNT);
}
