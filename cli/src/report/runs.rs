//! The runs of a study, as CSV and as hashes.

use std::collections::BTreeMap;

use prga_model::{Counts, Metrics};
use prga_replay::{Comparison, Summary, Sweep};
use prga_traces::inert_cell;
use serde_json::{Value, json};

use super::Report;
use super::numbers::counted;
use crate::error::{Result, worded};

pub(crate) const INTERVALS: &str = "Means, with 95% intervals from three seeds up.";

const IDENTITY: [&str; 6] = ["scenario", "system", "seed", "tau_commit", "epochs", "events"];
const HASHES: [&str; 4] = ["trace", "inputs", "decisions", "trajectory"];

/// The CSV has this many counts and metrics before its hashes. Later ones follow those, so that no
/// column moves.
const FIRST_COLUMNS: [usize; 2] = [16, 21];

/// The caveats of a study. Of those that differ only in numbers, the first stands for all, and says
/// so, since a sweep may vary the very number that it names.
pub(crate) fn caveats(runs: &[Summary]) -> Vec<String> {
    let mut first_of_kind = BTreeMap::new();
    let mut listed: Vec<(&String, bool)> = Vec::new();
    for run in runs {
        let earlier = listed.len();
        for caveat in &run.caveats {
            let kind = caveat.replace(|it: char| it.is_numeric() || ".,".contains(it), "");
            match *first_of_kind.entry(kind).or_insert(listed.len()) {
                first if first < earlier => {
                    listed[first].1 |= !run.caveats.contains(listed[first].0)
                }
                _ => listed.push((caveat, false)),
            }
        }
    }
    let note = |varies| if varies { " Other runs have other numbers." } else { "" };
    listed.into_iter().map(|(caveat, varies)| format!("{caveat}{}", note(varies))).collect()
}

/// Ends a page with one hash for all its runs. The JSON has each one's.
pub(crate) fn add_hashes<'a>(report: &mut Report, runs: impl IntoIterator<Item = &'a Summary>) {
    let (mut hasher, mut number) = (blake3::Hasher::new(), 0);
    for run in runs {
        if number == 0 {
            report.hash("the first run's trace", &run.hashes.trace);
        }
        hasher.update(run.hashes.trace.as_bytes());
        number += 1;
    }
    let name = format!("the trace hashes of {}, hashed in order", counted(number, "run"));
    report.hash(name, hasher.finalize().to_string());
}

pub(crate) fn of_comparison(comparison: &Comparison) -> Result<String> {
    let each = |stressed: bool| {
        let labels =
            comparison.groups.iter().flat_map(|it| std::iter::repeat_n(&it.label, it.runs));
        labels.map(move |label| vec![json!(label), json!(stressed)])
    };
    let calm = each(false).zip(&comparison.runs);
    table(&["label", "stressed"], calm.chain(each(true).zip(&comparison.stressed_runs)))
}

pub(crate) fn of_sweep(sweep: &Sweep) -> Result<String> {
    // Every row has the system anyway.
    let keys = sweep.axes.iter().map(|axis| axis.key.as_str()).filter(|key| *key != "system");
    let keys = Vec::from_iter(keys);
    let values = sweep.points.iter().flat_map(|point| {
        let values = Vec::from_iter(keys.iter().map(|key| point.values[*key].clone()));
        std::iter::repeat_n(values, point.group.runs)
    });
    table(&keys, values.zip(&sweep.runs))
}

fn table<'a>(
    first: &[&str],
    rows: impl Iterator<Item = (Vec<Value>, &'a Summary)>,
) -> Result<String> {
    let within = |part: &str, keys: Value| {
        let keys = keys.as_object().into_iter().flat_map(|it| it.keys());
        Vec::from_iter(keys.map(|key| (key.clone(), format!("/{part}/{key}"))))
    };
    let (counts, metrics) =
        (within("counts", json!(Counts::default())), within("metrics", json!(Metrics::default())));
    let (counts, metrics) = (counts.split_at(FIRST_COLUMNS[0]), metrics.split_at(FIRST_COLUMNS[1]));
    let identity = IDENTITY.map(|key| (key.to_owned(), format!("/{key}")));
    let hashes = HASHES.map(|key| (format!("{key}_hash"), format!("/hashes/{key}")));
    let columns = [&identity, counts.0, metrics.0, &hashes, counts.1, metrics.1].concat();

    let mut writer = csv::Writer::from_writer(Vec::new());
    let names = first.iter().map(|name| inert_cell(name).into_owned());
    writer
        .write_record(names.chain(columns.iter().map(|(name, _)| name.clone())))
        .map_err(worded)?;
    for (values, run) in rows {
        let run = json!(run);
        let own = columns.iter().map(|(_, pointer)| run.pointer(pointer).unwrap_or(&Value::Null));
        writer.write_record(values.iter().chain(own).map(cell)).map_err(worded)?;
    }
    String::from_utf8(writer.into_inner().map_err(worded)?).map_err(worded)
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => inert_cell(text).into_owned(),
        other => inert_cell(&other.to_string()).into_owned(),
    }
}
