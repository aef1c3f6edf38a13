//! The repository's files.

use std::fs;
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The files under `folder` that have this extension. All paths start at the root.
pub fn under(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = WalkDir::new(root().join(folder)).sort_by_file_name().into_iter();
    let paths: Vec<_> = entries
        .map(|entry| entry.unwrap().path().strip_prefix(root()).unwrap().to_owned())
        .filter(|path| path.extension().unwrap_or_default() == extension)
        .collect();
    assert!(!paths.is_empty(), "{folder} has no .{extension} file");
    paths
}

pub fn read(path: &Path) -> String {
    fs::read_to_string(root().join(path)).unwrap().replace("\r\n", "\n")
}
