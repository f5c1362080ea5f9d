// Lines and points, as triangles, since native lines differ between APIs. Each is a strip of eight corners: a band of
// even width on screen, with half a hexagon on each end.
//
// Instancing steps through a mesh's segments. So that one draw serves all of the mesh's instances too, their strips are
// joined by degenerate triangles, and the vertex index picks the instance from a texture.

#include view
#include instance

struct LineStyle {
    colour: vec4f,
    width_px: f32,
    // Added to z in clip space.
    depth_offset: f32,
    cos_crease: f32,
}

@group(1) @binding(0) var<uniform> style: LineStyle;
@group(1) @binding(1) var instances: texture_2d<u32>;

struct Segment {
    @location(0) start: vec3f,
    @location(1) end: vec3f,
    // sRGB. Alpha 0 stands for the style's colour.
    @location(2) colour: vec4f,
#if SKETCHED
    // Of the two faces that meet in it. Their w is 0 for an edge that is always drawn.
    @location(3) normal_a: vec4f,
    @location(4) normal_b: vec4f,
#else
    // For a stroke that is given in pixels.
    @location(3) width_px: f32,
    @location(4) piece: u32,
#endif
}

struct Corner {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat, either) colour: vec3f,
    @location(1) @interpolate(flat, either) distance: f32,
    @location(2) @interpolate(flat, either) id: u32,
}

fn instance_at(index: u32) -> Instance {
    let first = vec2u(index % INSTANCES_PER_ROW * 7u, index / INSTANCES_PER_ROW);
    return Instance(
        bitcast<vec4f>(textureLoad(instances, first, 0)),
        bitcast<vec4f>(textureLoad(instances, first + vec2u(1u, 0u), 0)),
        bitcast<vec4f>(textureLoad(instances, first + vec2u(2u, 0u), 0)),
        bitcast<vec4f>(textureLoad(instances, first + vec2u(3u, 0u), 0)),
        bitcast<vec4f>(textureLoad(instances, first + vec2u(4u, 0u), 0)),
        bitcast<vec4f>(textureLoad(instances, first + vec2u(5u, 0u), 0)),
        textureLoad(instances, first + vec2u(6u, 0u), 0),
    );
}

// How far a point is inside the three lower planes of the view volume, and inside the three upper ones.
fn inside(clip: vec4f, widen: vec2f) -> mat2x3f {
    return mat2x3f(vec3f(clip.w * widen + clip.xy, clip.z), vec3f(clip.w * widen - clip.xy, clip.w - clip.z));
}

const OUT_OF_SIGHT = vec4f(2.0, 2.0, 2.0, 1.0);

// The segment's ends and the result are in clip space.
fn strip_corner(a: vec4f, b: vec4f, width_px: f32, corner: u32) -> vec4f {
    let half_size_px = view.size_px / 2.0;

    // Cut the segment before dividing by w. The side planes stand back by a width, to keep cut ends out of sight.
    let widen = 1.0 + width_px / half_size_px;
    let at_a = inside(a, widen);
    let at_b = inside(b, widen);
    let low = at_a[0] / (at_a[0] - at_b[0]);
    let high = at_a[1] / (at_a[1] - at_b[1]);
    let zero = vec3f(0.0);
    let enters = max(select(zero, low, at_a[0] < zero), select(zero, high, at_a[1] < zero));
    let leaves = min(select(zero + 1.0, low, at_b[0] < zero), select(zero + 1.0, high, at_b[1] < zero));
    let kept = vec2f(max(enters.x, max(enters.y, enters.z)), min(leaves.x, min(leaves.y, leaves.z)));
    if kept.x > kept.y || any(max(at_a[0], at_b[0]) < zero) || any(max(at_a[1], at_b[1]) < zero) {
        return OUT_OF_SIGHT;
    }
    let first = a + (b - a) * kept.x;
    let last = a + (b - a) * kept.y;
    let start = (first.xyz + vec3f(0.0, 0.0, style.depth_offset)) / first.w;
    let end = (last.xyz + vec3f(0.0, 0.0, style.depth_offset)) / last.w;

    let run_px = (end.xy - start.xy) * half_size_px;
    let along = select(vec2f(1.0, 0.0), normalize(run_px), length(run_px) > 0.01) * width_px / 2.0;
    let at_end = corner >= 4u;
    let on_tip = corner < 2u || corner >= 6u;
    let ahead = select(0.0, select(-0.866, 0.866, at_end), on_tip);
    let aside = select(1.0, 0.5, on_tip) * select(-1.0, 1.0, corner % 2u == 0u);
    let ndc = select(start, end, at_end);
    let offset_px = along * ahead + vec2f(-along.y, along.x) * aside;
    return vec4f(ndc.xy + offset_px / half_size_px + jitter_ndc(), saturate(ndc.z), 1.0);
}

#if SKETCHED
fn is_feature_edge(edge: Segment, instance: Instance, start: vec3f) -> bool {
    let to_eye = view.eye.xyz - start * view.eye.w;
    let facing_a = dot(view_from_object_normal(instance, edge.normal_a.xyz), to_eye);
    let facing_b = dot(view_from_object_normal(instance, edge.normal_b.xyz), to_eye);
    let is_crease = dot(edge.normal_a.xyz, edge.normal_b.xyz) < style.cos_crease;
    return edge.normal_a.w == 0.0 || facing_a * facing_b < 0.0 || is_crease;
}
#endif

@vertex
fn vertex_main(segment: Segment, @builtin(vertex_index) index: u32) -> Corner {
    let corner = clamp(index % VERTICES_PER_STRIP, 1u, 8u) - 1u;
    var out: Corner;
    out.colour = select(style.colour.rgb, srgb_to_linear(segment.colour.rgb), segment.colour.a > 0.0);
#if IN_PIXELS
    let start = view.clip_from_pixel * vec4f(segment.start, 1.0);
    let end = view.clip_from_pixel * vec4f(segment.end, 1.0);
    out.clip = strip_corner(start, end, segment.width_px, corner);
#else
    let instance = instance_at(index / VERTICES_PER_STRIP);
    let start = view_from_anchored(anchored_from_object(instance, segment.start));
    let end = view_from_anchored(anchored_from_object(instance, segment.end));
    out.clip = strip_corner(view.clip_from_view * start, view.clip_from_view * end, style.width_px, corner);
#if SKETCHED
    out.clip = select(OUT_OF_SIGHT, out.clip, is_feature_edge(segment, instance, start.xyz));
#else
    out.distance = dot(view.distance_from_view, start);
    out.id = instance.numbers.x + segment.piece;
#endif
#endif
    return out;
}

#if BUFFERS
@fragment
fn fragment_main(in: Corner) -> @location(0) vec4u {
    return texel(in.distance, in.id, toward_eye(in.clip.xy));
}
#else
@fragment
fn fragment_main(in: Corner) -> @location(0) vec4f {
    return vec4f(in.colour, 1.0);
}
#endif
