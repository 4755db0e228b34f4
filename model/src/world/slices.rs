//! UC2: slices that share one carrier. Demand and service are shares of that carrier.

use std::collections::BTreeMap;

use super::label::Affected;
use super::settings::{Level, Setting};
use super::{Act, CellKpis, InForce, ScaledLoad, TOLERANCE, least, most, ratio, share_of};
use crate::Scenario;
use crate::records::{Effect, Label, NetworkState, ObjectState, SettingKind, Share};
use crate::scenario::ShareSets;

/// A slice that has given everything away keeps this much, so that its utilization has a meaning.
const LEAST_CEILING: f64 = 1e-4;

/// The sum of the actions in force on a slice.
#[derive(Clone, Copy, Debug, Default)]
struct SliceActions {
    boosts: i64,
    restricted: i64,
    /// Negative when the slice has given more than it got.
    reallocated: i64,
    escalated: i64,
    /// What it goes without of its minimum, for want of room on the carrier.
    withheld: i64,
    /// Demand moved to all other slices alike.
    spread: i64,
    /// Demand moved to named slices.
    directed: i64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Ratios {
    dedicated: f64,
    min: f64,
    max: f64,
}

#[derive(Clone, Debug, Default)]
struct SliceState {
    contracted: Ratios,
    /// The contracted ratios, or those that a share has set.
    base: Ratios,
    priority: f64,
    setting: SliceActions,
    present: Ratios,
    admission: f64,
    // The rest is rewritten by each allocation.
    demand: f64,
    spread: f64,
    filled: f64,
    admitted: f64,
    served: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Slices {
    slices: Vec<SliceState>,
    /// Demand moved by name, by sender and receiver.
    transfers: BTreeMap<(u32, u32), i64>,
    /// The amounts of all load balancing in force, added up.
    balanced: i64,
    sla_limit: f64,
    blocking_weight: f64,
    share_sets: ShareSets,
}

impl Ratios {
    /// The other ratios give way, so that the three stay in order.
    fn with_share(self, share: f64, sets: ShareSets) -> Self {
        let dedicated = least(self.dedicated, share);
        match sets {
            ShareSets::All => Self { dedicated: share, min: share, max: share },
            ShareSets::Min => Self { dedicated, min: share, max: most(self.max, share) },
            ShareSets::Max => Self { dedicated, min: least(self.min, share), max: share },
        }
    }
}

impl SliceState {
    fn refresh(&mut self) {
        let (base, setting) = (self.base, self.setting);
        let gained = share_of(setting.reallocated);
        let dedicated = (base.dedicated + gained).clamp(0.0, 1.0);
        let min = least(most(base.min + gained + share_of(setting.escalated), dedicated), 1.0);
        let max = most(base.max + gained, min).clamp(LEAST_CEILING, 1.0);
        let min = most(min - share_of(setting.withheld), 0.0);
        self.present = Ratios { dedicated: least(dedicated, min), min, max };
        self.admission = most(1.0 - share_of(setting.restricted) / self.contracted.max, 0.0);
    }

    fn wanted(&self) -> f64 {
        least(self.admitted, self.present.max)
    }

    fn utilization(&self) -> f64 {
        self.admitted / self.present.max
    }

    fn weight(&self) -> f64 {
        self.priority * (1 + self.setting.boosts) as f64
    }
}

impl Slices {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let network = &scenario.settings().network;
        let slices = scenario.slices().iter().map(|stated| {
            let contracted = Ratios {
                dedicated: stated.dedicated_ratio,
                min: stated.min_ratio,
                max: stated.max_ratio,
            };
            let mut slice = SliceState {
                contracted,
                base: contracted,
                priority: stated.priority,
                ..SliceState::default()
            };
            slice.refresh();
            slice
        });
        Self {
            slices: slices.collect(),
            transfers: BTreeMap::new(),
            balanced: 0,
            sla_limit: network.sla_limit,
            blocking_weight: network.blocking_weight.unwrap_or_default(),
            share_sets: network.share_sets.unwrap_or_default(),
        }
    }

    /// Applies an action (`sign` 1) or lifts it (`sign` -1).
    pub(super) fn change(&mut self, act: &Act, sign: i64) {
        let row = act.action.row();
        let amount = if row.effect == Effect::Raises { sign } else { sign * act.amount };
        for &target in act.targets.iter() {
            self.adjust(target, row.kind, act.to.filter(|receiver| *receiver != target), amount);
        }
    }

    /// Moves a lasting setting from one level to another.
    pub(super) fn shift(&mut self, setting: Setting, from: &Level, to: &Level) {
        let (target, kind) = (setting.object, setting.kind);
        if kind == SettingKind::Share {
            let slice = &mut self.slices[target as usize];
            slice.setting.withheld = to.withheld;
            slice.base = to.share.map_or(slice.contracted, |share| {
                slice.contracted.with_share(share_of(share), self.share_sets)
            });
        }
        for (level, sign) in [(from, -1), (to, 1)] {
            self.adjust(target, kind, None, sign * level.amount);
            for &(receiver, amount) in &level.sent {
                self.adjust(target, kind, Some(receiver), sign * amount);
            }
        }
    }

    /// Whether setting a share leaves a slice's ratios as they were contracted.
    pub(super) fn is_contracted(&self, target: u32, share: i64) -> bool {
        let contracted = self.slices[target as usize].contracted;
        let steps = |it: Ratios| [it.dedicated, it.min, it.max].map(super::steps_of);
        steps(contracted.with_share(share_of(share), self.share_sets)) == steps(contracted)
    }

    /// The sum of the minimum ratios.
    pub(super) fn guaranteed(&self) -> f64 {
        self.slices.iter().map(|slice| slice.present.min).sum()
    }

    /// How far that goes past the whole carrier, by more than their rounding.
    pub(super) fn overbooking(&self) -> f64 {
        most(self.guaranteed() - 1.0 - share_of(self.slices.len() as i64), 0.0)
    }

    pub(super) fn len(&self) -> u32 {
        self.slices.len() as u32
    }

    pub(super) fn all_kpis(&mut self, load: ScaledLoad<'_>) -> Vec<CellKpis> {
        self.allocate(load);
        let kpis = |slice: &SliceState| CellKpis {
            traffic: slice.demand,
            lost: self.shortfall(slice) * slice.demand,
            unserved: slice.demand - slice.served,
            utilization: slice.utilization(),
            ..CellKpis::default()
        };
        self.slices.iter().map(|slice| kpis(slice).judged(self.sla_limit)).collect()
    }

    /// Each slice's minimum and maximum ratio in force.
    pub(super) fn ratios(&self) -> Vec<[f64; 2]> {
        self.slices.iter().map(|slice| [slice.present.min, slice.present.max]).collect()
    }

    pub(super) fn in_force(&self, slice: u32) -> InForce {
        let slice = &self.slices[slice as usize];
        let shown = |share: f64| super::steps_of(share) as f64 / super::AMOUNT_STEPS;
        InForce::Slice {
            dedicated_ratio: shown(slice.present.dedicated),
            min_ratio: shown(slice.present.min),
            max_ratio: shown(slice.present.max),
            priority: slice.weight(),
            admitted: shown(slice.admission),
        }
    }

    pub(super) fn busiest_with(&mut self, act: &Act, load: ScaledLoad<'_>) -> f64 {
        self.change(act, 1);
        self.admit(load);
        let busiest = self.slices.iter().map(SliceState::utilization).fold(0.0, f64::max);
        self.change(act, -1);
        busiest
    }

    fn adjust(&mut self, target: u32, kind: SettingKind, to: Option<u32>, amount: i64) {
        let setting = &mut self.slices[target as usize].setting;
        match (kind, to) {
            (SettingKind::Priority, _) => return setting.boosts += amount,
            (SettingKind::Admission, _) => setting.restricted += amount,
            (SettingKind::Share, None) => setting.reallocated += amount,
            (SettingKind::Share, Some(receiver)) => {
                setting.reallocated -= amount;
                let receiver = &mut self.slices[receiver as usize];
                receiver.setting.reallocated += amount;
                receiver.refresh();
            }
            (SettingKind::Balance, None) => {
                setting.spread += amount;
                return self.balanced += amount;
            }
            (SettingKind::Balance, Some(receiver)) => {
                setting.directed += amount;
                let moved = self.transfers.entry((target, receiver)).or_default();
                *moved += amount;
                if *moved == 0 {
                    self.transfers.remove(&(target, receiver));
                }
                return self.balanced += amount;
            }
            (SettingKind::Minimum, _) => setting.escalated += amount,
            (
                SettingKind::Sleep
                | SettingKind::Power
                | SettingKind::Antennas
                | SettingKind::Redirect,
                _,
            ) => return,
        }
        self.slices[target as usize].refresh();
    }

    /// Works out each slice's demand after load balancing, and what it admits.
    fn admit(&mut self, load: ScaledLoad<'_>) {
        if self.balanced != 0 {
            return self.balance_and_admit(load);
        }
        for (number, slice) in self.slices.iter_mut().enumerate() {
            slice.demand = load.of(number) * slice.contracted.max;
            slice.admitted = slice.demand * slice.admission;
        }
    }

    fn balance_and_admit(&mut self, load: ScaledLoad<'_>) {
        let mut all_spread = 0.0;
        for (number, slice) in self.slices.iter_mut().enumerate() {
            slice.demand = load.of(number) * slice.contracted.max;
            slice.spread = 0.0;
            let asked = share_of(slice.setting.spread + slice.setting.directed);
            if asked > 0.0 {
                let moved = asked.min(slice.demand);
                slice.filled = moved / asked;
                slice.demand -= moved;
                slice.spread = slice.filled * share_of(slice.setting.spread);
                all_spread += slice.spread;
            }
        }
        for (&(sender, receiver), &amount) in &self.transfers {
            self.slices[receiver as usize].demand +=
                share_of(amount) * self.slices[sender as usize].filled;
        }
        let others = (self.slices.len() - 1) as f64;
        for slice in &mut self.slices {
            if all_spread > 0.0 {
                slice.demand +=
                    if others > 0.0 { (all_spread - slice.spread) / others } else { all_spread };
            }
            slice.admitted = slice.demand * slice.admission;
        }
    }

    fn allocate(&mut self, load: ScaledLoad<'_>) {
        self.admit(load);
        let mut needed = 0.0;
        for slice in &mut self.slices {
            slice.served = slice.wanted();
            needed += most(slice.served, slice.present.dedicated);
        }
        if needed > 1.0 {
            self.contend();
        }
    }

    /// Dedicated ratios first, then minimum ratios, then the rest by priority.
    fn contend(&mut self) {
        let dedicated: f64 = self.slices.iter().map(|slice| slice.present.dedicated).sum();
        let mut pool = (1.0 - dedicated).max(0.0);
        for slice in &mut self.slices {
            slice.served = slice.wanted().min(slice.present.dedicated / dedicated.max(1.0));
        }

        let owed = |slice: &SliceState| slice.wanted().min(slice.present.min) - slice.served;
        let all_owed: f64 = self.slices.iter().map(owed).sum();
        let paid = ratio(pool, all_owed).min(1.0);
        self.slices.iter_mut().for_each(|slice| slice.served += paid * owed(slice));
        pool -= paid * all_owed;

        // Each round uses up the pool or satisfies a slice.
        for _ in 0..self.slices.len() {
            let hungry = |slice: &SliceState| slice.wanted() - slice.served > TOLERANCE;
            let weights: f64 =
                self.slices.iter().filter(|slice| hungry(slice)).map(SliceState::weight).sum();
            if pool <= TOLERANCE || weights == 0.0 {
                break;
            }
            let per_weight = pool / weights;
            for slice in self.slices.iter_mut().filter(|slice| hungry(slice)) {
                let given = (per_weight * slice.weight()).min(slice.wanted() - slice.served);
                slice.served += given;
                pool -= given;
            }
        }
    }

    /// A slice's SLA violation rate. Traffic turned away at the door counts for less than traffic
    /// that was let in and then starved.
    fn shortfall(&self, slice: &SliceState) -> f64 {
        ratio(
            slice.admitted - slice.served + self.blocking_weight * (slice.demand - slice.admitted),
            slice.demand,
        )
    }

    /// Jain's index over the share of its contracted maximum that each slice holds.
    pub(super) fn fairness(&self) -> f64 {
        let held = self
            .slices
            .iter()
            .map(|slice| most(slice.served, slice.present.dedicated) / slice.contracted.max);
        let (sum, squares) =
            held.fold((0.0, 0.0), |(sum, squares), held| (sum + held, squares + held * held));
        if squares > 0.0 { sum * sum / (self.slices.len() as f64 * squares) } else { 1.0 }
    }

    fn served(&self) -> f64 {
        self.slices.iter().map(|slice| slice.served).sum()
    }

    pub(super) fn busiest_target(&mut self, act: &Act, load: ScaledLoad<'_>) -> f64 {
        self.admit(load);
        act.targets
            .iter()
            .map(|&target| self.slices[target as usize].utilization())
            .fold(0.0, f64::max)
    }

    /// The isolation verifier's reading under the first forecast, and the fairness verifier's
    /// under the second.
    pub(super) fn readings(&mut self, act: &Act, forecasts: [ScaledLoad<'_>; 2]) -> [f64; 2] {
        self.change(act, 1);
        self.allocate(forecasts[0]);
        let breaches = self.slices.iter().map(|slice| {
            let guaranteed = least(slice.admitted, slice.contracted.min);
            ratio(guaranteed - slice.served, guaranteed).max(self.shortfall(slice) - self.sla_limit)
        });
        let worst_breach = breaches.fold(0.0, f64::max);
        self.allocate(forecasts[1]);
        let fairness = self.fairness();
        self.change(act, -1);
        [worst_breach, fairness]
    }

    pub(super) fn judge(&mut self, intent: u64, act: &Act, load: ScaledLoad<'_>) -> Label {
        self.allocate(load);
        let served_before = self.served();
        self.change(act, 1);
        self.allocate(load);
        let mut after =
            Affected { worst_object: act.targets[0], served: self.served(), ..Affected::default() };
        for (number, slice) in (0..).zip(&self.slices) {
            let shortfall = self.shortfall(slice);
            if shortfall > after.shortfall {
                (after.worst_object, after.shortfall) = (number, shortfall);
            }
        }
        after.utilization = self.slices[after.worst_object as usize].utilization();
        self.change(act, -1);
        after.label(intent, after.shortfall <= self.sla_limit + TOLERANCE, served_before, None)
    }

    pub(super) fn fill_state(&mut self, load: ScaledLoad<'_>, state: &mut NetworkState) {
        self.allocate(load);
        state.objects.extend(self.slices.iter().map(|slice| ObjectState {
            utilization: Share::from_fraction(slice.utilization()),
            capacity: Share::from_fraction(slice.present.min),
        }));
        let violating =
            self.slices.iter().filter(|slice| self.shortfall(slice) > self.sla_limit + TOLERANCE);
        state.violations = violating.count() as u32;
        state.offered = self.slices.iter().map(|slice| slice.demand).sum();
        state.served = self.served();
        state.fairness = Some(self.fairness());
    }
}
