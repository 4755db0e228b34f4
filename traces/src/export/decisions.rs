//! A CSV row for each intent.

use std::io::Write;

use prga_model::{IntentRecord, IntentRecords, Scenario, Time};

use super::grid::Kind::{Category, Flag, Instant, Number, Text, Whole};
use super::grid::{Csv, Field, Grid, Kind};
use super::{ExportError, added_columns, each_intent};
use crate::Trace;

type Column = (&'static str, Kind, fn(&IntentRecord, &Scenario) -> Field);

const COLUMNS: [Column; 22] = [
    ("intent", Whole, |it, _| Field::Whole(it.arrival.intent)),
    ("epoch", Whole, |it, scenario| Field::Whole(scenario.clock().epoch_of(it.arrival.at))),
    ("intent_type", Category, |it, scenario| Field::Text(it.action_name(scenario))),
    ("target", Category, |it, scenario| Field::Text(it.target_names(scenario))),
    ("outcome", Category, |it, _| match it.is_unchanged {
        true => Field::word(Some("unchanged")),
        false => Field::word(it.verdict().map(|it| it.outcome)),
    }),
    ("path", Category, |it, _| Field::word(it.verdict().map(|it| it.path))),
    ("gate_reason", Category, |it, _| Field::word(it.verdict().map(|it| it.gate_reason))),
    ("reject_reason", Category, |it, _| Field::word(it.verdict().and_then(|it| it.reject_reason))),
    ("local_risk", Number, |it, _| Field::number(it.triaged.and_then(|it| it.local_risk))),
    ("latency_ms", Number, |it, _| Field::number(it.latency().map(Time::as_millis_f64))),
    ("bytes", Whole, |it, _| Field::whole(it.decision.map(|it| it.bytes))),
    ("unsafe", Flag, |it, _| Field::flag(it.is_unsafe())),
    ("at_s", Number, |it, _| Field::Seconds(it.arrival.at)),
    ("amount", Number, |it, _| {
        Field::number(it.arrival.proposal.intent().and_then(|it| it.amount))
    }),
    ("risk_score", Number, |it, _| {
        let intent = it.arrival.proposal.intent().filter(|_| !it.is_unchanged);
        Field::number(intent.map(|it| it.risk_score))
    }),
    ("utilization", Number, |it, _| Field::number(it.triaged.map(|it| it.view.utilization))),
    ("vote_1", Category, |it, _| Field::word(it.ballots[0].map(|it| it.vote))),
    ("vote_2", Category, |it, _| Field::word(it.ballots[1].map(|it| it.vote))),
    ("stale", Flag, |it, _| Field::flag(it.decision.map(|it| it.stale))),
    ("late", Flag, |it, _| Field::flag(it.decision.map(|it| it.late))),
    ("row", Whole, |it, _| Field::whole(it.origin.as_ref().map(|it| it.row))),
    ("note", Text, |it, _| Field::word(it.origin.as_ref().map(|it| &it.note))),
];

/// These follow where settings last. The last, the time, follows wherever there are dates.
const OVER_LIFE: [Column; 4] = [
    ("harm_min", Number, |it, scenario| Field::number(it.harm_min(scenario))),
    ("in_force_min", Number, |it, scenario| Field::number(it.in_force_min(scenario))),
    ("ended_by", Category, |it, _| Field::word(it.life.map(|life| life.ended_by))),
    ("time", Instant, |it, scenario| Field::instant(scenario, it.arrival.at)),
];

/// It comes last, if the intents name their planners.
const PLANNER: Column = ("planner", Category, |it, _| Field::word(it.planner.as_ref()));

/// Writes a CSV row for each intent but those of history. `unsafe` is the truth about its action,
/// committed or not.
pub fn decisions(trace: &Trace, mut out: impl Write) -> Result<(), ExportError> {
    Csv::write(&mut out, |grid| decision_rows(trace, grid))
}

/// The same rows, with their types.
#[doc(hidden)]
pub fn decision_rows(trace: &Trace, grid: &mut dyn Grid) -> Result<(), ExportError> {
    let reader = trace.reader()?;
    let scenario = reader.header().scenario().clone();
    // Damage is left for the reading below to report, with the rows before it.
    let capture = trace.verify().ok().and_then(|it| it.closing.sources.capture);
    let planner = capture.is_some_and(|it| it["names_planners"] == true).then_some(&PLANNER);
    let columns = || COLUMNS.iter().chain(added_columns(&OVER_LIFE, 3, &scenario)).chain(planner);
    grid.begin(&Vec::from_iter(columns().map(|&(name, kind, _)| (name, kind))))?;
    each_intent(reader, IntentRecords::with_unchanged(&scenario), |record| {
        if !scenario.clock().is_history(record.arrival.at) {
            grid.row(&mut columns().map(|(.., value)| value(&record, &scenario)))?;
        }
        Ok(())
    })?;
    Ok(())
}
