// The colour of a triangle's fragment: by Lambert's lights, or by its physical material.

#include mesh
#include material
#if PHYSICAL || OCCLUDED
#include lighting
#endif
#if OCCLUDED
#include occlusion
#endif
#if PHYSICAL
#include environment
#include finish
#include reflection
#endif

fn ambient_occlusion(fragment: Fragment) -> f32 {
#if OCCLUDED
    return openness(fragment.local_position, in_world(fragment.normal));
#else
    return 1.0;
#endif
}

fn lambert(fragment: Fragment) -> f32 {
    let normal = fragment.normal;
    let eye = toward_eye(fragment.position.xy);
    let n_dot_l = max(vec3f(dot(normal, view.key), dot(normal, view.fill), dot(normal, eye)), vec3f(0.0));
    return view.ambient + n_dot_l.x + n_dot_l.y + n_dot_l.z * view.head;
}

// What the observed camera would clip fades into the background.
fn dimmed_outside_observed(colour: vec3f, fragment: Fragment) -> vec3f {
    let clip = view.observed_clip_from_fragment * vec4f(fragment.position, 1.0);
    return select(colour, mix(view.background.rgb, colour, view.dimmed), any(abs(clip.xyz) > clip.www));
}

// Glass whose alpha mode is opaque is all there, whatever its base colour's alpha.
fn blend_alpha(base: vec4f) -> f32 {
#if PHYSICAL
    return select(1.0, coverage(base.a), BLENDED);
#else
    return select(1.0, base.a, BLENDED);
#endif
}

// For an opaque triangle, take the colour alone.
fn shade(fragment: Fragment, base: vec4f) -> Film {
    let alpha = blend_alpha(base);
#if PHYSICAL
    let basis = basis_of(in_world(fragment.normal), fragment.tangent, fragment.is_front);
    var finish = finish_at(base.rgb, emission(fragment), basis, fragment.map_coords);
    finish.occlusion *= ambient_occlusion(fragment);
    let film = lit(finish, fragment.local_position, eye_in_world(fragment.position.xy));
    return Film(film.colour * alpha, film.opacity * alpha);
#else
    var light = 1.0;
    if LIT {
        light = lambert(fragment) * ambient_occlusion(fragment);
    }
    var colour = min(base.rgb * light + emission(fragment), vec3f(1.0));
    if SHOW_NORMALS {
        colour = srgb_to_linear(fragment.normal * 0.5 + 0.5);
    }
    if OBSERVED {
        colour = dimmed_outside_observed(colour, fragment);
    }
    return Film(colour * alpha, vec3f(alpha));
#endif
}
