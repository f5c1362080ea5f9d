//! The WGSL sources, and the preprocessor that makes their variants.
//!
//! WGSL's overrides cannot take away a binding or a vertex attribute, so the sources have four directives:
//! `#include NAME`, `#if A || B`, `#else` or `#else if A`, and `#endif`. Each definition is also a WGSL constant,
//! and `#{NAME}` stands for a number within an identifier.

use std::borrow::Cow;
use std::fmt::Write;

macro_rules! sources {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../../../shaders/", $name, ".wgsl")))),*] };
}

pub const SOURCES: &[(&str, &str)] = sources![
    "background",
    "environment",
    "finish",
    "fullscreen",
    "instance",
    "lighting",
    "lines",
    "material",
    "mesh",
    "occlusion",
    "oit_append",
    "oit_composite",
    "oit_depth_complexity",
    "oit_lists",
    "oit_peel",
    "oit_peel_resolve",
    "oit_resolve",
    "opaque",
    "reflection",
    "resolve",
    "skinning",
    "surface",
    "transparent",
    "view"
];

/// A source with the entry points `vertex_main` and `fragment_main`, and the definitions that it is compiled with.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Shader {
    pub name: &'static str,
    pub flags: Vec<(&'static str, bool)>,
    numbers: Vec<(&'static str, u32)>,
}

impl Shader {
    pub fn new(name: &'static str) -> Self {
        Self { name, flags: Vec::new(), numbers: Vec::new() }
    }

    pub fn flag(mut self, name: &'static str, value: bool) -> Self {
        self.flags.push((name, value));
        self
    }

    pub fn number(mut self, name: &'static str, value: u32) -> Self {
        self.numbers.push((name, value));
        self
    }

    /// For a frame debugger: its name, and the flags that are on.
    pub fn label(&self) -> String {
        let on = self.flags.iter().filter(|(_, value)| *value);
        on.fold(self.name.to_owned(), |label, (name, _)| label + " " + name)
    }

    pub fn wgsl(&self) -> String {
        let mut wgsl = String::new();
        self.flags.iter().for_each(|(name, value)| _ = writeln!(wgsl, "const {name} = {value};"));
        self.numbers.iter().for_each(|(name, value)| _ = writeln!(wgsl, "const {name} = {value}u;"));
        self.append(self.name, &mut wgsl);
        wgsl
    }

    fn append(&self, name: &str, wgsl: &mut String) {
        let (_, source) = SOURCES.iter().find(|(known, _)| *known == name).expect("every shader is listed");
        let mut open: Vec<Conditional> = Vec::new();
        for line in source.lines() {
            if let Some(condition) = line.strip_prefix("#if ") {
                open.push(Conditional::default().branch(self.holds(condition)));
            } else if let Some(rest) = line.strip_prefix("#else") {
                let holds = rest.strip_prefix(" if ").is_none_or(|condition| self.holds(condition));
                let conditional = open.pop().expect("#else follows #if");
                open.push(conditional.branch(holds));
            } else if line == "#endif" {
                open.pop();
            } else if open.iter().all(|conditional| conditional.is_active) {
                match line.strip_prefix("#include ") {
                    Some(other) => self.append(other, wgsl),
                    None => _ = writeln!(wgsl, "{}", self.substituted(line)),
                }
            }
        }
    }

    fn substituted<'a>(&self, line: &'a str) -> Cow<'a, str> {
        if !line.contains("#{") {
            return line.into();
        }
        let substitute = |line: String, (name, value): &(&str, u32)| {
            line.replace(&format!("#{{{name}}}"), &value.to_string())
        };
        self.numbers.iter().fold(line.to_owned(), substitute).into()
    }

    /// A flag that is not defined is off.
    fn holds(&self, condition: &str) -> bool {
        condition.split(" || ").any(|name| self.flags.contains(&(name, true)))
    }
}

/// An `#if` whose `#endif` has not come yet.
#[derive(Default)]
struct Conditional {
    is_active: bool,
    has_taken_branch: bool,
}

impl Conditional {
    fn branch(self, holds: bool) -> Self {
        Self { is_active: holds && !self.has_taken_branch, has_taken_branch: holds || self.has_taken_branch }
    }
}
