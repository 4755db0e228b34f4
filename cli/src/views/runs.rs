//! The runs of a study, as CSV and as hashes.

use prga_model::{Counts, Metrics};
use prga_replay::{Comparison, Summary, Sweep};
use prga_traces::inert_cell;
use serde_json::{Value, json};

use crate::failure::Result;
use crate::report::Report;
use crate::report::numbers::counted;

pub(super) const INTERVALS: &str = "Means, with 95% intervals from three seeds up.";

const IDENTITY: [&str; 6] = ["scenario", "system", "seed", "tau_commit", "epochs", "events"];
const HASHES: [&str; 4] = ["trace", "inputs", "decisions", "trajectory"];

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
    let keys = |value: Value| {
        Vec::from_iter(value.as_object().into_iter().flat_map(|it| it.keys().cloned()))
    };
    let (counts, metrics) = (keys(json!(Counts::default())), keys(json!(Metrics::default())));
    let mut writer = csv::Writer::from_writer(Vec::new());
    let names = first.iter().chain(&IDENTITY).map(|name| inert_cell(name).into_owned());
    let hashes = HASHES.map(|name| format!("{name}_hash"));
    writer.write_record(names.chain(counts.clone()).chain(metrics.clone()).chain(hashes))?;
    for (values, run) in rows {
        let run = json!(run);
        let cells = values.iter().chain(IDENTITY.map(|key| &run[key]));
        let cells = cells.chain(counts.iter().map(|key| &run["counts"][key]));
        let cells = cells.chain(metrics.iter().map(|key| &run["metrics"][key]));
        writer.write_record(cells.chain(HASHES.map(|key| &run["hashes"][key])).map(cell))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => inert_cell(text).into_owned(),
        other => inert_cell(&other.to_string()).into_owned(),
    }
}
