use std::io::{BufWriter, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use prga_traces::Trace;
use prga_traces::export::{self, ExportError, SigningKey};

use crate::destination::Destination;
use crate::failure::{Result, Status, refuse};
use crate::terminal;

/// Write a trace in another tool's format
#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  prga export night.prga --format decisions -o decisions.csv
  prga export night.prga --format prov --key key.pem -o night.json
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
    /// Sign a prov export with this private key, from `openssl genpkey -algorithm ed25519`
    #[arg(long, value_name = "FILE")]
    key: Option<PathBuf>,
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
    /// Chrome trace JSON, for ui.perfetto.dev
    Perfetto,
    /// W3C PROV-JSON, with the C2 digests
    Prov,
}

impl Export {
    pub(super) fn execute(self) -> Result<Status> {
        if self.key.is_some() && self.format != Format::Prov {
            return refuse("--key signs only `--format prov`");
        }
        let key = self.key.as_deref().map(SigningKey::read).transpose()?;
        let trace = Trace::open(&self.trace)?;
        let inputs = Vec::from_iter(self.key.into_iter().chain([self.trace]));
        let mut destination = Destination::open(self.output.as_deref(), &inputs)?;
        // A stream cannot be taken back, so damage is looked for before the first line.
        trace.verify()?;
        let out = BufWriter::with_capacity(1 << 16, &mut destination);
        match write(self.format, &trace, key.as_ref(), out) {
            Err(ExportError::Write(error)) => return Err(destination.failure(&error)),
            written => written?,
        }
        destination.commit()?;
        if let Some(key) = key {
            terminal::note(&format!("signed; the public key is {}", key.public()));
        }
        Ok(Status::Done)
    }
}

fn write(
    format: Format,
    trace: &Trace,
    key: Option<&SigningKey>,
    mut out: impl Write,
) -> std::result::Result<(), ExportError> {
    match format {
        Format::Decisions => export::decisions(trace, &mut out),
        Format::Epochs => export::epochs(trace, &mut out),
        Format::Records => export::records(trace, &mut out),
        Format::Intents => export::intents(trace, &mut out),
        Format::Perfetto => export::perfetto(trace, &mut out),
        Format::Prov => export::prov(trace, key, &mut out),
    }?;
    Ok(out.flush()?)
}
