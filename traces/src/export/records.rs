//! Records and intents as JSON Lines.

use std::io::Write;

use prga_model::records::{Input, Life, Output};
use prga_model::{IntentRecords, Scenario};
use serde_json::{Map, Value, json};

use super::{ExportError, each_decided, write_line};
use crate::{Record, Trace};

/// A record as one JSON object: its kind under `record`, and then its fields. Times are in
/// seconds, and a proposal is its C0.
pub fn record_json(record: &Record, scenario: &Scenario) -> Value {
    let tagged = match record {
        Record::Input(input) => json!(input),
        Record::Output(output) => json!(output),
    };
    let mut object = Map::new();
    if let Value::Object(tagged) = tagged
        && let Some((kind, Value::Object(fields))) = tagged.into_iter().next()
    {
        object.insert("record".to_owned(), kind.into());
        object.extend(fields);
    }
    let mut object = Value::from(object);
    match record {
        Record::Input(Input::Arrival(arrival)) => {
            object["proposal"] = arrival.proposal.to_json(scenario.directory());
        }
        Record::Output(Output::Voted(ballot)) => {
            let verifiers = scenario.use_case().verifiers();
            object["verifier"] = json!(verifiers.get(usize::from(ballot.verifier)));
        }
        Record::Output(Output::Labelled(label)) => {
            object["worst_object"] = scenario.directory().name(label.worst_object).into();
        }
        Record::Output(Output::Bridged(bridged)) => {
            object["intent"] = bridged.arrival.intent.into();
            object["arrival"]["proposal"] = bridged.arrival.proposal.to_json(scenario.directory());
        }
        Record::Output(Output::Ended(Life { harm: Some(harm), .. })) => {
            object["harm"]["worst_object"] = scenario.directory().name(harm.worst_object).into();
        }
        _ => {}
    }
    object
}

/// Writes a line for each record.
pub fn records(trace: &Trace, mut out: impl Write) -> Result<(), ExportError> {
    write_records(trace, &mut out)
}

fn write_records(trace: &Trace, mut out: &mut dyn Write) -> Result<(), ExportError> {
    let mut reader = trace.reader()?;
    while let Some(record) = reader.next_record()? {
        write_line(&mut out, &record_json(&record, reader.header().scenario()))?;
    }
    reader.finish()?;
    Ok(out.flush()?)
}

/// Writes each intent as C0 with its arrival time, which makes a capture.
pub fn intents(trace: &Trace, mut out: impl Write) -> Result<(), ExportError> {
    write_intents(trace, &mut out)
}

fn write_intents(trace: &Trace, mut out: &mut dyn Write) -> Result<(), ExportError> {
    let reader = trace.reader()?;
    let scenario = reader.header().scenario().clone();
    each_decided(reader, IntentRecords::with_unchanged(&scenario), |intent_record| {
        let mut c0 = intent_record.arrival.proposal.to_json(scenario.directory());
        if let Value::Object(fields) = &mut c0 {
            fields.shift_insert(0, "at".to_owned(), json!(intent_record.arrival.at));
        }
        Ok(write_line(&mut out, &c0)?)
    })?;
    Ok(out.flush()?)
}
