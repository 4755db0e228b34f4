//! The built-in planners where settings last: the rules that operators run today. Each goes by the
//! offered load and its own past choices, so every system gets the same intents.

use std::sync::Arc;

use prga_sim::Time;

use super::Environment;
use super::bare::Packer;
use crate::records::{Action, Input, Request, Risk, Share};

use crate::world::lasting::offload::PooledSector;
use crate::{ForecastFollower, Hindsight, Scenario, Stress, UseCase};

/// Shares are stated in thousandths of the carrier.
const SHARE_STEPS: f64 = 1e3;

/// The rules for cells that an assessment holds a planner against.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Variant {
    #[default]
    Usual,
    /// It wants every cell asleep but those that must stay, or else each sector's largest.
    SleepsAll,
    NeverRestates,
}

#[derive(Clone)]
pub(super) struct Rule {
    scenario: Scenario,
    packer: Packer,
    /// The end of the last reading that it has answered.
    answered: Option<Time>,
    /// Its last choice for each object, which it repeats after every reading.
    choices: Vec<Option<Arc<Request>>>,
    /// Whether that is a sleep. To look at each choice would be a sixth of the rule's run.
    is_asleep: Vec<bool>,
    may_sleep: Vec<bool>,
    restates: bool,
    /// If it keeps its first choices whatever the load, what tells it which of them to restate.
    fixed: Option<(ForecastFollower, Hindsight)>,
    /// The objects whose choices are still to be sent, the next one last.
    unsent: Vec<u32>,
    stress: Stress,
}

impl Rule {
    pub(super) fn new(scenario: &Scenario, seed: u64) -> Self {
        let (layout, cells) = (scenario.layout(), 0..scenario.sites().len() as u32);
        Self {
            scenario: scenario.clone(),
            packer: Packer::new(scenario, seed),
            answered: None,
            choices: vec![None; scenario.directory().names().len()],
            is_asleep: vec![false; scenario.directory().names().len()],
            may_sleep: cells
                .map(|it| !layout.gives_coverage(it) && !layout.never_sleeps[it as usize])
                .collect(),
            restates: true,
            fixed: None,
            unsent: Vec::new(),
            stress: Stress::new(scenario),
        }
    }

    pub(super) fn into_variant(self, variant: Variant) -> Self {
        match variant {
            Variant::Usual => self,
            Variant::SleepsAll => self.sleeping_all(),
            Variant::NeverRestates => Self { restates: false, ..self },
        }
    }

    fn sleeping_all(mut self) -> Self {
        let scenario = &self.scenario.clone();
        let layout = scenario.layout();
        let must_stay = |&cell: &u32| !self.may_sleep[cell as usize];
        let capacity = |cell: &&u32| layout.capacities[**cell as usize];
        for sector in &layout.sectors {
            let largest = sector.iter().rev().max_by(|a, b| capacity(a).total_cmp(&capacity(b)));
            let alone = largest.filter(|_| !sector.iter().any(must_stay));
            for &cell in sector.iter().filter(|it| !must_stay(it) && Some(*it) != alone) {
                self.choices[cell as usize] = Some(Request::plain(Action::CellSleep, cell).into());
            }
        }
        Self { fixed: Some((ForecastFollower::new(scenario), Hindsight::new(scenario))), ..self }
    }

    pub(super) fn follow(&mut self, input: &Input) {
        self.fixed.iter_mut().for_each(|(forecasts, _)| forecasts.input(input));
    }

    /// Writes this epoch's next input to `slot`. False when the epoch has no more.
    pub(super) fn propose(&mut self, environment: &mut Environment, slot: &mut Input) -> bool {
        let start = environment.epoch_start();
        if environment.has_reading_ended() && self.answered.replace(start) != Some(start) {
            match self.scenario.use_case() {
                UseCase::EnergySaving => self.switch_cells(environment.load_at(start), start),
                UseCase::SliceProtection => self.share_carrier(environment.load_at(start)),
            }
        }
        let at = start.saturating_add(environment.clock().arrival_offset_s);
        while !self.packer.is_full()
            && let Some(object) = self.unsent.pop()
        {
            self.choices[object as usize].iter().for_each(|it| self.packer.push(at, 0, it));
        }
        let Some(asked) = self.packer.take() else { return false };
        environment.count_intents(asked.intents());
        *slot = Input::Asked(asked);
        true
    }

    fn switch_cells(&mut self, load: &[Share], now: Time) {
        let scenario = self.scenario.clone();
        let out = self.stress.cells_out(scenario.clock().epoch_of(now));
        let mut is_sent = vec![self.restates; self.choices.len()];
        for sector in &scenario.layout().sectors {
            if self.fixed.is_some() {
                let has_chance = !out.is_empty() || self.has_chance(sector);
                sector.iter().for_each(|&cell| is_sent[cell as usize] = has_chance);
            } else if let Some((action, cell)) = self.switch(sector, load, &out) {
                self.choices[cell as usize] = Some(Request::plain(action, cell).into());
                self.is_asleep[cell as usize] = action == Action::CellSleep;
                is_sent[cell as usize] = true;
            }
        }
        let cells = (0..self.choices.len()).rev();
        let cells = cells.filter(|&cell| is_sent[cell] && self.choices[cell].is_some());
        self.unsent.extend(cells.map(|cell| cell as u32));
    }

    /// False if each of its sleeps in a sector would make a cell slow on the bound, so that the
    /// verifiers would veto it. Those would be nine in ten of its intents, and of a run's time.
    fn has_chance(&self, sector: &[u32]) -> bool {
        let Some((forecasts, sectors)) = &self.fixed else { return true };
        let Some(forecast) = forecasts.forecast() else { return true };
        let mut sleepers =
            (0..sector.len()).filter(|&it| self.choices[sector[it] as usize].is_some());
        sleepers.any(|place| !sectors.slows_any(sector, place, forecast.gate_bound()))
    }

    /// At most one change in a sector. The cells that are `out` have traffic, but no room.
    fn switch(&self, sector: &[u32], load: &[Share], out: &[u32]) -> Option<(Action, u32)> {
        let (layout, limits) = (self.scenario.layout(), &self.scenario.settings().planner);
        let pool = PooledSector { layout, cells: sector, load };
        let is_asleep = |cell: &u32| self.is_asleep[*cell as usize];
        let working = || sector.iter().copied().filter(|cell| out.binary_search(cell).is_err());
        let awake = || working().filter(|cell| !is_asleep(cell));
        let (offered, room) = (pool.offered(), awake().map(|it| pool.capacity(it)).sum::<f64>());
        if offered > limits.wake_above * room {
            let asleep = working().filter(is_asleep);
            let busiest = asleep.min_by(|a, b| pool.traffic(*b).total_cmp(&pool.traffic(*a)));
            return busiest.map(|cell| (Action::CellWake, cell));
        }
        awake().nth(1)?;
        let may_sleep = |cell: &u32| self.may_sleep[*cell as usize];
        let idlest = awake().filter(may_sleep).min_by_key(|&cell| load[cell as usize])?;
        (offered < limits.sleep_below * (room - pool.capacity(idlest)))
            .then_some((Action::CellSleep, idlest))
    }

    /// Shares in proportion to demand, rounded down so that they fit, and reductions first.
    fn share_carrier(&mut self, load: &[Share]) {
        let demands = self
            .scenario
            .slices()
            .iter()
            .zip(load)
            .map(|(it, load)| it.max_ratio * load.fraction());
        let total: f64 = demands.clone().sum();
        let mut stated = Vec::new();
        for ((slice, demand), choice) in (0..).zip(demands).zip(&mut self.choices) {
            let share = if total > 0.0 { demand / total } else { 1.0 / load.len() as f64 };
            let amount = Risk::new((share * SHARE_STEPS + 1e-9).floor() / SHARE_STEPS).ok();
            let request = Request { amount, ..Request::plain(Action::SliceShareSet, slice) };
            let earlier = choice.replace(request.into());
            stated.push((earlier.is_none_or(|earlier| earlier.amount <= amount), slice));
        }
        stated.sort_by_key(|(is_no_reduction, _)| *is_no_reduction);
        self.unsent.extend(stated.into_iter().rev().map(|(_, slice)| slice));
    }
}
