// An instance's matrices, which no camera has a part in. The struct mirrors src/render/gpu/resources/instances.rs.

struct Instance {
    // The columns of the model matrix. Their w are the high part of its translation.
    @location(9) x_axis: vec4f,
    @location(10) y_axis: vec4f,
    @location(11) z_axis: vec4f,
    // The columns of the normal matrix. Their w are the low part of the translation.
    @location(12) normal_x: vec4f,
    @location(13) normal_y: vec4f,
    @location(14) normal_z: vec4f,
    // The id of its first part, its index in the scene, and 1 if it is mirrored.
    @location(15) numbers: vec4u,
}

fn local_from_object_vector(instance: Instance, along: vec3f) -> vec3f {
    return mat3x3f(instance.x_axis.xyz, instance.y_axis.xyz, instance.z_axis.xyz) * along;
}

// In local space, relative to the view's anchor.
//
// This is rendering relative to the eye (Ohlarik 2008). The translation and the anchor are each the sum of two floats.
// Their high parts cancel exactly near the anchor, so the error is a share of the distance from there.
fn anchored_from_object(instance: Instance, position: vec3f) -> vec3f {
    let high = vec3f(instance.x_axis.w, instance.y_axis.w, instance.z_axis.w) - view.anchor_high;
    let low = vec3f(instance.normal_x.w, instance.normal_y.w, instance.normal_z.w) - view.anchor_low;
    // The detour through its bits keeps fast maths from adding the parts in another order.
    let translation = bitcast<vec3f>(bitcast<vec3u>(high) | vec3u(view.zero)) + low;
    return local_from_object_vector(instance, position) + translation;
}

fn view_from_anchored(position: vec3f) -> vec4f {
    return view.view_from_local * vec4f(position, 1.0);
}

// The result has any length.
fn view_from_object_normal(instance: Instance, normal: vec3f) -> vec3f {
    let in_local = mat3x3f(instance.normal_x.xyz, instance.normal_y.xyz, instance.normal_z.xyz) * normal;
    return (view.view_from_local_normal * vec4f(in_local, 0.0)).xyz;
}
