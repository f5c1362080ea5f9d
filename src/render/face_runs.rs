//! Some of a mesh's triangles, few enough for their corners to stay in a core's own cache.

use std::ops::Range;

use crate::geometry::{Clusters, Share};

/// Cuts a range of triangles, lines or points into runs.
pub fn in_runs(range: Range<usize>) -> impl Iterator<Item = Range<u32>> {
    const MOST: usize = 512;
    range.clone().step_by(MOST).map(move |start| start as u32..range.end.min(start + MOST) as u32)
}

#[derive(Clone)]
pub enum FaceRun<'a> {
    InOrder(Range<u32>),
    /// These are near each other, whatever the order of the file.
    Cluster(&'a Clusters, usize, Share),
}

impl<'a> FaceRun<'a> {
    pub fn in_order(faces: Range<usize>) -> impl Iterator<Item = Self> {
        in_runs(faces).map(Self::InOrder)
    }

    /// Every triangle once.
    pub fn by_cluster(clusters: &'a Clusters) -> impl Iterator<Item = Self> {
        let of_cluster =
            move |cluster| [Share::Inner, Share::Border].map(|share| Self::Cluster(clusters, cluster, share));
        (0..clusters.count()).flat_map(of_cluster)
    }

    pub fn faces(self) -> Vec<u32> {
        match self {
            Self::InOrder(faces) => faces.collect(),
            Self::Cluster(clusters, cluster, share) => clusters.faces_with(cluster, share),
        }
    }
}
