//! A CSV row for each epoch.

use std::io::Write;

use prga_model::records::Input;
use prga_model::{EpochFigures, Epochs, Scenario};

use super::grid::Kind::{Instant, Number, Whole};
use super::grid::{Csv, Field, Grid, Kind};
use super::{ExportError, added_columns};
use crate::{Record, Trace};

/// An epoch, with the intents that arrived in it.
struct Row<'a>(&'a EpochFigures, u64, &'a Scenario);

type Column = (&'static str, Kind, fn(&Row<'_>) -> Field);

const COLUMNS: [Column; 13] = [
    ("epoch", Whole, |Row(it, ..)| Field::Whole(it.epoch)),
    ("start_s", Number, |Row(it, _, scenario)| Field::Seconds(scenario.clock().start_of(it.epoch))),
    ("intents", Whole, |Row(_, intents, _)| Field::Whole(*intents)),
    ("applied", Whole, |Row(it, ..)| Field::Whole(it.applied)),
    ("lapsed", Whole, |Row(it, ..)| Field::Whole(it.lapsed)),
    ("offered", Number, |Row(it, ..)| Field::Number(it.offered)),
    ("served", Number, |Row(it, ..)| Field::Number(it.served)),
    ("mean_utilization", Number, |Row(it, ..)| Field::Number(it.utilization[0])),
    ("max_utilization", Number, |Row(it, ..)| Field::Number(it.utilization[1])),
    ("sla_violations", Whole, |Row(it, ..)| Field::Whole(it.breaches.into())),
    ("power", Number, |Row(it, ..)| Field::number(it.power.map(|power| power.used))),
    ("baseline_power", Number, |Row(it, ..)| Field::number(it.power.map(|power| power.baseline))),
    ("jain_fairness", Number, |Row(it, ..)| Field::number(it.fairness)),
];

/// These follow where settings last. The time follows wherever there are dates.
const OVER_LIFE: [Column; 5] = [
    ("harmed", Whole, |Row(it, ..)| Field::Whole(it.harmed.into())),
    ("asleep", Whole, |Row(it, ..)| Field::whole(it.power.map(|_| it.asleep))),
    ("time", Instant, |Row(it, _, scenario)| {
        Field::instant(scenario, scenario.clock().start_of(it.epoch))
    }),
    ("slow", Whole, |Row(it, ..)| Field::whole(it.speeds.map(|speeds| speeds.slow))),
    ("speed", Number, |Row(it, ..)| Field::number(it.speed())),
];

/// Writes a CSV row for each whole epoch that counts in the figures.
pub fn epochs(trace: &Trace, mut out: impl Write) -> Result<(), ExportError> {
    Csv::write(&mut out, |grid| epoch_rows(trace, grid))
}

/// The same rows, with their types.
#[doc(hidden)]
pub fn epoch_rows(trace: &Trace, grid: &mut dyn Grid) -> Result<(), ExportError> {
    let mut reader = trace.reader()?;
    let scenario = reader.header().scenario().clone();
    let columns = || COLUMNS.iter().chain(added_columns(&OVER_LIFE, 2, &scenario));
    grid.begin(&Vec::from_iter(columns().map(|&(name, kind, _)| (name, kind))))?;
    let (mut epochs, mut intents) = (Epochs::new(&scenario), 0);
    while let Some(record) = reader.next_record()? {
        match &record {
            Record::Input(Input::Arrival(_)) => intents += 1,
            Record::Input(Input::Asked(asked)) => intents += asked.intents(),
            Record::Output(output) if output.epoch().is_some() => {
                let row = Row(epochs.current(), std::mem::take(&mut intents), &scenario);
                if row.0.counts {
                    grid.row(&mut columns().map(|(.., value)| value(&row)))?;
                }
            }
            _ => {}
        }
        record.send(&mut epochs);
    }
    reader.finish()?;
    Ok(())
}
