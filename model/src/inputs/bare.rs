//! Bare actions where settings last: packing them so that a repeat takes a few bytes, and the rule
//! by which one becomes a whole intent again. That rule is part of the trace format.

use std::borrow::Cow;
use std::sync::Arc;

use prga_sim::Time;

use super::bundle::{Bundler, Choice, Occasion};
use super::draws;
use super::succession::Succession;
use crate::Scenario;
use crate::records::{
    Action, Ask, Asked, Bridged, Origin, Proposal, Request, ResourceKey, SettingKind, Target,
};
use crate::world::Objects;
use crate::world::readings::Snapshot;

/// An [`Asked`] is closed at this many actions and waits, or bytes of notes, so that it fits in a
/// chunk.
pub(crate) const MOST_ASKS: usize = 16_384;
const MOST_NOTE_BYTES: usize = 1 << 18;

/// The last request with each action and target.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recall {
    requests: Vec<Option<Arc<Request>>>,
    order: Succession,
}

/// One bare action at its arrival.
#[derive(Clone, Debug)]
pub(crate) struct Bare<'a> {
    /// Counting its references would be a fifth of the time that a repeat takes.
    pub(crate) request: Cow<'a, Arc<Request>>,
    pub(crate) intent: u64,
    pub(crate) at: Time,
    seed: u64,
    row: u64,
}

impl Bare<'_> {
    pub(crate) fn into_owned(self) -> Bare<'static> {
        Bare { request: Cow::Owned(self.request.into_owned()), ..self }
    }

    /// What its planner knew, if `known` was the latest reading.
    pub(crate) fn occasion(&self, known: Snapshot<'_>) -> Occasion {
        let load = known.load.get(self.request.target as usize).map_or(0.0, |it| it.fraction());
        Occasion { intent: self.intent, at: self.at, snapshot: known.taken_at(self.at), load }
    }
}

impl Recall {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        let objects = scenario.directory().names().len();
        Self { requests: vec![None; objects * Action::ALL.len()], order: Succession::new(objects) }
    }

    /// Shows `visit` the actions of a record, whose first gets the number `intent`.
    pub(crate) fn unpack<E>(
        &mut self,
        asked: &Asked,
        mut intent: u64,
        mut visit: impl FnMut(Bare<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut at, mut row) = (asked.at, 0_u64);
        for ask in &asked.asks {
            let (row_step, named, count) = match *ask {
                Ask::Wait(span) => {
                    at = at.saturating_add(span);
                    continue;
                }
                Ask::New { row_step, ref request } => {
                    let slot = self.order.slot(request.action, request.target);
                    if let Some(last) = self.requests.get_mut(slot) {
                        *last = Some(Arc::clone(request));
                    }
                    (row_step, Some(slot), 1)
                }
                Ask::Again { row_step, action, target } => {
                    (row_step, Some(self.order.slot(action, target)), 1)
                }
                Ask::Along { row_step, count } => (row_step, None, count),
            };
            for _ in 0..count {
                row = row.wrapping_add_signed(row_step);
                let Some(request) = named.or_else(|| self.order.expected()).and_then(|slot| {
                    self.order.note(slot);
                    self.requests.get(slot)?.as_ref()
                }) else {
                    continue;
                };
                visit(Bare { request: Cow::Borrowed(request), intent, at, seed: asked.seed, row })?;
                intent += 1;
            }
        }
        Ok(())
    }
}

/// Gathers bare actions into records.
#[derive(Clone)]
pub(crate) struct Packer {
    recall: Recall,
    asked: Asked,
    /// The time and the row of the last action.
    latest: (Time, u64),
    /// The actions and waits gathered so far.
    entries: usize,
    note_bytes: usize,
}

impl Packer {
    pub(crate) fn new(scenario: &Scenario, seed: u64) -> Self {
        let asked = Asked { seed, at: Time::ZERO, asks: Vec::new() };
        Self {
            recall: Recall::new(scenario),
            asked,
            latest: (Time::ZERO, 0),
            entries: 0,
            note_bytes: 0,
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.entries >= MOST_ASKS || self.note_bytes >= MOST_NOTE_BYTES
    }

    pub(crate) fn push(&mut self, at: Time, row: u64, request: &Arc<Request>) {
        let (asks, Recall { requests, order }) = (&mut self.asked.asks, &mut self.recall);
        if asks.is_empty() {
            (self.asked.at, self.latest) = (at, (at, 0));
        }
        let (earlier_at, earlier_row) = std::mem::replace(&mut self.latest, (at, row));
        if at != earlier_at {
            asks.push(Ask::Wait(at.saturating_sub(earlier_at)));
        }
        self.entries += 1 + usize::from(at != earlier_at);
        let (row_step, action, target) =
            (row.wrapping_sub(earlier_row).cast_signed(), request.action, request.target);
        let slot = order.slot(action, target);
        let Some(last) = requests.get_mut(slot) else { return };
        // The copy that came last is kept, since it is the likeliest to come again.
        let is_repeat = last.as_ref().is_some_and(|last| Arc::ptr_eq(last, request))
            || last.replace(Arc::clone(request)).is_some_and(|earlier| earlier == *request);
        if !is_repeat {
            self.note_bytes += request.note.len();
            asks.push(Ask::New { row_step, request: Arc::clone(request) });
        } else if order.expected() != Some(slot) {
            asks.push(Ask::Again { row_step, action, target });
        } else if let Some(Ask::Along { row_step: same, count }) = asks.last_mut()
            && *same == row_step
        {
            *count += 1;
        } else {
            asks.push(Ask::Along { row_step, count: 1 });
        }
        order.note(slot);
    }

    /// What has been gathered, if anything.
    pub(crate) fn take(&mut self) -> Option<Asked> {
        (self.entries, self.note_bytes) = (0, 0);
        let asks = std::mem::take(&mut self.asked.asks);
        (!asks.is_empty()).then_some(Asked { asks, ..self.asked })
    }
}

/// Makes whole intents of bare actions.
#[derive(Clone, Debug)]
pub(crate) struct Bridger {
    scenario: Scenario,
    bundler: Bundler,
    /// Whether what the bundler draws can show in an intent.
    is_bundle_drawn: bool,
}

impl Bridger {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        Self {
            scenario: scenario.clone(),
            bundler: Bundler::new(scenario, 0),
            is_bundle_drawn: true,
        }
    }

    /// For the engine, which replaces each honest score. With no faults and a fixed deadline nothing
    /// else is drawn, and seeding that stream is a twentieth of a busy run.
    pub(crate) fn with_scores_replaced(self) -> Self {
        Self { is_bundle_drawn: self.bundler.draws_more_than_scores(), ..self }
    }

    /// The intent, and whether its score is one that the bridge supplied in good faith.
    pub(crate) fn bridge(&mut self, bare: &Bare<'_>, occasion: Occasion) -> (Bridged, bool) {
        let (request, at, scenario) = (&**bare.request, bare.at, &self.scenario);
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
        if self.is_bundle_drawn {
            self.bundler.stream = draws::own_stream(bare.seed, "bundle", at, action.name(), name);
        }

        let (mut intent, is_supplied) = self.bundler.bundle(choice, occasion);
        if action.row().kind == SettingKind::Sleep && action.cuts_back() {
            let mates = scenario.layout().surroundings().mates(target);
            let mut takers = Objects::from_iter(mates.iter().map(|it| it.cell));
            if takers.is_empty() {
                takers.extend_from_slice(scenario.neighbours(target));
            }
            intent.resource_keys =
                intent.resource_keys.iter().cloned().chain(takers.into_iter().map(key)).collect();
        }
        let mut stream = draws::own_stream(bare.seed, "luck", at, action.name(), name);
        let arrival =
            draws::arrival(&mut stream, scenario, bare.intent, at, Proposal::Intent(intent));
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
