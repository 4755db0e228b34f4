use std::path::{Path, PathBuf};

use clap::Args;
use prga_replay::{Error, recover};
use prga_traces::{Trace, inert_text};
use serde_json::{Map, Value, json};

use crate::report::numbers::counted;
use crate::shell::destination::{Recording, is_stdout};
use crate::shell::failure::{Result, Status, refuse};
use crate::shell::presenter::to_json;
use crate::shell::progress::open_trace;
use crate::shell::terminal;

/// Check a trace's hashes and framing, and save what is good of a damaged one
#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  prga verify runs/*.prga
  prga verify cut.prga --recover saved.prga

It exits 1 on damage, even when the recovery succeeds. A hash shows damage, not authorship.")]
pub(crate) struct Verify {
    /// The traces to check
    #[arg(required = true, value_name = "TRACE")]
    traces: Vec<PathBuf>,
    /// Write all that comes before the damage as a partial trace
    #[arg(long, value_name = "FILE")]
    recover: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Verify {
    pub(super) fn execute(self) -> Result<Status> {
        if self.recover.as_deref().is_some_and(|to| is_stdout(to) || self.traces.len() > 1) {
            return refuse("--recover takes one trace, and writes it to a file");
        }
        let mut checklist = Checklist::new(self.json);
        for path in &self.traces {
            let trace = open_trace(path);
            match trace.clone().and_then(|trace| trace.verify()) {
                Ok(verified) => {
                    let (hash, closing) = (verified.hash, verified.closing);
                    let partial = if closing.partial { ", partial" } else { "" };
                    let line = format!("{}{partial}, {hash}", counted(closing.epochs, "epoch"));
                    let facts = json!({
                        "hash": hash,
                        "bytes": verified.bytes,
                        "epochs": closing.epochs,
                        "events": closing.events,
                        "partial": closing.partial,
                    });
                    checklist.add(path, "ok", Status::Done, &[line], facts)?;
                }
                Err(error) => checklist.add_error(path, &error.into())?,
            }
            if let (Some(to), Ok(trace), false) = (&self.recover, trace, checklist.is_unusable()) {
                save(&trace, to, &self.traces)?;
            }
        }
        checklist.finish()
    }
}

fn save(trace: &Trace, to: &Path, inputs: &[PathBuf]) -> Result<()> {
    if trace.header().is_err() {
        terminal::warning("nothing can be recovered, as the header itself is lost");
        return Ok(());
    }
    let (summary, _) =
        Recording::open(Some(to), inputs)?.write(|out| recover(trace, out), |it| it)?;
    let kind = if summary.partial { "a partial trace" } else { "a whole trace" };
    let epochs = counted(summary.epochs, "epoch");
    terminal::note(&format!("recovered {epochs} into {}, {kind}", to.display()));
    Ok(())
}

/// The results for many traces: a line each as it comes, or one JSON document at the end.
pub(super) struct Checklist {
    entries: Option<Vec<Map<String, Value>>>,
    worst: Status,
}

impl Checklist {
    pub(super) fn new(json: bool) -> Self {
        Self { entries: json.then(Vec::new), worst: Status::Done }
    }

    fn is_unusable(&self) -> bool {
        self.worst == Status::Unusable
    }

    pub(super) fn add(
        &mut self,
        path: &Path,
        word: &str,
        status: Status,
        lines: &[String],
        facts: Value,
    ) -> Result<()> {
        self.worst = self.worst.max(status);
        let file = path.display().to_string();
        if let Some(entries) = &mut self.entries {
            let own = [("file".to_owned(), json!(file)), ("status".to_owned(), json!(word))];
            let facts = facts.as_object().cloned().unwrap_or_default();
            entries.push(own.into_iter().chain(facts).collect());
            return Ok(());
        }
        let lines = Vec::from_iter(lines.iter().map(|line| inert_text(line))).join("\n    ");
        terminal::print(&format!("{word:<9}  {}: {lines}\n", inert_text(&file)))
    }

    /// Damage is a finding. Anything else means that the file could not be checked.
    pub(super) fn add_error(&mut self, path: &Path, error: &Error) -> Result<()> {
        if let Error::Trace(error) = error
            && let Some(whole_epochs) = error.whole_epochs()
        {
            let fault = error.fault().to_string();
            let facts = json!({"error": fault, "last_good_epoch": whole_epochs.checked_sub(1)});
            let line = fault.trim_start_matches("damaged: ").to_owned();
            return self.add(path, "damaged", Status::CheckFailed, &[line], facts);
        }
        let message = match error {
            Error::Trace(error) => error.to_string(),
            other => format!("{}: {other}", path.display()),
        };
        terminal::error(&message);
        self.worst = Status::Unusable;
        if self.entries.is_some() {
            self.add(path, "unusable", Status::Unusable, &[], json!({"error": message}))?;
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Result<Status> {
        if let Some(traces) = self.entries {
            let passed = self.worst == Status::Done;
            terminal::print(&to_json(&json!({"passed": passed, "traces": traces}))?)?;
        }
        Ok(self.worst)
    }
}
