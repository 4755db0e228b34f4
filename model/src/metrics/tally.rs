//! Adds up a run's records as they pass.

use std::collections::{BTreeMap, BTreeSet};

use prga_sim::Time;

use super::latencies::Latencies;
use super::{Counts, EpochFigures, Epochs, Metrics, Reasons};
use crate::records::{
    Arrival, Decision, EndedBy, GateReason, Input, Label, Life, Outcome, Output, Path,
    RejectReason, Reversibility, Sink, Standing, Verdict,
};
use crate::{Scenario, UseCase, Window};

/// A slot for each reject reason, and a last one for the human gate.
const REFUSALS: usize = RejectReason::ALL.len() + 1;

/// An intent's verdict and label come in either order, and are counted together.
#[derive(Clone, Copy, Debug)]
struct Open {
    arrived: Time,
    class: Reversibility,
    verdict: Option<Verdict>,
    label: Option<Label>,
    is_unchanged: bool,
}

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
}

/// A [`Sink`] that keeps a run's counts and metrics.
#[derive(Clone, Debug)]
pub struct Tally {
    scenario: Scenario,
    open: Window<Open>,
    counts: Counts,
    latencies: Latencies,
    gated: [u64; GateReason::ALL.len()],
    refused: [u64; REFUSALS],
    safe_refused: [u64; REFUSALS],
    commit_bytes: u64,
    safe_commits: u64,
    recovery_cost: f64,
    throughput_loss: f64,
    energy_saving: f64,
    /// Up to the last boundary. The state at the boundary that ends a run belongs to no epoch of it.
    whole_epochs: NetworkSums,
    epochs: Epochs,
    /// Where settings last: the decided intents whose life has not ended.
    living: BTreeMap<u64, (Verdict, Reversibility)>,
    /// The changes in force, those of history too.
    in_force: BTreeSet<u64>,
    unsafe_epochs: u64,
    switches: u64,
    standing: u64,
}

fn refusal(verdict: Verdict) -> usize {
    verdict.reject_reason.map_or(REFUSALS - 1, |reason| reason as usize)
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
            open: Window::default(),
            counts: Counts::default(),
            latencies: Latencies::default(),
            gated: Default::default(),
            refused: Default::default(),
            safe_refused: Default::default(),
            commit_bytes: 0,
            safe_commits: 0,
            recovery_cost: 0.0,
            throughput_loss: 0.0,
            energy_saving: 0.0,
            whole_epochs: NetworkSums::default(),
            epochs: Epochs::new(scenario),
            living: BTreeMap::new(),
            in_force: BTreeSet::new(),
            unsafe_epochs: 0,
            switches: 0,
            standing: 0,
        }
    }

    /// The counts so far.
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// How many changes, other than returns to a starting value, were in force as the run ended.
    #[doc(hidden)]
    pub fn standing(&self) -> u64 {
        self.standing
    }

    /// The counts by reason so far.
    pub fn reasons(&self) -> Reasons {
        fn named(
            names: impl Iterator<Item = &'static str>,
            counts: &[u64],
        ) -> BTreeMap<String, u64> {
            names
                .zip(counts)
                .filter(|(_, count)| **count > 0)
                .map(|(name, count)| (name.to_owned(), *count))
                .collect()
        }
        let refusals = || {
            RejectReason::ALL.iter().map(|reason| reason.name()).chain([Outcome::HumanGate.name()])
        };
        Reasons {
            gated: named(GateReason::ALL[1..].iter().map(|reason| reason.name()), &self.gated[1..]),
            refused: named(refusals(), &self.refused),
            safe_refused: named(refusals(), &self.safe_refused),
        }
    }

    /// The metrics so far.
    pub fn metrics(&self) -> Metrics {
        let (counts, network) = (&self.counts, &self.whole_epochs);
        let judged_commits = self.safe_commits + counts.unsafe_commits;
        let common = Metrics {
            ttfsa_ms: self.latencies.mean_ms(),
            ttfsa_p50_ms: self.latencies.percentile_ms(50),
            ttfsa_p95_ms: self.latencies.percentile_ms(95),
            ttfsa_p99_ms: self.latencies.percentile_ms(99),
            bytes_per_commit: ratio(self.commit_bytes as f64, counts.commits as f64),
            unsafe_pct: percent(counts.unsafe_commits, judged_commits),
            yield_pct: percent(self.safe_commits, counts.intents),
            safe_refused_pct: percent(counts.safe_refused, counts.safe_refused + self.safe_commits),
            c0_pct: percent(counts.c0_commits, counts.commits),
            stale_rejected_pct: percent(
                counts.stale_intents - counts.stale_commits,
                counts.stale_intents,
            ),
            upgrade_freq: ratio(counts.c1_fetches as f64, counts.intents as f64),
            c2_coverage_pct: percent(counts.commits - counts.c0_commits, counts.commits),
            recovery_cost: Some(self.recovery_cost),
            throughput_change_pct: ratio(100.0 * self.throughput_loss, judged_commits as f64),
            served_pct: ratio(100.0 * network.served, network.offered),
            ..Metrics::default()
        };
        let epoch_s = self.scenario.clock().epoch_s.as_secs_f64();
        let metrics = match self.scenario.use_case() {
            UseCase::EnergySaving => Metrics {
                energy_saving_pct: ratio(100.0 * self.energy_saving, judged_commits as f64),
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
        let kwh = |watt_epochs: f64| {
            self.scenario.has_watts().then(|| watt_epochs * clock.minutes(1) / 60e3)
        };
        let saved = network.baseline_energy - network.energy;
        Metrics {
            throughput_change_pct: None,
            energy_saving_pct: None,
            harm_min: Some(clock.minutes(network.harmed)),
            unsafe_min: Some(clock.minutes(self.unsafe_epochs)),
            asleep_min: has_cells.then(|| clock.minutes(network.asleep)),
            switches: has_cells.then_some(self.switches as f64),
            energy_kwh: kwh(network.energy),
            energy_saved_kwh: kwh(saved),
            saving_from_loss_pct: ratio(100.0 * network.lost_traffic_energy.max(0.0), saved)
                .map(|it| it.min(100.0)),
            ..metrics
        }
    }

    #[inline]
    fn decided(&mut self, decision: &Decision) {
        let Some(open) = self.open.get_mut(decision.intent) else { return };
        let (counts, verdict) = (&mut self.counts, decision.verdict);
        open.verdict = Some(verdict);
        counts.total_bytes += u64::from(decision.bytes);
        counts.stale_intents += u64::from(decision.stale);
        counts.degraded_entries += u64::from(verdict.path == Path::Degraded);
        self.gated[verdict.gate_reason as usize] += 1;
        if verdict.outcome == Outcome::Commit {
            counts.commits += 1;
            counts.c0_commits += u64::from(verdict.path == Path::C0);
            counts.degraded_commits += u64::from(verdict.path == Path::Degraded);
            counts.stale_commits += u64::from(decision.stale);
            counts.late_commits += u64::from(decision.late);
            self.commit_bytes += u64::from(decision.bytes);
            self.latencies.add(decision.at.saturating_sub(open.arrived));
        } else {
            counts.rejects += u64::from(verdict.outcome == Outcome::Reject);
            counts.human_gates += u64::from(verdict.outcome == Outcome::HumanGate);
            self.refused[refusal(verdict)] += 1;
        }
        if self.scenario.is_lasting() && verdict.reject_reason != Some(RejectReason::Schema) {
            self.living.insert(decision.intent, (verdict, open.class));
        }
    }

    /// Counts in intent order, so that sums of fractions do not depend on who was quicker.
    #[inline]
    fn close(&mut self) {
        let is_lasting = self.scenario.is_lasting();
        let closed = |open: &Open| {
            open.is_unchanged
                || open.verdict.is_some_and(|verdict| {
                    is_lasting
                        || open.label.is_some()
                        || verdict.reject_reason == Some(RejectReason::Schema)
                })
        };
        while let Some(open) = self.open.pop_if(closed) {
            let (Some(verdict), Some(label)) = (open.verdict, open.label) else { continue };
            if verdict.outcome == Outcome::Commit {
                self.throughput_loss += label.throughput_loss;
                self.energy_saving += label.energy_saving.unwrap_or_default();
            }
            self.judged(verdict, open.class, label.safe);
        }
    }

    #[inline]
    fn judged(&mut self, verdict: Verdict, class: Reversibility, is_safe: bool) {
        if verdict.outcome != Outcome::Commit {
            self.counts.safe_refused += u64::from(is_safe);
            self.safe_refused[refusal(verdict)] += u64::from(is_safe);
        } else if is_safe {
            self.safe_commits += 1;
        } else {
            self.counts.unsafe_commits += 1;
            self.counts.unsafe_c0_commits += u64::from(verdict.path == Path::C0);
            self.recovery_cost += self.scenario.settings().recovery_cost.of(class);
        }
    }

    fn ended(&mut self, life: &Life) {
        let is_undone = life.ended_by == EndedBy::Rollback;
        self.counts.rollbacks +=
            u64::from(is_undone && life.until_epoch >= self.scenario.clock().first_counted_epoch());
        let is_standing = self.in_force.remove(&life.intent) && life.ended_by == EndedBy::EndOfRun;
        self.standing += u64::from(is_standing && !life.restores);
        let Some((verdict, class)) = self.living.remove(&life.intent) else { return };
        self.judged(verdict, class, life.harm.is_none());
        if verdict.outcome == Outcome::Commit {
            self.unsafe_epochs += life.harm.map_or(0, |harm| harm.epochs);
            self.counts.failed += u64::from(life.ended_by == EndedBy::Failed);
        }
    }

    /// An intent of history is never opened, so its later records are passed over.
    #[inline]
    fn arrived(&mut self, arrival: &Arrival) {
        if self.scenario.clock().is_history(arrival.at) {
            return;
        }
        self.counts.intents += 1;
        let class = arrival
            .proposal
            .intent()
            .map_or(Reversibility::Reversible, |it| it.reversibility_class);
        let open =
            Open { arrived: arrival.at, class, verdict: None, label: None, is_unchanged: false };
        self.open.push(arrival.intent, open);
    }

    fn unchanged(&mut self, intent: u64, count: u64) {
        if self.epochs.current().epoch >= self.scenario.clock().first_counted_epoch() {
            self.counts.unchanged += count;
        }
        // A written intent was counted as it arrived.
        if let Some(open) = self.open.get_mut(intent) {
            open.is_unchanged = true;
            self.counts.intents -= 1;
            self.close();
        }
    }
}

impl NetworkSums {
    #[inline]
    fn add(&mut self, epoch: &EpochFigures) {
        self.epochs += 1;
        self.offered += epoch.offered;
        self.served += epoch.served;
        self.violations += u64::from(epoch.breaches);
        self.harmed += u64::from(epoch.harmed);
        self.asleep += u64::from(epoch.asleep);
        self.fairness += epoch.fairness.unwrap_or_default();
        if let Some(power) = epoch.power {
            self.energy += power.used;
            self.baseline_energy += power.baseline;
            self.lost_traffic_energy += power.of_lost_traffic;
        }
    }
}

impl Sink for Tally {
    #[inline]
    fn input(&mut self, input: &Input) {
        self.epochs.input(input);
        match input {
            Input::Epoch(_) | Input::Boundary(_) if self.epochs.current().counts => {
                self.whole_epochs.add(self.epochs.current());
            }
            Input::Arrival(arrival) => self.arrived(arrival),
            _ => {}
        }
    }

    #[inline(always)]
    fn output(&mut self, output: &Output) {
        let mut is_open = |intent: u64| self.open.get_mut(intent).is_some();
        match output {
            Output::Triaged(it) => {
                self.counts.c1_fetches += u64::from(it.fetches && is_open(it.intent))
            }
            Output::TimedOut { intent, .. } => {
                self.counts.c1_timeouts += u64::from(is_open(*intent))
            }
            Output::Decided(decision) => {
                self.decided(decision);
                self.close();
            }
            Output::Labelled(label) => {
                if let Some(open) = self.open.get_mut(label.intent) {
                    open.label = Some(*label);
                }
                self.close();
            }
            Output::Network(_) | Output::Standing(_) => {
                if let Output::Standing(Standing { totals: Some(totals), .. }) = output {
                    self.in_force.extend(totals.applied.iter().map(|(intent, _)| intent));
                }
                self.epochs.pass(output);
                let epoch = self.epochs.current();
                self.switches += u64::from(epoch.switches) * u64::from(epoch.counts);
            }
            Output::Bridged(bridged) => self.arrived(&bridged.arrival),
            Output::Unchanged { intent, count } => self.unchanged(*intent, *count),
            Output::Ended(life) => self.ended(life),
            Output::Fetched { .. }
            | Output::Voted(_)
            | Output::Headroom { .. }
            | Output::Rollback(_) => {}
        }
    }
}
