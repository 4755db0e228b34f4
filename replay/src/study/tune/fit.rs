//! Fitting the risk's weights, so that more of the safe intents commit at once.

use super::candidate::{Candidate, Reference};
use super::split::Split;
use crate::Error;
use crate::study::search::GateSetting;

/// "An equal unsafe rate and yield", in points.
const UNSAFE_SLACK_PP: f64 = 0.05;
const YIELD_SLACK_PP: f64 = 0.25;
/// Weights stay whole twentieths, so that they read plainly. Long strides come first.
const TWENTIETHS: f64 = 20.0;
const STRIDES: [f64; 3] = [4.0, 2.0, 1.0];
const MOST_ROUNDS: usize = 3;
/// A smaller gain may be the search's own random draws.
const LEAST_STEP_GAIN: f64 = 0.015;

/// Whether a candidate's unsafe rate and yield are as good as those of the current setting.
pub(super) fn is_as_good(candidate: &Candidate, current: &Candidate) -> bool {
    let lost_yield =
        current.yield_pct.mean.zip(candidate.yield_pct.mean).map(|(old, new)| old - new);
    candidate.unsafe_change.difference.is_some_and(|it| it <= UNSAFE_SLACK_PP)
        && lost_yield.is_some_and(|it| it <= YIELD_SLACK_PP)
}

struct Fit<'a> {
    split: &'a Split<'a>,
    reference: &'a Reference,
    current: &'a Candidate,
    thresholds: &'a [f64],
}

/// Moves one weight at a time for as long as that makes the fastest good threshold faster.
pub(super) fn weights(
    split: &Split<'_>,
    reference: &Reference,
    current: &Candidate,
    thresholds: &[f64],
    start: GateSetting,
) -> Result<GateSetting, Error> {
    let fit = Fit { split, reference, current, thresholds };
    let (mut best, mut price, mut tried) = (start, fit.least_price(start)?, vec![start]);
    for stride in STRIDES {
        for _ in 0..MOST_ROUNDS {
            let before = best;
            for (term, sign) in
                (0..start.weights.len()).rev().flat_map(|term| [(term, 1.0), (term, -1.0)])
            {
                let mut next = best;
                next.weights[term] = ((best.weights[term] * TWENTIETHS).round() + sign * stride)
                    .clamp(0.0, TWENTIETHS)
                    / TWENTIETHS;
                if tried.contains(&next) {
                    continue;
                }
                tried.push(next);
                let own = fit.least_price(next)?;
                if own < price * (1.0 - LEAST_STEP_GAIN) {
                    (best, price) = (next, own);
                }
            }
            if best == before {
                break;
            }
        }
    }
    Ok(best)
}

impl Fit<'_> {
    /// The price at the highest threshold that is no more unsafe, found by halving.
    fn least_price(&self, setting: GateSetting) -> Result<f64, Error> {
        let (mut open, mut price) = (self.thresholds, f64::INFINITY);
        while !open.is_empty() {
            let (below, rest) = open.split_at(open.len() / 2);
            let samples = self.split.probe(&self.split.subject, setting, &rest[..1])?;
            let candidate = self.reference.rate(rest[0], &samples[0]);
            if is_as_good(&candidate, self.current) {
                price = price.min(candidate.price());
            }
            let is_safe = candidate.unsafe_change.difference.is_none_or(|it| it <= UNSAFE_SLACK_PP);
            open = if is_safe { &rest[1..] } else { below };
        }
        Ok(price)
    }
}
