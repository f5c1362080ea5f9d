//! Imports run one way, as docs/architecture.md says, and the job layer never prints.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::Visit;

/// A folder imports only from rows above it.
const ROWS: &[&[&str]] = &[
    &["camera", "atomic", "bulk", "paths", "wording"],
    &["picture", "geometry"],
    &["light"],
    &["scene"],
    &["import", "compare", "diff", "outline"],
    &["render"],
    &["drawing"],
    &["job"],
    &["viewer"],
    &["cli"],
];

/// A file's path of modules, from the crate's root.
type Module = Vec<String>;
type Graph = BTreeMap<Module, BTreeSet<Module>>;

fn sources(folder: &Path, module: &Module, found: &mut BTreeMap<Module, String>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let own = if name == "mod" { module.clone() } else { [&module[..], &[name.to_owned()]].concat() };
        if ["bin", "lib", "tests"].contains(&name) {
            continue;
        } else if path.is_dir() {
            sources(&path, &own, found);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            found.insert(own, std::fs::read_to_string(path).unwrap());
        }
    }
}

/// Every path that a file names outside its tests.
#[derive(Default)]
struct Paths(Vec<Vec<String>>);

impl Paths {
    fn add_tree(&mut self, prefix: &[String], tree: &syn::UseTree) {
        let with = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
        match tree {
            syn::UseTree::Path(path) => self.add_tree(&with(&path.ident), &path.tree),
            syn::UseTree::Group(group) => group.items.iter().for_each(|item| self.add_tree(prefix, item)),
            syn::UseTree::Name(name) => self.0.push(with(&name.ident)),
            syn::UseTree::Rename(rename) => self.0.push(with(&rename.ident)),
            syn::UseTree::Glob(_) => self.0.push(prefix.to_vec()),
        }
    }
}

impl Visit<'_> for Paths {
    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_tree(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.0.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        syn::visit::visit_path(self, path);
    }
}

/// The files that each file imports. A folder's `mod.rs` imports whatever it passes on.
fn imports(files: &BTreeMap<Module, String>) -> Graph {
    let of_file = |(module, text): (&Module, &String)| {
        let mut paths = Paths::default();
        paths.visit_file(&syn::parse_file(text).unwrap());
        let file_of = |path: Vec<String>| {
            let ups = path.iter().take_while(|name| *name == "super").count();
            let whole = if path[0] == "crate" {
                path[1..].to_vec()
            } else {
                [&module[..module.len() - ups], &path[ups..]].concat()
            };
            (0..=whole.len())
                .rev()
                .map(|length| whole[..length].to_vec())
                .find(|file| file.is_empty() || files.contains_key(file))
        };
        (module.clone(), paths.0.into_iter().filter_map(file_of).filter(|file| file != module).collect())
    };
    files.iter().map(of_file).collect()
}

/// What is left when files that import nothing, or that nothing imports, are taken away again and again.
fn in_circles(mut graph: Graph) -> Graph {
    loop {
        let before = graph.clone();
        let is_imported = |file: &Module| before.values().any(|imports| imports.contains(file));
        graph.retain(|file, imports| {
            is_imported(file) && imports.iter().any(|import| before.contains_key(import))
        });
        if graph.len() == before.len() {
            return graph;
        }
    }
}

fn project() -> BTreeMap<Module, String> {
    let mut files = BTreeMap::new();
    sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &Vec::new(), &mut files);
    files
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_eq!(in_circles(imports(&project())).keys().collect::<Vec<_>>(), Vec::<&Module>::new());

    let circle = [("a", "use super::b::B;"), ("b", "fn f() { crate::a::g() }"), ("c", "use crate::{a, b};")];
    let files = circle.into_iter().map(|(name, text)| (vec![name.to_owned()], text.to_owned())).collect();
    assert_eq!(in_circles(imports(&files)).len(), 2);
}

#[test]
fn a_folder_imports_only_from_rows_above_it() {
    let row = |file: &Module| {
        ROWS.iter().position(|row| file.first().is_some_and(|folder| row.contains(&folder.as_str())))
    };
    for (file, imports) in imports(&project()) {
        for import in imports {
            let is_above = row(&import).is_some() && row(&import) < row(&file);
            assert!(is_above || import.first() == file.first(), "{file:?} imports {import:?}");
            let renderers = [&file, &import].map(|module| module.get(1).map_or("", String::as_str));
            assert!(
                renderers != ["cpu", "gpu"] && renderers != ["gpu", "cpu"],
                "{file:?} imports {import:?}"
            );
        }
    }
}

#[test]
fn only_the_command_line_prints() {
    let prints =
        |text: &String| ["println!", "print!", "stdout()", "stderr()"].iter().any(|word| text.contains(word));
    let printing: BTreeSet<_> =
        project().into_iter().filter(|(_, text)| prints(text)).map(|(file, _)| file[0].clone()).collect();
    assert_eq!(Vec::from_iter(printing), ["cli"]);
}
