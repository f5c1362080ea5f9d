// Triangles whose light depends on where they are: with ambient occlusion, or in the style `physical`.

override PHYSICAL: bool = false;
override OCCLUDED: bool = false;

struct Mapping {
    @location(12) uvs: vec4f,
    @location(13) tangent: vec4f,
}

struct Detailed {
    @builtin(position) position: vec4f,
    @location(0) normal: vec3f,
    @location(1) colour: vec4f,
    @location(2) uvs: vec4f,
    @location(3) place: vec3f,
    @location(4) map_uvs: vec4f,
    @location(5) tangent: vec4f,
}

const UNPAINTED = Paint(vec4f(1.0), vec4f(0.0));
const UNMAPPED = Mapping(vec4f(0.0), vec4f(0.0));

fn detail(vertex: Vertex, instance: Instance, paint: Paint, mapping: Mapping) -> Detailed {
    let plain = transform(vertex, instance);
    let place = to_world(vec4f(vertex.position, 1.0), instance) + lighting.anchor;
    let tangent = vec4f(to_world(vec4f(mapping.tangent.xyz, 0.0), instance), mapping.tangent.w);
    return Detailed(plain.position, plain.normal_distance.xyz, paint.colour, paint.uvs, place, mapping.uvs, tangent);
}

@vertex
fn plain_detailed_vertex(vertex: Vertex, instance: Instance) -> Detailed {
    return detail(vertex, instance, UNPAINTED, UNMAPPED);
}

@vertex
fn painted_detailed_vertex(vertex: Vertex, instance: Instance, paint: Paint) -> Detailed {
    return detail(vertex, instance, paint, UNMAPPED);
}

@vertex
fn plain_mapped_vertex(vertex: Vertex, instance: Instance, mapping: Mapping) -> Detailed {
    return detail(vertex, instance, UNPAINTED, mapping);
}

@vertex
fn painted_mapped_vertex(vertex: Vertex, instance: Instance, paint: Paint, mapping: Mapping) -> Detailed {
    return detail(vertex, instance, paint, mapping);
}

fn basis_of(normal: vec3f, tangent: vec4f) -> Basis {
    let across = tangent.xyz - normal * dot(normal, tangent.xyz);
    let unit = across * inverseSqrt(max(dot(across, across), 1e-30));
    let handedness = select(draw.bitangent_sign, -draw.bitangent_sign, tangent.w < 0.0);
    return Basis(unit * draw.tangent_sign, cross(normal, unit) * handedness, normal);
}

fn shade_detailed(in: Detailed, front_facing: bool) -> Film {
    let painted = Painted(in.position, vec4f(0.0), in.colour, in.uvs);
    let base = albedo(painted);
    let normal = in_world(seen_side(in.normal, front_facing));
    var open = 1.0;
    if OCCLUDED {
        open = openness(in.place, normal);
    }
    if !PHYSICAL {
        let colour = shade(vec4f(base.rgb * open, base.a), emission(painted), in.position.xyz, in.normal, front_facing);
        return Film(colour.rgb, colour.aaa);
    }
    var finish = finish_at(base.rgb, emission(painted), basis_of(normal, in.tangent), in.map_uvs);
    finish.occlusion *= open;
    cut_out(base.a);
    let film = lit(finish, in.place, eye_in_world(in.position.xy));
    if !BLENDED {
        return Film(film.colour, vec3f(1.0));
    }
    return Film(film.colour * coverage(base.a), film.opacity * coverage(base.a));
}

@fragment
fn detailed_colour(in: Detailed, @builtin(front_facing) front_facing: bool) -> @location(0) vec4f {
    return with_alpha(shade_detailed(in, front_facing));
}

@fragment
fn detailed_occluder(in: Detailed, covering: Covering) -> @location(0) vec4f {
    let nearness = nearness_at_samples(in.position.xyz, covering);
    let film = shade_detailed(in, covering.front_facing);
    occlude(in.position.xy, nearness);
    return with_alpha(film);
}

@fragment
fn detailed_layer(in: Detailed, covering: Covering) -> @location(0) vec4f {
    let nearness = nearness_at_samples(in.position.xyz, covering);
    return add_layer(in.position.xy, nearness, shade_detailed(in, covering.front_facing));
}
