// Lines and points, as triangles, since native lines differ between APIs. Each instance is a strip of eight
// corners: a band of even width on screen, with half a hexagon on each end.

struct Segment {
    @location(0) start: vec3f,
    @location(1) end: vec3f,
    // sRGB. Alpha 0 stands for the draw's colour.
    @location(2) colour: vec4f,
    // Times the draw's width.
    @location(3) width: f32,
    @location(4) piece: u32,
}

// An edge of a mesh, with the normals of the two faces that meet in it. Their w is 0 for one that is always drawn.
struct Edge {
    @location(0) start: vec3f,
    @location(1) end: vec3f,
    @location(2) colour: vec4f,
    @location(5) normal_a: vec4f,
    @location(6) normal_b: vec4f,
}

struct Corner {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat, either) colour: vec3f,
    @location(1) @interpolate(flat, either) distance: f32,
    @location(2) @interpolate(flat, either) id: u32,
}

// How far a point is inside the three lower planes of the view volume, and inside the three upper ones.
fn inside(clip: vec4f, widen: vec2f) -> mat2x3f {
    return mat2x3f(vec3f(clip.w * widen + clip.xy, clip.z), vec3f(clip.w * widen - clip.xy, clip.w - clip.z));
}

fn out_of_sight() -> Corner {
    return Corner(vec4f(2.0, 2.0, 2.0, 1.0), vec3f(0.0), 0.0, 0u);
}

fn strip_corner(segment: Segment, corner: u32) -> Corner {
    let a = draw.clip_from_object * vec4f(segment.start, 1.0);
    let b = draw.clip_from_object * vec4f(segment.end, 1.0);
    let width_px = segment.width * draw.width_px;

    // Cut the segment before dividing by w. The side planes stand back by a width, to keep cut ends out of sight.
    let widen = 1.0 + width_px / camera.half_size_px;
    let at_a = inside(a, widen);
    let at_b = inside(b, widen);
    let low = at_a[0] / (at_a[0] - at_b[0]);
    let high = at_a[1] / (at_a[1] - at_b[1]);
    let zero = vec3f(0.0);
    let enters = max(select(zero, low, at_a[0] < zero), select(zero, high, at_a[1] < zero));
    let leaves = min(select(zero + 1.0, low, at_b[0] < zero), select(zero + 1.0, high, at_b[1] < zero));
    let kept = vec2f(max(enters.x, max(enters.y, enters.z)), min(leaves.x, min(leaves.y, leaves.z)));
    if kept.x > kept.y || any(max(at_a[0], at_b[0]) < zero) || any(max(at_a[1], at_b[1]) < zero) {
        return out_of_sight();
    }
    let first = a + (b - a) * kept.x;
    let last = a + (b - a) * kept.y;
    let start = (first.xyz + vec3f(0.0, 0.0, draw.depth_offset)) / first.w;
    let end = (last.xyz + vec3f(0.0, 0.0, draw.depth_offset)) / last.w;

    let run_px = (end.xy - start.xy) * camera.half_size_px;
    let along = select(vec2f(1.0, 0.0), normalize(run_px), length(run_px) > 0.01) * width_px / 2.0;
    let at_end = corner >= 4u;
    let on_tip = corner < 2u || corner >= 6u;
    let ahead = select(0.0, select(-0.866, 0.866, at_end), on_tip);
    let aside = select(1.0, 0.5, on_tip) * select(-1.0, 1.0, corner % 2u == 0u);
    let ndc = select(start, end, at_end);
    let offset_px = along * ahead + vec2f(-along.y, along.x) * aside;

    return Corner(
        vec4f(ndc.xy + offset_px / camera.half_size_px, saturate(ndc.z), 1.0),
        select(draw.colour.rgb, srgb_to_linear(segment.colour.rgb), segment.colour.a > 0.0),
        dot(draw.distance_from_object, vec4f(segment.start, 1.0)),
        draw.first_id + segment.piece,
    );
}

@vertex
fn stroke_vertex(segment: Segment, @builtin(vertex_index) corner: u32) -> Corner {
    return strip_corner(segment, corner);
}

@vertex
fn edge_vertex(edge: Edge, @builtin(vertex_index) corner: u32) -> Corner {
    let toward_eye = draw.eye_in_object.xyz - edge.start * draw.eye_in_object.w;
    let is_silhouette = dot(edge.normal_a.xyz, toward_eye) * dot(edge.normal_b.xyz, toward_eye) < 0.0;
    let is_crease = dot(edge.normal_a.xyz, edge.normal_b.xyz) < draw.cos_crease;
    if edge.normal_a.w == 0.0 || is_silhouette || is_crease {
        return strip_corner(Segment(edge.start, edge.end, edge.colour, 1.0, 0u), corner);
    }
    return out_of_sight();
}

@fragment
fn stroke_occluder(in: Corner, covering: Covering) -> @location(0) vec4f {
    occlude(in.clip.xy, nearness_at_samples(in.clip.xyz, covering));
    return vec4f(in.colour, 1.0);
}

@fragment
fn stroke_colour(in: Corner) -> @location(0) vec4f {
    return vec4f(in.colour, 1.0);
}

@fragment
fn stroke_maps(in: Corner) -> @location(0) vec4u {
    return texel(in.distance, in.id, toward_eye(in.clip.xy));
}
