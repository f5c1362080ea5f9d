// Opaque triangles. They write neither storage nor their own depth, so a GPU can test depth before it shades.

#include surface

#if BUFFERS
// The normal is bent as far as it takes to be on the eye's side.
@fragment
fn fragment_main(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec4u {
    let fragment = fragment_of(in, is_front);
    alpha_test(albedo(fragment).a);
    let eye = toward_eye(fragment.position.xy);
    let bend = max(view.min_n_dot_v - dot(fragment.normal, eye), 0.0);
    return texel(in.normal.w, in.id, fragment.normal + eye * bend);
}
#else
@fragment
fn fragment_main(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let fragment = fragment_of(in, is_front);
    let base = albedo(fragment);
    alpha_test(base.a);
    return vec4f(shade(fragment, base).colour, 1.0);
}
#endif
