//! What the Python package needs of the library beyond its public items.

use std::path::{Path, PathBuf};

use prga_replay::{Diff, Replayed};
use walkdir::WalkDir;

use crate::error::{Result, refuse, worded};
pub use crate::options::{Given, Prepared};
use crate::report::views;
pub use crate::run::{Origin, spool};

/// What `prga diff` prints.
pub fn diff_text(found: &Diff, names: [&str; 2]) -> String {
    views::diff::report(found, names).to_plain_text()
}

/// What `prga replay` says of one trace.
pub fn replay_text(replayed: &Replayed) -> String {
    views::replay::lines(replayed).join("\n")
}

/// A trace, or those in and below a folder. A folder with none is an error, or a wrong path would
/// pass a CI for ever.
pub fn traces_at(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut found = Vec::new();
    for entry in WalkDir::new(path).sort_by_file_name() {
        let path = entry.map_err(worded)?.into_path();
        if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("prga")) && !path.is_dir() {
            found.push(path);
        }
    }
    if found.is_empty() {
        let folder = path.display();
        return refuse(format!("{folder}: no traces (.prga) found; record one with `prga run -o`"));
    }
    Ok(found)
}
