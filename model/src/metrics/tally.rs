//! Adds up a run's records as they pass.

use std::collections::BTreeMap;

use prga_sim::Time;

use super::latencies::Latencies;
use super::{Counts, Metrics, Reasons};
use crate::records::{
    Decision, GateReason, Input, Label, NetworkState, Outcome, Output, Path, RejectReason,
    Reversibility, Sink, Verdict,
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
}

#[derive(Clone, Copy, Debug, Default)]
struct NetworkSums {
    offered: f64,
    served: f64,
    violations: u64,
    energy: f64,
    baseline_energy: f64,
    fairness: f64,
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
    /// Up to the last boundary, and up to the next. The state at the boundary that ends a run
    /// belongs to no epoch of it.
    whole_epochs: NetworkSums,
    with_current_epoch: NetworkSums,
    epochs: u64,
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
            with_current_epoch: NetworkSums::default(),
            epochs: 0,
        }
    }

    /// The counts so far.
    pub fn counts(&self) -> &Counts {
        &self.counts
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
        match self.scenario.use_case() {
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
                    self.epochs * self.scenario.slices().len() as u64,
                ),
                jain_fairness: ratio(network.fairness, self.epochs as f64),
                ..common
            },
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
    }

    /// Counts in intent order, so that sums of fractions do not depend on who was quicker.
    #[inline]
    fn close(&mut self) {
        let closed = |open: &Open| {
            open.verdict.is_some_and(|verdict| {
                open.label.is_some() || verdict.reject_reason == Some(RejectReason::Schema)
            })
        };
        while let Some(open) = self.open.pop_if(closed) {
            let (Some(verdict), Some(label)) = (open.verdict, open.label) else { continue };
            if verdict.outcome != Outcome::Commit {
                self.counts.safe_refused += u64::from(label.safe);
                self.safe_refused[refusal(verdict)] += u64::from(label.safe);
                continue;
            }
            self.throughput_loss += label.throughput_loss;
            self.energy_saving += label.energy_saving.unwrap_or_default();
            if label.safe {
                self.safe_commits += 1;
            } else {
                self.counts.unsafe_commits += 1;
                self.counts.unsafe_c0_commits += u64::from(verdict.path == Path::C0);
                self.recovery_cost += self.scenario.settings().recovery_cost.of(open.class);
            }
        }
    }

    #[inline]
    fn surveyed(&mut self, state: &NetworkState) {
        let sums = &mut self.with_current_epoch;
        sums.offered += state.offered;
        sums.served += state.served;
        sums.violations += u64::from(state.violations);
        sums.fairness += state.fairness.unwrap_or_default();
        if let Some(energy) = state.energy {
            sums.energy += energy.used;
            sums.baseline_energy += energy.baseline;
        }
    }
}

impl Sink for Tally {
    #[inline]
    fn input(&mut self, input: &Input) {
        match input {
            Input::Epoch(epoch) => {
                (self.epochs, self.whole_epochs) = (epoch.epoch, self.with_current_epoch)
            }
            Input::Arrival(arrival) => {
                self.counts.intents += 1;
                let class = arrival
                    .proposal
                    .intent()
                    .map_or(Reversibility::Reversible, |intent| intent.reversibility_class);
                self.open.push(Open { arrived: arrival.at, class, verdict: None, label: None });
            }
            Input::Origin(_) | Input::Flush { .. } => {}
        }
    }

    #[inline(always)]
    fn output(&mut self, output: &Output) {
        match output {
            Output::Triaged(triaged) => self.counts.c1_fetches += u64::from(triaged.fetches),
            Output::TimedOut { .. } => self.counts.c1_timeouts += 1,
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
            Output::Network(state) => self.surveyed(state),
            Output::Fetched { .. } | Output::Voted(_) => {}
        }
    }
}
