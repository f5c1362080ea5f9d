// One triangle over the whole target.

@vertex
fn vertex_main(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(4.0 * vec2f(f32(corner % 2u), f32(corner / 2u)) - 1.0, 0.5, 1.0);
}
