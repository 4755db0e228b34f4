//! A run's decisions and C2 digests as W3C PROV-JSON. docs/exports.md describes the document.

mod check;
mod keys;
mod seal;
mod statements;

use std::io::{self, Write};

use prga_model::IntentRecords;
use serde_json::{Value, json};

pub use self::check::{ProvCheck, check_prov};
pub use self::keys::{PublicKey, SigningKey};
use self::seal::{SIGNATURE, SIGNER, Seal};
use self::statements::{OF_EACH_INTENT, Run};
use super::{ExportError, each_decided};
use crate::{Trace, inert_json};

/// Writes a minimal record of every decision, and the C2 digest of each Stage-2 or degraded
/// commit. A key signs each digest, and the document as a whole.
pub fn prov(
    trace: &Trace,
    key: Option<&SigningKey>,
    mut out: impl Write,
) -> Result<(), ExportError> {
    write_prov(trace, key, &mut out)
}

fn write_prov(
    trace: &Trace,
    key: Option<&SigningKey>,
    out: &mut dyn Write,
) -> Result<(), ExportError> {
    let reader = trace.reader()?;
    let run = Run { header: reader.header().clone(), ending: reader.finish()?, key };
    let mut document = Document { out, section: None, seal: key.map(|_| Seal::default()) };
    document.add_all("prefix", run.prefixes())?;
    document.add_all("entity", run.entities())?;
    // PROV-JSON groups statements by kind. Reading the trace once for each keeps memory flat.
    for (section, statements) in OF_EACH_INTENT {
        each_decided(trace.reader()?, IntentRecords::default(), |record| {
            Ok(document.add_all(section, statements(&run, &record))?)
        })?;
    }
    document.add_all("agent", run.agents())?;
    if let Some((key, mut seal)) = key.zip(document.seal.take()) {
        let mut signer = json!({"prga:public_key": key.public().to_string()});
        seal.add("agent", SIGNER, &signer);
        signer[SIGNATURE] = key.sign(&seal.message()).into();
        document.add("agent", SIGNER, &signer)?;
    }
    writeln!(document.out, "\n}}}}")?;
    Ok(document.out.flush()?)
}

/// Writes a statement a line. Those of one section must come together.
struct Document<W> {
    out: W,
    section: Option<&'static str>,
    seal: Option<Seal>,
}

impl<W: Write> Document<W> {
    fn add_all(&mut self, section: &'static str, all: Vec<(String, Value)>) -> io::Result<()> {
        all.iter().try_for_each(|(id, statement)| self.add(section, id, statement))
    }

    fn add(&mut self, section: &'static str, id: &str, statement: &Value) -> io::Result<()> {
        match self.section.replace(section) {
            None => writeln!(self.out, "{{\"{section}\":{{")?,
            Some(open) if open != section => writeln!(self.out, "\n}},\"{section}\":{{")?,
            Some(_) => writeln!(self.out, ",")?,
        }
        if let Some(seal) = &mut self.seal {
            seal.add(section, id, statement);
        }
        write!(self.out, "{}:{}", json!(id), inert_json(&statement.to_string()))
    }
}
