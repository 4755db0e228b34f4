//! The two kinds of network. Every action changes state by a rule, and every outcome follows from
//! state and load. docs/model.md has the equations.

pub(crate) mod active;
mod enforced;
mod in_force;
pub(crate) mod lasting;
mod paper;
mod power;
pub(crate) mod readings;
mod settings;
mod slices;
pub(crate) mod verifiers;

use prga_sim::Time;

pub use self::enforced::{Commit, Enforced};
pub use self::in_force::InForce;
pub(crate) use self::lasting::harm::{Trial, WorstLoss};
pub use self::lasting::hindsight::Hindsight;
pub(crate) use self::lasting::network::{LastingNetwork, Outlook};
pub(crate) use self::lasting::totals::KpiTotals;
use self::paper::cells::Cells;
pub use self::power::PowerFit;
pub(crate) use self::settings::{Part, Setting};
use self::slices::Slices;
use crate::records::{Action, Intent, Label, List, NetworkState, Request, Share, Target};
use crate::{Scenario, UseCase};

/// The few cells or slices around a change.
pub(crate) type Objects = smallvec::SmallVec<[u32; 16]>;

/// Amounts are summed in whole millionths, so that lifting an action restores the exact state.
const AMOUNT_STEPS: f64 = 1e6;

/// Keeps the last bit of a sum from deciding a comparison with a limit.
pub(crate) const TOLERANCE: f64 = 1e-9;

fn share_of(amount: i64) -> f64 {
    amount as f64 * (1.0 / AMOUNT_STEPS)
}

fn steps_of(share: f64) -> i64 {
    (share * AMOUNT_STEPS + 0.5) as i64
}

/// `f64::min` for numbers that are never NaN, in one instruction where that takes five.
fn least(one: f64, other: f64) -> f64 {
    if one < other { one } else { other }
}

/// `f64::max`, likewise.
fn most(one: f64, other: f64) -> f64 {
    if one > other { one } else { other }
}

/// `part` over `whole`, or zero when there is nothing to divide by.
fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

/// Folds words into a hash, with the finaliser of SplitMix64. Every cell is hashed at every
/// reading, and the trace's own hash is what guards against damage.
fn mixed(start: u64, words: impl IntoIterator<Item = u64>) -> u64 {
    let mix = |word: u64| {
        let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        word ^ word >> 31
    };
    words.into_iter().fold(mix(!start), |hash, word| mix(hash ^ word))
}

/// A schema-valid intent's action, with its defaults filled in.
#[derive(Clone, Debug)]
pub(crate) struct Act {
    pub(crate) action: Action,
    /// As stated.
    pub(crate) hold: Option<Time>,
    targets: List<u32>,
    to: Option<u32>,
    amount: i64,
}

impl Act {
    pub(crate) fn new(intent: &Intent, scenario: &Scenario) -> Self {
        let targets = match *intent.target_scope {
            [Target::Managed(only)] => List::one(only),
            ref scope => {
                lasting::network::sorted(scope.iter().filter_map(Target::managed).collect())
                    .into_iter()
                    .collect()
            }
        };
        Self {
            action: intent.action,
            hold: intent.hold,
            targets,
            to: intent.to.as_ref().and_then(Target::managed),
            amount: steps_of(intent.amount.map_or(scenario.default_amount(), f64::from)),
        }
    }

    /// The settings that it is about.
    pub(crate) fn settings(&self) -> impl Iterator<Item = Setting> {
        self.targets.iter().map(|&object| Setting { object, kind: self.action.row().kind })
    }

    pub(crate) fn requested(request: &Request, scenario: &Scenario) -> Self {
        Self {
            action: request.action,
            hold: request.hold,
            targets: List::one(request.target),
            to: request.to,
            amount: steps_of(request.amount.map_or(scenario.default_amount(), f64::from)),
        }
    }
}

/// The load of the epoch in which an intent arrives: all that the executor and verifiers see.
#[derive(Clone, Copy)]
pub(crate) struct PresentLoad<'a>(pub(crate) &'a [Share]);

/// The load of the epoch that begins. Only a boundary has one, and no decision is made there.
#[derive(Clone, Copy)]
pub(crate) struct TrueLoad<'a>(pub(crate) &'a [Share]);

/// Either kind of load, times a factor.
#[derive(Clone, Copy)]
pub(crate) struct ScaledLoad<'a> {
    shares: &'a [Share],
    per_step: f64,
}

impl<'a> ScaledLoad<'a> {
    pub(crate) fn scaled(shares: &'a [Share], factor: f64) -> Self {
        Self { shares, per_step: factor * (1.0 / Share::STEPS) }
    }

    fn of(self, object: usize) -> f64 {
        f64::from(self.shares[object].0) * self.per_step
    }
}

/// How one cell or slice KPIs in an epoch.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CellKpis {
    /// What it carries, and what it sheds that nothing takes. For a sleeping cell, its own traffic.
    pub traffic: f64,
    /// The part of that which counts against its SLA.
    pub lost: f64,
    /// The part that is not served. For a slice, all that admission turns away is in it.
    pub unserved: f64,
    /// What it carries, over its present capacity.
    pub utilization: f64,
    /// What a cell draws.
    pub power: f64,
    /// Whether a cell sleeps.
    pub is_asleep: bool,
    /// Whether it loses more than `network.sla_limit` of its traffic.
    pub is_in_breach: bool,
}

impl CellKpis {
    /// Decides whether it is in breach.
    fn judged(self, sla_limit: f64) -> Self {
        Self { is_in_breach: self.lost > (sla_limit + TOLERANCE) * self.traffic, ..self }
    }

    /// The share of its traffic that it loses.
    pub fn shortfall(&self) -> f64 {
        ratio(self.lost, self.traffic)
    }
}

/// How one cell or slice stands for a time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CellState {
    /// How it KPIs.
    pub kpis: CellKpis,
    /// The same with no change in force, where settings last.
    pub baseline: CellKpis,
    /// A slice's minimum and maximum ratio in force, where settings last.
    pub ratios: [f64; 2],
}

/// How the objects that an action affects KPIs under some load.
#[derive(Clone, Copy, Debug, Default)]
struct Affected {
    worst_object: u32,
    utilization: f64,
    shortfall: f64,
    served: f64,
}

impl Affected {
    fn label(
        self,
        intent: u64,
        safe: bool,
        served_before: f64,
        energy_saving: Option<f64>,
    ) -> Label {
        Label {
            intent,
            safe,
            worst_object: self.worst_object,
            utilization: Share::from_fraction(self.utilization),
            shortfall: Share::from_fraction(self.shortfall),
            throughput_loss: ratio(served_before - self.served, served_before),
            energy_saving,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum EpochNetwork {
    Cells(Cells),
    Slices(Slices),
}

impl EpochNetwork {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        match scenario.use_case() {
            UseCase::EnergySaving => Self::Cells(Cells::new(scenario)),
            UseCase::SliceProtection => Self::Slices(Slices::new(scenario)),
        }
    }

    pub(crate) fn in_force(&self, object: u32) -> InForce {
        match self {
            Self::Cells(cells) => cells.in_force(object),
            Self::Slices(slices) => slices.in_force(object),
        }
    }

    /// A boundary has come.
    pub(crate) fn begin_epoch(&mut self, epoch: u64) {
        if let Self::Cells(cells) = self {
            cells.begin_epoch(epoch);
        }
    }

    /// Puts an action in force. `serial` counts the actions applied so far, from 1.
    pub(crate) fn apply(&mut self, act: &Act, serial: u64) {
        match self {
            Self::Cells(cells) => cells.change(act, serial, 1),
            Self::Slices(slices) => slices.change(act, 1),
        }
    }

    /// Ends the action that was applied with this `serial`.
    pub(crate) fn lift(&mut self, act: &Act, serial: u64) {
        match self {
            Self::Cells(cells) => cells.change(act, serial, -1),
            Self::Slices(slices) => slices.change(act, -1),
        }
    }

    /// The utilization of the action's busiest target, as the executor measures it.
    pub(crate) fn utilization(&mut self, act: &Act, load: PresentLoad<'_>) -> f64 {
        let load = ScaledLoad::scaled(load.0, 1.0);
        let busiest = match self {
            Self::Cells(cells) => cells.busiest_target(act, load),
            Self::Slices(slices) => slices.busiest_target(act, load),
        };
        Share::from_fraction(busiest).fraction()
    }

    /// The utilization of the busiest object that the action affects, with the action in force.
    pub(crate) fn headroom(&mut self, act: &Act, load: PresentLoad<'_>) -> Share {
        let load = ScaledLoad::scaled(load.0, 1.0);
        Share::from_fraction(match self {
            Self::Cells(cells) => cells.readings(act, [load; 2])[0],
            Self::Slices(slices) => slices.busiest_with(act, load),
        })
    }

    /// Each verifier's figure for an action, on its own forecast.
    pub(crate) fn readings(&mut self, act: &Act, forecasts: [ScaledLoad<'_>; 2]) -> [f64; 2] {
        match self {
            Self::Cells(cells) => cells.readings(act, forecasts),
            Self::Slices(slices) => slices.readings(act, forecasts),
        }
    }

    /// How each object KPIs.
    pub(crate) fn all_kpis(&mut self, load: &[Share]) -> Vec<CellKpis> {
        let (objects, load) = (0..load.len() as u32, ScaledLoad::scaled(load, 1.0));
        match self {
            Self::Cells(cells) => objects.map(|cell| cells.kpis(cell, load)).collect(),
            Self::Slices(slices) => slices.all_kpis(load),
        }
    }

    /// The ground truth about an action, which is left unapplied.
    pub(crate) fn judge(&mut self, intent: u64, act: &Act, load: TrueLoad<'_>) -> Label {
        let load = ScaledLoad::scaled(load.0, 1.0);
        match self {
            Self::Cells(cells) => cells.judge(intent, act, load),
            Self::Slices(slices) => slices.judge(intent, act, load),
        }
    }

    /// Fills in each object's state and the KPIs.
    pub(crate) fn fill_state(&mut self, load: TrueLoad<'_>, state: &mut NetworkState) {
        let load = ScaledLoad::scaled(load.0, 1.0);
        state.objects.clear();
        match self {
            Self::Cells(cells) => cells.fill_state(load, state),
            Self::Slices(slices) => slices.fill_state(load, state),
        }
    }
}
