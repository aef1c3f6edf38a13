//! The cases on disk.

use std::fs;
use std::path::{Path, PathBuf};

pub struct Case {
    /// As in `escapes/enacted_in_clause`.
    pub name: String,
    pub source: String,
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("cases")
}

/// The names in `folder` that have this extension, without it.
fn stems(folder: &Path, extension: &str) -> Vec<String> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut stems: Vec<_> = paths
        .filter(|path| path.extension().unwrap_or_default() == extension)
        .map(|path| path.file_stem().unwrap().to_str().unwrap().to_owned())
        .collect();
    stems.sort();
    stems
}

pub fn kinds() -> Vec<String> {
    stems(&folder(), "")
}

/// The names of the files with this extension, of every kind.
pub fn names(extension: &str) -> Vec<String> {
    let of_kind = |kind: String| {
        stems(&folder().join(&kind), extension)
            .into_iter()
            .map(move |stem| format!("{kind}/{stem}"))
    };
    kinds().into_iter().flat_map(of_kind).collect()
}

pub fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_default().replace("\r\n", "\n")
}

impl Case {
    pub fn all() -> Vec<Self> {
        let case = |name| Self { source: read(&folder().join(format!("{name}.rs"))), name };
        names("rs").into_iter().map(case).collect()
    }

    pub fn snapshot_path(&self) -> PathBuf {
        folder().join(format!("{}.stderr", self.name))
    }
}
