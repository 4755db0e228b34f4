//! Keeping a study's runs in folders, so that it can resume and be shared among machines.

use std::path::Path;
use std::sync::atomic::Ordering;
use std::{fs, io};

use prga_traces::{FORMAT_VERSION, OutputFile, Trace, WriteError};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Study;
use crate::run::supply::Supply;
use crate::{Error, Subject, Summary};

#[derive(Serialize, Deserialize)]
struct Stored {
    /// Of the key and the summary, so that a damaged, edited or renamed file is run again.
    checksum: String,
    summary: Summary,
}

/// The release is part of it, because one may change the generator without a new model revision.
fn key(subject: &Subject) -> String {
    let inputs = match subject {
        Subject::Setup(setup) => {
            let sources = setup.provenance.to_sources();
            json!([setup.epochs, setup.feed.digest().to_hex().as_str(), sources])
        }
        Subject::Recorded { hash, .. } => json!(hash),
    };
    let mut hasher = blake3::Hasher::new();
    hasher
        .update(json!([env!("CARGO_PKG_VERSION"), FORMAT_VERSION, inputs]).to_string().as_bytes());
    format!("{:.32}", hasher.update(subject.header().as_bytes()).finalize().to_hex())
}

fn checksum(key: &str, summary: &Summary) -> String {
    blake3::hash(json!([key, summary]).to_string().as_bytes()).to_hex().to_string()
}

fn load(path: &Path, key: &str) -> Option<Summary> {
    let stored: Stored = serde_json::from_slice(&fs::read(path).ok()?).ok()?;
    (stored.checksum == checksum(key, &stored.summary)).then_some(stored.summary)
}

impl Study {
    pub(super) fn prepare_folders(&self) -> Result<(), Error> {
        for folder in self.store.iter().chain(&self.keep) {
            fs::create_dir_all(folder).map_err(|error| WriteError::new(folder, &error))?;
        }
        Ok(())
    }

    pub(super) fn run_one(&self, subject: &Subject) -> Result<Summary, Error> {
        let Some(folder) = &self.store else { return self.make(subject) };
        let key = key(subject);
        let path = folder.join(format!("{key}.json"));
        if let Some(summary) = load(&path, &key).filter(|summary| self.has_trace(summary)) {
            self.reused.fetch_add(1, Ordering::Relaxed);
            return Ok(summary);
        }
        let summary = self.make(subject)?;
        let stored = Stored { checksum: checksum(&key, &summary), summary };
        OutputFile::create(&path, &[])?.write_whole(format!("{}\n", json!(stored)).as_bytes())?;
        Ok(stored.summary)
    }

    /// Keeps one run that is not part of a batch.
    pub(crate) fn keep_one(&self, subject: &Subject) -> Result<(), Error> {
        self.prepare_folders()?;
        self.run_one(subject).map(drop)
    }

    fn has_trace(&self, summary: &Summary) -> bool {
        self.keep.as_ref().is_none_or(|folder| {
            let verified =
                Trace::open(&folder.join(summary.file_name())).and_then(|it| it.verify());
            verified.is_ok_and(|verified| verified.hash == summary.hashes.trace)
        })
    }

    fn make(&self, subject: &Subject) -> Result<Summary, Error> {
        let whole = |summary: Summary| {
            if self.stop.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(summary) }
        };
        let Some(folder) = &self.keep else {
            return whole(subject.record(Supply::InTurn, &mut io::sink(), &self.stop)?);
        };
        let mut file = OutputFile::create(&folder.join("run.prga"), &[])?;
        let summary = match subject.record(Supply::InTurn, &mut file, &self.stop) {
            Err(Error::Destination(error)) => return Err(WriteError::new(folder, &error).into()),
            summary => whole(summary?)?,
        };
        file.rename(&summary.file_name());
        file.commit()?;
        Ok(summary)
    }
}
