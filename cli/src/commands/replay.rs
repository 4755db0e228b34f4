use std::path::{Path, PathBuf};

use clap::Args;
use prga_replay::{Error, Replayed, replay};
use serde_json::json;
use walkdir::WalkDir;

use super::verify::Checklist;
use crate::report::numbers::{brief, counted};
use crate::shell::failure::{Result, Status, refuse};

/// Run recorded inputs again, and compare the result byte for byte
#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  prga replay night.prga
  prga replay golden/        in CI: a line a trace, and exit 1 if any differs or is damaged")]
pub(crate) struct Replay {
    /// Traces, or folders to search for .prga files
    #[arg(required = true, value_name = "TRACE|DIR")]
    traces: Vec<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Replay {
    pub(super) fn execute(self) -> Result<Status> {
        let found: Vec<_> = self.traces.iter().map(|it| traces_at(it)).collect::<Result<_>>()?;
        let mut checklist = Checklist::new(self.json);
        for path in found.iter().flatten() {
            match crate::shell::progress::open_trace(path)
                .map_err(Error::from)
                .and_then(|trace| replay(&trace))
            {
                Ok(replayed) => {
                    let is_identical = replayed.difference.is_none();
                    let word = if is_identical { "identical" } else { "differs" };
                    let status = Status::of_check(is_identical);
                    checklist.add(path, word, status, &lines(&replayed), json!(replayed))?;
                }
                Err(error) => checklist.add_error(path, &error)?,
            }
        }
        checklist.finish()
    }
}

/// A folder with no traces is an error, or a wrong path would pass a CI for ever.
pub(super) fn traces_at(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut found = Vec::new();
    for entry in WalkDir::new(path).sort_by_file_name() {
        let path = entry?.into_path();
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

pub(super) fn lines(replayed: &Replayed) -> Vec<String> {
    let Some(difference) = &replayed.difference else {
        let partial = if replayed.partial { ", partial" } else { "" };
        return vec![format!("{}{partial}, {}", counted(replayed.epochs, "epoch"), replayed.hash)];
    };
    let mut lines = vec![format!("first at {difference}")];
    lines.extend(
        difference.fields.iter().map(|it| {
            format!("{}: recorded {}, replayed {}", it.field, brief(&it.a), brief(&it.b))
        }),
    );
    if replayed.recorded_revision != replayed.replayed_revision {
        lines.push(format!(
            "model revision {} recorded it, and this build has revision {}; `prga whatif` records \
             its inputs anew",
            replayed.recorded_revision, replayed.replayed_revision
        ));
    }
    lines
}
