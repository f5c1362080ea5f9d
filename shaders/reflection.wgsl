// What a finish sends toward the eye. src/render/cpu/physical/reflection.rs mirrors this, and docs/lighting.md has the model.

const PI = 3.14159265;
const COAT_REFLECTANCE = 0.04;
const LEAST_FACING = 1e-4;
const LEAST_LAMP_ROUGHNESS = 0.05;
const LEAST_SHEEN_ROUGHNESS = 0.15;

struct Gloss {
    normal: vec3f,
    facing: f32,
    roughness: f32,
    lobe: vec4f,
    mean_albedo: f32,
}

struct Fresnel {
    head_on: vec3f,
    grazing: vec3f,
}

struct Stack {
    eye: vec3f,
    base: Gloss,
    base_fresnel: Fresnel,
    diffuse: vec3f,
    transmitted: vec3f,
    sheen_albedo: f32,
    sheen_source: vec3f,
    below_sheen: f32,
    coat: Gloss,
    coat_fresnel: Fresnel,
    below_coat: f32,
}

fn gloss_of(normal: vec3f, eye: vec3f, roughness: f32) -> Gloss {
    let seen = normalize(normal + eye * max(LEAST_FACING - dot(normal, eye), 0.0) * 0.999);
    let facing = clamp(dot(seen, eye), LEAST_FACING, 1.0);
    let place = vec2f(sqrt(facing), roughness);
    return Gloss(seen, facing, roughness, table_at(LOBES, place), table_at(ALBEDOS, place).x);
}

fn fresnel_of(gloss: Gloss, head_on: vec3f, grazing: f32) -> Fresnel {
    let mean = head_on + (grazing - head_on) / 21.0;
    let again = mean * gloss.mean_albedo / (1.0 - mean * (1.0 - gloss.mean_albedo));
    let gain = 1.0 + again * (1.0 / (gloss.lobe.x + gloss.lobe.y) - 1.0);
    return Fresnel(head_on * gain, grazing * gain);
}

fn reflected_share(gloss: Gloss, fresnel: Fresnel) -> vec3f {
    return fresnel.head_on * gloss.lobe.x + fresnel.grazing * gloss.lobe.y;
}

fn stack_of(finish: Finish, eye: vec3f) -> Stack {
    var stack: Stack;
    stack.eye = eye;
    stack.base = gloss_of(finish.normal, eye, finish.roughness);
    let dielectric = fresnel_of(stack.base, finish.reflectance, finish.grazing_reflectance);
    let metal = fresnel_of(stack.base, finish.colour, 1.0);
    stack.base_fresnel = Fresnel(
        mix(dielectric.head_on, metal.head_on, finish.metallic),
        mix(dielectric.grazing, metal.grazing, finish.metallic),
    );
    let within = finish.colour * (1.0 - finish.metallic) * max(1.0 - largest(reflected_share(stack.base, dielectric)), 0.0);
    stack.diffuse = within * (1.0 - finish.transmission);
    stack.transmitted = within * finish.transmission;
    if HAS_SHEEN {
        let sheen = table_at(ALBEDOS, vec2f(sqrt(stack.base.facing), finish.sheen_roughness));
        stack.sheen_albedo = sheen.y;
        stack.sheen_source = stack.base.normal * sheen.z + eye * sheen.w;
    }
    stack.below_sheen = 1.0 - largest(finish.sheen_colour) * stack.sheen_albedo;
    stack.below_coat = 1.0;
    if HAS_COAT {
        stack.coat = gloss_of(finish.coat_normal, eye, finish.coat_roughness);
        let clear = fresnel_of(stack.coat, vec3f(COAT_REFLECTANCE), 1.0);
        stack.coat_fresnel = Fresnel(clear.head_on * finish.coat, clear.grazing * finish.coat);
        stack.below_coat -= reflected_share(stack.coat, stack.coat_fresnel).x;
    }
    return stack;
}

fn frost(roughness: f32) -> f32 {
    return smoothstep(0.1, 0.7, roughness);
}

fn glossy_environment(gloss: Gloss, fresnel: Fresnel, eye: vec3f, occlusion: f32) -> vec3f {
    let mirrored = gloss.normal * 2.0 * gloss.facing - eye;
    let light = radiance(mix(mirrored, gloss.normal, gloss.lobe.z), gloss.roughness * gloss.lobe.w);
    let narrow = saturate((gloss.facing + occlusion) * (gloss.facing + occlusion) - 1.0 + occlusion);
    return light * reflected_share(gloss, fresnel) * mix(narrow, occlusion, gloss.roughness);
}

fn broad_light(source: vec3f) -> vec3f {
    return mix(irradiance(-source), irradiance(source), min(0.5 + 0.75 * length(source), 1.0));
}

fn from_environment(finish: Finish, stack: Stack) -> vec3f {
    let soft = irradiance(stack.base.normal) * finish.occlusion;
    var light = glossy_environment(stack.base, stack.base_fresnel, stack.eye, finish.occlusion) + stack.diffuse * soft;
    if HAS_TRANSMISSION {
        light += stack.transmitted * frost(finish.roughness) * radiance(-stack.eye, finish.roughness) * finish.occlusion;
    }
    if HAS_SHEEN {
        light = light * stack.below_sheen + finish.sheen_colour * broad_light(stack.sheen_source) * (stack.sheen_albedo * finish.occlusion);
    }
    if HAS_COAT {
        light = light * stack.below_coat + glossy_environment(stack.coat, stack.coat_fresnel, stack.eye, finish.occlusion);
    }
    return light;
}

fn microfacet_lobe(gloss: Gloss, eye: vec3f, toward: vec3f) -> f32 {
    let cosine = saturate(dot(gloss.normal, toward));
    let roughness = max(gloss.roughness, LEAST_LAMP_ROUGHNESS);
    let alpha_squared = roughness * roughness * roughness * roughness;
    let off_normal = cross(gloss.normal, eye + toward);
    let sine_squared = dot(off_normal, off_normal) / max(dot(eye + toward, eye + toward), 1e-12);
    let spread = mix(alpha_squared, 1.0, sine_squared);
    let facets = alpha_squared / (PI * spread * spread);
    let masking = cosine * sqrt(mix(alpha_squared, 1.0, gloss.facing * gloss.facing));
    let shadowing = gloss.facing * sqrt(mix(alpha_squared, 1.0, cosine * cosine));
    return facets * cosine / (2.0 * (masking + shadowing));
}

fn glossy_lamp(gloss: Gloss, fresnel: Fresnel, eye: vec3f, toward: vec3f) -> vec3f {
    let away = 1.0 - min(length(eye + toward) / 2.0, 1.0);
    let schlick = mix(fresnel.head_on, fresnel.grazing, away * (away * away) * (away * away));
    return schlick * microfacet_lobe(gloss, eye, toward);
}

fn sheen_lobe(facing: f32, light_cosine: f32, halfway_cosine: f32, roughness: f32) -> f32 {
    let exponent = 1.0 / (roughness * roughness);
    let sine_squared = max(1.0 - halfway_cosine * halfway_cosine, 1e-6);
    let fibres = (2.0 + exponent) * pow(sine_squared, exponent / 2.0) / (2.0 * PI);
    return fibres / (4.0 * (light_cosine + facing - light_cosine * facing));
}

fn from_direction(finish: Finish, stack: Stack, toward: vec3f) -> vec3f {
    let normal = stack.base.normal;
    let cosine = saturate(dot(normal, toward));
    var light = glossy_lamp(stack.base, stack.base_fresnel, stack.eye, toward) + stack.diffuse * (cosine / PI);
    if HAS_TRANSMISSION {
        light += stack.transmitted * microfacet_lobe(stack.base, stack.eye, toward - normal * 2.0 * dot(normal, toward));
    }
    if HAS_SHEEN {
        let halfway_cosine = (cosine + stack.base.facing) / max(length(stack.eye + toward), 1e-6);
        let sheen = sheen_lobe(stack.base.facing, cosine, halfway_cosine, max(finish.sheen_roughness, LEAST_SHEEN_ROUGHNESS));
        light = light * stack.below_sheen + finish.sheen_colour * (sheen * cosine);
    }
    if HAS_COAT {
        light = light * stack.below_coat + glossy_lamp(stack.coat, stack.coat_fresnel, stack.eye, toward);
    }
    return light;
}

fn from_lamp(finish: Finish, stack: Stack, place: vec3f, lamp: PlacedLamp) -> vec3f {
    let offset = lamp.place - place * lamp.is_near;
    let distance_squared = max(dot(offset, offset), 1e-12);
    let toward = offset / sqrt(distance_squared);
    let of_range = distance_squared * lamp.inverse_range_squared;
    let cone = saturate(lamp.cone_offset - dot(lamp.cone_axis, toward));
    return from_direction(finish, stack, toward) * lamp.light * (saturate(1.0 - of_range * of_range) * cone * cone / distance_squared);
}

fn lit(finish: Finish, place: vec3f, eye: vec3f) -> Film {
    let stack = stack_of(finish, eye);
    var light = from_environment(finish, stack) + finish.emission * stack.below_coat;
    if HAS_LAMPS {
        for (var lamp = 0u; lamp < lighting.lamp_count; lamp++) {
            light += from_lamp(finish, stack, place, lighting.lamps[lamp]);
        }
    }
    let colour = developed(light);
    let let_through = stack.transmitted * ((1.0 - frost(finish.roughness)) * stack.below_sheen * stack.below_coat);
    return Film(colour, max(1.0 - let_through, colour));
}
