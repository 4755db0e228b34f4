//! The `prga` command: arguments, tables and HTML. The work is done in `prga-replay`.

mod commands;
mod report;
mod shell;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Cli;
use crate::shell::failure::{Failure, Status};
use crate::shell::{interrupt, progress, terminal};

fn main() -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => return terminal::usage(&error).into(),
    };
    interrupt::survive_file_size_limit();
    progress::watch();
    let outcome = cli.execute();
    progress::clear();
    let status = match outcome {
        Ok(status) => status,
        Err(Failure::ClosedPipe) => Status::Done,
        Err(Failure::Message(message)) => {
            terminal::error(&message);
            if interrupt::was_asked() { Status::Interrupted } else { Status::Unusable }
        }
    };
    status.into()
}
