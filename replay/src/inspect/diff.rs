//! Comparing two traces, layer by layer. Each layer is a pass of its own, so memory stays flat
//! however differently the two runs are paced.

mod streams;

use std::str::FromStr;

use prga_model::records::Input;
use prga_model::{IntentRecord, UnknownName};
use prga_traces::export::record_json;
use prga_traces::{Record, Trace};
use serde::Serialize;
use serde_json::{Value, json};

use self::streams::{Epochs, Intents, Records, Tallied};
use super::divergence::{Divergence, divergences};
use crate::{Difference, Error, Field, Subject, Summary, When, summarize};

/// A part of a run that has a hash of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Layer {
    /// Every byte.
    #[default]
    Trace,
    /// The epochs' loads and the arrivals.
    Inputs,
    /// Each intent's outcome and reject reason.
    Decisions,
    /// Each epoch's applied actions, network state and KPIs.
    Trajectory,
}

impl Layer {
    const ALL: [Self; 4] = [Self::Trace, Self::Inputs, Self::Decisions, Self::Trajectory];

    /// How it is written.
    pub fn name(self) -> &'static str {
        ["trace", "inputs", "decisions", "trajectory"][self as usize]
    }

    fn hash(self, summary: &Summary) -> &str {
        let hashes = &summary.hashes;
        [&hashes.trace, &hashes.inputs, &hashes.decisions, &hashes.trajectory][self as usize]
    }
}

impl FromStr for Layer {
    type Err = UnknownName;

    fn from_str(text: &str) -> Result<Self, UnknownName> {
        let found = Self::ALL.into_iter().find(|layer| layer.name().eq_ignore_ascii_case(text));
        found.ok_or_else(|| UnknownName::new("layer", text, &Self::ALL.map(Self::name)))
    }
}

/// How two traces differ.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Diff {
    /// Each layer, from the trace to the trajectory.
    pub layers: Vec<LayerDiff>,
    /// The header's keys that differ.
    pub settings: Vec<Field>,
    /// Where and when the second run's cells or slices fare otherwise, the largest first. There are
    /// none unless settings last, and both runs are of the same load and layout.
    pub differences: Vec<Divergence>,
    /// The first trace's summary.
    pub a: Summary,
    /// The second's.
    pub b: Summary,
}

/// How two traces differ in one layer.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LayerDiff {
    /// Which.
    pub layer: Layer,
    /// Whether its hashes are equal.
    pub identical: bool,
    /// How many inputs, intents or epochs differ. It is not counted for the whole trace.
    pub differing: Option<u64>,
    /// The first that does.
    pub first: Option<Difference>,
}

impl Diff {
    /// Whether the traces agree in a layer.
    pub fn is_identical(&self, layer: Layer) -> bool {
        self.layers.iter().any(|it| it.layer == layer && it.identical)
    }
}

/// Compares two traces, reading each to its end.
pub fn diff(a: &Trace, b: &Trace) -> Result<Diff, Error> {
    let summaries = [summarize(a)?, summarize(b)?];
    let settings = settings(a, b)?;
    let mut layers = Vec::new();
    for layer in Layer::ALL {
        let identical = layer.hash(&summaries[0]) == layer.hash(&summaries[1]);
        let (differing, mut first) = match layer {
            _ if identical => (0, None),
            Layer::Decisions => intents(a, b, ending)?,
            _ => records(a, b, layer)?,
        };
        if layer == Layer::Trace && !identical && first.is_none() {
            first = Some(outside_records(&settings, &summaries));
        }
        let differing = (layer != Layer::Trace).then_some(differing);
        layers.push(LayerDiff { layer, identical, differing, first });
    }
    let mut differences = Vec::new();
    if summaries.iter().all(|it| it.metrics.harm_min.is_some() && !it.partial)
        && summaries[0].hashes.trajectory != summaries[1].hashes.trajectory
    {
        match divergences(&Subject::recorded(a)?, &Subject::recorded(b)?) {
            Err(Error::Request(_)) => {}
            found => differences = found?,
        }
    }
    let [a, b] = summaries;
    Ok(Diff { layers, settings, differences, a, b })
}

fn settings(a: &Trace, b: &Trace) -> Result<Vec<Field>, Error> {
    let (a, b) = (a.header()?, b.header()?);
    let outer = [
        ("model_revision", json!(a.model_revision()), json!(b.model_revision())),
        ("system", json!(a.system()), json!(b.system())),
        ("seed", json!(a.seed()), json!(b.seed())),
    ];
    let outer = outer.into_iter().filter(|(_, a, b)| a != b).map(|(key, a, b)| (key.into(), a, b));
    Ok(outer.chain(a.scenario().differences(b.scenario())).map(Field::from).collect())
}

fn outside_records(settings: &[Field], summaries: &[Summary; 2]) -> Difference {
    let [a, b] = summaries.each_ref().map(
        |summary| json!({"record": "closing", "partial": summary.partial, "sources": summary.sources}),
    );
    let closing = Difference::between(&a, &b);
    if closing.fields.is_empty() || !settings.is_empty() {
        return Difference { record: "header".to_owned(), fields: settings.to_vec(), ..closing };
    }
    closing
}

fn records(a: &Trace, b: &Trace, layer: Layer) -> Result<(u64, Option<Difference>), Error> {
    let (mut left, mut right) = (Records::new(a, layer)?, Records::new(b, layer)?);
    let found = Tallied::of(&mut left, &mut right, |a, b| a.1 == b.1, layer != Layer::Inputs)?;
    let Some([in_a, in_b]) = found.first else { return Ok((0, None)) };
    let differing = match layer {
        Layer::Trajectory => {
            let (mut left, mut right) = (Epochs::new(a, layer)?, Epochs::new(b, layer)?);
            Tallied::of(&mut left, &mut right, |a, b| a == b, false)?.differing
        }
        _ => found.differing,
    };
    let epoch = [&in_a, &in_b].into_iter().flatten().map(|it| it.0).min();
    let [in_a, in_b] = [in_a, in_b].map(|it| it.map(|(_, record)| record));
    // Bare actions are stored packed, and name no cell until they are intents.
    if [&in_a, &in_b].iter().any(|it| matches!(it, Some(Record::Input(Input::Asked(_)))))
        && let (_, Some(first)) = intents(a, b, request)?
        && first.epoch == epoch
    {
        return Ok((differing, Some(Difference { record: "asked".to_owned(), ..first })));
    }
    let json = |record: &Option<Record>, side: &Records| {
        record.as_ref().map_or(Value::Null, |record| record_json(record, side.scenario()))
    };
    let mut difference = Difference::between(&json(&in_a, &left), &json(&in_b, &right));
    difference.epoch = difference.epoch.or(epoch);
    let is_in_a = in_a.as_ref().and_then(Record::intent).is_some() || difference.intent.is_none();
    Ok((differing, Some(difference.located(if is_in_a { a } else { b })?)))
}

fn ending(it: &IntentRecord) -> impl PartialEq + use<> {
    (it.is_unchanged, it.verdict().map(|it| (it.outcome, it.reject_reason)))
}

fn request(it: &IntentRecord) -> impl PartialEq + use<> {
    let intent = it.arrival.proposal.intent();
    (it.arrival.at, intent.map(|it| (it.action, it.target_scope.clone(), it.amount, it.hold)))
}

/// Pairs the intents by their number, and compares what `key` finds in them.
fn intents<K: PartialEq>(
    a: &Trace,
    b: &Trace,
    key: fn(&IntentRecord) -> K,
) -> Result<(u64, Option<Difference>), Error> {
    let (mut left, mut right) = (Intents::new(a)?, Intents::new(b)?);
    let found = Tallied::of(&mut left, &mut right, |a, b| key(a) == key(b), false)?;
    let Some([in_a, in_b]) = found.first else { return Ok((0, None)) };
    let json = |intent_record: Option<IntentRecord>, side: &Intents| {
        intent_record.map_or(Value::Null, |it| {
            let (verdict, scenario) = (json!(it.verdict()), side.scenario());
            let intent = it.arrival.proposal.intent();
            json!({
                "record": "decided",
                "outcome": if it.is_unchanged { json!("unchanged") } else { verdict["outcome"].clone() },
                "reject_reason": verdict["reject_reason"],
                "path": verdict["path"],
                "gate_reason": verdict["gate_reason"],
                "intent": it.arrival.intent,
                "epoch": scenario.clock().epoch_of(it.arrival.at),
                "row": it.origin.as_ref().map(|origin| origin.row),
                "action": it.action_name(scenario),
                "target": it.target_names(scenario),
                "arrival": When::of(scenario, it.arrival.at),
                "amount": intent.and_then(|it| it.amount).map(f64::from),
                "hold_s": intent.and_then(|it| it.hold),
            })
        })
    };
    let trace = if in_a.is_some() { a } else { b };
    let difference = Difference::between(&json(in_a, &left), &json(in_b, &right));
    Ok((found.differing, Some(difference.located(trace)?)))
}
