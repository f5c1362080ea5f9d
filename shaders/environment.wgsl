// Light from the environment, and from light to a colour. src/render/cpu/physical/environment.rs mirrors this.

const ROUGHEST = 12.0;

fn octahedral(direction: vec3f) -> vec2f {
    let upper = direction.xz / max(abs(direction.x) + abs(direction.y) + abs(direction.z), 1e-30);
    let lower = (1.0 - abs(upper.yx)) * select(vec2f(-1.0), vec2f(1.0), upper >= vec2f(0.0));
    return select(upper, lower, direction.y < 0.0) * 0.5 + 0.5;
}

fn place_of(direction: vec3f) -> vec2f {
    return octahedral((lighting.environment_from_world * vec4f(direction, 0.0)).xyz);
}

fn level_at(level: u32, place: vec2f) -> vec3f {
    return table_at(level, place).rgb * lighting.brightness;
}

fn radiance(direction: vec3f, roughness: f32) -> vec3f {
    let level = saturate(roughness) * ROUGHEST;
    let finer = min(floor(level), ROUGHEST - 1.0);
    let levels = vec3f(finer, level, finer + 1.0);
    let tails = levels * levels * levels * levels;
    let place = place_of(direction);
    return mix(level_at(u32(finer), place), level_at(u32(finer) + 1u, place), (tails.y - tails.x) / (tails.z - tails.x));
}

fn irradiance(normal: vec3f) -> vec3f {
    return level_at(IRRADIANCE, place_of(normal));
}

fn developed(light: vec3f) -> vec3f {
    let exposed = min(light * lighting.exposure, vec3f(1e6));
    return min(select(exposed, neutral(exposed), lighting.is_tone_mapped == 1u), vec3f(1.0));
}

fn neutral(light: vec3f) -> vec3f {
    const KNEE = 0.76;
    const DESATURATION = 0.15;
    let least = min(light.r, min(light.g, light.b));
    let colour = light - select(0.04, least - 6.25 * least * least, least < 0.08);
    let peak = max(largest(colour), KNEE);
    let new_peak = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    let whiteness = 1.0 - 1.0 / (DESATURATION * (peak - new_peak) + 1.0);
    return mix(colour * (new_peak / peak), vec3f(new_peak), whiteness);
}
