//! Each epoch's figures, whichever kind of record holds them.

use crate::Scenario;
use crate::records::{Input, NetworkState, Output, Period, Power, Sink, Speeds, Totals};

/// The whole network in one epoch.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EpochFigures {
    /// Which.
    pub epoch: u64,
    /// False in history and in a gap.
    pub counts: bool,
    /// Commits that took effect at its start.
    pub applied: u64,
    /// Changes that ended there.
    pub lapsed: u64,
    /// Cells that fell asleep or woke there, where settings last.
    pub switches: u32,
    /// Traffic offered.
    pub offered: f64,
    /// Traffic served.
    pub served: f64,
    /// Cells or slices in breach.
    pub breaches: u32,
    /// Those that would not be with no change in force, and the slow cells, where settings last.
    pub harmed: u32,
    /// Cells asleep, where settings last.
    pub asleep: u32,
    /// The cells' power.
    pub power: Option<Power>,
    /// Users' speed, where that is worked out.
    pub speeds: Option<Speeds>,
    /// Jain's index over the slices.
    pub fairness: Option<f64>,
    /// The mean and the highest utilization.
    pub utilization: [f64; 2],
}

impl EpochFigures {
    /// Users' speed, if it is worked out and any traffic is served.
    pub fn speed(&self) -> Option<f64> {
        self.speeds.filter(|speeds| speeds.time > 0.0).map(|speeds| self.served / speeds.time)
    }
}

/// A [`Sink`] that knows the epoch in progress.
#[derive(Clone, Debug)]
pub struct Epochs {
    first_counted: u64,
    is_in_gap: bool,
    /// Those of the boundary that is under way, or else of an earlier one.
    speeds: Option<Speeds>,
    current: EpochFigures,
}

impl Epochs {
    /// Before the first boundary.
    pub fn new(scenario: &Scenario) -> Self {
        let first_counted = scenario.clock().first_counted_epoch();
        Self { first_counted, is_in_gap: false, speeds: None, current: EpochFigures::default() }
    }

    /// The figures of the last boundary.
    pub fn current(&self) -> &EpochFigures {
        &self.current
    }

    /// As [`Sink::output`], but leaves out the utilizations of the paper's network, which take a
    /// pass over its cells.
    pub(super) fn pass(&mut self, output: &Output) {
        if let Output::Speeds(speeds) = output {
            self.speeds = Some(*speeds);
        }
        let Some(epoch) = output.epoch() else { return };
        let figures = match output {
            Output::Network(state) => of_state(state),
            Output::Standing(standing) if let Some(totals) = &standing.totals => of_totals(totals),
            _ => EpochFigures { applied: 0, lapsed: 0, switches: 0, ..self.current },
        };
        self.current = EpochFigures {
            epoch,
            counts: !self.is_in_gap && epoch >= self.first_counted,
            speeds: self.speeds,
            ..figures
        };
    }
}

fn of_state(state: &NetworkState) -> EpochFigures {
    EpochFigures {
        applied: state.applied.len() as u64,
        lapsed: state.lapsed.len() as u64,
        offered: state.offered,
        served: state.served,
        breaches: state.violations,
        power: state.energy.map(|it| Power {
            used: it.used,
            baseline: it.baseline,
            of_lost_traffic: 0.0,
        }),
        fairness: state.fairness,
        ..EpochFigures::default()
    }
}

fn of_totals(totals: &Totals) -> EpochFigures {
    let Totals { switches, offered, served, breaches, harmed, asleep, power, fairness, .. } =
        *totals;
    EpochFigures {
        applied: totals.applied.len() as u64,
        lapsed: totals.ended.len() as u64,
        utilization: [totals.mean_utilization.fraction(), totals.max_utilization.fraction()],
        switches,
        offered,
        served,
        breaches,
        harmed,
        asleep,
        power,
        fairness,
        ..EpochFigures::default()
    }
}

impl Sink for Epochs {
    fn input(&mut self, input: &Input) {
        if let Input::Boundary(boundary) = input
            && boundary.begins != Period::Nothing
        {
            self.is_in_gap = boundary.begins == Period::Gap;
        }
    }

    fn output(&mut self, output: &Output) {
        self.pass(output);
        if let Output::Network(state) = output {
            let steps = || state.objects.iter().map(|object| u64::from(object.utilization.0));
            let mean = steps().sum::<u64>() as f64 / (1e4 * state.objects.len() as f64);
            self.current.utilization = [mean, steps().max().unwrap_or_default() as f64 / 1e4];
        }
    }
}
