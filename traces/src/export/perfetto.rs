//! A run as Chrome trace JSON, which ui.perfetto.dev opens.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::io::Write;

use prga_model::{EpochFigures, Epochs, IntentRecord, IntentRecords, Scenario, Time};
use serde_json::{Value, json};

use super::{ExportError, each_intent};
use crate::{Record, Trace, inert_json};

const EXECUTOR: u32 = 1;
const NETWORK: u32 = 2;

/// Spans on one track must nest, so each intent in flight gets a lane of three tracks: its own,
/// and one for each verifier.
#[derive(Default)]
struct Lanes {
    busy_until: BinaryHeap<Reverse<(Time, usize)>>,
    free: BTreeSet<usize>,
}

impl Lanes {
    /// The first lane that is free from `start` on, and whether it is new.
    fn occupy(&mut self, start: Time, end: Time) -> (usize, bool) {
        while let Some(&Reverse((until, lane))) = self.busy_until.peek()
            && until < start
        {
            self.busy_until.pop();
            self.free.insert(lane);
        }
        let reused = self.free.pop_first();
        let lane = reused.unwrap_or(self.busy_until.len());
        self.busy_until.push(Reverse((end, lane)));
        (lane, reused.is_none())
    }
}

/// Writes a span for each intent, triage, fetch and verifier, and the network's KPIs as counters.
pub fn perfetto(trace: &Trace, mut out: impl Write) -> Result<(), ExportError> {
    write_perfetto(trace, &mut out)
}

fn write_perfetto(trace: &Trace, out: &mut dyn Write) -> Result<(), ExportError> {
    let reader = trace.reader()?;
    let header = reader.header().clone();
    let scenario = header.scenario();
    let process = |pid: u32, name: &str| json!({"ph": "M", "name": "process_name", "pid": pid, "tid": 0, "ts": 0, "args": {"name": name}});
    write!(out, "{{\"traceEvents\":[\n{}", process(EXECUTOR, "executor"))?;
    let mut emit = |event: Value| write!(out, ",\n{}", inert_json(&event.to_string()));
    emit(process(NETWORK, "network"))?;

    let mut lanes = Lanes::default();
    let ending = each_intent(reader, IntentRecords::default(), |intent_record| {
        if intent_record.is_unchanged {
            return Ok(());
        }
        let (lane, is_new) = lanes.occupy(intent_record.arrival.at, last_seen(&intent_record));
        if is_new {
            track_names(lane, scenario).try_for_each(&mut emit)?;
        }
        Ok(spans(&intent_record, lane, scenario).into_iter().try_for_each(&mut emit)?)
    })?;
    let (mut reader, mut epochs) = (trace.reader()?, Epochs::new(scenario));
    while let Some(record) = reader.next_record()? {
        record.send(&mut epochs);
        if matches!(record, Record::Output(output) if output.epoch().is_some()) {
            counters(*epochs.current(), scenario).try_for_each(&mut emit)?;
        }
    }
    let about = json!({
        "trace": ending.hashes.trace,
        "scenario": scenario.name(),
        "system": header.system(),
        "seed": header.seed().to_string(),
    });
    let about = about.to_string();
    writeln!(out, "\n],\"displayTimeUnit\":\"ms\",\"otherData\":{}}}", inert_json(&about))?;
    Ok(out.flush()?)
}

/// Track 0 of a lane is the intent's, and the verifiers' follow.
fn thread(lane: usize, track: usize) -> usize {
    // Viewers take a thread whose number is a process's for that process's main thread.
    10 + 3 * lane + track
}

fn microseconds(time: Time) -> f64 {
    time.as_nanos() as f64 / 1e3
}

fn evidence_settled_at(intent_record: &IntentRecord) -> Option<Time> {
    intent_record
        .ballots
        .iter()
        .flatten()
        .map(|ballot| ballot.at)
        .max()
        .or(intent_record.timed_out_at)
}

/// The time of the verdict, or in a partial trace of the intent's last record.
fn last_seen(intent_record: &IntentRecord) -> Time {
    let times = [
        intent_record.decision.map(|decision| decision.at),
        evidence_settled_at(intent_record),
        intent_record.fetched_at,
        intent_record.triaged.map(|triaged| triaged.at),
    ];
    times.into_iter().flatten().max().unwrap_or(intent_record.arrival.at)
}

fn track_names(lane: usize, scenario: &Scenario) -> impl Iterator<Item = Value> {
    let [first, second] = scenario.use_case().verifiers().map(|name| format!("{name} verifier"));
    ["intent".to_owned(), first, second].into_iter().enumerate().map(move |(track, name)| {
        let name = format!("lane {}: {name}", lane + 1);
        json!({"ph": "M", "name": "thread_name", "pid": EXECUTOR, "tid": thread(lane, track), "ts": 0, "args": {"name": name}})
    })
}

fn spans(intent_record: &IntentRecord, lane: usize, scenario: &Scenario) -> Vec<Value> {
    let mut spans = Vec::new();
    let mut span = |track, kind: &str, name: &str, start: Time, end: Time, mut args: Value| {
        args["intent"] = intent_record.arrival.intent.into();
        spans.push(json!({
            "ph": "X", "cat": kind, "name": name, "pid": EXECUTOR, "tid": thread(lane, track),
            "ts": microseconds(start), "dur": microseconds(end.saturating_sub(start)), "args": args,
        }));
    };
    let (arrived_at, ended_at) = (intent_record.arrival.at, last_seen(intent_record));
    let mut about = intent_record.verdict().map_or_else(|| json!({}), |verdict| json!(verdict));
    about["target"] = intent_record.target_names(scenario).into();
    about["unsafe"] = json!(intent_record.is_unsafe());
    if let Some(life) = intent_record.life {
        about["harm_min"] = json!(intent_record.harm_min(scenario));
        about["ended_by"] = json!(life.ended_by);
    }
    let outcome = intent_record.verdict().map_or("unsettled", |verdict| verdict.outcome.name());
    let name = format!("{}: {outcome}", intent_record.action_name(scenario));
    span(0, "intent", &name, arrived_at, ended_at, about);

    if let Some(triaged) = intent_record.triaged {
        let about = json!({"result": triaged.triage, "local_risk": triaged.local_risk});
        span(0, "triage", "triage", arrived_at, triaged.at, about);
        if let Some(at) = intent_record.fetched_at.or(intent_record.timed_out_at) {
            let about = json!({"timed_out": intent_record.fetched_at.is_none()});
            span(0, "fetch", "C1 fetch", triaged.at, at, about);
        }
    }
    let ballots = intent_record.ballots.into_iter().zip(scenario.use_case().verifiers());
    for (track, (ballot, verifier)) in (1..).zip(ballots) {
        if let Some((ballot, fetched_at)) = ballot.zip(intent_record.fetched_at) {
            let limit = scenario.verifier_limit(verifier);
            let about = json!({"vote": ballot.vote, "reading": ballot.reading, "limit": limit});
            span(track, "verifier", &format!("{verifier} verifier"), fetched_at, ballot.at, about);
        }
    }
    // Only FB-INV has work left once the evidence is in.
    if let Some(settled_at) = evidence_settled_at(intent_record).filter(|at| *at < ended_at) {
        span(0, "digest", "C2 digest", settled_at, ended_at, json!({}));
    }
    spans
}

fn counters(state: EpochFigures, scenario: &Scenario) -> impl Iterator<Item = Value> {
    let at = microseconds(scenario.clock().start_of(state.epoch));
    let has_sleep = scenario.world().has_sectors;
    let values = [
        ("offered", Some(state.offered)),
        ("served", Some(state.served)),
        ("max_utilization", Some(state.utilization[1])),
        ("sla_violations", Some(f64::from(state.breaches))),
        ("power", state.power.map(|power| power.used)),
        ("asleep", has_sleep.then_some(f64::from(state.asleep))),
        ("slow", state.speeds.map(|speeds| f64::from(speeds.slow))),
        ("speed", state.speed()),
        ("jain_fairness", state.fairness),
    ];
    values.into_iter().filter_map(move |(name, value)| {
        Some(json!({"ph": "C", "name": name, "pid": NETWORK, "tid": 0, "ts": at, "args": {"value": value?}}))
    })
}
