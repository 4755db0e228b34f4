use std::path::PathBuf;

use clap::Args;
use prga_model::{Preset, Scenario};
use serde_json::json;

use crate::report::Report;
use crate::shell::destination::Destination;
use crate::shell::failure::{Result, Status};
use crate::shell::presenter::{Presenter, to_json};

/// List the presets, or print one as commented TOML to start from
#[derive(Args, Debug)]
#[command(after_help = "\
Example:
  prga scenario uc1-busy > mine.toml
  prga run mine.toml")]
pub(crate) struct Scenarios {
    /// A preset
    #[arg(value_name = "NAME")]
    preset: Option<Preset>,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print JSON in place of the table or the TOML
    #[arg(long)]
    json: bool,
}

impl Scenarios {
    pub(super) fn execute(self) -> Result<Status> {
        let Some(preset) = self.preset else { return self.list() };
        let text = if self.json {
            to_json(&Scenario::preset(preset.name())?.keys())?
        } else {
            preset.toml().to_owned()
        };
        Destination::open(self.output.as_deref(), &[])?.write_whole(&text)?;
        Ok(Status::Done)
    }

    fn list(&self) -> Result<Status> {
        let rows = || Preset::ALL.iter().map(|it| [it.name(), it.description()].map(str::to_owned));
        let mut report = Report::new("Presets", "`prga scenario NAME` prints one with every key.");
        report.table(&["name", "what it is"], rows());
        let presets = rows().map(|[name, about]| json!({"name": name, "description": about}));
        Presenter::with_files(self.json, None, self.output.as_deref(), &[])?
            .present(&json!({"presets": Vec::from_iter(presets)}), &report)?;
        Ok(Status::Done)
    }
}
