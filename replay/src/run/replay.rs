//! Running a trace's inputs again, and comparing byte for byte.

use prga_model::{MODEL_REVISION, PreparedReading, Preparer, Scenario};
use prga_traces::export::record_json;
use prga_traces::{Due, Lockstep, Mismatch, Record, Trace};
use serde::Serialize;
use serde_json::Value;

use super::pipeline::{Handover, lead, pipeline};
use super::simulation::Simulation;
use crate::{Difference, Error};

/// Readings are handed over once they hold so many loads. Each counts as a few more than it has.
const BATCH_ENTRIES: usize = 1 << 16;
const READING_ENTRIES: usize = 256;

/// How a replay went.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Replayed {
    /// The trace's hash, in hexadecimal.
    pub hash: String,
    /// Its whole epochs.
    pub epochs: u64,
    /// Its events.
    pub events: u64,
    /// Whether it was interrupted or recovered.
    pub partial: bool,
    /// The revision of the model that recorded it.
    pub recorded_revision: u32,
    /// The revision that replayed it.
    pub replayed_revision: u32,
    /// The first record that came out otherwise. None means that every byte was the same.
    pub difference: Option<Difference>,
}

/// Feeds the recorded inputs to a new engine, and holds each output against the stored one.
pub fn replay(trace: &Trace) -> Result<Replayed, Error> {
    let lockstep = trace.lockstep()?;
    let header = lockstep.header().clone();
    let mut simulation =
        Simulation::new(header.scenario(), header.system(), trace.monitor(), lockstep);
    let ran = match follow_all(trace, &mut simulation) {
        Err(error @ (Error::Trace(_) | Error::Interrupted)) => return Err(error),
        ran => ran,
    };
    let has_run = ran.is_ok();
    let settled = ran.and_then(|()| simulation.settle());
    let outcome = simulation.sink.finish();

    let (hash, closing, difference) = match outcome {
        Ok(Ok(verified)) if settled.is_ok() || (has_run && verified.closing.partial) => {
            (verified.hash, verified.closing, None)
        }
        // Damage or impossible contents anywhere in the file say more than a first difference.
        outcome => {
            let ending = trace.reader()?.finish()?;
            let mismatch = match (outcome, settled) {
                (Ok(Err(mismatch)), _) => Some(mismatch),
                (_, Err(error)) => return Err(error),
                (outcome, Ok(())) => outcome?.err(),
            };
            let difference =
                mismatch.map(|it| locate(trace, &it, header.scenario())).transpose()?;
            (ending.hashes.trace, ending.closing, difference)
        }
    };
    Ok(Replayed {
        hash,
        epochs: closing.epochs,
        events: closing.events,
        partial: closing.partial,
        recorded_revision: header.model_revision(),
        replayed_revision: header.model_revision().min(MODEL_REVISION),
        difference,
    })
}

/// Another thread, if there is one, reads the trace too and prepares its readings.
fn follow_all(trace: &Trace, simulation: &mut Simulation<Lockstep>) -> Result<(), Error> {
    let scenario = simulation.sink.header().scenario();
    let scenario = &scenario.at_revision(scenario.revision().min(MODEL_REVISION));
    if trace.monitor().threads() == 1 || scenario.world().reading.is_none() {
        return follow(simulation, usize::MAX).map(drop);
    }
    let prepare = |hand_over: Handover<'_, Vec<PreparedReading>>| {
        let (mut reader, mut preparer) = (trace.reader()?, Preparer::new(scenario));
        let (mut readings, objects) = (Vec::new(), scenario.directory().names().len());
        while reader
            .pass(&mut (), |it| readings.extend(preparer.as_mut().and_then(|p| p.prepare(&it))))?
        {
            if readings.len() * (objects + READING_ENTRIES) >= BATCH_ENTRIES
                && !hand_over(&mut readings)?
            {
                return Ok(());
            }
        }
        hand_over(&mut readings).map(drop)
    };
    pipeline(lead(scenario, trace.monitor()), prepare, &mut |readings| {
        let count = readings.len();
        readings.drain(..).for_each(|it| simulation.engine.take_prepared(it));
        follow(simulation, count)
    })?;
    follow(simulation, usize::MAX).map(drop)
}

/// Does what each stored record calls for, until so many `readings` have begun. False if the trace
/// ends first, or a record differs.
fn follow(simulation: &mut Simulation<Lockstep>, mut readings: usize) -> Result<bool, Error> {
    while readings > 0 {
        let Some(due) = simulation.sink.next_due()? else { return Ok(false) };
        if let Due::Input(input) = due {
            readings -= usize::from(PreparedReading::is_needed_for(&input));
            simulation.feed(&input)?;
        } else if !simulation.take_event()? && !simulation.engine.conclude(&mut simulation.sink) {
            simulation.sink.miss_output();
        }
    }
    Ok(true)
}

fn locate(trace: &Trace, mismatch: &Mismatch, scenario: &Scenario) -> Result<Difference, Error> {
    let json = |record: &Option<Record>| {
        record.as_ref().map_or(Value::Null, |record| record_json(record, scenario))
    };
    Difference::between(&json(&mismatch.stored), &json(&mismatch.replayed)).located(trace)
}
