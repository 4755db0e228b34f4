//! What inputs must satisfy, before the engine takes them.

use prga_sim::Time;

use super::{Checked, RecordError, complain};
use crate::inputs::{MOST_ASKS, Succession};
use crate::records::{
    Action, Arrival, Ask, Asked, Attachment, Input, Intent, Period, ResourceKey, Target,
};
use crate::{Scenario, limits};

/// Checks inputs: their order, their times and the objects that they name.
#[derive(Clone, Debug)]
pub(crate) struct InputCheck {
    scenario: Scenario,
    pub(super) objects: usize,
    /// For each object and action, whether a request has been given in full.
    requested: Vec<bool>,
    order: Succession,
    /// The last of some bare actions may arrive later than their record's time.
    latest_ask: Time,
    latest_earlier: Option<Time>,
    pub(crate) boundaries: u64,
    pub(crate) next_boundary: Time,
    pub(crate) intents: u64,
    pub(crate) now: Time,
}

impl InputCheck {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        let objects = scenario.directory().names().len();
        Self {
            scenario: scenario.clone(),
            requested: vec![false; objects * Action::ALL.len()],
            order: Succession::new(objects),
            latest_ask: Time::ZERO,
            latest_earlier: None,
            objects,
            boundaries: 0,
            next_boundary: Time::ZERO,
            intents: 0,
            now: Time::ZERO,
        }
    }

    /// The time of an input that may come next, or none for one that takes no time.
    pub(crate) fn time_of(&mut self, input: &Input) -> Result<Option<Time>, RecordError> {
        let now = self.now.max(self.latest_ask);
        let needs_lasting =
            matches!(input, Input::Boundary(_) | Input::Asked(_) | Input::Earlier { .. });
        if needs_lasting || matches!(input, Input::Epoch(_)) {
            require!(
                needs_lasting == self.scenario.is_lasting(),
                "a boundary or a bare action does not fit `network.lasting`"
            );
        }
        let at = match input {
            Input::Origin(_) | Input::Planner { .. } => return Ok(None),
            Input::Earlier { at, begins } => return self.earlier(*at, begins).map(|()| None),
            Input::Epoch(epoch) => self.boundary(epoch.epoch, input)?,
            Input::Boundary(boundary) => self.boundary(boundary.epoch, input)?,
            Input::Arrival(arrival) => {
                self.arrival(arrival, self.intents + 1)?;
                self.within_epoch(arrival.at)?
            }
            Input::Asked(asked) => self.asked(asked)?,
            Input::Flush { at } => self.within_epoch(*at)?,
        };
        require!(at >= now, "time goes backwards, from {now} s to {at} s");
        Ok(Some(at))
    }

    fn boundary(&self, found: u64, input: &Input) -> Result<Time, RecordError> {
        let (due, objects) = (self.boundaries, self.objects);
        require!(found == due, "epoch {found} stands where epoch {due} should");
        let loads = input.load().map_or(if found == 0 { 0 } else { objects }, <[_]>::len);
        require!(loads == objects, "epoch {found} has {loads} loads for {objects} cells or slices");
        if let Input::Boundary(boundary) = input {
            require!(
                self.are_marks_sound(&boundary.begins),
                "epoch {found} marks an unknown cell or slice, or one out of order"
            );
        }
        require!(
            found <= limits::EPOCHS && self.next_boundary <= Time::HORIZON,
            "epoch {found} is past the limit on a run's length"
        );
        Ok(self.next_boundary)
    }

    fn are_marks_sound(&self, period: &Period) -> bool {
        let is_sound = |marked: &[u32]| {
            marked.is_sorted_by(|a, b| a < b) && marked.last() < Some(&(self.objects as u32))
        };
        period.marks().is_none_or(|marks| is_sound(&marks.off) && is_sound(&marks.filled))
    }

    fn earlier(&mut self, at: Time, begins: &Period) -> Checked {
        let last = self.latest_earlier.replace(at);
        let is_whole = match begins.load() {
            Some(load) => load.len() == self.objects && self.are_marks_sound(begins),
            None => *begins == Period::Gap && last.is_some(),
        };
        require!(
            is_whole && self.boundaries == 0 && last < Some(at) && at < Time::ZERO,
            "the reading from {at} s, before the run, is out of place or does not fit the network"
        );
        Ok(())
    }

    fn asked(&mut self, asked: &Asked) -> Result<Time, RecordError> {
        require!(
            !matches!(asked.asks.last(), None | Some(Ask::Wait(_))),
            "a record of bare actions does not end with one"
        );
        require!(
            asked.intents() <= MOST_ASKS as u64,
            "a record has more bare actions than the limit of {MOST_ASKS}"
        );
        let (mut at, first) = (asked.at, self.intents + 1);
        for ask in &asked.asks {
            let is_sound = match ask {
                Ask::New { request, .. } if request.is_sound(&self.scenario) => {
                    let slot = self.order.slot(request.action, request.target);
                    self.requested[slot] = true;
                    self.repeats(Some(slot))
                }
                Ask::New { .. } => false,
                Ask::Again { action, target, .. } => {
                    self.repeats(Some(self.order.slot(*action, *target)))
                }
                Ask::Along { count, .. } => {
                    *count > 0 && (0..*count).all(|_| self.repeats(self.order.expected()))
                }
                Ask::Wait(span) => {
                    at = at.saturating_add(*span);
                    *span > Time::ZERO
                }
            };
            require!(
                is_sound,
                "a bare action from intent {first} on is malformed, or repeats none"
            );
        }
        self.latest_ask = self.within_epoch(at)?;
        Ok(asked.at)
    }

    fn repeats(&mut self, slot: Option<usize>) -> bool {
        let known = slot.filter(|&slot| self.requested.get(slot) == Some(&true));
        known.map(|slot| self.order.note(slot)).is_some()
    }

    /// Notes an input that [`Self::time_of`] let through.
    pub(crate) fn accept(&mut self, input: &Input, at: Time) {
        self.now = at;
        match input {
            Input::Epoch(_) | Input::Boundary(_) => {
                self.boundaries += 1;
                self.next_boundary = at.saturating_add(self.scenario.clock().epoch_s);
            }
            Input::Arrival(_) => self.intents += 1,
            Input::Asked(asked) => self.intents += asked.intents(),
            _ => {}
        }
    }

    fn within_epoch(&self, at: Time) -> Result<Time, RecordError> {
        require!(
            at < self.next_boundary,
            "an input at {at} s comes before the boundary of its epoch"
        );
        Ok(at)
    }

    pub(super) fn arrival(&self, arrival: &Arrival, due: u64) -> Checked {
        let number = arrival.intent;
        require!(number == due, "intent {number} stands where intent {due} should");
        let [first, second] = arrival.luck.verifiers;
        let slowest = arrival.luck.fetch_ms.max(first.latency_ms).max(second.latency_ms);
        require!(
            slowest <= limits::LATENCY_MS,
            "intent {number} has a latency of {slowest} ms, past the limit"
        );
        arrival.proposal.intent().map_or(Ok(()), |intent| self.intent(number, intent))
    }

    fn intent(&self, number: u64, intent: &Intent) -> Checked {
        let exists = |object: u32| (object as usize) < self.objects;
        let target = |target: &Target| target.managed().is_none_or(exists);
        let key =
            |key: &ResourceKey| !matches!(key, ResourceKey::Managed(object, _) if !exists(*object));
        let scope = !matches!(&intent.rollback_handle, Attachment::Present(handle) if !target(&handle.scope));
        require!(
            scope
                && intent.target_scope.iter().chain(&intent.to).all(target)
                && intent.resource_keys.iter().all(key),
            "intent {number} names an unknown cell or slice by its number"
        );
        require!(
            intent.risk_score.is_finite() && intent.amount.is_none_or(|amount| amount.is_finite()),
            "intent {number} holds an infinite number"
        );
        require!(
            intent.expires_at.distance(Time::ZERO).max(intent.state_epoch.distance(Time::ZERO))
                <= Time::HORIZON,
            "intent {number} holds a time beyond the clock's range"
        );
        Ok(())
    }
}
