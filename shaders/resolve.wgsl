// Blends each sample's translucent layers from the front, taking the nearest of those that are left each time.

override SORTED_LAYERS: u32 = 32u;

// A layer's place is its nearness and its link. Of two in one plane, the newer is in front.
fn is_behind(place: vec2u, other: vec2u) -> bool {
    return place.x < other.x || (place.x == other.x && place.y < other.y);
}

fn film_of(link: u32) -> Film {
    let layer = &layers[link - 1u];
    let middle = unpack2x16float((*layer).film[1]);
    return Film(vec3f(unpack2x16float((*layer).film[0]), middle.x), vec3f(middle.y, unpack2x16float((*layer).film[2])));
}

fn over(front: Film, back: Film) -> Film {
    return Film(front.colour + back.colour * (1.0 - front.opacity), front.opacity + back.opacity * (1.0 - front.opacity));
}

// All layers behind `last` as one: their mean colour, which lets through as much as they do together.
fn mixed_behind(newest: u32, lane: u32, last: vec2u) -> Film {
    var sum = Film();
    var let_through = vec3f(1.0);
    for (var link = newest; link != 0u; link = layers[link - 1u].older) {
        let nearness = layers[link - 1u].nearness[lane];
        if nearness != 0u && is_behind(vec2u(nearness, link), last) {
            let film = film_of(link);
            sum = Film(sum.colour + film.colour, sum.opacity + film.opacity);
            let_through *= 1.0 - film.opacity;
        }
    }
    return Film(sum.colour * (1.0 - let_through) / max(sum.opacity, vec3f(1e-9)), 1.0 - let_through);
}

fn blended(fragment: vec2f, lane: u32) -> Film {
    let newest = atomicLoad(&pixels.all[pixel_index(fragment)].newest);
    var so_far = Film();
    var last = vec2u(0xffffffffu);
    for (var count = 0u; count < SORTED_LAYERS; count++) {
        var next = vec2u(0u);
        for (var link = newest; link != 0u; link = layers[link - 1u].older) {
            let place = vec2u(layers[link - 1u].nearness[lane], link);
            next = select(next, place, is_behind(place, last) && is_behind(next, place));
        }
        if next.x == 0u || all(so_far.opacity > vec3f(0.9998)) {
            return so_far;
        }
        so_far = over(so_far, film_of(next.y));
        last = next;
    }
    return over(so_far, mixed_behind(newest, lane, last));
}

@fragment
fn resolve_colour(@builtin(position) position: vec4f, @builtin(sample_index) lane: u32) -> @location(0) vec4f {
    return with_alpha(blended(position.xy, lane));
}

// Tinted glass takes two more steps before that one, since blending has only one alpha. This is what it lets through.
@fragment
fn resolve_filter(@builtin(position) position: vec4f, @builtin(sample_index) lane: u32) -> @location(0) vec4f {
    return vec4f(1.0 - blended(position.xy, lane).opacity, 1.0);
}

// Over nothing, it gets the colour that makes it right over white.
@fragment
fn resolve_tint(@builtin(position) position: vec4f, @builtin(sample_index) lane: u32) -> @location(0) vec4f {
    let film = blended(position.xy, lane);
    return vec4f(with_alpha(film).a - film.opacity, 0.0);
}
