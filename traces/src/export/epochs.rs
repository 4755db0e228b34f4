//! A CSV row for each epoch.

use std::io::Write;

use prga_model::records::Input;
use prga_model::{EpochFigures, Epochs, Scenario};

use super::{ExportError, added_columns, calendar_time, cell};
use crate::{Record, Trace};

/// An epoch, with the intents that arrived in it.
struct Row<'a>(&'a EpochFigures, u64, &'a Scenario);

type Column = (&'static str, fn(&Row<'_>) -> String);

const COLUMNS: [Column; 13] = [
    ("epoch", |Row(it, ..)| it.epoch.to_string()),
    ("start_s", |Row(it, _, scenario)| scenario.clock().start_of(it.epoch).to_string()),
    ("intents", |Row(_, intents, _)| intents.to_string()),
    ("applied", |Row(it, ..)| it.applied.to_string()),
    ("lapsed", |Row(it, ..)| it.lapsed.to_string()),
    ("offered", |Row(it, ..)| it.offered.to_string()),
    ("served", |Row(it, ..)| it.served.to_string()),
    ("mean_utilization", |Row(it, ..)| it.utilization[0].to_string()),
    ("max_utilization", |Row(it, ..)| it.utilization[1].to_string()),
    ("sla_violations", |Row(it, ..)| it.breaches.to_string()),
    ("power", |Row(it, ..)| cell(it.power.map(|power| power.used))),
    ("baseline_power", |Row(it, ..)| cell(it.power.map(|power| power.baseline))),
    ("jain_fairness", |Row(it, ..)| cell(it.fairness)),
];

/// These follow where settings last. The last, the time, follows wherever there are dates.
const OVER_LIFE: [Column; 3] = [
    ("harmed", |Row(it, ..)| it.harmed.to_string()),
    ("asleep", |Row(it, ..)| cell(it.power.map(|_| it.asleep))),
    ("time", |Row(it, _, scenario)| {
        cell(calendar_time(scenario, scenario.clock().start_of(it.epoch)))
    }),
];

/// Writes a CSV row for each whole epoch that counts in the figures.
pub fn epochs(trace: &Trace, mut out: impl Write) -> Result<(), ExportError> {
    write_epochs(trace, &mut out)
}

fn write_epochs(trace: &Trace, out: &mut dyn Write) -> Result<(), ExportError> {
    let mut reader = trace.reader()?;
    let scenario = reader.header().scenario().clone();
    let columns = || COLUMNS.iter().chain(added_columns(&OVER_LIFE, &scenario));
    let mut table = csv::Writer::from_writer(out);
    table.write_record(columns().map(|(name, _)| name))?;
    let (mut epochs, mut intents) = (Epochs::new(&scenario), 0);
    while let Some(record) = reader.next_record()? {
        match &record {
            Record::Input(Input::Arrival(_)) => intents += 1,
            Record::Input(Input::Asked(asked)) => intents += asked.intents(),
            Record::Output(output) if output.epoch().is_some() => {
                let row = Row(epochs.current(), std::mem::take(&mut intents), &scenario);
                if row.0.counts {
                    table.write_record(columns().map(|(_, value)| value(&row)))?;
                }
            }
            _ => {}
        }
        record.send(&mut epochs);
    }
    reader.finish()?;
    Ok(table.flush()?)
}
