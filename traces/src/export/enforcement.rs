//! What the A1 and O1 exports both follow: the intents that never took effect, and the boundaries
//! at which settings changed.

use std::io::{self, Write};

use prga_model::records::{EndedBy, Outcome, Output};
use prga_model::{Enforced, IntentRecord, IntentRecords, Scenario, Time};
use serde_json::{Value, json};

use super::{ExportError, calendar_time, write_line};
use crate::{Record, TraceReader};

pub(super) enum Event<'a> {
    /// It was rejected, or was committed and could not begin.
    Refused(Time, &'a IntentRecord),
    /// The settings of these cells or slices may have changed.
    Changed(Time, &'a [u32], &'a Enforced),
}

/// Shows `visit` a run's events, in the order of their times.
pub(super) fn follow(
    mut reader: TraceReader,
    visit: &mut dyn FnMut(Event<'_>) -> io::Result<()>,
) -> Result<(), ExportError> {
    let scenario = reader.header().scenario().clone();
    let (mut intent_records, mut enforced) = (IntentRecords::default(), Enforced::new(&scenario));
    while let Some(record) = reader.next_record()? {
        let Record::Output(output) = &record else {
            record.send(&mut intent_records);
            continue;
        };
        match (output, intent_records.join(output)) {
            (Output::Decided(it), Some(intent_record)) if it.verdict.outcome == Outcome::Reject => {
                visit(Event::Refused(it.at, intent_record))?;
            }
            (Output::Decided(it), Some(intent_record)) if it.verdict.outcome == Outcome::Commit => {
                let known = intent_record.arrival.proposal.intent().zip(intent_record.triaged);
                known.into_iter().for_each(|(c0, triaged)| {
                    enforced.commit(it.intent, c0, triaged.view.utilization)
                });
            }
            (Output::Ended(life), Some(intent_record))
                if matches!(life.ended_by, EndedBy::Failed | EndedBy::Superseded) =>
            {
                visit(Event::Refused(scenario.clock().start_of(life.until_epoch), intent_record))?;
            }
            _ => {}
        }
        if let Some((touched, epoch)) =
            enforced.pass(output).filter(|it| !it.is_empty()).zip(output.epoch())
        {
            visit(Event::Changed(scenario.clock().start_of(epoch), &touched, &enforced))?;
        }
        intent_records.retire();
    }
    Ok(reader.finish().map(drop)?)
}

/// Writes a call as a line, after its time in seconds and, if the run has one, in the calendar.
pub(super) fn write_call(
    mut out: &mut dyn Write,
    scenario: &Scenario,
    at: Time,
    call: Value,
) -> io::Result<()> {
    let mut line = json!({"time": at});
    if let Some(timestamp) = calendar_time(scenario, at) {
        line["timestamp"] = timestamp.into();
    }
    if let (Value::Object(line), Value::Object(call)) = (&mut line, call) {
        line.extend(call);
    }
    write_line(&mut out, &line)
}
