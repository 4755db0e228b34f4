//! Several runs on one stream of inputs.

use std::sync::atomic::{AtomicBool, Ordering};

use super::recorder::Recorder;
use super::simulation::Simulation;
use crate::{Error, Subject, Summary};

/// The summaries of runs that have the same inputs, which are made or read only once.
pub(crate) fn summarize_together(
    subjects: &[Subject],
    stop: &AtomicBool,
) -> Result<Vec<Summary>, Error> {
    let mut runs: Vec<Simulation<_>> = Vec::new();
    for subject in subjects {
        runs.push(Simulation::of(subject, Recorder::new(subject.header(), std::io::sink(), ())?));
    }
    let Some(first) = subjects.first() else { return Ok(Vec::new()) };
    let end = first.each_batch(&mut |batch| {
        for run in &mut runs {
            batch.iter().try_for_each(|input| run.feed(input))?;
        }
        if stop.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(true) }
    })?;
    runs.into_iter().map(|run| run.close(&end).map(|(_, (), summary)| summary)).collect()
}
