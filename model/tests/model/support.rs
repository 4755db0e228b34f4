//! Cases for the bare contract, and runs that are generated or scripted.

use prga_model::records::{Action, Verdict};
use prga_model::records::{
    Arrival, Decision, Epoch, Input, Label, Life, Luck, NetworkState, Output, Proposal, Share,
    Sink, Standing, VerifierFault, VerifierLuck,
};
use prga_model::{
    BareAction, Bridge, Captured, Engine, Feed, Inputs, MeasuredLoad, Proposed, RecordCheck,
    Scenario, System, Tally, Time, Topology, decide,
};
use prga_sim::Stream;
use serde_json::{Value, json};

pub(crate) fn scenario(preset: &str, changes: &[(&str, &str)]) -> Scenario {
    Scenario::preset(preset).unwrap().with(changes).unwrap()
}

pub(crate) fn seconds(value: f64) -> Time {
    Time::from_secs_f64(value).unwrap()
}

/// `value` with `changes` laid over it, object by object.
pub(crate) fn patched(mut value: Value, changes: Value) -> Value {
    match changes {
        Value::Object(changes) if value.is_object() => {
            for (key, change) in changes {
                value[&key] = patched(value[&key].take(), change);
            }
            value
        }
        other => other,
    }
}

/// A sound, fresh intent without an envelope. Its handle is named after its time.
pub(crate) fn c0(action: Action, target: &str, at: f64) -> Value {
    json!({
        "intent_type": action,
        "proposed_action": {},
        "target_scope": [target],
        "resource_keys": [format!("{target}/{}", action.resource())],
        "state_epoch": at,
        "expires_at": at + 30.0,
        "reversibility_class": action.reversibility(),
        "risk_score": 0.3 * action.class_risk() + 0.06,
        "rollback_handle": {
            "id": format!("handle-{at}"), "scope": target, "policy_version": "p1",
            "expires_at": at + 900.0, "procedure": "restore",
        },
        "needs_upgrade": false,
        "blocking_req": [],
    })
}

pub(crate) fn with_envelope(mut intent: Value, key: &str) -> Value {
    intent["envelope"] = json!({
        "transaction_id": "tx-1", "state": "proposed", "sender": "planner", "receiver": "executor",
        "state_epoch": intent["state_epoch"], "expires_at": intent["expires_at"],
        "policy_digest": "d1", "idempotency_key": key, "visibility_scope": "smo",
    });
    intent
}

/// A case at 100 s on `cell-1`, which is 30% full. Both verifiers would approve.
pub(crate) fn case(action: Action, changes: Value) -> Value {
    let plain = json!({
        "intent": c0(action, "cell-1", 100.0),
        "view": {"now": 100, "utilization": 0.3, "bandwidth_bytes": 8192},
        "votes": ["approve", "approve"],
    });
    patched(plain, changes)
}

/// A verdict in a few words, such as `reject c1 mid-risk veto`.
pub(crate) fn words(verdict: Verdict) -> String {
    let Verdict { outcome, path, gate_reason, reject_reason } = verdict;
    let gate = Some(gate_reason.name()).filter(|name| *name != "none");
    let parts = [Some(outcome.name()), Some(path.name()), gate, reject_reason.map(|it| it.name())];
    Vec::from_iter(parts.into_iter().flatten()).join(" ")
}

/// What a system says of a case under `uc1`.
pub(crate) fn ruling(system: System, case: &Value) -> String {
    words(decide(&scenario("uc1", &[]), system, case).unwrap().verdict)
}

#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "tests keep few records")]
pub(crate) enum Record {
    In(Input),
    Out(Output),
}

/// Keeps a run's records, and holds each to what a stored run must satisfy.
pub(crate) struct Log {
    pub(crate) records: Vec<Record>,
    pub(crate) tally: Tally,
    check: RecordCheck,
}

impl Sink for Log {
    fn input(&mut self, input: &Input) {
        self.check.input(input).unwrap();
        self.tally.input(input);
        self.records.push(Record::In(input.clone()));
    }

    fn output(&mut self, output: &Output) {
        self.check.output(output).unwrap();
        self.tally.output(output);
        self.records.push(Record::Out(output.clone()));
    }
}

macro_rules! records_of_kind {
    ($($name:ident: $side:ident($kind:path) => $record:ty,)+) => {
        $(pub(crate) fn $name(&self) -> Vec<&$record> {
            let wanted = self.records.iter().filter_map(|record| match record {
                Record::$side($kind(wanted)) => Some(wanted),
                _ => None,
            });
            wanted.collect()
        })+
    };
}

impl Log {
    fn new(scenario: &Scenario) -> Self {
        Self { records: Vec::new(), tally: Tally::new(scenario), check: RecordCheck::new(scenario) }
    }

    records_of_kind! {
        epochs: In(Input::Epoch) => Epoch,
        arrivals: In(Input::Arrival) => Arrival,
        labels: Out(Output::Labelled) => Label,
        states: Out(Output::Network) => NetworkState,
        lives: Out(Output::Ended) => Life,
        standings: Out(Output::Standing) => Standing,
        decisions_as_made: Out(Output::Decided) => Decision,
    }

    /// In intent order.
    pub(crate) fn decisions(&self) -> Vec<&Decision> {
        let mut decisions = self.decisions_as_made();
        decisions.sort_by_key(|decision| decision.intent);
        decisions
    }

    pub(crate) fn verdicts(&self) -> Vec<String> {
        self.decisions().iter().map(|decision| words(decision.verdict)).collect()
    }
}

fn run(scenario: &Scenario, system: System, mut inputs: Inputs, sink: &mut impl Sink) {
    let mut engine = Engine::new(scenario, system);
    while let Some(input) = inputs.next_input() {
        engine.feed(input, sink).unwrap();
    }
    engine.finish(sink).unwrap();
}

fn logged(scenario: &Scenario, system: System, inputs: Inputs) -> Log {
    let mut log = Log::new(scenario);
    run(scenario, system, inputs, &mut log);
    log.check.finished().unwrap();
    log
}

pub(crate) fn generated(scenario: &Scenario, system: System, seed: u64, epochs: u64) -> Log {
    logged(scenario, system, Inputs::new(scenario, seed, epochs, &Feed::default()).unwrap())
}

pub(crate) fn fed(scenario: &Scenario, system: System, epochs: u64, feed: &Feed) -> Log {
    logged(scenario, system, Inputs::new(scenario, 42, epochs, feed).unwrap())
}

/// An action of a log: its second, its action, its target, its amount and its hold in seconds.
pub(crate) type LogRow<'a> = (i64, Action, &'a str, Option<f64>, Option<i64>);

/// A scenario placed on measured readings of `clock.reading_s`, with a log and the epochs they last.
pub(crate) fn measured(
    scenario: &Scenario,
    readings: &[Vec<f64>],
    rows: &[LogRow<'_>],
) -> (Scenario, Feed, u64) {
    let names = scenario.directory().names();
    let placed = scenario.placed(names, &Topology::default()).unwrap();
    let values = readings.iter().flatten().map(|it| Share::from_fraction(*it).0).collect();
    let load = MeasuredLoad::placed(placed, names, values, scenario.reading(), None).unwrap();
    let entries = (1..).zip(rows).map(|(number, &(at, action, target, amount, hold))| {
        let mut bare = BareAction::new(action.name(), target);
        (bare.amount, bare.hold) = (amount, hold.map(Time::from_secs));
        let mut entry = Captured::new(number, Proposed::Bare(Box::new(bare)));
        entry.at = Some(Time::from_secs(at));
        entry
    });
    let scenario = load.scenario().clone();
    let feed = Feed::default().with_load(load).with_capture(
        &scenario,
        entries.collect(),
        Bridge::Faithful,
    );
    let epochs = readings.len() as u64 * scenario.clock().epochs_in(scenario.reading());
    (scenario, feed, epochs)
}

pub(crate) fn pick<T: Copy>(stream: &mut Stream, choices: &[T]) -> T {
    choices[stream.below(choices.len() as u64) as usize]
}

pub(crate) fn tallied(scenario: &Scenario, system: System, seed: u64, epochs: u64) -> Tally {
    let mut tally = Tally::new(scenario);
    run(
        scenario,
        system,
        Inputs::new(scenario, seed, epochs, &Feed::default()).unwrap(),
        &mut tally,
    );
    tally
}

/// A fetch of this length, and two exact verifiers that each take 100 ms.
pub(crate) fn fetch_of(fetch_ms: u32) -> Luck {
    let forecast_factor = Share::from_fraction(1.0);
    let exact = VerifierLuck { latency_ms: 100, forecast_factor, fault: VerifierFault::None };
    Luck { fetch_ms, fetch_lost: false, verifiers: [exact; 2] }
}

pub(crate) fn lost_fetch() -> Luck {
    Luck { fetch_lost: true, ..fetch_of(500) }
}

/// A run whose every input is stated. Boundaries are fed as they fall due.
pub(crate) struct Script {
    scenario: Scenario,
    engine: Engine,
    log: Log,
    load: Vec<Share>,
    boundaries: u64,
    intents: u64,
}

impl Script {
    /// Every cell or slice is offered 10% of its capacity.
    pub(crate) fn new(scenario: &Scenario, system: System) -> Self {
        Self {
            scenario: scenario.clone(),
            engine: Engine::new(scenario, system),
            log: Log::new(scenario),
            load: vec![Share::from_fraction(0.1); scenario.directory().names().len()],
            boundaries: 0,
            intents: 0,
        }
    }

    /// The load from the next boundary on.
    pub(crate) fn load(mut self, load: &[f64]) -> Self {
        self.load = load.iter().copied().map(Share::from_fraction).collect();
        self
    }

    pub(crate) fn until(mut self, at: f64) -> Self {
        while self.engine.next_boundary() <= seconds(at) {
            self.boundary();
        }
        self
    }

    pub(crate) fn send(self, at: f64, intent: &Value) -> Self {
        self.send_with(at, intent, fetch_of(500))
    }

    pub(crate) fn send_with(mut self, at: f64, intent: &Value, luck: Luck) -> Self {
        self = self.until(at);
        self.intents += 1;
        let arrival = Arrival {
            intent: self.intents,
            at: seconds(at),
            proposal: Proposal::from_json(intent, self.scenario.directory()),
            bandwidth_bytes: 8192,
            rival_intents: 0,
            luck,
        };
        self.engine.feed(&Input::Arrival(arrival), &mut self.log).unwrap();
        self
    }

    /// Ends the run at the next boundary.
    pub(crate) fn finish(mut self) -> Log {
        self.boundary();
        self.engine.finish(&mut self.log).unwrap();
        self.log.check.finished().unwrap();
        self.log
    }

    fn boundary(&mut self) {
        let epoch = Epoch { epoch: self.boundaries, load: self.load.clone() };
        self.engine.feed(&Input::Epoch(epoch), &mut self.log).unwrap();
        self.boundaries += 1;
    }
}
