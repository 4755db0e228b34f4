//! When a what-if changes nothing: why, and the nearest τ_commit that would.

use prga_model::{Examiner, IntentRecord};
use prga_traces::Header;
use serde::Serialize;

use super::route;
use crate::{Error, Field, Summary};

/// The nearest τ_commit on each side that changes an intent's path or outcome. Risks have nine
/// decimals, so these are exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Nearest {
    /// The highest one below the what-if's.
    pub below: Option<f64>,
    /// The lowest one above it.
    pub above: Option<f64>,
}

pub(super) struct NearestSearch {
    tau_commit: f64,
    examiner: Examiner,
    /// The same executor with τ_commit 0, and with 1.
    extremes: [Examiner; 2],
    /// The risks of the intents nearest to the threshold.
    passing: Option<f64>,
    gated: Option<f64>,
}

impl NearestSearch {
    pub(super) fn new(header: &Header) -> Result<Self, Error> {
        let (scenario, system) = (header.scenario(), header.system());
        let at = |tau| -> Result<_, Error> {
            Ok(Examiner::new(&scenario.with(&[("executor.tau_commit", tau)])?, system))
        };
        Ok(Self {
            tau_commit: *scenario.executor().tau_commit,
            examiner: Examiner::new(scenario, system),
            extremes: [at("0")?, at("1")?],
            passing: None,
            gated: None,
        })
    }

    pub(super) fn consider(&mut self, ended: &IntentRecord) {
        let Some(triaged) = &ended.triaged else { return };
        let Some(risk) = self.examiner.commit_threshold(&ended.arrival, triaged) else { return };
        let (slot, is_nearer) = if *risk <= self.tau_commit {
            let is_nearer = self.passing.is_none_or(|nearest| *risk > nearest);
            (&mut self.passing, is_nearer)
        } else {
            let is_nearer = self.gated.is_none_or(|nearest| *risk < nearest);
            (&mut self.gated, is_nearer)
        };
        if !is_nearer {
            return;
        }
        // Under FB-INV an intent that the verifiers approve ends the same way on either side.
        let [gated, passed] =
            self.extremes.each_ref().map(|it| it.verdict(ended, ended.votes()).map(route));
        if gated != passed {
            *slot = Some(*risk);
        }
    }

    pub(super) fn finish(&self) -> Nearest {
        let just_under = |risk: f64| ((risk * 1e9).round() - 1.0) / 1e9;
        Nearest { below: self.passing.map(just_under), above: self.gated }
    }
}

impl Nearest {
    pub(super) fn explain(&self, settings: &[Field], before: &Summary, after: &Summary) -> String {
        let why = self.reason(settings, before, after);
        if before.metrics.harm_min.is_some() && before.hashes.trajectory != after.hashes.trajectory
        {
            return format!("No verdict changes, but the network's course does. {why}");
        }
        if *self == Self::default() || after.system.is_control() {
            return format!("Nothing changes. {why}");
        }
        let [below, above] = [self.below, self.above]
            .map(|side| side.map_or("none".to_owned(), |it| it.to_string()));
        format!(
            "Nothing changes. {why} The nearest τ_commit that would change an intent: {below} \
             below, and {above} above."
        )
    }

    fn reason(&self, settings: &[Field], before: &Summary, after: &Summary) -> String {
        let only_tau = matches!(settings, [only] if only.field == "executor.tau_commit");
        let (old, new) = (before.tau_commit, after.tau_commit);
        if settings.is_empty() {
            "The settings are those of the recording.".to_owned()
        } else if after.counts.intents == 0 {
            "The run has no intents.".to_owned()
        } else if !only_tau {
            "No intent's path or outcome turns on the settings that were changed.".to_owned()
        } else if after.system.is_control() {
            format!("{} never reads τ_commit.", after.system)
        } else if *self == Self::default() {
            let reasons = after.reasons.gated.iter().filter(|(reason, _)| *reason != "mid-risk");
            let listed =
                Vec::from_iter(reasons.map(|(reason, count)| format!(", {count} {reason}")));
            format!(
                "No intent turns on τ_commit: each is rejected or gated for another reason{}.",
                listed.concat().replacen(',', ":", 1)
            )
        } else {
            format!("No intent that turns on τ_commit has a risk between {old} and {new}.")
        }
    }
}
