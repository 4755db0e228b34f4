//! A CSV row for each intent.

use std::io::Write;

use prga_model::{Dossier, Dossiers, Scenario, Time};

use super::{ExportError, added_columns, calendar_time, cell, each_dossier};
use crate::{Trace, inert_cell};

type Column = (&'static str, fn(&Dossier, &Scenario) -> String);

const COLUMNS: [Column; 22] = [
    ("intent", |it, _| it.arrival.intent.to_string()),
    ("epoch", |it, scenario| scenario.clock().epoch_of(it.arrival.at).to_string()),
    ("intent_type", |it, scenario| inert_cell(&it.action_name(scenario)).into()),
    ("target", |it, scenario| inert_cell(&it.target_names(scenario)).into()),
    ("outcome", |it, _| {
        if it.is_unchanged { "unchanged".into() } else { cell(it.verdict().map(|it| it.outcome)) }
    }),
    ("path", |it, _| cell(it.verdict().map(|verdict| verdict.path))),
    ("gate_reason", |it, _| cell(it.verdict().map(|verdict| verdict.gate_reason))),
    ("reject_reason", |it, _| cell(it.verdict().and_then(|verdict| verdict.reject_reason))),
    ("local_risk", |it, _| cell(it.triaged.and_then(|triaged| triaged.local_risk))),
    ("latency_ms", |it, _| cell(it.latency().map(Time::as_millis_f64))),
    ("bytes", |it, _| cell(it.decision.map(|decision| decision.bytes))),
    ("unsafe", |it, _| cell(it.is_unsafe())),
    ("at_s", |it, _| it.arrival.at.to_string()),
    ("amount", |it, _| cell(it.arrival.proposal.intent().and_then(|intent| intent.amount))),
    ("risk_score", |it, _| {
        cell(
            it.arrival
                .proposal
                .intent()
                .filter(|_| !it.is_unchanged)
                .map(|intent| intent.risk_score),
        )
    }),
    ("utilization", |it, _| cell(it.triaged.map(|triaged| triaged.view.utilization))),
    ("vote_1", |it, _| cell(it.ballots[0].map(|ballot| ballot.vote))),
    ("vote_2", |it, _| cell(it.ballots[1].map(|ballot| ballot.vote))),
    ("stale", |it, _| cell(it.decision.map(|decision| decision.stale))),
    ("late", |it, _| cell(it.decision.map(|decision| decision.late))),
    ("row", |it, _| cell(it.origin.as_ref().map(|origin| origin.row))),
    ("note", |it, _| cell(it.origin.as_ref().map(|origin| inert_cell(&origin.note)))),
];

/// These follow where settings last. The last, the time, follows wherever there are dates.
const OVER_LIFE: [Column; 4] = [
    ("harm_min", |it, scenario| cell(it.harm_min(scenario))),
    ("in_force_min", |it, scenario| cell(it.in_force_min(scenario))),
    ("ended_by", |it, _| cell(it.life.map(|life| life.ended_by))),
    ("time", |it, scenario| cell(calendar_time(scenario, it.arrival.at))),
];

/// Writes a CSV row for each intent but those of history. `unsafe` is the truth about its action,
/// committed or not.
pub fn decisions(trace: &Trace, mut out: impl Write) -> Result<(), ExportError> {
    write_decisions(trace, &mut out)
}

fn write_decisions(trace: &Trace, out: &mut dyn Write) -> Result<(), ExportError> {
    let reader = trace.reader()?;
    let scenario = reader.header().scenario().clone();
    let columns = || COLUMNS.iter().chain(added_columns(&OVER_LIFE, &scenario));
    let mut table = csv::Writer::from_writer(out);
    table.write_record(columns().map(|(name, _)| name))?;
    each_dossier(reader, Dossiers::with_unchanged(&scenario), |dossier| {
        if !scenario.clock().is_history(dossier.arrival.at) {
            table.write_record(columns().map(|(_, value)| value(&dossier, &scenario)))?;
        }
        Ok(())
    })?;
    Ok(table.flush()?)
}
