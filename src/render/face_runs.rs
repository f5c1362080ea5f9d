//! Some of a mesh's triangles, few enough for their corners to stay in a core's own cache.

use std::ops::Range;

use crate::geometry::{Clusters, Share};

const MOST_IN_ORDER: usize = 512;

#[derive(Clone)]
pub enum FaceRun<'a> {
    InOrder(Range<u32>),
    /// These are near each other, whatever the order of the file.
    Cluster(&'a Clusters, usize, Share),
}

impl<'a> FaceRun<'a> {
    pub fn in_order(faces: Range<usize>) -> impl Iterator<Item = Self> {
        let starts = faces.clone().step_by(MOST_IN_ORDER);
        starts.map(move |start| Self::InOrder(start as u32..faces.end.min(start + MOST_IN_ORDER) as u32))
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
