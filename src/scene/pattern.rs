//! Finds nodes by name, path or id.

use std::collections::HashSet;
use std::sync::Arc;

use super::nodes::{NodeId, Nodes, SceneError};
use crate::wording;

/// How many near names an error lists.
const MOST_NEAR: usize = 5;

/// The topmost nodes that a pattern matches.
pub fn find(nodes: &Nodes, pattern: &str) -> Result<Vec<NodeId>, SceneError> {
    let mut found = by_name_or_path(nodes, pattern);
    if let (true, Some(ranges)) = (found.is_empty(), id_ranges(pattern)) {
        found = by_id(nodes, ranges);
    }
    if found.is_empty() {
        return Err(SceneError::NoMatch {
            pattern: wording::printable(pattern),
            near: near_names(nodes, pattern),
        });
    }
    Ok(found)
}

/// Which slots a pattern takes in: a match by name takes its children along, and one by id is that part alone.
pub fn chosen(nodes: &Nodes, pattern: &str) -> Result<Vec<NodeId>, SceneError> {
    let by_name = by_name_or_path(nodes, pattern);
    if by_name.is_empty() { find(nodes, pattern) } else { Ok(nodes.subtrees(&by_name)) }
}

fn by_name_or_path(nodes: &Nodes, pattern: &str) -> Vec<NodeId> {
    let mut found = Vec::new();
    let mut path = String::new();
    // Each node waits with the length of the path up to its own name.
    let mut waiting: Vec<_> = nodes.roots.iter().rev().map(|&root| (root, 0)).collect();
    while let Some((id, start)) = waiting.pop() {
        let Ok(node) = nodes.get(id) else { continue };
        path.truncate(start);
        path.push_str(&node.name);
        if matches(pattern, &node.name) || matches(pattern, &path) {
            found.push(id);
        } else {
            path.push('/');
            waiting.extend(node.children.iter().rev().map(|&child| (child, path.len())));
        }
    }
    found
}

/// `*` stands for any text, and every other character for itself.
fn matches(pattern: &str, text: &str) -> bool {
    let Some((head, rest)) = pattern.split_once('*') else { return pattern == text };
    let (middle, tail) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = text.strip_prefix(head).and_then(|text| text.strip_suffix(tail));
    let after = |text: &'_ str, literal: &str| text.find(literal).map(|start| start + literal.len());
    between
        .and_then(|between| {
            middle.split('*').try_fold(between, |text, literal| Some(&text[after(text, literal)?..]))
        })
        .is_some()
}

/// Reads `#3` or `#3,7-12`.
fn id_ranges(pattern: &str) -> Option<Vec<(u32, u32)>> {
    let range = |text: &str| {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        Some((first.parse().ok()?, last.parse().ok()?))
    };
    pattern.strip_prefix('#')?.split(',').map(range).collect()
}

fn by_id(nodes: &Nodes, mut ranges: Vec<(u32, u32)>) -> Vec<NodeId> {
    // With each range reaching as far as any before it, the last one that starts in time decides.
    ranges.sort_unstable();
    (1..ranges.len()).for_each(|index| ranges[index].1 = ranges[index].1.max(ranges[index - 1].1));
    let is_listed = |id: u32| {
        ranges[..ranges.partition_point(|&(first, _)| first <= id)]
            .last()
            .is_some_and(|&(_, last)| id <= last)
    };
    nodes
        .contents()
        .filter(|(_, content)| content.id > 0 && is_listed(content.id))
        .map(|(node, _)| node)
        .collect()
}

fn near_names(nodes: &Nodes, pattern: &str) -> Vec<String> {
    let typed = pattern.replace('*', "").to_lowercase();
    let last_name = typed.rsplit('/').next().unwrap_or_default();
    let mut seen = HashSet::new();
    let distinct = nodes.iter().filter(|(_, node)| seen.insert(&node.name));
    let mut scored: Vec<_> = distinct
        .map(|(id, node)| (strsim::jaro_winkler(last_name, &node.name.to_lowercase()), id, &node.name))
        .collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    let spell = |&(_, id, name): &(f64, NodeId, &Arc<str>)| {
        if pattern.contains('/') { nodes.path(id) } else { name.to_string() }
    };
    scored.iter().take(MOST_NEAR).map(spell).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_stands_for_any_text() {
        for (pattern, text) in
            [("a*", "a"), ("*", ""), ("a*c*e", "abcde"), ("*/bolt", "arm/hand/bolt"), ("[1]?", "[1]?")]
        {
            assert!(matches(pattern, text), "{pattern} {text}");
        }
        for (pattern, text) in
            [("a*a", "a"), ("a", "ab"), ("*b*b*", "abc"), ("a*c*b", "abc"), ("?", "a"), ("A", "a")]
        {
            assert!(!matches(pattern, text), "{pattern} {text}");
        }
    }
}
