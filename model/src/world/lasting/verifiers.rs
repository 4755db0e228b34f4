//! The verifiers where settings last.

use super::network::{LastingNetwork, Outlook};
use crate::records::{RandomDraws, Share, Vote};
use crate::world::TOLERANCE;
use crate::world::harm::Trial;
use crate::world::settings::Part;
use crate::world::verifiers::{Judgement, findings, forecasts};
use crate::{Scenario, Verifier};

impl LastingNetwork {
    /// The verifiers judge object by object, and blame an action only for what it makes worse. They try it
    /// on top of all that is committed or in flight, and again without the holds nearby that
    /// `ends_in_horizon` names. The forecast of the load is the reading that they know.
    pub(crate) fn verify(
        &mut self,
        parts: &[Part],
        known: &[Share],
        draws: &RandomDraws,
        scenario: &Scenario,
        ends_in_horizon: impl Fn(u64) -> bool,
    ) -> [Judgement; 2] {
        let (verifiers, forecasts) = (scenario.use_case().verifiers(), forecasts(draws, scenario));
        let restores = parts.iter().all(Part::restores);
        let read_both = |settings: &mut Self| {
            let other = settings.with(parts, Outlook::Projected);
            if !settings.follows_lives {
                // One veto settles the verdict, and no record will hold the figures.
                let mut readings = [(0.0, false); 2];
                for place in [1, 0].into_iter().filter(|_| !restores) {
                    let [trial] =
                        settings.trials(&other, Outlook::Projected, known, [forecasts[place]]);
                    readings[place] = read(verifiers[place], &trial);
                    if findings(readings, draws, scenario)[place].0 == Vote::Veto {
                        break;
                    }
                }
                return readings;
            }
            let trials = settings.trials(&other, Outlook::Projected, known, forecasts);
            [0, 1].map(|place| {
                let (reading, is_worse) = read(verifiers[place], &trials[place]);
                (reading, is_worse && !restores)
            })
        };
        let soon = read_both(self);
        let later = self.after_holds_near(parts, ends_in_horizon, read_both).unwrap_or(soon);
        let worse = [0, 1].map(|place| {
            let badness = |(reading, is_to_blame): (f64, bool)| {
                (is_to_blame, scenario.verifier_excess(verifiers[place], reading))
            };
            if badness(later[place]) > badness(soon[place]) { later[place] } else { soon[place] }
        });
        findings(worse, draws, scenario)
    }
}

/// A verifier's figure, and whether the action makes that worse.
fn read(verifier: Verifier, trial: &Trial) -> (f64, bool) {
    match verifier {
        Verifier::Load => {
            let fuller = trial
                .pairs()
                .filter(|(_, before, after)| after.utilization > before.utilization + TOLERANCE);
            (fuller.map(|(.., after)| after.utilization).fold(0.0, f64::max), true)
        }
        Verifier::Sla | Verifier::Isolation => {
            (trial.losers().map(|(.., after)| after.shortfall()).fold(0.0, f64::max), true)
        }
        Verifier::Fairness => {
            let [before, after] = trial.fairness.unwrap_or([1.0; 2]);
            (after, after < before - TOLERANCE)
        }
    }
}
