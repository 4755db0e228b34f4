//! The paper's cells: all alike, and shedding load to their neighbours when they sleep or weaken.

use crate::Scenario;
use crate::records::{Effect, Energy, Label, NetworkState, ObjectState, SettingKind, Share};
use crate::scenario::Radio;
use crate::world::label::Affected;
use crate::world::power::{Strength, active_power};
use crate::world::{Act, CellKpis, InForce, ScaledLoad, TOLERANCE, least, ratio, share_of};

/// The sum of the actions in force on a cell.
#[derive(Clone, Copy, Debug, Default)]
struct CellActions {
    sleeps: i64,
    power_cut: i64,
    antenna_cut: i64,
    /// Load redirected to all neighbours alike.
    spread: i64,
    /// Load redirected to named cells.
    directed: i64,
    asleep_since: u64,
    /// The serial of the last wake, which ended every sleep and power cut before it.
    woken_by: u64,
}

#[derive(Clone, Debug)]
struct Cell {
    actions: CellActions,
    /// The share of its offered load that it still reaches.
    reach: f64,
    capacity: f64,
    power_fraction: f64,
    antenna_fraction: f64,
    sheds: bool,
    /// Whether no action is in force on it, as for most cells at most times.
    is_untouched: bool,
    awake_neighbours: u32,
    shedding_neighbours: u32,
    /// Their numbers combined by exclusive or, which names a lone one without a search.
    shedders: u32,
    /// The cells that redirect load to this one by name, and how much.
    incoming: Vec<(u32, i64)>,
    /// Equal to `Cells::visit` while the cell is in the affected set.
    visited: u64,
}

/// Where a cell's offered load goes.
struct Split {
    kept: f64,
    spread: f64,
    /// The share of the redirected amounts that there was load to fill.
    filled: f64,
}

/// A cell's traffic for one epoch.
struct Traffic {
    utilization: f64,
    served: f64,
    unserved: f64,
    power: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Cells {
    scenario: Scenario,
    radio: Radio,
    sla_limit: f64,
    cells: Vec<Cell>,
    epoch: u64,
    affected: Vec<u32>,
    visit: u64,
    saved: Vec<CellActions>,
}

impl Cell {
    fn is_asleep(&self) -> bool {
        self.actions.sleeps > 0
    }

    fn split(&self, offered: f64) -> Split {
        let reached = offered * self.reach;
        let asked = self.actions.spread + self.actions.directed;
        if asked == 0 {
            return Split { kept: reached, spread: offered - reached, filled: 0.0 };
        }
        let moved = least(share_of(asked), reached);
        let filled = moved / share_of(asked);
        Split {
            kept: reached - moved,
            spread: offered - reached + filled * share_of(self.actions.spread),
            filled,
        }
    }
}

impl Cells {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        let network = &scenario.settings().network;
        let cell = |number| Cell {
            actions: CellActions::default(),
            reach: 1.0,
            capacity: 1.0,
            power_fraction: 1.0,
            antenna_fraction: 1.0,
            sheds: false,
            is_untouched: true,
            awake_neighbours: scenario.neighbours(number).len() as u32,
            shedding_neighbours: 0,
            shedders: 0,
            incoming: Vec::new(),
            visited: 0,
        };
        Self {
            scenario: scenario.clone(),
            radio: network.radio.unwrap_or_default(),
            sla_limit: network.sla_limit,
            cells: (0..scenario.directory().names().len() as u32).map(cell).collect(),
            epoch: 0,
            affected: Vec::new(),
            visit: 0,
            saved: Vec::new(),
        }
    }

    pub(crate) fn in_force(&self, cell: u32) -> InForce {
        let it = self.cells[cell as usize].actions;
        InForce::cell(it.sleeps > 0, [it.power_cut, it.antenna_cut, it.spread + it.directed])
    }

    pub(crate) fn begin_epoch(&mut self, epoch: u64) {
        self.epoch = epoch;
    }

    /// Applies an action (`sign` 1) or lifts it (`sign` -1).
    pub(crate) fn change(&mut self, act: &Act, serial: u64, sign: i64) {
        let row = act.action.row();
        for &target in act.targets.iter() {
            let mut actions = self.cells[target as usize].actions;
            let amount = sign * act.amount;
            let ended_by_wake = serial < actions.woken_by;
            match (row.kind, act.to) {
                (SettingKind::Sleep, _) if row.effect == Effect::Resets => {
                    if sign > 0 {
                        actions =
                            CellActions { sleeps: 0, power_cut: 0, woken_by: serial, ..actions };
                    }
                }
                (SettingKind::Sleep | SettingKind::Power, _) if ended_by_wake => continue,
                (SettingKind::Sleep, _) => {
                    if actions.sleeps == 0 {
                        actions.asleep_since = self.epoch;
                    }
                    actions.sleeps += sign;
                }
                (SettingKind::Power, _) => actions.power_cut += amount,
                (SettingKind::Antennas, _) => actions.antenna_cut += amount,
                (SettingKind::Redirect, None) => actions.spread += amount,
                (SettingKind::Redirect, Some(receiver)) => {
                    actions.directed += amount;
                    self.redirect(target, receiver, amount);
                }
                (
                    SettingKind::Priority
                    | SettingKind::Admission
                    | SettingKind::Share
                    | SettingKind::Balance
                    | SettingKind::Minimum,
                    _,
                ) => continue,
            }
            self.set(target, actions);
        }
    }

    fn redirect(&mut self, from: u32, to: u32, amount: i64) {
        let incoming = &mut self.cells[to as usize].incoming;
        match incoming.binary_search_by_key(&from, |(sender, _)| *sender) {
            Ok(place) if incoming[place].1 + amount == 0 => drop(incoming.remove(place)),
            Ok(place) => incoming[place].1 += amount,
            Err(place) if amount != 0 => incoming.insert(place, (from, amount)),
            Err(_) => {}
        }
    }

    fn set(&mut self, number: u32, actions: CellActions) {
        let strength = Strength::new(&self.radio, actions.power_cut, actions.antenna_cut);
        let cell = &mut self.cells[number as usize];
        let (was_asleep, did_shed) = (cell.is_asleep(), cell.sheds);
        cell.actions = actions;
        let awake = f64::from(!cell.is_asleep());
        (cell.power_fraction, cell.antenna_fraction) = (strength.power, strength.antennas);
        (cell.reach, cell.capacity) = (awake * strength.reach, awake * strength.capacity);
        cell.sheds = cell.reach < 1.0 || actions.spread > 0;
        let CellActions { sleeps, power_cut, antenna_cut, spread, directed, .. } = actions;
        cell.is_untouched = sleeps | power_cut | antenna_cut | spread | directed == 0;

        let woke = i32::from(was_asleep) - i32::from(cell.is_asleep());
        let began_to_shed = i32::from(cell.sheds) - i32::from(did_shed);
        if woke != 0 || began_to_shed != 0 {
            for &neighbour in self.scenario.neighbours(number) {
                let neighbour = &mut self.cells[neighbour as usize];
                neighbour.awake_neighbours = neighbour.awake_neighbours.wrapping_add_signed(woke);
                neighbour.shedding_neighbours =
                    neighbour.shedding_neighbours.wrapping_add_signed(began_to_shed);
                neighbour.shedders ^= number * began_to_shed.unsigned_abs();
            }
        }
    }

    /// What a shedding cell hands to each of its awake neighbours.
    fn handed_over(&self, number: u32, load: ScaledLoad<'_>) -> f64 {
        let cell = &self.cells[number as usize];
        cell.split(load.of(number as usize)).spread / f64::from(cell.awake_neighbours)
    }

    fn with_all_incoming(&self, number: u32, mut carried: f64, load: ScaledLoad<'_>) -> f64 {
        let cell = &self.cells[number as usize];
        if cell.shedding_neighbours > 0 && !cell.is_asleep() {
            for &other in self.scenario.neighbours(number) {
                if self.cells[other as usize].sheds {
                    carried += self.handed_over(other, load);
                }
            }
        }
        for &(sender, amount) in &cell.incoming {
            carried += share_of(amount)
                * self.cells[sender as usize].split(load.of(sender as usize)).filled;
        }
        carried
    }

    /// Inlined, since most cells take the first arm and a call costs more than that: 4% of a run.
    #[inline(always)]
    fn with_incoming(&self, number: u32, kept: f64, load: ScaledLoad<'_>) -> f64 {
        let cell = &self.cells[number as usize];
        match (cell.shedding_neighbours, cell.incoming.is_empty()) {
            (0, true) => kept,
            (1, true) if cell.is_untouched => kept + self.handed_over(cell.shedders, load),
            _ => self.with_all_incoming(number, kept, load),
        }
    }

    /// Inlined, so that each caller works out only the parts that it reads: 4% of a run.
    #[inline(always)]
    fn traffic(&self, number: u32, load: ScaledLoad<'_>) -> Traffic {
        let (cell, offered) = (&self.cells[number as usize], load.of(number as usize));
        if cell.is_untouched {
            let utilization = self.with_incoming(number, offered, load);
            let served = least(utilization, 1.0);
            let power = active_power(&self.radio, 1.0, utilization, 1.0);
            return Traffic { utilization, served, unserved: utilization - served, power };
        }
        let own = cell.split(offered);
        let carried = self.with_incoming(number, own.kept, load);
        let out_of_coverage = if cell.awake_neighbours == 0 { own.spread } else { 0.0 };
        let (served, utilization) = (least(carried, cell.capacity), ratio(carried, cell.capacity));
        let unserved = carried - served + out_of_coverage;
        Traffic { utilization, served, unserved, power: self.power(cell, utilization) }
    }

    fn power(&self, cell: &Cell, utilization: f64) -> f64 {
        if !cell.is_asleep() {
            active_power(&self.radio, cell.antenna_fraction, utilization, cell.power_fraction)
        } else if cell.actions.asleep_since == self.epoch {
            self.radio.light_sleep_power
        } else {
            self.radio.deep_sleep_power
        }
    }

    /// The targets, their neighbours and the receiver. A cell that sleeps or wakes also changes
    /// how its shedding neighbours divide their load, so theirs are affected too.
    fn find_affected(&mut self, act: &Act) {
        let Self { scenario, cells, affected, visit, .. } = self;
        affected.clear();
        if let ([target], None) = (&*act.targets, act.to)
            && cells[*target as usize].shedding_neighbours == 0
        {
            affected.push(*target);
            return affected.extend_from_slice(scenario.neighbours(*target));
        }
        *visit += 1;
        let mut add = |cells: &mut [Cell], number: u32| {
            if std::mem::replace(&mut cells[number as usize].visited, *visit) != *visit {
                affected.push(number);
            }
        };
        let switches = act.action.row().kind == SettingKind::Sleep;
        for &target in act.targets.iter() {
            add(cells, target);
            for &neighbour in scenario.neighbours(target) {
                add(cells, neighbour);
                if switches && cells[neighbour as usize].sheds {
                    scenario.neighbours(neighbour).iter().for_each(|&further| add(cells, further));
                }
            }
        }
        if let Some(receiver) = act.to {
            add(cells, receiver);
        }
    }

    /// The affected cells' condition and their power. Inlined, since verifiers read no power: 2% of a run.
    #[inline(always)]
    fn condition(&self, load: ScaledLoad<'_>) -> (Affected, f64) {
        let mut condition = Affected { worst_object: self.affected[0], ..Affected::default() };
        let (mut unserved, mut power) = (0.0, 0.0);
        for &number in &self.affected {
            let traffic = self.traffic(number, load);
            if traffic.utilization > condition.utilization {
                (condition.worst_object, condition.utilization) = (number, traffic.utilization);
            }
            condition.served += traffic.served;
            unserved += traffic.unserved;
            power += traffic.power;
        }
        condition.shortfall = ratio(unserved, unserved + condition.served);
        (condition, power)
    }

    /// Looks at the network with an action in force, and then takes the action back.
    fn trying<T>(&mut self, act: &Act, look: impl FnOnce(&Self) -> T) -> T {
        // Lifting cannot undo a wake, so the settings are put back whole.
        self.saved.clear();
        self.saved.extend(act.targets.iter().map(|&target| self.cells[target as usize].actions));
        self.change(act, u64::MAX, 1);
        let seen = look(self);
        for (place, &target) in act.targets.iter().enumerate() {
            self.set(target, self.saved[place]);
            if let (SettingKind::Redirect, Some(receiver)) = (act.action.row().kind, act.to) {
                self.redirect(target, receiver, -act.amount);
            }
        }
        seen
    }

    pub(crate) fn kpis(&self, number: u32, load: ScaledLoad<'_>) -> CellKpis {
        let Traffic { utilization, served, unserved, power } = self.traffic(number, load);
        let is_asleep = self.cells[number as usize].is_asleep();
        let traffic = served + unserved;
        CellKpis {
            speed: 0.0,
            slowed_by: 0.0,
            traffic,
            lost: unserved,
            unserved,
            utilization,
            power,
            is_asleep,
            is_out: false,
            is_in_breach: false,
        }
        .judged(self.sla_limit)
    }

    pub(crate) fn busiest_target(&self, act: &Act, load: ScaledLoad<'_>) -> f64 {
        act.targets.iter().map(|&target| self.traffic(target, load).utilization).fold(0.0, f64::max)
    }

    /// The load verifier's reading under the first forecast, and the SLA verifier's under the second.
    pub(crate) fn readings(&mut self, act: &Act, forecasts: [ScaledLoad<'_>; 2]) -> [f64; 2] {
        self.find_affected(act);
        self.trying(act, |cells| {
            [cells.condition(forecasts[0]).0.utilization, cells.condition(forecasts[1]).0.shortfall]
        })
    }

    pub(crate) fn judge(&mut self, intent: u64, act: &Act, load: ScaledLoad<'_>) -> Label {
        self.find_affected(act);
        let (before, power_before) = self.condition(load);
        let (after, power_after) = self.trying(act, |cells| cells.condition(load));
        let safe =
            after.utilization <= 1.0 + TOLERANCE && after.shortfall <= self.sla_limit + TOLERANCE;
        after.label(
            intent,
            safe,
            before.served,
            Some(ratio(power_before - power_after, power_before)),
        )
    }

    pub(crate) fn fill_state(&self, load: ScaledLoad<'_>, state: &mut NetworkState) {
        let mut energy = Energy { used: 0.0, baseline: 0.0 };
        let (mut offered, mut served, mut violations) = (0.0, 0.0, 0);
        state.objects.extend(self.cells.iter().enumerate().map(|(number, cell)| {
            let number = number as u32;
            let (own, traffic) = (load.of(number as usize), self.traffic(number, load));
            offered += own;
            served += traffic.served;
            violations += u32::from(
                traffic.unserved
                    > (self.sla_limit + TOLERANCE) * (traffic.served + traffic.unserved),
            );
            energy.used += traffic.power;
            energy.baseline += active_power(&self.radio, 1.0, own, 1.0);
            ObjectState {
                utilization: Share::from_fraction(traffic.utilization),
                capacity: Share::from_fraction(cell.capacity),
            }
        }));
        (state.offered, state.served, state.violations, state.energy) =
            (offered, served, violations, Some(energy));
    }
}
