// Which of its pixel's samples a fragment stands for.

struct Covering {
    @builtin(front_facing) front_facing: bool,
    @builtin(sample_mask) mask: u32,
}

fn covered_samples(covering: Covering) -> u32 {
    return covering.mask;
}
