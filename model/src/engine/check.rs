//! What a sequence of records must satisfy to have come from a run.

use std::ops::Range;

use prga_sim::Time;

use crate::records::{Input, Life, Lookup, NetworkState, Outcome, Output, RejectReason, Standing};
use crate::{RecordError, Scenario, Window, limits};

type Checked = Result<(), RecordError>;

macro_rules! require {
    ($holds:expr, $($complaint:tt)+) => {{
        let holds: bool = $holds;
        if !holds {
            return Err(complain(format_args!($($complaint)+)));
        }
    }};
}

#[cold]
fn complain(complaint: std::fmt::Arguments<'_>) -> RecordError {
    RecordError(complaint.to_string())
}

mod inputs;

pub(crate) use self::inputs::InputCheck;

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
    states: u64,
    /// Whether the truth about an intent is a life, and not a label.
    has_lives: bool,
    /// The intents of the last input that may yet turn out to be unchanged.
    unheard: Range<u64>,
    /// Whether those are bare actions, each of which needs a record of its own.
    are_bare: bool,
    /// The intents whose life has not ended, and whether each was committed.
    living: Lookup<u64, bool>,
}

impl RecordCheck {
    /// Starts before the first record.
    pub fn new(scenario: &Scenario) -> Self {
        Self {
            inputs: InputCheck::new(scenario),
            open: Window::default(),
            states: 0,
            has_lives: scenario.is_lasting(),
            unheard: 0..0,
            are_bare: false,
            living: Lookup::default(),
        }
    }

    /// Checks the next record, an input.
    pub fn input(&mut self, input: &Input) -> Checked {
        require!(
            self.states == self.inputs.boundaries,
            "epoch {} has no network state",
            self.states
        );
        require!(
            !self.are_bare || self.unheard.is_empty(),
            "intent {} has no record",
            self.unheard.start
        );
        let first = self.inputs.intents + 1;
        if let Some(at) = self.inputs.time_of(input)? {
            self.inputs.accept(input, at);
        }
        (self.unheard, self.are_bare) =
            (first..self.inputs.intents + 1, matches!(input, Input::Asked(_)));
        if let Input::Arrival(arrival) = input {
            self.admit(arrival.intent)?;
        }
        Ok(())
    }

    fn admit(&mut self, intent: u64) -> Checked {
        let progress = Progress {
            judged_at: self.inputs.boundaries,
            labelled: self.has_lives,
            ..Progress::default()
        };
        self.open.push(intent, progress);
        require!(
            self.open.len() <= limits::INTENTS_IN_FLIGHT,
            "more intents are in flight than the limit allows"
        );
        Ok(())
    }

    fn unchanged(&mut self, intent: u64, count: u64) -> Checked {
        let Range { start, end } = self.unheard;
        require!(
            self.has_lives && intent == start && (1..=end - start).contains(&count),
            "intent {intent} is unchanged out of its turn"
        );
        self.unheard.start += count;
        if !self.are_bare {
            self.event(intent, self.inputs.now, false)?.decided = true;
        }
        Ok(())
    }

    fn ended(&mut self, life: &Life) -> Checked {
        let intent = life.intent;
        require!(
            self.living.remove(&intent).is_some(),
            "the life of intent {intent} ends out of its turn"
        );
        let is_within = |from: u64, until: u64, epochs: u64| {
            from <= until && until < self.inputs.boundaries && epochs <= until - from
        };
        let is_possible = life.harm.is_none_or(|harm| {
            is_within(harm.from_epoch, harm.until_epoch, harm.epochs)
                && (harm.worst_object as usize) < self.inputs.objects
        });
        require!(
            is_possible && is_within(life.from_epoch, life.until_epoch, life.counted_epochs),
            "the life of intent {intent} lies outside the run, or names an unknown cell or slice"
        );
        Ok(())
    }

    fn standing(&mut self, Standing { epoch, totals }: &Standing) -> Checked {
        require!(
            self.has_lives && (*epoch > 0 || totals.is_some()),
            "the state of epoch {epoch} is out of place"
        );
        let Some(totals) = totals else { return self.completed(*epoch, 0.0, [].iter()) };
        let power = totals.power.map_or(0.0, |it| it.used + it.baseline + it.of_lost_traffic);
        let sum = totals.offered + totals.served + power + totals.fairness.unwrap_or_default();
        self.completed(
            *epoch,
            sum,
            totals.applied.iter().map(|(intent, _)| intent).chain(&totals.ended),
        )
    }

    /// Checks the next record, an output.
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
                if !progress.breaks_schema && self.has_lives {
                    self.living.insert(decision.intent, verdict.outcome == Outcome::Commit);
                }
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
                let at_boundary = self.states < self.inputs.boundaries;
                let due = self.open.get_mut(number).filter(|progress| {
                    at_boundary && progress.judged_at == self.states && !progress.labelled
                });
                let Some(progress) = due else {
                    return Err(complain(format_args!(
                        "intent {number} is labelled twice, or at the wrong boundary"
                    )));
                };
                progress.labelled = true;
            }
            Output::Network(state) => self.network_state(state)?,
            Output::Headroom { intent, .. } => {
                self.event(*intent, self.inputs.now, false)?;
            }
            Output::Bridged(bridged) => {
                let (arrival, due) =
                    (&bridged.arrival, self.unheard.next().filter(|_| self.are_bare));
                require!(due.is_some(), "intent {} is bridged out of its turn", arrival.intent);
                self.inputs.arrival(arrival, due.unwrap_or_default())?;
                self.admit(arrival.intent)?;
                self.event(arrival.intent, arrival.at, false)?;
            }
            Output::Unchanged { intent, count } => self.unchanged(*intent, *count)?,
            Output::Rollback(rollback) => {
                let is_committed = self.living.get(&rollback.intent) == Some(&true);
                require!(
                    is_committed,
                    "intent {} is rolled back, but is not in force",
                    rollback.intent
                );
            }
            Output::Speeds(it) => {
                let is_due = self.has_lives && self.states < self.inputs.boundaries;
                let is_finite = (it.time + it.baseline_served + it.baseline_time).is_finite();
                require!(is_due && is_finite, "users' speed is out of place, or holds a NaN");
            }
            Output::Slowed { intent, .. } => {
                require!(self.living.contains_key(intent), "intent {intent} has no life to end");
            }
            Output::Restored(it) => {
                let is_known = |&(object, setter): &(u32, u64)| {
                    (object as usize) < self.inputs.objects && setter <= self.inputs.intents
                };
                require!(
                    it.is_again != self.living.contains_key(&it.intent)
                        && it.settings.iter().all(is_known),
                    "the rollback of intent {} is out of its turn, or restores an unknown value",
                    it.intent
                );
            }
            Output::Preempted(it) => require!(
                self.living.get(&it.intent) == Some(&true)
                    && (it.object.max(it.target) as usize) < self.inputs.objects,
                "intent {} is preempted, but is not in force or names an unknown cell or slice",
                it.intent
            ),
            Output::Bounds(it) => {
                let is_due = self.has_lives && self.states < self.inputs.boundaries;
                let adds_up = it.held <= it.measured && it.measured as usize <= self.inputs.objects;
                require!(
                    is_due && adds_up && it.quantile.is_finite(),
                    "a forecast's bounds are out of place, or do not add up"
                );
            }
            Output::Unrepeated { count } => require!(
                (1..=self.inputs.intents).contains(count),
                "more changes went unrepeated than there were intents, or none"
            ),
            Output::Ended(life) => self.ended(life)?,
            Output::Standing(standing) => self.standing(standing)?,
        }
        Ok(())
    }

    /// Checks that the records so far make a finished run.
    pub fn finished(&mut self) -> Checked {
        self.close_settled()?;
        require!(
            self.open.len() == 0
                && self.living.is_empty()
                && (!self.are_bare || self.unheard.is_empty())
                && self.states == self.inputs.boundaries,
            "the run ends with work unsettled"
        );
        Ok(())
    }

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

    fn network_state(&mut self, state: &NetworkState) -> Checked {
        require!(
            !self.has_lives && state.objects.len() == self.inputs.objects,
            "the state of epoch {} has an unknown cell or slice",
            state.epoch
        );
        let energy = state.energy.map_or(0.0, |energy| energy.used + energy.baseline);
        let sum = state.offered + state.served + energy + state.fairness.unwrap_or_default();
        self.completed(
            state.epoch,
            sum,
            state.applied.iter().map(|(intent, _)| intent).chain(&state.lapsed),
        )
    }

    /// Takes a boundary's state, as the sum of its numbers and the intents that it names.
    fn completed<'a>(
        &mut self,
        epoch: u64,
        sum: f64,
        mut named: impl Iterator<Item = &'a u64>,
    ) -> Checked {
        require!(
            epoch == self.states && epoch + 1 == self.inputs.boundaries,
            "the state of epoch {epoch} is out of place"
        );
        require!(sum.is_finite(), "the state of epoch {epoch} holds a NaN or an infinity");
        require!(
            named.all(|intent| (1..=self.inputs.intents).contains(intent)),
            "epoch {epoch} names an unknown intent"
        );
        self.states += 1;
        self.close_settled()
    }

    fn close_settled(&mut self) -> Checked {
        let states = self.states;
        while let Some(progress) = self.open.pop_if(|it| it.decided && it.judged_at < states) {
            let epoch = progress.judged_at.saturating_sub(1);
            require!(
                progress.labelled || progress.breaks_schema,
                "an intent of epoch {epoch} has no label"
            );
        }
        Ok(())
    }
}
