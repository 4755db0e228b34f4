//! Bare actions where settings last: packing them so that a repeat takes a few bytes, and the rule
//! by which one becomes a whole intent again. That rule is part of the trace format.

use std::sync::Arc;

use prga_sim::Time;

use super::bundle::{Bundler, Choice, Occasion};
use super::luck;
use super::readings::Readings;
use crate::Scenario;
use crate::records::{
    Action, Ask, Asked, Bridged, Knob, Origin, Proposal, Request, ResourceKey, Target,
};

/// An [`Asked`] is closed at this many entries, or bytes of notes, so that it fits in a chunk.
const MOST_ASKS: usize = 16_384;
const MOST_NOTE_BYTES: usize = 1 << 18;

/// The last request with each action and target.
#[derive(Clone, Debug)]
pub(crate) struct Recall(Vec<Option<Arc<Request>>>);

/// One bare action at its arrival.
#[derive(Clone, Debug)]
pub(crate) struct Bare {
    pub(crate) request: Arc<Request>,
    seed: u64,
    row: u64,
    occasion: Occasion,
}

impl Bare {
    pub(crate) fn intent(&self) -> u64 {
        self.occasion.intent
    }

    pub(crate) fn at(&self) -> Time {
        self.occasion.at
    }
}

impl Recall {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        let objects = if scenario.is_lasting() { scenario.directory().names().len() } else { 0 };
        Self(vec![None; objects * Action::ALL.len()])
    }

    pub(crate) fn slot(
        &mut self,
        action: Action,
        target: u32,
    ) -> Option<&mut Option<Arc<Request>>> {
        self.0.get_mut(target as usize * Action::ALL.len() + action as usize)
    }

    /// The actions of a record, whose first gets the number `first`.
    pub(crate) fn unpack(&mut self, asked: &Asked, first: u64, readings: &Readings) -> Vec<Bare> {
        let (mut at, mut row, mut all) = (asked.at, 0_u64, Vec::with_capacity(asked.asks.len()));
        for ask in &asked.asks {
            let (row_step, request) = match ask {
                Ask::Wait(span) => {
                    at = at.saturating_add(*span);
                    continue;
                }
                Ask::New { row_step, request } => {
                    let slot = self.slot(request.action, request.target);
                    (row_step, slot.map(|slot| slot.insert(Arc::clone(request)).clone()))
                }
                Ask::Again { row_step, action, target } => {
                    (row_step, self.slot(*action, *target).and_then(|slot| slot.clone()))
                }
            };
            row = row.wrapping_add_signed(*row_step);
            let Some(request) = request else { continue };
            let load =
                readings.known().get(request.target as usize).map_or(0.0, |it| it.fraction());
            let occasion = Occasion {
                intent: first + all.len() as u64,
                at,
                snapshot: readings.snapshot(at),
                load,
            };
            all.push(Bare { request, seed: asked.seed, row, occasion });
        }
        all
    }
}

/// Gathers bare actions into records.
pub(super) struct Packer {
    recall: Recall,
    asked: Asked,
    latest: (Time, u64),
    note_bytes: usize,
}

impl Packer {
    pub(super) fn new(scenario: &Scenario, seed: u64) -> Self {
        let asked = Asked { seed, at: Time::ZERO, asks: Vec::new() };
        Self { recall: Recall::new(scenario), asked, latest: (Time::ZERO, 0), note_bytes: 0 }
    }

    pub(super) fn is_full(&self) -> bool {
        self.asked.asks.len() >= MOST_ASKS || self.note_bytes >= MOST_NOTE_BYTES
    }

    pub(super) fn push(&mut self, at: Time, row: u64, request: Request) {
        if self.asked.asks.is_empty() {
            (self.asked.at, self.latest, self.note_bytes) = (at, (at, 0), 0);
        }
        let (earlier_at, earlier_row) = std::mem::replace(&mut self.latest, (at, row));
        if at != earlier_at {
            self.asked.asks.push(Ask::Wait(at.saturating_sub(earlier_at)));
        }
        let (row_step, action, target) =
            (row.wrapping_sub(earlier_row).cast_signed(), request.action, request.target);
        let Some(slot) = self.recall.slot(action, target) else { return };
        self.asked.asks.push(if slot.as_deref() == Some(&request) {
            Ask::Again { row_step, action, target }
        } else {
            self.note_bytes += request.note.len();
            Ask::New { row_step, request: slot.insert(Arc::new(request)).clone() }
        });
    }

    /// What has been gathered, if anything.
    pub(super) fn take(&mut self) -> Option<Asked> {
        self.note_bytes = 0;
        let asks = std::mem::take(&mut self.asked.asks);
        (!asks.is_empty()).then_some(Asked { asks, ..self.asked })
    }
}

/// Makes whole intents of bare actions.
#[derive(Clone, Debug)]
pub(crate) struct Bridger {
    scenario: Scenario,
    bundler: Bundler,
}

impl Bridger {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        Self { scenario: scenario.clone(), bundler: Bundler::new(scenario, 0) }
    }

    /// The intent, and whether its score is one that the bridge supplied in good faith.
    pub(crate) fn bridge(&mut self, bare: &Bare) -> (Bridged, bool) {
        let (request, at, scenario) = (&bare.request, bare.at(), &self.scenario);
        let (action, target) = (request.action, request.target);
        let key = |cell: u32| ResourceKey::Managed(cell, action.resource());
        let choice = Choice {
            action,
            target: Target::Managed(target),
            key: request.key.clone().unwrap_or(key(target)),
            to: request.to.map(Target::Managed),
            amount: request.amount,
            hold: request.hold,
            risk_score: request.risk_score,
        };
        let name = scenario.directory().name(target);
        self.bundler.stream = luck::own_stream(bare.seed, "bundle", at, action.name(), name);
        let (mut intent, is_supplied) = self.bundler.bundle(choice, bare.occasion);
        if action.row().knob == Knob::Sleep && action.cuts_back() {
            let mut takers = Vec::from_iter(scenario.layout().mates(target));
            if takers.is_empty() {
                takers.extend(scenario.neighbours(target));
            }
            intent.resource_keys =
                intent.resource_keys.iter().cloned().chain(takers.into_iter().map(key)).collect();
        }
        let arrival =
            luck::own_arrival(scenario, bare.seed, bare.intent(), at, Proposal::Intent(intent));
        let origin = (bare.row > 0).then(|| Origin { row: bare.row, note: request.note.clone() });
        (Bridged { origin, arrival }, is_supplied)
    }
}

impl Request {
    pub(super) fn plain(action: Action, target: u32) -> Self {
        Self {
            action,
            target,
            amount: None,
            to: None,
            hold: None,
            risk_score: None,
            key: None,
            note: String::new(),
        }
    }

    /// Whether its intent would fit the schema.
    pub(crate) fn is_sound(&self, scenario: &Scenario) -> bool {
        let exists = |object: u32| (object as usize) < scenario.directory().names().len();
        self.action.use_case() == scenario.use_case()
            && self.to.into_iter().chain([self.target]).all(exists)
            && !matches!(self.key, Some(ResourceKey::Managed(object, _)) if !exists(object))
            && self.amount.iter().chain(&self.risk_score).all(|it| (0.0..=1.0).contains(&**it))
            && (self.amount.is_some() || !self.action.sets_a_value())
            && self.hold.is_none_or(|hold| hold >= Time::ZERO)
    }
}
