//! A planner that gives its bare actions one turn at a time. They become the inputs that a log of
//! the same actions would.

use std::sync::Arc;

use prga_sim::Time;

use super::bundle::thousandths;
use super::capture::Playback;
use super::{Bridge, Environment, Log};
use crate::records::{Action, Input, Lookup, Request};
use crate::{Scenario, UseCase};

/// Takes an input.
type Taker<'a, E> = &'a mut dyn FnMut(&Input) -> Result<(), E>;

/// Makes the inputs of a planner's turns.
#[derive(Clone)]
pub struct Turns {
    scenario: Scenario,
    playback: Playback,
    /// How many actions there have been.
    rows: u64,
    /// Each slice's latest share.
    shares: Lookup<u32, f64>,
    /// For each cell that has been given a state, its sleep and its wake.
    states: Vec<[Arc<Request>; 2]>,
}

impl Turns {
    /// Before the first turn.
    pub fn new(scenario: &Scenario, seed: u64) -> Self {
        Self {
            scenario: scenario.clone(),
            playback: Playback::new(scenario, seed, Arc::default(), Bridge::Faithful),
            rows: 0,
            shares: Lookup::default(),
            states: Vec::new(),
        }
    }

    /// The rows of `turn` arrive together, at a time in the epoch in progress.
    pub fn propose<E>(
        &mut self,
        at: Time,
        mut turn: Log,
        environment: &mut Environment,
        take: Taker<'_, E>,
    ) -> Result<(), E> {
        for row in &mut turn.rows {
            self.rows += 1;
            (row.row, row.at) = (self.rows, Some(at));
        }
        turn.put_reductions_first(&self.scenario, &mut self.shares);
        self.playback.replace(turn);
        let mut input = Input::Flush { at };
        while self.playback.play(environment, &mut input) {
            take(&input)?;
        }
        Ok(())
    }

    /// Where settings last, states a value for every cell or slice: 0 for asleep and any other for
    /// awake, or a share, which is rounded to thousandths.
    pub fn state<E>(
        &mut self,
        at: Time,
        values: &[f64],
        environment: &mut Environment,
        take: Taker<'_, E>,
    ) -> Result<(), E> {
        let requests = match self.scenario.use_case() {
            UseCase::EnergySaving => self.of_states(values),
            UseCase::SliceProtection => self.of_shares(values),
        };
        let (Some(packer), last) = (&mut self.playback.packer, requests.len()) else {
            return Ok(());
        };
        for (count, request) in (1..).zip(requests) {
            packer.push(at, self.rows + 1 + u64::from(request.target), &request);
            if (count == last || packer.is_full())
                && let Some(asked) = packer.take()
            {
                environment.count_intents(asked.intents());
                take(&Input::Asked(asked))?;
            }
        }
        self.rows += last as u64;
        Ok(())
    }

    fn of_states(&mut self, values: &[f64]) -> Vec<Arc<Request>> {
        let both =
            |cell| [Action::CellSleep, Action::CellWake].map(|it| Request::plain(it, cell).into());
        self.states.extend((self.states.len() as u32..values.len() as u32).map(both));
        let chosen =
            self.states.iter().zip(values).map(|(both, it)| &both[usize::from(*it != 0.0)]);
        chosen.cloned().collect()
    }

    /// Reductions go first, as in a log.
    fn of_shares(&mut self, values: &[f64]) -> Vec<Arc<Request>> {
        let mut stated = Vec::from_iter((0..).zip(values).map(|(slice, share)| {
            let share = thousandths(*share);
            let is_reduced =
                self.shares.insert(slice, *share).is_some_and(|earlier| *share < earlier);
            (
                !is_reduced,
                Request { amount: Some(share), ..Request::plain(Action::SliceShareSet, slice) },
            )
        }));
        stated.sort_by_key(|(is_no_reduction, _)| *is_no_reduction);
        stated.into_iter().map(|(_, request)| request.into()).collect()
    }
}
