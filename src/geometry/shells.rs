//! Sorts a mesh's faces into closed shells, each wound one way.
//!
//! Two faces that alone share an edge belong together, and the way that they run along it says whether one must be
//! turned over to agree with the other. That gives patches, and each patch is wound as most of its faces were. Where
//! more faces share an edge, as many must then run up it as down it, or the surface encloses nothing definite. A patch
//! that does so by itself, such as one of two cubes that touch along an edge, stays a shell of its own.

use std::collections::BTreeMap;

use super::edges::{Joint, ListedSide, stitch};
use super::triangles::Triangles;
use crate::bulk::grouped;

/// A face's shell, as the index of one of that shell's faces, and whether it is wound against the shell.
#[derive(Clone, Copy, PartialEq)]
pub struct Membership {
    pub shell: u32,
    pub is_flipped: bool,
}

/// Disjoint sets of faces. Each face links toward the root of its set.
struct Sets(Vec<Membership>);

impl Sets {
    fn new(faces: usize) -> Self {
        Self((0..faces as u32).map(|shell| Membership { shell, is_flipped: false }).collect())
    }

    fn find(&mut self, face: u32) -> Membership {
        let mut found = Membership { shell: face, is_flipped: false };
        loop {
            let parent = self.0[found.shell as usize];
            if parent.shell == found.shell {
                return found;
            }
            // Linking to the grandparent halves the path for the next search.
            let grandparent = self.0[parent.shell as usize];
            let link = Membership {
                shell: grandparent.shell,
                is_flipped: parent.is_flipped != grandparent.is_flipped,
            };
            self.0[found.shell as usize] = link;
            found = Membership { shell: link.shell, is_flipped: found.is_flipped != link.is_flipped };
        }
    }

    /// `None` if the two are in one set already and say otherwise there, as on a Klein bottle.
    fn join(&mut self, faces: [u32; 2], are_opposed: bool) -> Option<()> {
        let [a, b] = faces.map(|face| self.find(face));
        let is_flipped = a.is_flipped ^ b.is_flipped ^ are_opposed;
        if a.shell == b.shell {
            return (!is_flipped).then_some(());
        }
        self.0[a.shell.max(b.shell) as usize] = Membership { shell: a.shell.min(b.shell), is_flipped };
        Some(())
    }
}

/// Each face's shell; `None` if the surface is not closed. `welded` must have three different vertices each.
pub fn closed_shells(triangles: Triangles, welded: &[[u32; 3]]) -> Option<Vec<Membership>> {
    let listed = (0..).zip(welded).flat_map(|(face, &triangle)| ListedSide::of_triangle(face, triangle));
    let (mut sides, groups) = grouped(triangles.positions.len(), listed);
    let mut patches = Sets::new(welded.len());
    let mut open = Vec::new();
    let mut junctions = Vec::new();
    for range in groups.ranges() {
        for together in ListedSide::by_edge(&mut sides[range]) {
            match *together {
                [only] => open.push(only.side()),
                [a, b] => patches
                    .join([a.side().face(), b.side().face()], a.runs_downward() == b.runs_downward())?,
                _ => junctions.push(together.to_vec()),
            }
        }
    }
    for edge in stitch(triangles, &open) {
        let Joint::Pair { faces, flipped } = edge.joint else { return None };
        patches.join(faces, flipped)?;
    }
    let mut members: Vec<_> = (0..welded.len() as u32).map(|face| patches.find(face)).collect();
    wind_by_majority(&mut members);
    join_at_junctions(&mut members, &junctions)?;
    Some(members)
}

fn wind_by_majority(members: &mut [Membership]) {
    let mut votes_to_flip = vec![0_i32; members.len()];
    for member in &*members {
        votes_to_flip[member.shell as usize] += if member.is_flipped { 1 } else { -1 };
    }
    for member in members {
        member.is_flipped ^= votes_to_flip[member.shell as usize] > 0;
    }
}

fn join_at_junctions(members: &mut [Membership], junctions: &[Vec<ListedSide>]) -> Option<()> {
    let mut shells = Sets::new(members.len());
    for sides in junctions {
        let mut balances = BTreeMap::<u32, i32>::new();
        for listed in sides {
            let member = members[listed.side().face() as usize];
            *balances.entry(member.shell).or_default() +=
                if listed.runs_downward() == member.is_flipped { 1 } else { -1 };
        }
        if balances.values().sum::<i32>() != 0 {
            return None;
        }
        let open: Vec<_> =
            balances.into_iter().filter(|&(_, balance)| balance != 0).map(|(patch, _)| patch).collect();
        open.array_windows().try_for_each(|&pair| shells.join(pair, false))?;
    }
    members.iter_mut().for_each(|member| member.shell = shells.find(member.shell).shell);
    Some(())
}
