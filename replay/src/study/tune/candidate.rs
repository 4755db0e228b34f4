//! One threshold, held against the current one.

use serde::Serialize;

use super::Goal;
use super::samples::Sample;
use crate::study::stats::{Paired, Spread, paired};

/// One threshold's figures, and how they differ from the current threshold's on the same samples.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Candidate {
    /// The threshold.
    pub tau_commit: f64,
    /// Its commits in all the samples.
    pub commits: u64,
    /// Time to first safe action.
    pub ttfsa_ms: Spread,
    /// Control-plane bytes of a commit.
    pub bytes_per_commit: Spread,
    /// Unsafe commits, of commits.
    pub unsafe_pct: Spread,
    /// The minutes of harm in all the samples, where settings last.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub harm_min: Option<f64>,
    /// Safe commits, of intents.
    pub yield_pct: Spread,
    /// Its TTFSA less the current threshold's.
    pub ttfsa_change: Paired,
    /// Its unsafe rate less the current threshold's, in points.
    pub unsafe_change: Paired,
    /// The objective for each commit, if that is the goal.
    pub cost: Option<Spread>,
    /// That less the current threshold's.
    pub cost_change: Option<Paired>,
    /// Whether the bound on its rise in the unsafe rate is within the margin, if that is the goal.
    pub non_inferior: Option<bool>,
    /// Whether it is shown to be better by the goal.
    pub qualifies: bool,
    /// Whether no other threshold is at least as good on TTFSA, bytes, unsafe rate and yield, and
    /// better on one.
    pub on_frontier: bool,
}

/// A value for each sample whose mean is the ratio of the totals, and whose spread is that ratio's
/// to first order. A mean of the samples' own ratios would give a block of few commits too much say.
fn pooled(
    samples: &[Sample],
    part: impl Fn(&Sample) -> f64,
    whole: fn(&Sample) -> f64,
) -> Vec<Option<f64>> {
    let total: f64 = samples.iter().map(whole).sum();
    let (ratio, mean) =
        (samples.iter().map(&part).sum::<f64>() / total, total / samples.len() as f64);
    samples
        .iter()
        .map(|it| (total > 0.0).then(|| ratio + (part(it) - ratio * whole(it)) / mean))
        .collect()
}

fn per_commit(samples: &[Sample], sum: impl Fn(&Sample) -> f64) -> Vec<Option<f64>> {
    pooled(samples, sum, |it| it.commits)
}

/// Rates each threshold by its samples. `current` is among the thresholds.
pub(super) fn rate(
    thresholds: &[f64],
    samples: &[Vec<Sample>],
    current: f64,
    goal: Goal,
) -> Vec<Candidate> {
    let reference = &samples[thresholds.iter().position(|it| *it == current).unwrap_or_default()];
    let rated = thresholds.iter().zip(samples);
    let mut candidates: Vec<Candidate> =
        rated.map(|(threshold, own)| Candidate::new(*threshold, own, reference, goal)).collect();
    let standings: Vec<_> = candidates.iter().map(Candidate::standing).collect();
    for (candidate, own) in candidates.iter_mut().zip(&standings) {
        let beats = |other: &[f64; 4]| other != own && other.iter().zip(own).all(|(a, b)| a <= b);
        candidate.on_frontier = candidate.commits > 0 && !standings.iter().any(beats);
    }
    candidates
}

impl Candidate {
    fn new(tau_commit: f64, own: &[Sample], reference: &[Sample], goal: Goal) -> Self {
        let against = |sum: &dyn Fn(&Sample) -> f64| {
            let values = per_commit(own, sum);
            (Spread::of(values.iter().copied()), paired(&values, &per_commit(reference, sum)))
        };
        let (ttfsa_ms, ttfsa_change) = against(&|it| it.latency_ms);
        let (unsafe_pct, mut unsafe_change) = against(&|it| 100.0 * it.unsafe_commits);
        let commits: f64 = own.iter().map(|it| it.commits).sum();
        // A bootstrap cannot resample harm that was never seen, and n commits may hide about three.
        if let (Some(seen), Some(bound)) =
            (unsafe_change.difference, &mut unsafe_change.upper_bound)
            && !std::ptr::eq(own, reference)
        {
            *bound = bound.max(seen + 300.0 / commits);
        }
        let is_below = |change: Paired, limit: f64| change.upper_bound.is_some_and(|it| it < limit);
        let (costs, non_inferior) = match goal {
            Goal::MarginPp(margin_pp) => (None, Some(is_below(unsafe_change, margin_pp))),
            Goal::Objective(weights) => {
                let cost = |it: &Sample| {
                    weights.alpha * it.latency_ms
                        + weights.beta * it.bytes
                        + weights.gamma * it.unsafe_commits
                        + weights.omega * it.recovery_cost
                };
                (Some(against(&cost)), None)
            }
        };
        let safe = pooled(own, |it| 100.0 * (it.commits - it.unsafe_commits), |it| it.intents);
        let cost_change = costs.map(|(_, change)| change);
        Self {
            tau_commit,
            commits: commits as u64,
            ttfsa_ms,
            bytes_per_commit: Spread::of(per_commit(own, |it| it.bytes)),
            unsafe_pct,
            harm_min: own.iter().map(|it| it.harm_min).sum(),
            yield_pct: Spread::of(safe),
            ttfsa_change,
            unsafe_change,
            cost: costs.map(|(cost, _)| cost),
            cost_change,
            non_inferior,
            qualifies: non_inferior != Some(false)
                && is_below(cost_change.unwrap_or(ttfsa_change), 0.0),
            on_frontier: false,
        }
    }

    /// Lower is better in each.
    fn standing(&self) -> [f64; 4] {
        let lost_yield = self.yield_pct.mean.map(|share| -share);
        [self.ttfsa_ms.mean, self.bytes_per_commit.mean, self.unsafe_pct.mean, lost_yield]
            .map(|mean| mean.unwrap_or(f64::INFINITY))
    }

    /// How much better it is by the goal.
    pub(super) fn gain(&self) -> Option<f64> {
        self.cost_change.unwrap_or(self.ttfsa_change).difference.map(|difference| -difference)
    }

    pub(super) fn justify(&self, current: &Self, data: &str) -> String {
        let mean = |spread: Spread| spread.mean.unwrap_or_default();
        let mut text = format!(
            "Move τ_commit from {} to {}. On {data}, which did not choose it, TTFSA goes from {:.0} \
             to {:.0} ms, and the unsafe rate from {:.2}% to {:.2}% (at most {:+.2} points, with \
             95% confidence).",
            current.tau_commit,
            self.tau_commit,
            mean(current.ttfsa_ms),
            mean(self.ttfsa_ms),
            mean(current.unsafe_pct),
            mean(self.unsafe_pct),
            self.unsafe_change.upper_bound.unwrap_or_default(),
        );
        if let (Some(old), Some(new)) = (current.harm_min, self.harm_min) {
            text += &format!(" Harm goes from {old:.0} to {new:.0} minutes.");
        }
        if let (Some(old), Some(new)) = (current.cost, self.cost) {
            text += &format!(" A commit's cost falls from {:.1} to {:.1}.", mean(old), mean(new));
        }
        text
    }
}
