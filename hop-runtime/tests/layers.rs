//! No layer of the runtime imports from one above it, and only the machine has `unsafe` code.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&[&str]; 5] =
    [&["row", "modes"], &["protocol"], &["machine"], &["api"], &["expansion"]];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// Each line of a layer's code, with its file.
fn code(layer: &[&str]) -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut lines = Vec::new();
    for file in layer.iter().flat_map(|module| sources(&root.join(module))) {
        let text = fs::read_to_string(&file).unwrap();
        let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        lines.extend(code.map(|line| (file.clone(), line.to_owned())));
    }
    lines
}

#[test]
fn a_layer_names_only_itself_and_those_below() {
    for (height, layer) in LAYERS.iter().enumerate() {
        let mut allowed = LAYERS[..=height].concat();
        allowed.push("sealed");
        for (file, line) in code(layer) {
            for path in line.split("crate::").skip(1) {
                let is_allowed = allowed.iter().any(|module| path.starts_with(module));
                assert!(is_allowed, "{}: {line}", file.display());
            }
        }
    }
}

#[test]
fn only_the_machine_lifts_the_ban_on_unsafe_code() {
    for layer in LAYERS.into_iter().filter(|layer| *layer != ["machine"]) {
        for (file, line) in code(layer) {
            assert!(!line.contains("unsafe_code"), "{}: {line}", file.display());
        }
    }
}
