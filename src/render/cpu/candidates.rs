//! The opaque triangles that are in view, in groups that each have a box: instances, or the clusters of a large one.

use glam::{DVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::raster::Rect;
use super::twins::Twins;
use super::vertex::VertexStage;
use crate::camera::Bounds;
use crate::geometry::Share;
use crate::render::face_runs::FaceRun;
use crate::render::footprint::Footprint;

/// With room for rounding.
const VIEW: Bounds = Bounds { min: DVec3::splat(-1.001), max: DVec3::splat(1.001) };

pub struct Candidate {
    pub instance: u32,
    pub faces: Faces,
    /// About how many it has.
    pub triangles: usize,
    pub pixels: Rect,
    /// Nothing of it is nearer in NDC z, nor can win a tie with anything that is.
    pub depth: f32,
}

/// Which of an instance's opaque faces a candidate has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Faces {
    All,
    /// Those that lie within no cluster's box.
    BetweenClusters,
    InCluster(usize),
}

pub fn in_view(stage: &VertexStage) -> Vec<Candidate> {
    let tie = Twins::new(stage).widest_gap;
    let count = if stage.frame.draws_surfaces() { stage.instances.len() as u32 } else { 0 };
    let of_instance = |instance: u32| {
        let portion = &stage.instances[instance as usize].instance.portion;
        let triangles = portion.counts().triangles;
        let boxed = move |faces, triangles, bounds| {
            let (pixels, nearest) = extent(stage, instance, bounds)?;
            let depth = ((nearest - 2.0 * tie) as f32).next_down();
            Some(Candidate { instance, faces, triangles, pixels, depth })
        };
        let whole = boxed(Faces::All, triangles, portion.shape().bounds).filter(|_| triangles > 0);
        let (Some(_), Some(clusters)) = (&whole, stage.frame.clusters(portion)) else {
            return Vec::from_iter(whole);
        };
        let between = whole.map(|whole| Candidate { faces: Faces::BetweenClusters, triangles: 0, ..whole });
        let each = triangles / clusters.count();
        let inner = |cluster| boxed(Faces::InCluster(cluster), each, clusters.bounds(cluster));
        between.into_iter().chain((0..clusters.count()).filter_map(inner)).collect()
    };
    (0..count).into_par_iter().with_min_len(256).flat_map_iter(of_instance).collect()
}

/// The pixels that a box in an instance's own space may cover, and its least NDC z. `None` if it is out of view.
fn extent(stage: &VertexStage, instance: u32, bounds: Bounds) -> Option<(Rect, f64)> {
    let footprint = Footprint::new(bounds, stage.instances[instance as usize].clip_from_object);
    let Bounds { min, max } = footprint.bounds().unwrap_or(VIEW);
    let [a, b] = [min, max].map(|ndc| stage.project(ndc.extend(1.0)).xy());
    let pixels = Rect {
        min: (a.min(b) - 1.0).as_ivec2().max(stage.picture.min),
        max: (a.max(b) + 1.0).as_ivec2().min(stage.picture.max),
    };
    (!footprint.misses(VIEW)).then_some((pixels, min.z))
}

impl Candidate {
    pub fn runs<'a>(&self, stage: &VertexStage<'a>) -> Vec<FaceRun<'a>> {
        let portion = &stage.instances[self.instance as usize].instance.portion;
        match (self.faces, stage.frame.clusters(portion)) {
            (Faces::InCluster(cluster), Some(clusters)) => {
                vec![FaceRun::Cluster(clusters, cluster, Share::Inner)]
            }
            (Faces::BetweenClusters, Some(clusters)) => (0..clusters.count())
                .map(|cluster| FaceRun::Cluster(clusters, cluster, Share::Border))
                .collect(),
            _ => {
                let opaque = portion
                    .primitives()
                    .iter()
                    .filter(|primitive| !stage.frame.blends(&portion.mesh, primitive));
                opaque.flat_map(|primitive| FaceRun::in_order(primitive.triangles.clone())).collect()
            }
        }
    }
}
