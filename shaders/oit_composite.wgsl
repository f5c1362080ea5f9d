// Lays a sample's translucent layers over what is opaque. src/render/cpu/translucent.rs does this on the CPU.

// `behind` and the result are premultiplied. A picture has only one alpha, so tinted glass over nothing gets the colour
// that makes it right over white.
fn composite(light: vec3f, transmittance: vec3f, behind: vec4f) -> vec4f {
    let clear = transmittance * (1.0 - behind.a);
    let min_clear = min(clear.r, min(clear.g, clear.b));
    return vec4f(light + transmittance * behind.rgb + clear - min_clear, 1.0 - min_clear);
}
