//! The built-in planner of the paper's presets. It sees only offered load, so every system gets the same intents.

use prga_sim::{Stream, Time};

use super::Environment;
use super::bundle::{Bundler, Choice, draw_time, thousandths};
use crate::records::{Action, Input, List, Proposal, ResourceKey, Target, Token};
use crate::{Scenario, scenario};

#[derive(Clone)]
pub(super) struct Planner {
    settings: scenario::PlannerKeys,
    /// Each action with the total weight up to and including it.
    mix: Vec<(Action, f64)>,
    objects: u64,
    choices: Stream,
    bundler: Bundler,
    prerequisite: Token,
    /// How many intents this epoch has had.
    proposed: u32,
}

impl Planner {
    pub(super) fn new(scenario: &Scenario, seed: u64) -> Self {
        let settings = scenario.settings().planner.clone();
        let mut total = 0.0;
        let mix = scenario.use_case().actions().iter().map(|action| {
            total += settings.mix.get(&action.name().to_lowercase()).unwrap_or(&0.0);
            (*action, total)
        });
        Self {
            mix: mix.collect(),
            settings,
            objects: scenario.directory().names().len() as u64,
            choices: Stream::new(seed, "planner"),
            bundler: Bundler::new(scenario, seed),
            prerequisite: Token::new("operator-window"),
            proposed: 0,
        }
    }

    /// Writes this epoch's next arrival to `slot`. False, once, when the epoch has had them all.
    pub(super) fn propose(&mut self, environment: &mut Environment, slot: &mut Input) -> bool {
        if self.proposed == self.settings.intents_per_epoch {
            self.proposed = 0;
            return false;
        }
        let at = self.arrival_time(environment);
        self.proposed += 1;
        let snapshot = self.bundler.snapshot_time(at);
        let choice = self.choose(snapshot, environment);
        let occasion = environment.occasion(&choice.target, at, snapshot);
        let (mut intent, _) = self.bundler.bundle(choice, occasion);
        intent.needs_upgrade = *intent.risk_score > self.settings.upgrade_above;
        if self.choices.chance(self.settings.blocking) {
            intent.blocking_req = List::one(self.prerequisite.clone());
        }
        *slot = environment.arrival(at, Proposal::Intent(intent));
        true
    }

    /// A lone intent comes at the offset. Several divide the rest of the epoch into equal parts,
    /// and each comes at a random millisecond of its own part.
    fn arrival_time(&mut self, environment: &Environment) -> Time {
        let clock = environment.clock();
        let first = environment.epoch_start().saturating_add(clock.arrival_offset_s);
        let jitter = self.choices.unit();
        if self.settings.intents_per_epoch == 1 {
            return first;
        }
        let room_ms =
            (clock.epoch_s.saturating_sub(clock.arrival_offset_s).as_nanos() - 1) / 1_000_000;
        let position =
            (f64::from(self.proposed) + jitter) / f64::from(self.settings.intents_per_epoch);
        first.saturating_add(Time::from_millis((position * room_ms as f64) as i64))
    }

    fn choose(&mut self, snapshot: Time, environment: &Environment) -> Choice {
        let Self { settings, mix, choices, .. } = self;
        let drawn = choices.unit() * mix[mix.len() - 1].1;
        let (action, _) =
            mix[mix.iter().filter(|(_, total)| *total <= drawn).count().min(mix.len() - 1)];

        // A careful choice is the better of two: the idler object to cut back, the busier to help.
        let [first, second] = [(); 2].map(|()| choices.below(self.objects) as usize);
        let load = environment.load_at(snapshot);
        let second_is_better = (load[second] < load[first]) == action.cuts_back();
        let target =
            if choices.chance(settings.care) & second_is_better { second } else { first } as u32;

        let amount = thousandths(choices.between(settings.amount[0], settings.amount[1]));
        Choice {
            action,
            target: Target::Managed(target),
            key: ResourceKey::Managed(target, action.resource()),
            to: None,
            amount: action.takes_amount().then_some(amount),
            hold: Some(draw_time(choices, settings.hold_s)),
            risk_score: None,
        }
    }
}
