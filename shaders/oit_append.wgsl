// Adds each translucent fragment to its pixel's linked list, in whatever order it is drawn.

#include transparent
#include oit_lists

struct Band {
    first_row: u32,
    end_row: u32,
    // Among those of all of a frame's views.
    index: u32,
    // 0 if a frame that runs out of nodes will be drawn again, so that shading the rest would be wasted.
    blends_overflow: u32,
}

@group(3) @binding(4) var<uniform> band: Band;

struct Coverage {
    @builtin(front_facing) is_front: bool,
#if MULTISAMPLED
    @builtin(sample_mask) mask: u32,
#endif
}

// Its output is a fragment that found no room, which is blended at once and unsorted.
@fragment
fn fragment_main(in: Varyings, covered: Coverage) -> @location(0) vec4f {
    let fragment = fragment_of(in, covered.is_front);
    let layer = layer_depth(in, covered.is_front);
    let pixel = in.position.xy;
    let depth = layer.at_centre + dot(layer.slope, 0.5 - fract(pixel));
#if MULTISAMPLED
    let steps = layer.slope * mat2x2f(-0.125, -0.375, 0.375, -0.125);
    let opaque = vec4f(
        opaque_depth_at(pixel, 0u),
        opaque_depth_at(pixel, 1u),
        opaque_depth_at(pixel, 2u),
        opaque_depth_at(pixel, 3u),
    );
    let mask = covered.mask & mask_of(sample_depths(depth, steps.x, steps.y) + layer.margin < opaque);
#else
    let steps = vec2f(0.0);
    let mask = u32(depth + layer.margin < opaque_depth_at(pixel, 0u));
#endif
    let base = albedo(fragment);
    let is_in_band = u32(pixel.y) >= band.first_row && u32(pixel.y) < band.end_row;
    if mask == 0u || blend_alpha(base) <= 0.0 || !is_in_band {
        discard;
    }

    let index = atomicAdd(&heads.node_counts[band.index], 1u);
    let has_room = index < arrayLength(&nodes);
    if !has_room && band.blends_overflow == 0u {
        discard;
    }
    let film = shade(fragment, base);
    if has_room {
        let packed = array(
            pack2x16float(film.colour.rg),
            pack2x16float(vec2f(film.colour.b, film.opacity.r)),
            pack2x16float(film.opacity.gb),
        );
        let next = atomicExchange(&heads.links[pixel_index(pixel)], index + 1u);
        nodes[index] = Node(depth, steps.x, steps.y, (in.id << 4u) | mask, packed, next);
        discard;
    }
    return with_alpha(film);
}
