//! The made-up week that is assessed when no file is given.

use std::path::PathBuf;

use tempfile::TempDir;

use crate::error::{Result, refuse};

pub(super) const CAVEAT: &str = "The planner, the load and the sites are made up.";

pub(super) const NOTE: &str =
    "with no files this is a made-up week; `prga assess --help` shows how to give yours";

const FILES: [(&str, &str); 3] = [
    ("planner.csv", include_str!("../../samples/made-up-export/planner.csv")),
    ("kpi.csv", include_str!("../../samples/made-up-export/kpi.csv")),
    ("sites.csv", include_str!("../../samples/made-up-export/sites.csv")),
];

/// Writes its files to a temporary folder, so that they are read just as a user's are.
pub(super) fn unpack() -> Result<TempDir> {
    let unpacked = TempDir::new().and_then(|folder| {
        FILES.iter().try_for_each(|(name, text)| std::fs::write(folder.path().join(name), text))?;
        Ok(folder)
    });
    unpacked
        .or_else(|error| refuse(format!("cannot write the sample to a temporary folder: {error}")))
}

/// The log, the load and the sites.
pub(super) fn paths(folder: &TempDir) -> [PathBuf; 3] {
    FILES.map(|(name, _)| folder.path().join(name))
}
