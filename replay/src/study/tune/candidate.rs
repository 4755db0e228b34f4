//! One threshold, held against the current setting and against verifying everything.

use serde::Serialize;

use super::Goal;
use crate::study::search::Sample;
use crate::study::stats::{self, Paired, Spread, pooled, ratio_change};

/// A change is worth making if it gains this share, and this many milliseconds of TTFSA.
const LEAST_GAIN: f64 = 0.05;
const LEAST_GAIN_MS: f64 = 10.0;
const LEAST_COST_GAIN: f64 = 0.01;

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
    /// The minutes in which a cell or slice was in breach, in all the samples.
    pub breach_min: f64,
    /// The share of the cells' energy that it saved.
    pub network_energy_saving_pct: Option<f64>,
    /// Safe commits, of intents.
    pub yield_pct: Spread,
    /// Its TTFSA less the current threshold's.
    pub ttfsa_change: Paired,
    /// Its unsafe rate less the current threshold's, in points.
    pub unsafe_change: Paired,
    /// Its unsafe rate less that with everything verified, in points. The margin is about this.
    pub unsafe_excess: Paired,
    /// The objective for each commit, if that is the goal.
    pub cost: Option<Spread>,
    /// That less the current threshold's.
    pub cost_change: Option<Paired>,
    /// Whether the bound on that excess is within the margin, if that is the goal.
    pub non_inferior: Option<bool>,
    /// Whether it is shown to be better than the current setting by the goal, and by enough to
    /// matter.
    pub qualifies: bool,
    /// Whether no other threshold is at least as good on TTFSA, bytes, unsafe rate and yield, and
    /// better on one.
    pub on_frontier: bool,
}

/// What every threshold is held against, on the same samples.
pub(super) struct Reference {
    pub(super) current: Vec<Sample>,
    pub(super) verified: Vec<Sample>,
    pub(super) goal: Goal,
}

fn per_commit(samples: &[Sample], sum: impl Fn(&Sample) -> f64) -> Vec<[f64; 2]> {
    samples.iter().map(|it| [sum(it), it.commits]).collect()
}

impl Reference {
    pub(super) fn rate_all(&self, thresholds: &[f64], samples: &[Vec<Sample>]) -> Vec<Candidate> {
        let mut candidates = Vec::from_iter(
            thresholds.iter().zip(samples).map(|(threshold, own)| self.rate(*threshold, own)),
        );
        let standings: Vec<_> = candidates.iter().map(Candidate::standing).collect();
        for (candidate, own) in candidates.iter_mut().zip(&standings) {
            let beats =
                |other: &[f64; 4]| other != own && other.iter().zip(own).all(|(a, b)| a <= b);
            candidate.on_frontier = candidate.commits > 0 && !standings.iter().any(beats);
        }
        candidates
    }

    pub(super) fn rate(&self, tau_commit: f64, own: &[Sample]) -> Candidate {
        let against = |sum: &dyn Fn(&Sample) -> f64| {
            let values = per_commit(own, sum);
            (Spread::of(pooled(&values)), ratio_change(&values, &per_commit(&self.current, sum)))
        };
        let unsafe_against = |other: &[Sample], is_itself: bool| {
            let [own, other] = [own, other].map(|it| per_commit(it, |it| it.unsafe_commits));
            if is_itself { ratio_change(&own, &other) } else { stats::unsafe_change(&own, &other) }
        };
        let (ttfsa_ms, ttfsa_change) = against(&|it| it.latency_ms);
        let unsafe_excess =
            unsafe_against(&self.verified, tau_commit == 0.0 && own == self.verified);
        let (costs, non_inferior) = match self.goal {
            Goal::MarginPp(margin_pp) => {
                (None, Some(unsafe_excess.upper_bound.is_some_and(|it| it < margin_pp)))
            }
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
        let gains = |change: Paired, least_share: f64, least: f64| {
            change.upper_bound.is_some_and(|it| it < 0.0)
                && change.change_pct.is_some_and(|it| it <= -100.0 * least_share)
                && change.difference.is_some_and(|it| it <= -least)
        };
        let safe = Vec::from_iter(
            own.iter().map(|it| [100.0 * (it.commits - it.unsafe_commits - it.failed), it.intents]),
        );
        let whole: Sample = own.iter().copied().sum();
        Candidate {
            tau_commit,
            commits: whole.commits as u64,
            ttfsa_ms,
            bytes_per_commit: against(&|it| it.bytes).0,
            unsafe_pct: against(&|it| 100.0 * it.unsafe_commits).0,
            harm_min: (whole.judged_min > 0.0).then_some(whole.harm_min),
            breach_min: whole.breach_min,
            network_energy_saving_pct: whole.saving_pct(),
            yield_pct: Spread::of(pooled(&safe)),
            ttfsa_change,
            unsafe_change: unsafe_against(&self.current, std::ptr::eq(own, &self.current[..])),
            unsafe_excess,
            cost: costs.map(|(cost, _)| cost),
            cost_change: costs.map(|(_, change)| change),
            non_inferior,
            qualifies: match costs {
                Some((_, change)) => gains(change, LEAST_COST_GAIN, 0.0),
                None => {
                    non_inferior == Some(true) && gains(ttfsa_change, LEAST_GAIN, LEAST_GAIN_MS)
                }
            },
            on_frontier: false,
        }
    }
}

impl Candidate {
    /// Lower is better in each.
    fn standing(&self) -> [f64; 4] {
        let lost_yield = self.yield_pct.mean.map(|share| -share);
        [self.ttfsa_ms.mean, self.bytes_per_commit.mean, self.unsafe_pct.mean, lost_yield]
            .map(|mean| mean.unwrap_or(f64::INFINITY))
    }

    /// What the goal wants low.
    pub(super) fn price(&self) -> f64 {
        self.cost.unwrap_or(self.ttfsa_ms).mean.unwrap_or(f64::INFINITY)
    }

    /// Whether its price is so much below another's that a change would be worth making.
    pub(super) fn is_well_below(&self, other: &Self) -> bool {
        let (share, least) =
            if self.cost.is_some() { (LEAST_COST_GAIN, 0.0) } else { (LEAST_GAIN, LEAST_GAIN_MS) };
        other.price() - self.price() > least.max(share * other.price())
    }

    /// How its figures differ from those of `before`, in a few sentences.
    pub(super) fn against(&self, before: &Self) -> String {
        let mean = |spread: Spread| spread.mean.unwrap_or_default();
        let [old, new] = [before, self];
        let mut text = format!(
            "TTFSA goes from {:.0} to {:.0} ms, yield from {:.1}% to {:.1}%, and the unsafe rate \
             from {:.2}% to {:.2}%, which with 95% confidence is at most {:.2} points above that \
             with everything verified. {} goes from {:.0} to {:.0} minutes",
            mean(old.ttfsa_ms),
            mean(new.ttfsa_ms),
            mean(old.yield_pct),
            mean(new.yield_pct),
            mean(old.unsafe_pct),
            mean(new.unsafe_pct),
            new.unsafe_excess.upper_bound.unwrap_or_default().max(0.0),
            if new.harm_min.is_some() { "Harm" } else { "Time in breach" },
            old.harm_min.unwrap_or(old.breach_min),
            new.harm_min.unwrap_or(new.breach_min),
        );
        if let (Some(old), Some(new)) =
            (old.network_energy_saving_pct, new.network_energy_saving_pct)
        {
            text += &format!(", and the energy saved from {old:.2}% to {new:.2}%");
        }
        if let (Some(old), Some(new)) = (old.cost, new.cost) {
            text += &format!(". A commit's cost falls from {:.1} to {:.1}", mean(old), mean(new));
        }
        text + "."
    }
}
