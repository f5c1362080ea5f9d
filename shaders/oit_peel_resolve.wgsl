// Lays the peeled layers over the opaque colour. Their targets hold light, and in alpha the transmittance.

#include fullscreen
#include oit_composite

@group(3) @binding(0) var opaque_colour: texture_2d<f32>;
@group(3) @binding(1) var red_layers: texture_2d<f32>;
@group(3) @binding(2) var green_layers: texture_2d<f32>;
@group(3) @binding(3) var blue_layers: texture_2d<f32>;

@fragment
fn fragment_main(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let pixel = vec2u(position.xy);
    let behind = textureLoad(opaque_colour, pixel, 0);
    let red = textureLoad(red_layers, pixel, 0);
#if TINTED
    let green = textureLoad(green_layers, pixel, 0);
    let blue = textureLoad(blue_layers, pixel, 0);
    return composite(vec3f(red.r, green.g, blue.b), vec3f(red.a, green.a, blue.a), behind);
#else
    return composite(red.rgb, red.aaa, behind);
#endif
}
