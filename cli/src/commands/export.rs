use std::io::{BufWriter, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use prga_traces::Trace;
use prga_traces::export::{self, ExportError};

use crate::destination::Destination;
use crate::failure::{Result, Status};

/// Write a trace in another tool's format
#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  prga export night.prga --format decisions -o decisions.csv
  prga export night.prga --format records | head")]
pub(crate) struct Export {
    /// The recorded run
    trace: PathBuf,
    /// What to write
    #[arg(long, value_enum, ignore_case = true)]
    format: Format,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Format {
    /// CSV, a row an intent
    Decisions,
    /// CSV, a row an epoch
    Epochs,
    /// JSON Lines, a line a record
    Records,
    /// C0 JSON Lines, which `run --intents` reads
    Intents,
}

impl Export {
    pub(super) fn execute(self) -> Result<Status> {
        let trace = Trace::open(&self.trace)?;
        let mut destination = Destination::open(self.output.as_deref(), &[self.trace])?;
        // A stream cannot be taken back, so damage is looked for before the first line.
        trace.verify()?;
        match write(self.format, &trace, BufWriter::with_capacity(1 << 16, &mut destination)) {
            Err(ExportError::Write(error)) => return Err(destination.failure(&error)),
            written => written?,
        }
        destination.commit()?;
        Ok(Status::Done)
    }
}

fn write(
    format: Format,
    trace: &Trace,
    mut out: impl Write,
) -> std::result::Result<(), ExportError> {
    match format {
        Format::Decisions => export::decisions(trace, &mut out),
        Format::Epochs => export::epochs(trace, &mut out),
        Format::Records => export::records(trace, &mut out),
        Format::Intents => export::intents(trace, &mut out),
    }?;
    Ok(out.flush()?)
}
