//! What else could have been saved within the same budget. Each is chosen on the whole run, which
//! flatters it, and so is a hard test for a planner.

use prga_model::System;
use serde::Serialize;

use super::Grids;
use super::advice::matches;
use super::budget::Budget;
use crate::study::search::Trial;
use crate::{Error, Setup, Study, Subject};

/// Thresholds are tried in hundredths, in steps of two, up to this.
const HIGHEST_SLEEP_BELOW: usize = 100;

/// The built-in rule's thresholds. In JSON their keys are those that `--set` takes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Thresholds {
    /// It sleeps a cell if the rest of its sector would be under this.
    #[serde(rename = "planner.sleep_below")]
    pub sleep_below: f64,
    /// It wakes one if they are over this.
    #[serde(rename = "planner.wake_above")]
    pub wake_above: f64,
}

/// A run that was found, and what sets it apart.
pub(super) struct Found<T> {
    pub(super) choice: T,
    pub(super) subject: Subject,
    pub(super) trial: Trial,
}

/// Of some ever bolder runs, the one that gains the most within the budget, by bisection.
fn boldest<T>(
    study: &Study,
    budget: Budget,
    count: usize,
    make: impl Fn(usize) -> Result<(T, Subject), Error>,
) -> Result<Option<Found<T>>, Error> {
    let (mut open, mut best) = (0..count, None::<Found<T>>);
    while !open.is_empty() {
        let middle = open.start.midpoint(open.end);
        let (choice, subject) = make(middle)?;
        let trial = study.trial(&subject, false)?;
        if !budget.allows(trial.whole) {
            open.end = middle;
            continue;
        }
        open.start = middle + 1;
        if best.as_ref().is_none_or(|it| trial.whole.gain > it.trial.whole.gain) {
            best = Some(Found { choice, subject, trial });
        }
    }
    Ok(best)
}

/// The built-in `rule` with its best thresholds, and no gate.
pub(super) fn tuned(
    study: &Study,
    rule: &Subject,
    budget: Budget,
    grids: Grids,
) -> Result<Option<Found<Thresholds>>, Error> {
    let ungated = rule.ungated()?.with(System::C0Only, &[("verifiers.confidence", "0")])?;
    let found = study.map(grids.gaps.len(), |place| {
        boldest(study, budget, HIGHEST_SLEEP_BELOW / 2 + 1, |step| {
            let [sleep_below, wake_above] =
                [0, grids.gaps[place]].map(|gap| (2 * step + gap) as f64 / 100.0);
            let keys = [("planner.sleep_below", sleep_below), ("planner.wake_above", wake_above)];
            let subject =
                ungated.with(System::C0Only, &keys.map(|(key, it)| (key, it.to_string())))?;
            Ok((Thresholds { sleep_below, wake_above }, subject))
        })
    })?;
    let most = found.iter().flatten().map(|it| it.trial.whole.gain).fold(0.0, f64::max);
    // A wider gap switches cells less often.
    Ok(found.into_iter().flatten().rfind(|it| matches(it.trial.whole.gain, most)))
}

/// A planner that asks to sleep all but the coverage cells, behind the gate at its best confidence.
pub(super) fn best(
    study: &Study,
    rule: &Setup,
    budget: Budget,
    Grids { confidences, .. }: Grids,
) -> Result<Option<Found<f64>>, Error> {
    let rule = Subject::from(Setup { feed: rule.feed.clone().sleeping_all(), ..rule.clone() });
    boldest(study, budget, confidences.len(), |step| {
        let confidence = confidences[confidences.len() - 1 - step];
        let keys = [
            ("executor.tau_commit", "0"),
            ("executor.rollback", "true"),
            ("executor.watch", "true"),
            ("verifiers.confidence", &confidence.to_string()),
        ];
        Ok((confidence, rule.with(System::Ours, &keys)?))
    })
}
