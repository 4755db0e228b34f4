use std::path::PathBuf;

use clap::Args;
use prga_model::{Preset, System};
use prga_replay::{Lineup, Setup};

use super::flags::{RunFlags, StudyFlags, resolve, told};
use crate::options::Resolved;
use crate::report::runs;
use crate::report::views::compare as view;
use crate::shell::failure::{Result, Status, refuse};

/// The paper's main table.
const USUAL_SYSTEMS: [System; 5] =
    [System::Ours, System::FbInv, System::StInv, System::Bl4Legacy, System::C0Only];

/// Hold systems, or planners' logs, side by side over the same seeds
#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  prga compare uc1 --systems ours,fb-inv --seeds 1-30
  prga compare uc2 --intents planner-a.csv --intents planner-b.csv --html planners.html

The first is held against each of the others.")]
pub(crate) struct Compare {
    /// A preset or a TOML file [default: uc1]
    scenario: Option<PathBuf>,
    /// The systems [default: the paper's five, or ours for several logs]
    #[arg(long, value_name = "A,B", value_delimiter = ',', conflicts_with = "system")]
    systems: Vec<System>,
    /// The rise in the unsafe rate that still counts as non-inferior, in percentage points
    #[arg(long, value_name = "X", default_value_t = 0.5, allow_negative_numbers = true)]
    margin_pp: f64,
    /// Run again with this key changed, to see how each gap moves (the delta of deltas)
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_value)]
    stress: Vec<(String, String)>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Print CSV, a row a run
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    flags: RunFlags,
    #[command(flatten)]
    study: StudyFlags,
}

impl Compare {
    pub(super) fn execute(self) -> Result<Status> {
        let resolved = resolve(&self.flags.with_scenario(self.scenario.as_ref()))?;
        let (mut lineup, options) = (Lineup::new(self.entries(&resolved)?), &resolved.options);
        lineup.seeds = self.study.seeds(options)?;
        (lineup.margin_pp, lineup.stress) = (self.margin_pp, self.stress);
        let presenter = self.study.presenter(self.json, &resolved.inputs())?;
        let comparison = self.study.carry_out(options, |study| study.compare(&lineup))?;

        let report = view::report(&comparison, options.intents.len() > 1);
        if self.csv {
            presenter.present_text(&runs::of_comparison(&comparison)?, &report)?;
        } else {
            presenter.present(&comparison, &report)?;
        }
        Ok(Status::Done)
    }

    fn entries(&self, resolved: &Resolved) -> Result<Vec<(String, Setup)>> {
        let captures = &resolved.options.intents;
        let systems = match resolved.options.system {
            _ if !self.systems.is_empty() => self.systems.clone(),
            None if captures.len() < 2 => USUAL_SYSTEMS.to_vec(),
            system => vec![system.unwrap_or(System::Ours)],
        };
        if let Some(place) = (1..systems.len()).find(|at| systems[..*at].contains(&systems[*at])) {
            return refuse(format!("--systems has {} twice", systems[place]));
        }
        let planners = match captures.as_slice() {
            [] | [_] => vec![(None, told(resolved.prepare(Preset::Uc1)?))],
            _ => {
                let setup = |path| Ok(told(resolved.prepare_with(Preset::Uc1, Some(path))?));
                let setups: Vec<Setup> = captures.iter().map(setup).collect::<Result<_>>()?;
                labels(captures).into_iter().map(Some).zip(setups).collect()
            }
        };
        let mut entries = Vec::new();
        for (planner, mut setup) in planners {
            for system in &systems {
                setup.system = *system;
                let label = match &planner {
                    None => system.to_string(),
                    Some(planner) if systems.len() == 1 => planner.clone(),
                    Some(planner) => format!("{planner} {system}"),
                };
                entries.push((label, setup.clone()));
            }
        }
        Ok(entries)
    }
}

fn key_value(text: &str) -> std::result::Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("write it as KEY=VALUE")?;
    Ok((key.trim().to_owned(), value.trim().to_owned()))
}

/// The files' names, or their whole paths where two share a name.
fn labels(captures: &[PathBuf]) -> Vec<String> {
    let label = |path: &PathBuf| {
        let namesakes = captures.iter().filter(|other| other.file_name() == path.file_name());
        let name = path.file_name().filter(|_| namesakes.count() == 1);
        name.unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
    };
    captures.iter().map(label).collect()
}
