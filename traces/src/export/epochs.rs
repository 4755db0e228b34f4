//! A CSV row for each epoch.

use std::io::Write;

use prga_model::records::{Input, NetworkState, Output};

use super::{ExportError, cell};
use crate::{Record, Trace};

const COLUMNS: [&str; 13] = [
    "epoch",
    "start_s",
    "intents",
    "applied",
    "lapsed",
    "offered",
    "served",
    "mean_utilization",
    "max_utilization",
    "sla_violations",
    "power",
    "baseline_power",
    "jain_fairness",
];

/// Writes a CSV row for each whole epoch.
pub fn epochs(trace: &Trace, out: impl Write) -> Result<(), ExportError> {
    let mut reader = trace.reader()?;
    let clock = reader.header().scenario().clock().clone();
    let mut table = csv::Writer::from_writer(out);
    table.write_record(COLUMNS)?;
    let (mut current, mut intents): (Option<NetworkState>, u64) = (None, 0);
    while let Some(record) = reader.next_record()? {
        match record {
            Record::Input(Input::Arrival(_)) => intents += 1,
            Record::Output(Output::Network(next)) => {
                let Some(state) = current.replace(next) else { continue };
                let steps = || state.objects.iter().map(|object| u64::from(object.utilization.0));
                let mean = steps().sum::<u64>() as f64 / (1e4 * state.objects.len() as f64);
                table.write_record([
                    state.epoch.to_string(),
                    clock.start_of(state.epoch).to_string(),
                    std::mem::take(&mut intents).to_string(),
                    state.applied.len().to_string(),
                    state.lapsed.len().to_string(),
                    state.offered.to_string(),
                    state.served.to_string(),
                    mean.to_string(),
                    cell(steps().max().map(|most| most as f64 / 1e4)),
                    state.violations.to_string(),
                    cell(state.energy.map(|energy| energy.used)),
                    cell(state.energy.map(|energy| energy.baseline)),
                    cell(state.fairness),
                ])?;
            }
            _ => {}
        }
    }
    reader.finish()?;
    Ok(table.flush()?)
}
