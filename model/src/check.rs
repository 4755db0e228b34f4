//! What a sequence of records must satisfy to have come from a run.

use prga_sim::Time;

use crate::records::{
    Arrival, Attachment, Input, Intent, NetworkState, Outcome, Output, RejectReason, ResourceKey,
    Target,
};
use crate::{Scenario, Window, limits};

/// A record that no run could hold, or one that goes past a limit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct RecordError(pub(crate) String);

type Checked = Result<(), RecordError>;

macro_rules! require {
    ($holds:expr, $($complaint:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err(complain(format_args!($($complaint)+)));
        }
    };
}

#[cold]
fn complain(complaint: std::fmt::Arguments<'_>) -> RecordError {
    RecordError(complaint.to_string())
}

/// Checks inputs: their order, their times and the objects that they name.
#[derive(Clone, Debug)]
pub(crate) struct InputCheck {
    epoch_length: Time,
    objects: usize,
    pub(crate) boundaries: u64,
    pub(crate) next_boundary: Time,
    pub(crate) intents: u64,
    pub(crate) now: Time,
}

impl InputCheck {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        Self {
            epoch_length: scenario.clock().epoch_s,
            objects: scenario.directory().names().len(),
            boundaries: 0,
            next_boundary: Time::ZERO,
            intents: 0,
            now: Time::ZERO,
        }
    }

    /// The time of an input that may come next, or none for one that takes no time.
    #[inline(always)]
    pub(crate) fn time_of(&self, input: &Input) -> Result<Option<Time>, RecordError> {
        let at = match input {
            Input::Origin(_) => return Ok(None),
            Input::Epoch(epoch) => {
                let (found, due) = (epoch.epoch, self.boundaries);
                require!(found == due, "epoch {found} stands where epoch {due} should");
                let (loads, objects) = (epoch.load.len(), self.objects);
                require!(
                    loads == objects,
                    "epoch {found} has {loads} loads for {objects} cells or slices"
                );
                require!(
                    found <= limits::EPOCHS && self.next_boundary <= Time::HORIZON,
                    "epoch {found} is past the limit on a run's length"
                );
                self.next_boundary
            }
            Input::Arrival(arrival) => {
                self.arrival(arrival)?;
                self.within_epoch(arrival.at)?
            }
            Input::Flush { at } => self.within_epoch(*at)?,
        };
        require!(at >= self.now, "time goes backwards, from {} s to {at} s", self.now);
        Ok(Some(at))
    }

    /// Notes an input that [`Self::time_of`] let through.
    #[inline]
    pub(crate) fn accept(&mut self, input: &Input, at: Time) {
        self.now = at;
        match input {
            Input::Epoch(_) => {
                self.boundaries += 1;
                self.next_boundary = at.saturating_add(self.epoch_length);
            }
            Input::Arrival(_) => self.intents += 1,
            Input::Origin(_) | Input::Flush { .. } => {}
        }
    }

    #[inline]
    fn within_epoch(&self, at: Time) -> Result<Time, RecordError> {
        require!(
            at < self.next_boundary,
            "an input at {at} s comes before the boundary of its epoch"
        );
        Ok(at)
    }

    #[inline]
    fn arrival(&self, arrival: &Arrival) -> Checked {
        let (number, due) = (arrival.intent, self.intents + 1);
        require!(number == due, "intent {number} stands where intent {due} should");
        let [first, second] = arrival.luck.verifiers;
        let slowest = arrival.luck.fetch_ms.max(first.latency_ms).max(second.latency_ms);
        require!(
            slowest <= limits::LATENCY_MS,
            "intent {number} has a latency of {slowest} ms, past the limit"
        );
        arrival.proposal.intent().map_or(Ok(()), |intent| self.intent(number, intent))
    }

    #[inline]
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

#[derive(Clone, Copy, Debug, Default)]
struct Progress {
    triaged: bool,
    decided: bool,
    labelled: bool,
    /// Only an intent that breaks the schema goes without a label.
    breaks_schema: bool,
    /// The boundary that follows the arrival, where the label is due.
    judged_at: u64,
}

/// Checks a stored run, record by record, without simulating it.
#[derive(Clone, Debug)]
pub struct RecordCheck {
    inputs: InputCheck,
    open: Window<Progress>,
    surveys: u64,
}

impl RecordCheck {
    /// Starts before the first record.
    pub fn new(scenario: &Scenario) -> Self {
        Self { inputs: InputCheck::new(scenario), open: Window::default(), surveys: 0 }
    }

    /// Checks the next record, an input.
    #[inline]
    pub fn input(&mut self, input: &Input) -> Checked {
        require!(
            self.surveys == self.inputs.boundaries,
            "epoch {} has no network state",
            self.surveys
        );
        if let Some(at) = self.inputs.time_of(input)? {
            self.inputs.accept(input, at);
        }
        if let Input::Arrival(_) = input {
            self.open.push(Progress { judged_at: self.inputs.boundaries, ..Progress::default() });
            require!(
                self.open.len() <= limits::INTENTS_IN_FLIGHT,
                "more intents are in flight than the limit allows"
            );
        }
        Ok(())
    }

    /// Checks the next record, an output.
    #[inline]
    pub fn output(&mut self, output: &Output) -> Checked {
        match output {
            Output::Triaged(triaged) => {
                let finite = triaged.view.utilization.is_finite()
                    && triaged.local_risk.is_none_or(|risk| risk.is_finite());
                require!(
                    finite,
                    "the triage of intent {} holds a NaN or an infinity",
                    triaged.intent
                );
                self.event(triaged.intent, triaged.at, false)?.triaged = true;
            }
            Output::Fetched { intent, at } | Output::TimedOut { intent, at } => {
                self.event(*intent, *at, true)?;
            }
            Output::Voted(ballot) => {
                let possible = ballot.verifier < 2 && ballot.reading.is_none_or(f64::is_finite);
                require!(
                    possible,
                    "a vote on intent {} holds a NaN or an unknown verifier",
                    ballot.intent
                );
                self.event(ballot.intent, ballot.at, true)?;
            }
            Output::Decided(decision) => {
                let verdict = decision.verdict;
                let fits = (verdict.outcome == Outcome::Reject) == verdict.reject_reason.is_some();
                require!(
                    fits,
                    "the outcome and reject reason of intent {} contradict each other",
                    decision.intent
                );
                let progress = self.event(decision.intent, decision.at, true)?;
                progress.decided = true;
                progress.breaks_schema = verdict.reject_reason == Some(RejectReason::Schema);
            }
            Output::Labelled(label) => {
                let number = label.intent;
                let finite = label.throughput_loss.is_finite()
                    && label.energy_saving.is_none_or(f64::is_finite);
                let known = (label.worst_object as usize) < self.inputs.objects;
                require!(
                    finite && known,
                    "the label of intent {number} holds a NaN or an unknown cell or slice"
                );
                let at_boundary = self.surveys < self.inputs.boundaries;
                let due = self.open.get_mut(number).filter(|progress| {
                    at_boundary && progress.judged_at == self.surveys && !progress.labelled
                });
                let Some(progress) = due else {
                    return Err(complain(format_args!(
                        "intent {number} is labelled twice, or at the wrong boundary"
                    )));
                };
                progress.labelled = true;
            }
            Output::Network(state) => self.survey(state)?,
        }
        Ok(())
    }

    /// Checks that the records so far make a finished run.
    pub fn finished(&mut self) -> Checked {
        self.close_settled()?;
        require!(
            self.open.len() == 0 && self.surveys == self.inputs.boundaries,
            "the run ends with work unsettled"
        );
        Ok(())
    }

    #[inline]
    fn event(
        &mut self,
        intent: u64,
        at: Time,
        after_triage: bool,
    ) -> Result<&mut Progress, RecordError> {
        require!(
            at >= self.inputs.now,
            "time goes backwards, from {} s to {at} s",
            self.inputs.now
        );
        self.inputs.now = at;
        let progress = self
            .open
            .get_mut(intent)
            .filter(|progress| !progress.decided && progress.triaged == after_triage);
        progress
            .ok_or_else(|| complain(format_args!("intent {intent} has an event out of its turn")))
    }

    #[inline]
    fn survey(&mut self, state: &NetworkState) -> Checked {
        let epoch = state.epoch;
        require!(
            epoch == self.surveys && epoch + 1 == self.inputs.boundaries,
            "the state of epoch {epoch} is out of place"
        );
        require!(
            state.objects.len() == self.inputs.objects,
            "the state of epoch {epoch} has an unknown cell or slice"
        );
        let energy = state.energy.map_or(0.0, |energy| energy.used + energy.baseline);
        let finite = (state.offered + state.served + energy + state.fairness.unwrap_or_default())
            .is_finite();
        require!(finite, "the state of epoch {epoch} holds a NaN or an infinity");
        let mut named = state.applied.iter().map(|(intent, _)| intent).chain(&state.lapsed);
        require!(
            named.all(|intent| (1..=self.inputs.intents).contains(intent)),
            "epoch {epoch} names an unknown intent"
        );
        self.surveys += 1;
        self.close_settled()
    }

    #[inline]
    fn close_settled(&mut self) -> Checked {
        let surveys = self.surveys;
        while let Some(progress) = self.open.pop_if(|it| it.decided && it.judged_at < surveys) {
            let epoch = progress.judged_at.saturating_sub(1);
            require!(
                progress.labelled || progress.breaks_schema,
                "an intent of epoch {epoch} has no label"
            );
        }
        Ok(())
    }
}
