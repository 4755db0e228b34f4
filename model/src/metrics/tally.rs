//! Adds up a run's records as they pass.

use super::intents::{Brief, IntentSums};
use super::join::Join;
use super::planners::{PlannerFigures, PlannerTally};
use super::{Counts, EpochFigures, Epochs, Metrics, Reasons};
use crate::records::{Bounds, Input, Output, Period, Sink};
use crate::world::OperatorsSleeps;
use crate::{Scenario, UseCase};

#[derive(Clone, Copy, Debug, Default)]
struct NetworkSums {
    offered: f64,
    served: f64,
    violations: u64,
    energy: f64,
    baseline_energy: f64,
    fairness: f64,
    epochs: u64,
    harmed: u64,
    asleep: u64,
    lost_traffic_energy: f64,
    unserved_energy: f64,
    slow: u64,
    time: f64,
    baseline_served: f64,
    baseline_time: f64,
    saved_today: f64,
}

/// Sums over the loads that had a bound.
#[derive(Clone, Copy, Debug, Default)]
struct BoundSums {
    measured: u64,
    held: u64,
    /// Those that passed a bound which was no more than the forecast itself.
    jumps: u64,
}

/// A [`Sink`] that keeps a run's counts and metrics.
#[derive(Clone, Debug)]
pub struct Tally {
    scenario: Scenario,
    intent_records: Join<Brief>,
    intents: IntentSums,
    epochs: Epochs,
    /// Up to the last boundary. The state at the boundary that ends a run belongs to no epoch of it.
    whole_epochs: NetworkSums,
    switches: u64,
    /// Made when the first cell is off.
    operators_sleeps: Option<OperatorsSleeps>,
    /// The power that those save in the reading in progress.
    saving_today: f64,
    /// Those of a reading that has begun, until its first epoch has passed.
    new_bounds: Option<Bounds>,
    bounds: BoundSums,
    /// Made when the first planner is named.
    planners: Option<Box<PlannerTally>>,
}

fn ratio(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| part / whole)
}

fn percent(part: u64, whole: u64) -> Option<f64> {
    ratio(100.0 * part as f64, whole as f64)
}

impl Tally {
    /// A tally of nothing yet.
    pub fn new(scenario: &Scenario) -> Self {
        Self {
            scenario: scenario.clone(),
            intent_records: Join::new(Brief::of),
            intents: IntentSums::default(),
            epochs: Epochs::new(scenario),
            whole_epochs: NetworkSums::default(),
            switches: 0,
            operators_sleeps: None,
            saving_today: 0.0,
            new_bounds: None,
            bounds: BoundSums::default(),
            planners: None,
        }
    }

    /// For an engine that judges no intent by itself. The figures that would take that are null.
    pub(crate) fn without_lives(scenario: &Scenario) -> Self {
        let mut tally = Self::new(scenario);
        (tally.intents.lacks_harm, tally.intent_records.follows_refused) = (true, false);
        tally
    }

    /// Each planner's figures so far, if the run's intents name their planners.
    pub fn planners(&self) -> Vec<PlannerFigures> {
        let of = |it: &PlannerTally| it.figures(self.metrics().network_energy_saving_pct);
        self.planners.as_deref().map(of).unwrap_or_default()
    }

    /// The counts so far.
    pub fn counts(&self) -> &Counts {
        &self.intents.counts
    }

    /// How many changes, other than returns to a starting value, were in force as the run ended.
    #[doc(hidden)]
    pub fn standing(&self) -> u64 {
        self.intents.standing
    }

    /// How many epochs count in the figures so far.
    #[doc(hidden)]
    pub fn counted_epochs(&self) -> u64 {
        self.whole_epochs.epochs
    }

    /// The energy saved so far, in watts or relative units times epochs.
    #[doc(hidden)]
    pub fn energy_saved(&self) -> f64 {
        self.whole_epochs.baseline_energy - self.whole_epochs.energy
    }

    /// The energy of the traffic that went unserved, at the network's mean energy for each unit.
    #[doc(hidden)]
    pub fn energy_of_unserved(&self) -> f64 {
        self.whole_epochs.unserved_energy
    }

    /// What the operator's own sleeps have saved so far, in the same unit, and as a percentage.
    #[doc(hidden)]
    pub fn saved_today(&self) -> (f64, Option<f64>) {
        let NetworkSums { saved_today, baseline_energy, .. } = self.whole_epochs;
        (saved_today, ratio(100.0 * saved_today, baseline_energy))
    }

    /// Whether most loads that passed their bound did so while the forecast's errors showed no
    /// spread, as happens where load stands still and then jumps.
    #[doc(hidden)]
    pub fn load_moves_by_jumps(&self) -> bool {
        2 * self.bounds.jumps > self.bounds.measured - self.bounds.held
    }

    fn begin(&mut self, period: &Period) {
        if let Some(new) = self.new_bounds.take().filter(|_| self.epochs.current().counts) {
            self.bounds.measured += u64::from(new.measured);
            self.bounds.held += u64::from(new.held);
            self.bounds.jumps +=
                u64::from(if new.quantile == 0.0 { new.measured - new.held } else { 0 });
        }
        if *period != Period::Nothing {
            let off = period.marks().map(|marks| &marks.off).filter(|off| !off.is_empty());
            self.saving_today = off.map_or(0.0, |off| {
                let new = || OperatorsSleeps::new(&self.scenario);
                self.operators_sleeps.get_or_insert_with(new).saving(off)
            });
        }
    }

    /// The counts by reason so far.
    pub fn reasons(&self) -> Reasons {
        self.intents.reasons()
    }

    /// The metrics so far.
    pub fn metrics(&self) -> Metrics {
        let (sums, network) = (&self.intents, &self.whole_epochs);
        let counts = &sums.counts;
        let judged_commits = sums.safe_commits + counts.unsafe_commits;
        let common = Metrics {
            ttfsa_ms: sums.latencies.mean_ms(),
            ttfsa_p50_ms: sums.latencies.percentile_ms(50),
            ttfsa_p95_ms: sums.latencies.percentile_ms(95),
            ttfsa_p99_ms: sums.latencies.percentile_ms(99),
            bytes_per_commit: ratio(sums.commit_bytes as f64, counts.commits as f64),
            unsafe_pct: percent(counts.unsafe_commits, judged_commits),
            yield_pct: percent(sums.safe_commits, counts.intents),
            safe_refused_pct: percent(counts.safe_refused, counts.safe_refused + sums.safe_commits),
            c0_pct: percent(counts.c0_commits, counts.commits),
            stale_rejected_pct: percent(
                counts.stale_intents - counts.stale_commits,
                counts.stale_intents,
            ),
            upgrade_freq: ratio(counts.c1_fetches as f64, counts.intents as f64),
            c2_coverage_pct: percent(counts.commits - counts.c0_commits, counts.commits),
            recovery_cost: Some(sums.recovery_cost),
            throughput_change_pct: ratio(100.0 * sums.throughput_loss, judged_commits as f64),
            served_pct: ratio(100.0 * network.served, network.offered),
            ..Metrics::default()
        };
        let epoch_s = self.scenario.clock().epoch_s.as_secs_f64();
        let metrics = match self.scenario.use_case() {
            UseCase::EnergySaving => Metrics {
                energy_saving_pct: ratio(100.0 * sums.energy_saving, judged_commits as f64),
                network_energy: Some(network.energy * epoch_s / 3600.0),
                network_energy_saving_pct: ratio(
                    100.0 * (network.baseline_energy - network.energy),
                    network.baseline_energy,
                ),
                sla_violation_min: Some(network.violations as f64 * epoch_s / 60.0),
                ..common
            },
            UseCase::SliceProtection => Metrics {
                sla_violation_pct: percent(
                    network.violations,
                    network.epochs * self.scenario.slices().len() as u64,
                ),
                jain_fairness: ratio(network.fairness, network.epochs as f64),
                ..common
            },
        };
        if self.scenario.is_lasting() { self.over_lives(metrics) } else { metrics }
    }

    /// A change that lasts has no one cost or saving, so those means give way to minutes and energy.
    fn over_lives(&self, metrics: Metrics) -> Metrics {
        let (network, clock) = (&self.whole_epochs, self.scenario.clock());
        let has_cells = self.scenario.use_case() == UseCase::EnergySaving;
        let saved = network.baseline_energy - network.energy;
        let speed = ratio(network.served, network.time);
        let before = ratio(network.baseline_served, network.baseline_time);
        let is_judged = |_: &f64| !self.intents.lacks_harm;
        let in_mbps = |_: &f64| self.scenario.has_mbps();
        Metrics {
            slow_min: self.scenario.has_speeds().then(|| clock.minutes(network.slow)),
            speed_change_pct: speed.zip(before).map(|(it, before)| 100.0 * (it / before - 1.0)),
            user_mbps: speed.filter(in_mbps),
            user_mbps_before: before.filter(in_mbps),
            bound_held_pct: percent(self.bounds.held, self.bounds.measured),
            throughput_change_pct: None,
            energy_saving_pct: None,
            harm_min: Some(clock.minutes(network.harmed)),
            unsafe_min: Some(clock.minutes(self.intents.unsafe_epochs)).filter(is_judged),
            yield_pct: metrics.yield_pct.filter(is_judged),
            recovery_cost: metrics.recovery_cost.filter(is_judged),
            asleep_min: has_cells.then(|| clock.minutes(network.asleep)),
            switches: has_cells.then_some(self.switches as f64),
            energy_kwh: self.scenario.kwh(network.energy),
            energy_saved_kwh: self.scenario.kwh(saved),
            saving_from_loss_pct: ratio(100.0 * network.lost_traffic_energy.max(0.0), saved)
                .map(|it| it.min(100.0)),
            ..metrics
        }
    }
}

impl NetworkSums {
    fn add(&mut self, epoch: &EpochFigures) {
        self.epochs += 1;
        self.offered += epoch.offered;
        self.served += epoch.served;
        self.violations += u64::from(epoch.breaches);
        self.harmed += u64::from(epoch.harmed);
        self.asleep += u64::from(epoch.asleep);
        self.fairness += epoch.fairness.unwrap_or_default();
        if let Some(speeds) = epoch.speeds {
            self.slow += u64::from(speeds.slow);
            self.time += speeds.time;
            self.baseline_served += speeds.baseline_served;
            self.baseline_time += speeds.baseline_time;
        }
        if let Some(power) = epoch.power {
            self.energy += power.used;
            self.baseline_energy += power.baseline;
            self.lost_traffic_energy += power.of_lost_traffic;
            let unserved = ratio(epoch.offered - epoch.served, epoch.offered).unwrap_or_default();
            self.unserved_energy += unserved * power.baseline;
        }
    }
}

impl Sink for Tally {
    fn input(&mut self, input: &Input) {
        self.epochs.input(input);
        self.intent_records.input(input);
        match input {
            Input::Epoch(_) | Input::Boundary(_) if self.epochs.current().counts => {
                self.whole_epochs.add(self.epochs.current());
                self.whole_epochs.saved_today += self.saving_today;
            }
            Input::Arrival(it) if !self.scenario.clock().is_history(it.at) => {
                self.intents.counts.intents += 1
            }
            _ => {}
        }
        if let Input::Boundary(boundary) = input {
            self.begin(&boundary.begins);
        } else if let (Input::Planner { .. }, None) = (input, &self.planners)
            && !self.intents.lacks_harm
        {
            self.planners = Some(Box::new(PlannerTally::new(&self.scenario)));
        }
        if let Some(planners) = &mut self.planners {
            planners.input(input);
        }
    }

    fn output(&mut self, output: &Output) {
        let Self { scenario, intent_records, intents, epochs, planners, .. } = self;
        if let Some(planners) = planners {
            planners.output(output);
        }
        match output {
            Output::Network(_) | Output::Standing(_) => {
                epochs.pass(output);
                let epoch = epochs.current();
                return self.switches += u64::from(epoch.switches) * u64::from(epoch.counts);
            }
            Output::Speeds(_) => return epochs.pass(output),
            // The others are counted as their change's life ends.
            Output::Restored(restored) if restored.is_again => {
                if epochs.current().epoch + 1 >= scenario.clock().first_counted_epoch() {
                    intents.count_undoing(restored.is_early);
                }
                return;
            }
            Output::Bounds(bounds) => return self.new_bounds = Some(*bounds),
            Output::Unrepeated { count } => {
                return intents.counts.unrepeated = *count;
            }
            // No figure rests on these, and they are half of all records.
            Output::Fetched { .. }
            | Output::Voted(_)
            | Output::Headroom { .. }
            | Output::Rollback(_)
            | Output::Preempted(_)
            | Output::Slowed { .. } => return,
            Output::Unchanged { count, .. }
                if epochs.current().epoch >= scenario.clock().first_counted_epoch() =>
            {
                intents.counts.unchanged += count;
            }
            _ => {}
        }
        if let Some(record) = intent_records.output(output) {
            intents.add(output, record, scenario);
            if record.decision.is_some() || record.is_unchanged {
                intent_records.retire(|record| intents.labelled(record, scenario));
            }
        }
    }
}
