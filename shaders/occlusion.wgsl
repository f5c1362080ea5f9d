// Ambient occlusion. src/render/cpu/occlusion.rs mirrors this, and explains it.

fn openness(place: vec3f, normal: vec3f) -> f32 {
    const BALLS = 8u;
    const SMALLEST_RADIUS = 2.5;
    const GROWTH = 1.45;
    const RECOVERY = 0.15;
    const DEPTH = 0.8;
    let nodes = vec3f(textureDimensions(distances));
    let start = place * lighting.cells_per_unit + lighting.grid_middle;
    var radius = SMALLEST_RADIUS;
    var free = 1.0;
    var blocked = 0.0;
    for (var ball = 0u; ball < BALLS; ball++) {
        let centre = start + normal * radius;
        let inside = clamp(centre, vec3f(0.0), nodes - 1.0);
        let clearance = sqrt(textureSampleLevel(distances, table_sampler, (inside + 0.5) / nodes, 0.0).r) + distance(centre, inside);
        free = min(min(free + RECOVERY, 1.0), clearance * clearance / (radius * radius));
        blocked += (1.0 - free) * sqrt(1.0 - free);
        radius *= GROWTH;
    }
    return 1.0 - DEPTH * blocked / f32(BALLS);
}
