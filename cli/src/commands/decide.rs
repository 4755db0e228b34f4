use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use prga_model::decide;
use prga_traces::{JsonLines, inert_json};

use super::flags::GateFlags;
use crate::shell::destination::Destination;
use crate::shell::failure::{Failure, Result, Status};
use crate::shell::terminal;

/// Ask the bare contract, with no network: a JSON case a line in, a decision a line out
#[derive(Args, Debug)]
#[command(after_help = "\
Example:
  prga decide uc1 --system st-inv cases.jsonl

A case has id, intent (a C0 object), votes (approve, veto or abstain) and view, which has now,
utilization, bandwidth_bytes, policy_version, policy_digest, scopes, procedures,
consumed_handles, seen_keys, active and, if that term has a weight, headroom.")]
pub(crate) struct Decide {
    /// A preset or a TOML file
    scenario: PathBuf,
    /// The cases [default: standard input]
    file: Option<PathBuf>,
    #[command(flatten)]
    settings: GateFlags,
    /// Changes nothing: the answers are JSON Lines already
    #[arg(long, hide = true)]
    json: bool,
}

impl Decide {
    pub(super) fn execute(self) -> Result<Status> {
        let (scenario, system) = self.settings.with_scenario(Some(&self.scenario)).executor()?;
        let file = self.file.as_deref().filter(|path| *path != Path::new("-"));
        let name = file.map_or("standard input".to_owned(), |path| path.display().to_string());
        let cases = match file {
            Some(path) => JsonLines::open(path)?,
            None => JsonLines::from_reader(&name, io::stdin())?,
        };
        let mut out = Destination::open(None, &[])?;
        let mut cases = cases.peekable();
        if cases.peek().is_none() {
            terminal::warning(&format!("{name} is empty, so there is no case to decide"));
        }
        for case in cases {
            let (line, case) = case?;
            let answer = decide(&scenario, system, &case)
                .map_err(|error| Failure::Message(format!("{name}, line {line}: {error}")))?;
            let answer = serde_json::to_string(&answer)?;
            writeln!(out, "{}", inert_json(&answer)).map_err(|error| out.failure(&error))?;
        }
        Ok(Status::Done)
    }
}
