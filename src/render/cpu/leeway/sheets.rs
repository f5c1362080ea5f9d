//! A sample's candidates, joined into sheets by the edges that they share near it.

use std::collections::HashMap;

use super::candidates::Candidate;

pub struct Sheet<'a> {
    pub candidates: Vec<&'a Candidate>,
    /// Whether it covers the sample however it is rounded.
    pub is_sure: bool,
}

impl Sheet<'_> {
    pub fn depth(&self) -> [f64; 2] {
        let widen = |[least, most]: [f64; 2], candidate: &&Candidate| {
            [least.min(candidate.depth[0]), most.max(candidate.depth[1])]
        };
        self.candidates.iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
    }
}

pub fn sheets<'a>(candidates: &[&'a Candidate]) -> Vec<Sheet<'a>> {
    let mut at_edge: HashMap<u64, Vec<usize>> = HashMap::new();
    for (index, candidate) in candidates.iter().enumerate() {
        candidate.near_edges.iter().flatten().for_each(|&key| at_edge.entry(key).or_default().push(index));
    }
    let mut is_taken = vec![false; candidates.len()];
    let mut sheets = Vec::new();
    for seed in 0..candidates.len() {
        let mut members = Vec::new();
        let mut has_rim = false;
        let mut waiting = vec![seed];
        while let Some(index) = waiting.pop() {
            if !std::mem::replace(&mut is_taken[index], true) {
                members.push(candidates[index]);
                for sharers in
                    candidates[index].near_edges.iter().flatten().filter_map(|key| at_edge.remove(key))
                {
                    has_rim |= sharers.len() % 2 == 1;
                    waiting.extend(sharers);
                }
            }
        }
        if !members.is_empty() {
            let is_odd = members.iter().filter(|candidate| candidate.covers).count() % 2 == 1;
            sheets.push(Sheet { candidates: members, is_sure: is_odd && !has_rim });
        }
    }
    sheets
}

/// The candidates that nothing is sure to hide, and whether there may be none at all.
///
/// `is_solid` is `None` where a candidate may or may not be cut out.
pub fn unhidden<'a>(
    candidates: &[&'a Candidate],
    is_solid: impl Fn(&Candidate) -> Option<bool>,
) -> (Vec<&'a Candidate>, bool) {
    let solidity: Vec<_> = candidates.iter().map(|&candidate| (candidate, is_solid(candidate))).collect();
    let solid: Vec<_> = solidity
        .iter()
        .filter(|(_, is_solid)| *is_solid == Some(true))
        .map(|&(candidate, _)| candidate)
        .collect();
    let hides_from =
        sheets(&solid).iter().filter(|sheet| sheet.is_sure).map(|sheet| sheet.depth()[1]).reduce(f64::min);
    let may_show = |&(candidate, is_solid): &(&Candidate, Option<bool>)| {
        is_solid != Some(false) && hides_from.is_none_or(|depth| candidate.depth[0] <= depth)
    };
    (solidity.into_iter().filter(may_show).map(|(candidate, _)| candidate).collect(), hides_from.is_none())
}
