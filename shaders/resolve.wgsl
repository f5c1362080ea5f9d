// Blends each sample's translucent layers from the front, taking the nearest of those that are left each time.

override SORTED_LAYERS: u32 = 32u;

@vertex
fn resolve_vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(2.0 * vec2f(f32(corner % 2u), f32(corner / 2u)) - 1.0, 0.5, 1.0);
}

// A layer's place is its nearness and its link. Of two in one plane, the newer is in front.
fn is_behind(place: vec2u, other: vec2u) -> bool {
    return place.x < other.x || (place.x == other.x && place.y < other.y);
}

fn colour_of(link: u32) -> vec4f {
    return vec4f(unpack2x16float(layers[link - 1u].red_green), unpack2x16float(layers[link - 1u].blue_alpha));
}

// All layers behind `last` as one: their mean colour, which lets through as much as they do together.
fn mixed_behind(newest: u32, lane: u32, last: vec2u) -> vec4f {
    var sum = vec4f(0.0);
    var let_through = 1.0;
    for (var link = newest; link != 0u; link = layers[link - 1u].older) {
        let nearness = layers[link - 1u].nearness[lane];
        if nearness != 0u && is_behind(vec2u(nearness, link), last) {
            sum += colour_of(link);
            let_through *= 1.0 - colour_of(link).a;
        }
    }
    return sum * (1.0 - let_through) / max(sum.a, 1e-9);
}

@fragment
fn resolve_colour(@builtin(position) position: vec4f, @builtin(sample_index) lane: u32) -> @location(0) vec4f {
    let newest = atomicLoad(&pixels.all[pixel_index(position.xy)].newest);
    var blended = vec4f(0.0);
    var last = vec2u(0xffffffffu);
    for (var count = 0u; count < SORTED_LAYERS; count++) {
        var next = vec2u(0u);
        for (var link = newest; link != 0u; link = layers[link - 1u].older) {
            let place = vec2u(layers[link - 1u].nearness[lane], link);
            next = select(next, place, is_behind(place, last) && is_behind(next, place));
        }
        if next.x == 0u || blended.a > 0.9998 {
            return blended;
        }
        blended += colour_of(next.y) * (1.0 - blended.a);
        last = next;
    }
    return blended + mixed_behind(newest, lane, last) * (1.0 - blended.a);
}
