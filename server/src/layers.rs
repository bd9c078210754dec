//! Guards the rules of `docs/architecture.md` on which layer may use which.

use std::fs;
use std::path::Path;

/// Each folder of `src`, and the others that it may name.
const LAYERS: [(&str, &[&str]); 10] = [
    ("cli", &["lsp", "project", "ide", "model"]),
    ("lsp", &["project", "ide", "model"]),
    ("project", &["ide", "model", "base"]),
    ("ide", &["calculus", "x10", "model", "machine", "base"]),
    ("calculus", &["model", "machine", "base"]),
    ("x10", &["model", "machine", "base"]),
    ("model", &["machine", "base"]),
    ("machine", &["base"]),
    ("base", &[]),
    ("fuzzing", &["calculus", "x10", "ide", "model", "base"]),
];

/// The name and text of each Rust file in a layer.
fn sources(layer: &str) -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer);
    let paths = ignore::Walk::new(folder).map(|entry| entry.unwrap().into_path());
    let paths = paths.filter(|path| path.extension().is_some_and(|it| it == "rs"));
    paths.map(|path| (path.display().to_string(), fs::read_to_string(path).unwrap())).collect()
}

/// The modules at the start of what follows `crate::`, each with that text.
fn first_names(rest: &str) -> impl Iterator<Item = (&str, &str)> {
    let listed = rest.strip_prefix('{').and_then(|list| list.split('}').next());
    let paths = listed.map_or(vec![rest], |list| list.split(',').map(str::trim).collect());
    paths
        .into_iter()
        .map(move |it| (it.split(|c: char| !c.is_alphanumeric()).next().unwrap(), rest))
}

#[test]
fn a_layer_names_only_those_below_it() {
    for (layer, below) in LAYERS {
        for (path, text) in sources(layer) {
            for (named, rest) in text.split("crate::").skip(1).flat_map(first_names) {
                // Any layer's tests may use the shared properties.
                let is_for_tests = named == "fuzzing";
                assert!(
                    named == layer || below.contains(&named) || is_for_tests,
                    "{path} uses `crate::{}`",
                    rest.lines().next().unwrap()
                );
            }
        }
    }
}

#[test]
fn the_front_ends_never_ask_for_a_language() {
    for (path, text) in ["cli", "lsp"].into_iter().flat_map(sources) {
        for variant in ["Language::Clocks", "Language::X10"] {
            assert!(!text.contains(variant), "{path} names `{variant}`");
        }
    }
}
