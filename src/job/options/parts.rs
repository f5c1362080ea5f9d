use std::collections::HashSet;

use anyhow::{Context, Result, ensure};
use clap::Args;

use crate::job::shell::shell_word;
use crate::scene::{NodeId, Part, Scene, checked_explosion};

#[derive(Args, Debug, Clone, Default)]
#[command(next_help_heading = "Parts")]
pub struct PartOptions {
    /// Show only these parts: a name or path, with * for any text, or ids such as #3,7-12; may be repeated
    #[arg(long, value_name = "PATTERN")]
    pub only: Vec<String>,
    /// Leave these parts out; may be repeated
    #[arg(long, value_name = "PATTERN")]
    pub hide: Vec<String>,
    /// Move the parts apart; at 1 each is twice as far from the middle [default: 0]
    #[arg(long, value_name = "FACTOR", value_parser = explosion, allow_hyphen_values = true)]
    pub explode: Option<f64>,
}

fn explosion(text: &str) -> Result<f64> {
    Ok(checked_explosion(text.trim().parse().ok().context("expected a number")?)?)
}

impl PartOptions {
    /// A scene is changed only if every pattern matches.
    pub fn apply(&self, scene: &mut Scene) -> Result<()> {
        let chosen = |option: &'static str, patterns: &[String]| -> Result<HashSet<NodeId>> {
            let each: Result<Vec<_>, _> = patterns.iter().map(|pattern| scene.chosen(pattern)).collect();
            Ok(each.context(option)?.into_iter().flatten().collect())
        };
        if !(self.only.is_empty() && self.hide.is_empty()) {
            let only = chosen("--only", &self.only)?;
            let hide = chosen("--hide", &self.hide)?;
            let is_left =
                |node: NodeId| (self.only.is_empty() || only.contains(&node)) && !hide.contains(&node);
            ensure!(
                scene.parts().any(|part| is_left(part.node())),
                "every part is hidden, so there is nothing to show"
            );
            let hidden: Vec<_> =
                scene.nodes().contents().map(|(node, _)| node).filter(|&node| !is_left(node)).collect();
            scene.set_each_visible(&hidden, false);
        }
        if let Some(factor) = self.explode {
            scene.explode(factor)?;
        }
        Ok(())
    }

    /// The options that hide and explode the same file as `scene` is. Names serve where they are few and mean just
    /// those parts, and ids otherwise.
    pub fn describing(scene: &Scene) -> Self {
        let explode = Some(scene.explosion()).filter(|&factor| factor != 0.0);
        let (shown, hidden): (Vec<_>, Vec<_>) = scene.parts().partition(Part::is_visible);
        if shown.is_empty() || hidden.len() <= shown.len() {
            Self { only: Vec::new(), hide: patterns_for(scene, &hidden), explode }
        } else {
            Self { only: patterns_for(scene, &shown), hide: Vec::new(), explode }
        }
    }

    /// As words of a shell's command line.
    pub fn words(&self) -> Vec<String> {
        let only = self.only.iter().map(|pattern| format!("--only {}", shell_word(pattern)));
        let hide = self.hide.iter().map(|pattern| format!("--hide {}", shell_word(pattern)));
        only.chain(hide).chain(self.explode.map(|factor| format!("--explode {factor}"))).collect()
    }
}

fn patterns_for(scene: &Scene, parts: &[Part]) -> Vec<String> {
    const MOST_NAMES: usize = 8;
    let wanted: HashSet<_> = parts.iter().map(Part::node).collect();
    let is_exact = |pattern: &String| {
        let is_wanted = |node: &NodeId| wanted.contains(node) || scene.part_at(*node).is_none();
        let is_plain = !pattern.starts_with('-') && !pattern.contains(char::is_control);
        is_plain && scene.chosen(pattern).is_ok_and(|nodes| nodes.iter().all(is_wanted))
    };
    let name = |part: &Part| [part.name().to_owned(), part.path()].into_iter().find(is_exact);
    if let Some(Some(mut names)) =
        (parts.len() <= MOST_NAMES).then(|| parts.iter().map(name).collect::<Option<Vec<_>>>())
    {
        names.dedup();
        return names;
    }
    let range = |run: &[Part]| match run {
        [first, .., last] => format!("{}-{}", first.id(), last.id()),
        _ => run[0].id().to_string(),
    };
    let ranges: Vec<_> = parts.chunk_by(|a, b| a.id() + 1 == b.id()).map(range).collect();
    // A system limits the length of one word. No part has the id 0, and with it `#3` cannot be taken for a name.
    let pattern = |ranges: &[String]| {
        let plain = format!("#{}", ranges.join(","));
        if is_exact(&plain) { plain } else { format!("{plain},0") }
    };
    ranges.chunks(4096).map(pattern).collect()
}
