// Reduces the count of translucent layers at each pixel to one row, whose maximum is the frame's depth complexity.
//
// Each triangle takes a row of the counts, and blending keeps the maximum.

@group(3) @binding(0) var layer_counts: texture_2d<f32>;

struct Row {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat, either) y: u32,
}

// Three vertices to a row.
@vertex
fn vertex_main(@builtin(vertex_index) index: u32) -> Row {
    let corner = index % 3u;
    return Row(vec4f(4.0 * vec2f(f32(corner % 2u), f32(corner / 2u)) - 1.0, 0.5, 1.0), index / 3u);
}

@fragment
fn fragment_main(row: Row) -> @location(0) vec4f {
    var count = 0.0;
    for (var x = u32(row.position.x); x < textureDimensions(layer_counts).x; x += REDUCED_WIDTH) {
        count = max(count, textureLoad(layer_counts, vec2u(x, row.y), 0).r);
    }
    return vec4f(count);
}
