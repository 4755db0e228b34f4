//! The `prga` command: arguments, tables and HTML. The work is done in `prga-replay`, which is the
//! crate to use from Rust. This library only lets the Python package share the command.

mod commands;
mod report;
mod shell;

use std::ffi::OsString;

use clap::Parser;

use crate::commands::Cli;
#[doc(hidden)]
pub use crate::commands::embedded;
use crate::shell::failure::{Failure, Status};
use crate::shell::{interrupt, invocation, progress, terminal};

/// Carries out a command line, less the program's name, and gives the exit code.
#[doc(hidden)]
pub fn main(arguments: Vec<OsString>) -> u8 {
    invocation::remember(&arguments);
    let cli = match Cli::try_parse_from(["prga".into()].into_iter().chain(arguments)) {
        Ok(cli) => cli,
        Err(error) => return terminal::usage(&error) as u8,
    };
    interrupt::survive_file_size_limit();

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
    status as u8
}

/// The Rust programs that each release published.
#[cfg(all(doctest, feature = "serve"))]
#[doc = include_str!("../../snapshots/release-1/examples.md")]
#[doc = include_str!("../../snapshots/release-2/examples.md")]
struct ReleasedExamples;
