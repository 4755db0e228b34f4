//! What the PROV document says about a run and about each of its intents.

use prga_model::IntentRecord;
use prga_model::records::{Outcome, Path};
use serde_json::{Map, Value, json};

use super::SigningKey;
use super::seal::{DECISION_PREFIX, DIGEST_PREFIX, SIGNATURE, TRACE, TRACE_HASH, digest_message};
use crate::{Ending, Header};

const SCENARIO: &str = "run:scenario";
const PLANNER: &str = "run:planner";
const EXECUTOR: &str = "run:executor";

/// Each statement's identifier and attributes.
type Statements = Vec<(String, Value)>;
type Section = (&'static str, fn(&Run<'_>, &IntentRecord) -> Statements);

pub(super) struct Run<'a> {
    pub(super) header: Header,
    pub(super) ending: Ending,
    pub(super) key: Option<&'a SigningKey>,
}

pub(super) const OF_EACH_INTENT: [Section; 7] = [
    ("entity", entities),
    ("activity", |_, intent_record| {
        let times = intent_record.decision.map(|decision| (intent_record.arrival.at, decision.at));
        Vec::from_iter(times.map(|(start, end)| {
            let mut gate = typed("prga:Gate");
            // `prov:startTime` takes a date, and a run's clock has none.
            gate["prga:start_s"] = start.as_secs_f64().into();
            gate["prga:end_s"] = end.as_secs_f64().into();
            (Names::of(intent_record).gate, gate)
        }))
    }),
    ("used", |_, intent_record| {
        let Names { gate, c0, c1, .. } = Names::of(intent_record);
        let used = [Some(c0), c1, Some(SCENARIO.into())];
        link(intent_record, "used", ("prov:activity", Some(gate)), ("prov:entity", used))
    }),
    ("wasGeneratedBy", |_, intent_record| {
        let Names { gate, decision, .. } = Names::of(intent_record);
        link(
            intent_record,
            "made",
            ("prov:activity", Some(gate)),
            ("prov:entity", [Some(decision)]),
        )
    }),
    ("wasDerivedFrom", |_, intent_record| {
        let Names { c0, c1, c2, decision, .. } = Names::of(intent_record);
        let sources = [Some(decision), Some(c0), c1, Some(SCENARIO.into())];
        link(intent_record, "derived", ("prov:generatedEntity", c2), ("prov:usedEntity", sources))
    }),
    ("wasAttributedTo", |_, intent_record| {
        let c0 = Some(Names::of(intent_record).c0);
        link(intent_record, "sent", ("prov:entity", c0), ("prov:agent", [Some(PLANNER.into())]))
    }),
    ("wasAssociatedWith", |run, intent_record| {
        let [first, second] = [0, 1].map(|it| intent_record.ballots[it].map(|_| run.verifier(it)));
        let agents = [Some(EXECUTOR.into()), first, second];
        let gate = Some(Names::of(intent_record).gate);
        link(intent_record, "ran", ("prov:activity", gate), ("prov:agent", agents))
    }),
];

/// The identifiers of what an intent has.
struct Names {
    gate: String,
    decision: String,
    c0: String,
    c1: Option<String>,
    c2: Option<String>,
}

impl Names {
    fn of(intent_record: &IntentRecord) -> Self {
        let number = intent_record.arrival.intent;
        let has_digest = intent_record
            .verdict()
            .is_some_and(|verdict| verdict.outcome == Outcome::Commit && verdict.path != Path::C0);
        Self {
            gate: format!("run:gate-{number}"),
            decision: format!("{DECISION_PREFIX}{number}"),
            c0: format!("run:c0-{number}"),
            c1: intent_record
                .ballots
                .iter()
                .all(Option::is_some)
                .then(|| format!("run:c1-{number}")),
            c2: has_digest.then(|| format!("{DIGEST_PREFIX}{number}")),
        }
    }
}

impl Run<'_> {
    pub(super) fn prefixes(&self) -> Statements {
        let own = format!("urn:prga:trace:{}:", self.ending.hashes.trace);
        vec![("prga".into(), "urn:prga:terms:".into()), ("run".into(), own.into())]
    }

    pub(super) fn entities(&self) -> Statements {
        let mut trace = typed("prga:Trace");
        trace[TRACE_HASH] = self.ending.hashes.trace.as_str().into();
        trace["prga:seed"] = self.header.seed().to_string().into();
        trace["prga:partial"] = self.ending.closing.partial.into();
        let scenario = content("prga:Scenario", &json!(self.header.scenario()));
        vec![(TRACE.into(), trace), (SCENARIO.into(), scenario)]
    }

    pub(super) fn agents(&self) -> Statements {
        let mut agents = [PLANNER.into(), EXECUTOR.into(), self.verifier(0), self.verifier(1)]
            .map(|id| (id, typed("prov:SoftwareAgent")));
        agents[1].1["prga:system"] = json!(self.header.system());
        agents.into()
    }

    fn verifier(&self, position: usize) -> String {
        format!("run:verifier-{}", self.header.scenario().use_case().verifiers()[position])
    }
}

fn entities(run: &Run<'_>, intent_record: &IntentRecord) -> Statements {
    let Some(decision) = intent_record.decision else { return Vec::new() };
    let (names, scenario) = (Names::of(intent_record), run.header.scenario());
    let mut record = json!({"intent": decision.intent, "bytes": decision.bytes});
    record["intent_type"] = intent_record.action_name(scenario).into();
    record["target"] = intent_record.target_names(scenario).into();
    let record = attributes("prga:TransactionRecord", [record, json!(decision.verdict)]);
    let c0 = content("prga:C0", &intent_record.arrival.proposal.to_json(scenario.directory()));
    let c1 = intent_record.c1(scenario).map(|c1| content("prga:C1", &c1));
    let c2 = intent_record.c2(scenario).map(|c2| {
        let about = json!({"trace": run.ending.hashes.trace, "intent": decision.intent});
        let mut digest = attributes("prga:C2", [about, c2]);
        let signature = run.key.map(|key| key.sign(&digest_message(&digest)));
        digest[SIGNATURE] = signature.unwrap_or_else(|| "unsigned".into()).into();
        digest
    });
    let all =
        [Some((names.c0, c0)), names.c1.zip(c1), Some((names.decision, record)), names.c2.zip(c2)];
    all.into_iter().flatten().collect()
}

/// A relation from one thing to each of several. An unsettled intent has none.
fn link<const N: usize>(
    intent_record: &IntentRecord,
    name: &str,
    (from_role, from): (&str, Option<String>),
    (to_role, to): (&str, [Option<String>; N]),
) -> Statements {
    let Some((from, decision)) = from.zip(intent_record.decision) else { return Vec::new() };
    let relation = |(index, to): (usize, String)| {
        (format!("_:{name}-{}-{index}", decision.intent), json!({from_role: from, to_role: to}))
    };
    to.into_iter().flatten().enumerate().map(relation).collect()
}

fn typed(kind: &str) -> Value {
    json!({"prov:type": {"$": kind, "type": "xsd:QName"}})
}

/// An entity that holds the very text which a digest hashes.
fn content(kind: &str, value: &Value) -> Value {
    let (mut entity, text) = (typed(kind), value.to_string());
    entity["prga:blake3"] = blake3::hash(text.as_bytes()).to_hex().as_str().into();
    entity["prov:value"] = text.into();
    entity
}

/// The fields of JSON objects as attributes. PROV has no null, and no value with parts.
fn attributes(kind: &str, objects: [Value; 2]) -> Value {
    let mut entity = typed(kind);
    let pairs = |parts: &Map<String, Value>| {
        let pair = |(name, part): (_, &Value)| format!("{name}={}", part.as_str().unwrap_or(""));
        parts.iter().map(pair).collect()
    };
    for (name, value) in objects.iter().filter_map(Value::as_object).flatten() {
        entity[format!("prga:{name}")] = match value {
            Value::Null => continue,
            Value::Object(parts) => pairs(parts),
            plain => plain.clone(),
        };
    }
    entity
}
