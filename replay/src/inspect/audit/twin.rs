//! P5: `ours` and `fb-inv` take the network through the same states.

use std::collections::{BTreeSet, VecDeque};

use prga_model::records::{Input, Outcome, Output, Sink};
use prga_model::{IntentRecord, IntentRecords, Scenario, System};
use prga_traces::Trace;
use serde::Serialize;

use crate::Error;
use crate::run::recorded::read_inputs;
use crate::run::simulation::Simulation;

/// How a trace compares with its twin system's run on the same inputs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Isolation {
    /// The system that was run.
    pub twin: System,
    /// Epochs whose network state differs, or that hold an intent which ends differently.
    pub differing_epochs: u64,
    /// The first of them.
    pub first_epoch: Option<u64>,
    /// The first intent that the two treat differently.
    pub first_intent: Option<u64>,
    /// The assumption that fails there: `lost-fetch`, `crossed-boundary`, `overlap` or
    /// `revalidation`.
    pub assumption: Option<&'static str>,
    /// The same in a sentence.
    pub explanation: Option<String>,
}

#[derive(Default)]
struct Side {
    intent_records: IntentRecords,
    intents: VecDeque<IntentRecord>,
    states: VecDeque<Output>,
}

impl Sink for Side {
    fn input(&mut self, input: &Input) {
        self.intent_records.input(input);
    }

    fn output(&mut self, output: &Output) {
        self.intent_records.output(output);
        if output.epoch().is_some() {
            self.states.push_back(output.clone());
        }
    }
}

struct Comparer {
    scenario: Scenario,
    /// Differing epochs that the states or the intents may yet name again.
    unsettled: BTreeSet<u64>,
    /// The epochs that the states and the intents have reached.
    reached: [u64; 2],
    cause: Option<(u64, &'static str, String)>,
    found: Isolation,
}

pub(super) fn compare(trace: &Trace) -> Result<Option<Isolation>, Error> {
    let reader = trace.reader()?;
    let Some(twin) = reader.header().system().twin() else { return Ok(None) };
    let scenario = reader.header().scenario().clone();

    let found = Isolation {
        twin,
        differing_epochs: 0,
        first_epoch: None,
        first_intent: None,
        assumption: None,
        explanation: None,
    };
    let side =
        || Side { intent_records: IntentRecords::with_unchanged(&scenario), ..Side::default() };
    let mut recorded = side();
    let mut simulation: Simulation<_> = Simulation::new(&scenario, twin, trace.monitor(), side());
    let mut comparer =
        Comparer { scenario, unsettled: BTreeSet::new(), reached: [0; 2], cause: None, found };
    read_inputs(reader, &mut recorded, |batch, recorded| {
        batch.drain(..).try_for_each(|input| simulation.feed(&input))?;
        comparer.catch_up(recorded, &mut simulation.sink);
        Ok(true)
    })?;
    comparer.catch_up(&mut recorded, &mut simulation.finish()?);
    Ok(Some(comparer.finish()))
}

impl Comparer {
    fn catch_up(&mut self, recorded: &mut Side, made: &mut Side) {
        for side in [&mut *recorded, &mut *made] {
            side.intents.extend(std::iter::from_fn(|| side.intent_records.next_decided()));
        }
        let states = recorded.states.len().min(made.states.len());
        for (one, other) in recorded.states.drain(..states).zip(made.states.drain(..states)) {
            self.reached[0] = one.epoch().unwrap_or_default();
            if one != other {
                self.differs(self.reached[0]);
            }
        }
        let intents = recorded.intents.len().min(made.intents.len());
        for (one, other) in recorded.intents.drain(..intents).zip(made.intents.drain(..intents)) {
            self.reached[1] = self.scenario.clock().epoch_of(one.arrival.at);
            let outcome = |it: &IntentRecord| it.verdict().map(|it| (it.outcome, it.reject_reason));
            let ends_otherwise = outcome(&one) != outcome(&other);
            if ends_otherwise {
                self.differs(self.reached[1]);
            }
            if self.cause.is_none() {
                let cause = self.failed_assumption(&one, &other, ends_otherwise);
                self.cause = cause.map(|(name, text)| (one.arrival.intent, name, text));
            }
        }
        self.unsettled = self.unsettled.split_off(&self.reached[0].min(self.reached[1]));
    }

    fn differs(&mut self, epoch: u64) {
        self.found.differing_epochs += u64::from(self.unsettled.insert(epoch));
        self.found.first_epoch = Some(self.found.first_epoch.map_or(epoch, |it| it.min(epoch)));
    }

    fn failed_assumption(
        &self,
        one: &IntentRecord,
        other: &IntentRecord,
        ends_otherwise: bool,
    ) -> Option<(&'static str, String)> {
        let assumed = "P5 assumes one intent an epoch, decided alike and inside that epoch";
        let broken =
            |what: &str| format!("{assumed}. Intent {} breaks that: {what}.", one.arrival.intent);
        if one.is_unchanged != other.is_unchanged {
            return Some((
                "overlap",
                broken("it repeats an intent that was still in flight in only one of the two"),
            ));
        }
        let (decision, twin_decision) = (one.decision?, other.decision?);
        // A verdict on a boundary's instant comes after that boundary.
        let lands = [decision, twin_decision].map(|it| self.scenario.clock().epoch_of(it.at) + 1);
        let lands_apart = decision.verdict.outcome == Outcome::Commit && lands[0] != lands[1];
        if !ends_otherwise && !lands_apart {
            return None;
        }
        let same_view = one.triaged?.view == other.triaged?.view
            && (!self.scenario.world().verifiers_see_flights
                || one.votes().zip(other.votes()).is_none_or(|(own, twin)| own == twin));
        let (name, what) = if !same_view {
            (
                "overlap",
                "it arrived while an earlier intent was still in flight in only one of the two"
                    .to_owned(),
            )
        } else if one.timed_out_at.is_some() != other.timed_out_at.is_some() {
            ("lost-fetch", "only fb-inv fetched its evidence, and that fetch timed out".to_owned())
        } else if !ends_otherwise {
            let [own, twin] = lands;
            (
                "crossed-boundary",
                format!(
                    "its verdict crossed an epoch boundary, so it took effect in epoch {own} here \
                     and in epoch {twin} under the twin"
                ),
            )
        } else if self.scenario.executor().revalidate {
            ("revalidation", "it waited longer under fb-inv, and failed revalidation".to_owned())
        } else {
            return None;
        };
        Some((name, broken(&what)))
    }

    fn finish(mut self) -> Isolation {
        if self.found.differing_epochs > 0 {
            let unexplained = "P5's assumptions hold, so the records are not what this model \
                               makes of their inputs; see `prga replay`.";
            let found = &mut self.found;
            found.explanation = Some(unexplained.to_owned());
            if let Some((intent, name, text)) = self.cause {
                (found.first_intent, found.assumption) = (Some(intent), Some(name));
                found.explanation = Some(text);
            }
        }
        self.found
    }
}
