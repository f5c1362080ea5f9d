// Fills the viewport with a texture, taking the nearest texel.

@group(0) @binding(0) var picture: texture_2d<f32>;

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) texel: vec2f,
}

@vertex
fn blit_vertex(@builtin(vertex_index) corner: u32) -> Corner {
    let uv = vec2f(f32(corner % 2u), f32(corner / 2u));
    return Corner(vec4f(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 0.0, 1.0), uv * vec2f(textureDimensions(picture)));
}

@fragment
fn blit_colour(in: Corner) -> @location(0) vec4f {
    return textureLoad(picture, vec2i(in.texel), 0);
}

// Premultiplied orange.
@fragment
fn blit_tint(in: Corner) -> @location(0) vec4f {
    return vec4f(1.0, 0.55, 0.0, 1.0) * 0.45 * min(4.0 * textureLoad(picture, vec2i(in.texel), 0).a, 1.0);
}
