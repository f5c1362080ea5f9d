//! Sorts a mesh's faces into shells, each wound one way.
//!
//! Two faces that alone share an edge belong together, and the way that they run along it says whether one must be
//! turned over to agree with the other. That gives patches, and each patch is wound as most of its faces were. Where
//! more faces share an edge, as many must then run up it as down it, or the surface encloses nothing definite. A patch
//! that does so by itself, such as one of two cubes that touch along an edge, stays a shell of its own.

use std::collections::BTreeMap;

use super::edges::{Joint, ListedSide, Side, stitch};
use super::sets::{Membership, Sets};
use super::triangles::{SEAM, Triangles};
use crate::bulk::grouped;

pub struct Shells {
    /// For each face, its shell and whether it is wound against it.
    pub members: Vec<Membership>,
    /// By the shell's number.
    pub is_open: Vec<bool>,
}

/// `welded` must have three different vertices each.
pub fn find_shells(triangles: Triangles, welded: &[[u32; 3]]) -> Shells {
    let listed = (0..).zip(welded).flat_map(|(face, &triangle)| ListedSide::of_triangle(face, triangle));
    let (mut sides, groups) = grouped(triangles.positions.len(), listed);
    let mut patches = Sets::new(welded.len());
    let mut unpaired = Vec::new();
    let mut junctions = Vec::new();
    let mut leaks = Vec::new();
    let mut pair = |faces: [u32; 2], are_opposed| {
        leaks.extend((!patches.join_turned(faces, are_opposed)).then_some(faces[0]));
    };
    for range in groups.ranges() {
        for together in ListedSide::by_edge(&mut sides[range]) {
            match *together {
                [only] => unpaired.push(only.side()),
                [a, b] => pair([a.side().face(), b.side().face()], a.runs_downward() == b.runs_downward()),
                _ => junctions.push(together.to_vec()),
            }
        }
    }
    let mut borders = Vec::new();
    for (side, edge) in stitch(triangles, &unpaired) {
        match edge.joint {
            Joint::Pair { faces, flipped } => pair(faces, flipped),
            _ => borders.push(side),
        }
    }
    let mut members: Vec<_> = (0..welded.len() as u32).map(|face| patches.find(face)).collect();
    wind_by_majority(&mut members);
    leaks.extend(join_at_junctions(&mut members, &junctions));
    leaks.extend(wider_than_pinholes(triangles, &members, &borders));
    let mut is_open = vec![false; members.len()];
    for face in leaks {
        is_open[members[face as usize].set as usize] = true;
    }
    Shells { members, is_open }
}

/// Gives faces of the shells that their borders leave open. At the pole of a turned surface, rounding leaves a pinhole
/// between the ends of slivers. All of a shell's together may be as long as a seam is wide.
fn wider_than_pinholes(triangles: Triangles, members: &[Membership], borders: &[Side]) -> Vec<u32> {
    let mut lengths = BTreeMap::<u32, f64>::new();
    let is_wider = |side: &&Side| {
        let [start, end, apex] = side.points(triangles);
        let length = start.distance(end);
        let so_far = lengths.entry(members[side.face() as usize].set).or_default();
        *so_far += length;
        *so_far > SEAM * triangles.scale || length > 1e-2 * start.distance(apex)
    };
    borders.iter().filter(is_wider).map(|side| side.face()).collect()
}

fn wind_by_majority(members: &mut [Membership]) {
    let mut votes_to_flip = vec![0_i32; members.len()];
    for member in &*members {
        votes_to_flip[member.set as usize] += if member.is_flipped { 1 } else { -1 };
    }
    for member in members {
        member.is_flipped ^= votes_to_flip[member.set as usize] > 0;
    }
}

/// Gives a face of each shell that a junction leaves open.
fn join_at_junctions(members: &mut [Membership], junctions: &[Vec<ListedSide>]) -> Vec<u32> {
    let mut shells = Sets::new(members.len());
    let mut leaks = Vec::new();
    for sides in junctions {
        let mut balances = BTreeMap::<u32, i32>::new();
        for listed in sides {
            let member = members[listed.side().face() as usize];
            *balances.entry(member.set).or_default() +=
                if listed.runs_downward() == member.is_flipped { 1 } else { -1 };
        }
        let is_balanced = balances.values().sum::<i32>() == 0;
        let open: Vec<_> =
            balances.into_iter().filter(|&(_, balance)| balance != 0).map(|(patch, _)| patch).collect();
        open.array_windows().for_each(|&pair| shells.join(pair));
        leaks.extend(open.first().filter(|_| !is_balanced));
    }
    members.iter_mut().for_each(|member| member.set = shells.find(member.set).set);
    leaks
}
