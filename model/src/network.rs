//! The two kinds of network. Every action changes state by a rule, and every outcome follows from
//! state and load. docs/model.md has the equations.

mod cells;
mod slices;
mod verifiers;

use prga_sim::Time;

use self::cells::Cells;
use self::slices::Slices;
use crate::records::{Action, Intent, Label, List, NetworkState, Share, Target};
use crate::{Scenario, UseCase};

/// Amounts are summed in whole millionths, so that lifting an action restores the exact state.
const AMOUNT_STEPS: f64 = 1e6;

/// Keeps the last bit of a sum from deciding a comparison with a limit.
const TOLERANCE: f64 = 1e-9;

#[inline]
fn share_of(amount: i64) -> f64 {
    amount as f64 * (1.0 / AMOUNT_STEPS)
}

/// `f64::min` for numbers that are never NaN, in one instruction where that takes five.
#[inline]
fn least(one: f64, other: f64) -> f64 {
    if one < other { one } else { other }
}

/// `f64::max`, likewise.
#[inline]
fn most(one: f64, other: f64) -> f64 {
    if one > other { one } else { other }
}

/// `part` over `whole`, or zero when there is nothing to divide by.
#[inline]
fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

/// A schema-valid intent's action, with its defaults filled in.
#[derive(Clone, Debug)]
pub(crate) struct Act {
    pub(crate) action: Action,
    pub(crate) hold: Time,
    targets: List<u32>,
    to: Option<u32>,
    amount: i64,
}

impl Act {
    #[inline]
    pub(crate) fn new(intent: &Intent, scenario: &Scenario) -> Self {
        let defaults = &scenario.settings().network;
        let targets = match *intent.target_scope {
            [Target::Managed(only)] => List::one(only),
            ref scope => {
                let distinct: std::collections::BTreeSet<u32> =
                    scope.iter().filter_map(Target::managed).collect();
                distinct.into_iter().collect()
            }
        };
        Self {
            action: intent.action,
            hold: intent.hold.unwrap_or(defaults.default_hold_s),
            targets,
            to: intent.to.as_ref().and_then(Target::managed),
            amount: (intent.amount.map_or(defaults.default_amount, f64::from) * AMOUNT_STEPS + 0.5)
                as i64,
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
struct Load<'a> {
    shares: &'a [Share],
    per_step: f64,
}

impl<'a> Load<'a> {
    #[inline]
    fn scaled(shares: &'a [Share], factor: f64) -> Self {
        Self { shares, per_step: factor * (1.0 / Share::STEPS) }
    }

    #[inline]
    fn of(self, object: usize) -> f64 {
        f64::from(self.shares[object].0) * self.per_step
    }
}

/// How the objects that an action affects fare under some load.
#[derive(Clone, Copy, Debug, Default)]
struct Condition {
    worst_object: u32,
    utilization: f64,
    shortfall: f64,
    served: f64,
}

impl Condition {
    #[inline]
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
pub(crate) enum Network {
    Cells(Cells),
    Slices(Slices),
}

impl Network {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        match scenario.use_case() {
            UseCase::EnergySaving => Self::Cells(Cells::new(scenario)),
            UseCase::SliceProtection => Self::Slices(Slices::new(scenario)),
        }
    }

    /// A boundary has come.
    #[inline]
    pub(crate) fn begin_epoch(&mut self, epoch: u64) {
        if let Self::Cells(cells) = self {
            cells.begin_epoch(epoch);
        }
    }

    /// Puts an action in force. `serial` counts the actions applied so far, from 1.
    #[inline]
    pub(crate) fn apply(&mut self, act: &Act, serial: u64) {
        match self {
            Self::Cells(cells) => cells.change(act, serial, 1),
            Self::Slices(slices) => slices.change(act, 1),
        }
    }

    /// Ends the action that was applied with this `serial`.
    #[inline]
    pub(crate) fn lift(&mut self, act: &Act, serial: u64) {
        match self {
            Self::Cells(cells) => cells.change(act, serial, -1),
            Self::Slices(slices) => slices.change(act, -1),
        }
    }

    /// The utilization of the action's busiest target, as the executor measures it.
    #[inline]
    pub(crate) fn utilization(&mut self, act: &Act, load: PresentLoad<'_>) -> f64 {
        let load = Load::scaled(load.0, 1.0);
        let busiest = match self {
            Self::Cells(cells) => cells.busiest_target(act, load),
            Self::Slices(slices) => slices.busiest_target(act, load),
        };
        Share::from_fraction(busiest).fraction()
    }

    /// The ground truth about an action, which is left unapplied.
    #[inline]
    pub(crate) fn judge(&mut self, intent: u64, act: &Act, load: TrueLoad<'_>) -> Label {
        let load = Load::scaled(load.0, 1.0);
        match self {
            Self::Cells(cells) => cells.judge(intent, act, load),
            Self::Slices(slices) => slices.judge(intent, act, load),
        }
    }

    /// Fills in each object's state and the KPIs.
    #[inline]
    pub(crate) fn survey(&mut self, load: TrueLoad<'_>, state: &mut NetworkState) {
        let load = Load::scaled(load.0, 1.0);
        state.objects.clear();
        match self {
            Self::Cells(cells) => cells.survey(load, state),
            Self::Slices(slices) => slices.survey(load, state),
        }
    }
}
