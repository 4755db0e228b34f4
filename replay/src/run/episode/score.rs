//! What one step of an episode came to.

use std::collections::VecDeque;

use prga_model::records::{EndedBy, Input, Output, Sink, Target, Verdict};
use prga_model::{Epochs, Scenario};

/// A verdict is looked for among this many steps' intents.
const STEPS_REMEMBERED: usize = 8;

/// What became of the setting that one cell or slice was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ruling {
    /// It had that setting, or was about to.
    Unchanged,
    /// The verdict had not come when the reading ended.
    Pending,
    /// The gate's verdict.
    Decided(Verdict),
    /// It was committed, and the network could not take it.
    Failed,
}

/// The sums over one step.
#[derive(Clone, Debug, Default)]
pub struct Score {
    /// In kWh, or in thousands of relative units times hours.
    pub energy_saved: f64,
    /// Traffic times hours.
    pub offered: f64,
    /// Likewise.
    pub served: f64,
    /// Minutes of breach, over all cells or slices, that the changes caused.
    pub harm_min: f64,
    /// Changes that the executor decided to undo.
    pub rollbacks: u64,
    /// One for each cell or slice.
    pub rulings: Vec<Ruling>,
}

pub(super) struct Scorer {
    pub(super) score: Score,
    epochs: Epochs,
    epoch_min: f64,
    /// The latest intents, each with its target.
    targets: VecDeque<(u64, usize)>,
}

impl Scorer {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let rulings = vec![Ruling::Unchanged; scenario.directory().names().len()];
        Self {
            score: Score { rulings, ..Score::default() },
            epochs: Epochs::new(scenario),
            epoch_min: scenario.clock().minutes(1),
            targets: VecDeque::new(),
        }
    }

    pub(super) fn begin_step(&mut self) {
        let mut rulings = std::mem::take(&mut self.score.rulings);
        rulings
            .iter_mut()
            .filter(|it| **it != Ruling::Pending)
            .for_each(|it| *it = Ruling::Unchanged);
        self.targets.drain(..self.targets.len().saturating_sub(STEPS_REMEMBERED * rulings.len()));
        self.score = Score { rulings, ..Score::default() };
    }

    fn rule(&mut self, intent: u64, ruling: Ruling) {
        if let Ok(place) = self.targets.binary_search_by_key(&intent, |(intent, _)| *intent) {
            self.score.rulings[self.targets[place].1] = ruling;
        }
    }
}

impl Sink for Scorer {
    fn input(&mut self, input: &Input) {
        self.epochs.input(input);
        let (ended, score, hours) = (self.epochs.current(), &mut self.score, self.epoch_min / 60.0);
        if input.epoch().is_some() && ended.counts {
            score.energy_saved += ended.power.map_or(0.0, |it| it.baseline - it.used) * hours / 1e3;
            score.offered += ended.offered * hours;
            score.served += ended.served * hours;
            score.harm_min += f64::from(ended.harmed) * self.epoch_min;
        }
    }

    fn output(&mut self, output: &Output) {
        match output {
            Output::Standing(_) => self.epochs.output(output),
            Output::Bridged(bridged) => {
                let scope = bridged.arrival.proposal.intent().map(|it| &it.target_scope[..]);
                if let Some(&[Target::Managed(target)]) = scope {
                    self.targets.push_back((bridged.arrival.intent, target as usize));
                    self.score.rulings[target as usize] = Ruling::Pending;
                }
            }
            Output::Decided(decision) => {
                self.rule(decision.intent, Ruling::Decided(decision.verdict))
            }
            Output::Ended(life) if life.ended_by == EndedBy::Failed => {
                self.rule(life.intent, Ruling::Failed)
            }
            Output::Rollback(_) => self.score.rollbacks += 1,
            _ => {}
        }
    }
}
