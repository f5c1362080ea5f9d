//! A few colours that stand for those of many pictures.
//!
//! The colours start as one box. The box with the most squared error is cut at the mean of its widest channel, until
//! there are enough. A colour counts by the square root of its number of pixels, so that small details get their share.

use std::collections::HashMap;

use glam::DVec3;

pub type Rgb = [u8; 3];

struct Cluster {
    colours: Vec<(Rgb, f64)>,
    mean: DVec3,
    /// For each channel.
    squared_error: DVec3,
}

fn vector(colour: Rgb) -> DVec3 {
    colour.map(f64::from).into()
}

impl Cluster {
    fn new(colours: Vec<(Rgb, f64)>) -> Self {
        let sum = |term: &dyn Fn(DVec3) -> DVec3| {
            colours.iter().map(|&(colour, weight)| term(vector(colour)) * weight).sum::<DVec3>()
        };
        let mean = sum(&|colour| colour) / sum(&|_| DVec3::ONE);
        let squared_error = sum(&|colour| (colour - mean) * (colour - mean));
        Self { colours, mean, squared_error }
    }
}

/// At most `most` colours, and for each of those in `counts` the index of the one that stands for it.
/// The commonest colour, which is mostly the background, is kept exactly.
pub fn quantise(counts: HashMap<Rgb, u64>, most: usize) -> (Vec<Rgb>, HashMap<Rgb, u8>) {
    let mut colours: Vec<_> =
        counts.into_iter().map(|(colour, count)| (colour, (count as f64).sqrt())).collect();
    colours.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
    let rest = colours.split_off(colours.len().min(1));
    let mut clusters: Vec<_> =
        [colours, rest].into_iter().filter(|colours| !colours.is_empty()).map(Cluster::new).collect();
    while clusters.len() < most {
        let error = |index: &usize| clusters[*index].squared_error.element_sum();
        let divisible = (0..clusters.len()).filter(|&index| clusters[index].colours.len() > 1);
        let Some(worst) = divisible.max_by(|a, b| error(a).total_cmp(&error(b))) else { break };
        let Cluster { colours, mean, squared_error } = clusters.remove(worst);
        let channel = squared_error.max_position();
        let (low, high): (Vec<_>, Vec<_>) =
            colours.into_iter().partition(|&(colour, _)| f64::from(colour[channel]) < mean[channel]);
        clusters.extend([low, high].map(Cluster::new));
    }
    let members = clusters
        .iter()
        .zip(0..=u8::MAX)
        .flat_map(|(cluster, index)| cluster.colours.iter().map(move |&(colour, _)| (colour, index)));
    (
        clusters.iter().map(|cluster| cluster.mean.round().to_array().map(|channel| channel as u8)).collect(),
        members.collect(),
    )
}
