// Stands in for covering_by_mask.wgsl on OpenGL, for which naga cannot translate `sample_mask`. The fragment stage then
// runs once for each sample.

struct Covering {
    @builtin(front_facing) front_facing: bool,
    @builtin(sample_index) lane: u32,
}

fn covered_samples(covering: Covering) -> u32 {
    return 1u << covering.lane;
}
