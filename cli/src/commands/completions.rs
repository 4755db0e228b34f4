use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::Cli;
use crate::shell::failure::{Result, Status};
use crate::shell::terminal;

/// Print completions for a shell
#[derive(Args, Debug)]
#[command(after_help = "\
Example:
  source <(prga completions bash)")]
pub(crate) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(super) fn execute(self) -> Result<Status> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "prga", &mut script);
        terminal::print(&String::from_utf8_lossy(&script))?;
        Ok(Status::Done)
    }
}
