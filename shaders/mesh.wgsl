// The vertex stage of triangles: projection * view * model. It also gathers what the fragment stage interpolates.

#include view
#include instance
#if SKINNED
#include skinning
#endif

struct Vertex {
    @location(0) position: vec3f,
#if POSED_NORMALS
    // Where a file has no normals or tangents, the CPU makes them for each pose.
    @location(1) normal: vec2f,
#else
    @location(1) normal: vec3f,
#endif
#if PAINTED
    @location(2) colour: vec4f,
    // In the base texture, and in that of emission.
    @location(3) uvs: vec4f,
#endif
#if MAPPED
    @location(4) map_uvs: vec4f,
    @location(5) tangent: vec4f,
#endif
#if SKINNED
    // Two ranges of texels in `deformers`: its influences, and its morph offsets.
    @location(6) deformers: vec4u,
#endif
#if BUFFERS
    @location(7) piece: u32,
#endif
}

struct Varyings {
#if INVARIANT
    // Two pipelines must give one corner one depth, or ties would not go by the order of the scene.
    @builtin(position) @invariant position: vec4f,
#else
    @builtin(position) position: vec4f,
#endif
    // In view space. Its w is the distance from the eye for the buffers, and otherwise w in clip space.
    @location(0) normal: vec4f,
#if PAINTED
    @location(1) colour: vec4f,
    @location(2) uvs: vec4f,
#endif
#if PHYSICAL || OCCLUDED
    @location(3) local_position: vec4f,
#endif
#if MAPPED
    @location(4) map_uvs: vec4f,
    @location(5) tangent: vec4f,
#endif
#if BUFFERS || LINKED_LISTS
    // The part's id for the buffers, and otherwise the instance's index.
    @location(6) @interpolate(flat, either) id: u32,
#endif
}

@vertex
fn vertex_main(vertex: Vertex, instance: Instance) -> Varyings {
    var position = vertex.position;
    var tangent = vec4f(0.0);
#if MAPPED
    tangent = vertex.tangent;
#endif
#if POSED_NORMALS
    let normal = from_octahedral(vertex.normal);
    position = skin(morph(Deformed(position, normal, normal), vertex.deformers.zw), vertex.deformers.xy).position;
#else if SKINNED
    let posed = skin(morph(Deformed(position, vertex.normal, tangent.xyz), vertex.deformers.zw), vertex.deformers.xy);
    let normal = posed.normal;
    position = posed.position;
    tangent = vec4f(posed.tangent, tangent.w);
#else
    let normal = vertex.normal;
#endif

    let anchored = anchored_from_object(instance, position);
    let in_view = view_from_anchored(anchored);
    let clip = view.clip_from_view * in_view;

    var out: Varyings;
    out.position = clip;
    if JITTERED {
        out.position += vec4f(jitter_ndc() * clip.w, 0.0, 0.0);
    }
    if BIASED {
        out.position.z += view.back_face_offset;
    }
    out.normal = vec4f(view_from_object_normal(instance, normal), clip.w);
#if PAINTED
    out.colour = vertex.colour;
    out.uvs = vertex.uvs;
#endif
#if PHYSICAL || OCCLUDED
    out.local_position = vec4f(anchored + view.anchor_high, 1.0);
#endif
#if MAPPED
    let is_left_handed = (tangent.w < 0.0) != (instance.numbers.z == 1u);
    out.map_uvs = vertex.map_uvs;
    out.tangent = vec4f(local_from_object_vector(instance, tangent.xyz), select(1.0, -1.0, is_left_handed));
#endif
#if BUFFERS
    out.normal.w = dot(view.distance_from_view, in_view);
    out.id = instance.numbers.x + vertex.piece;
#else if LINKED_LISTS
    out.id = instance.numbers.y;
#endif
    return out;
}

// Two pairs of texture coordinates, and how they change from one pixel to the next.
struct TexCoords {
    uvs: vec4f,
    ddx: vec4f,
    ddy: vec4f,
}

// A triangle at a pixel's centre. It holds every derivative, so a shader may discard as soon as it has one.
struct Fragment {
    position: vec3f,
    is_front: bool,
    // In view space: the unit normal on the side that is seen.
    normal: vec3f,
    colour: vec4f,
    tex_coords: TexCoords,
    local_position: vec3f,
    map_coords: TexCoords,
    tangent: vec4f,
}

// MSAA shades a triangle at the pixel's centre, but a jittered pass interpolates at its sample. A value over w is linear
// in the picture, and so is 1/w, so their derivatives take it to the centre exactly.
fn at_pixel_centre(value: vec4f, w: f32) -> vec4f {
#if JITTERED
    let over_w = value / w;
    let inverse_w = 1.0 / w;
    let step = view.jitter_px;
    return (over_w + dpdx(over_w) * step.x + dpdy(over_w) * step.y)
        / (inverse_w + dpdx(inverse_w) * step.x + dpdy(inverse_w) * step.y);
#else
    return value;
#endif
}

fn tex_coords_of(uvs: vec4f) -> TexCoords {
    return TexCoords(uvs, dpdxFine(uvs), dpdyFine(uvs));
}

fn fragment_of(in: Varyings, is_front: bool) -> Fragment {
    let w = in.normal.w;
    let outward = at_pixel_centre(in.normal, w).xyz;
    var fragment: Fragment;
    fragment.position = in.position.xyz;
    fragment.is_front = is_front;
    fragment.normal = outward * select(-1.0, 1.0, is_front) * inverseSqrt(max(dot(outward, outward), 1e-30));
    fragment.colour = vec4f(1.0);
#if PAINTED
    fragment.colour = saturate(at_pixel_centre(in.colour, w));
    fragment.tex_coords = tex_coords_of(at_pixel_centre(in.uvs, w));
#endif
#if PHYSICAL || OCCLUDED
    fragment.local_position = at_pixel_centre(in.local_position, w).xyz;
#endif
#if MAPPED
    fragment.map_coords = tex_coords_of(at_pixel_centre(in.map_uvs, w));
    fragment.tangent = at_pixel_centre(in.tangent, w);
#endif
    return fragment;
}
