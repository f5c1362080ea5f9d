// Averages four jittered pictures in linear light, as an MSAA resolve averages samples.

#include fullscreen

@group(3) @binding(0) var sample_0: texture_2d<f32>;
@group(3) @binding(1) var sample_1: texture_2d<f32>;
@group(3) @binding(2) var sample_2: texture_2d<f32>;
@group(3) @binding(3) var sample_3: texture_2d<f32>;

@fragment
fn fragment_main(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let pixel = vec2u(position.xy);
    let upper = textureLoad(sample_0, pixel, 0) + textureLoad(sample_1, pixel, 0);
    let lower = textureLoad(sample_2, pixel, 0) + textureLoad(sample_3, pixel, 0);
    return (upper + lower) / 4.0;
}
