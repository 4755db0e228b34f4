//! The verifiers where settings last.

use super::network::{LastingNetwork, Outlook};
use crate::records::{RandomDraws, Share, Vote};
use crate::world::harm::Trial;
use crate::world::settings::Part;
use crate::world::verifiers::{Judgement, vote};
use crate::world::{ScaledLoad, TOLERANCE};
use crate::{Scenario, Verifier};

/// What a verifier finds in one trial. A greater one is worse.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Finding {
    objects: bool,
    /// Whether the action makes the figure worse.
    is_to_blame: bool,
    /// How far the figure is on the wrong side of its limit.
    excess: f64,
    figure: f64,
}

impl LastingNetwork {
    /// The verifiers judge object by object, and blame an action only for what it makes worse. They
    /// try it on top of all that is committed or in flight; again without the holds nearby that
    /// `ends_in_horizon` names; and again before the wakes that `is_late` names. Each expects `known`
    /// times its own factor.
    pub(crate) fn verify(
        &mut self,
        parts: &[Part],
        (known, forecasts): (&[Share], [f64; 2]),
        draws: &RandomDraws,
        scenario: &Scenario,
        ends_in_horizon: impl Fn(u64) -> bool,
        is_late: impl Fn(u64) -> bool,
    ) -> [Judgement; 2] {
        let verifiers = scenario.use_case().verifiers();
        let restores = parts.iter().all(Part::restores);
        let vote = |place: usize, it: Finding| vote(it.objects, draws.verifiers[place].fault);
        let find = |place: usize, trial: &Trial| find(verifiers[place], trial, restores, scenario);
        let find_both = |settings: &mut Self| {
            let other = settings.with(parts, Outlook::Projected);
            // With no record to hold the figures, one veto settles the verdict.
            let (mut found, wants_figures) = ([Finding::default(); 2], settings.follows_lives);
            if restores && !wants_figures {
                return found;
            }
            let mut trial_for = |place: usize| {
                let load = ScaledLoad::scaled(known, forecasts[place]);
                settings.scaled_trial(&other, Outlook::Projected, load)
            };
            let trial = trial_for(1);
            found[1] = find(1, &trial);
            if wants_figures || vote(1, found[1]) != Vote::Veto {
                found[0] =
                    find(0, &if forecasts[0] == forecasts[1] { trial } else { trial_for(0) });
            }
            found
        };
        let soon = find_both(self);
        let later = self.after_holds_near(parts, ends_in_horizon, find_both);
        let at_once = self.while_waking_near(parts, is_late, find_both);
        [0, 1].map(|place| {
            let others = later.into_iter().chain(at_once).map(|found| found[place]);
            let worst = others.fold(soon[place], |worst, it| if it > worst { it } else { worst });
            (vote(place, worst), Some(worst.figure))
        })
    }
}

/// A return to the starting value is never to blame.
fn find(verifier: Verifier, trial: &Trial, restores: bool, scenario: &Scenario) -> Finding {
    let (mut slowed_by, mut is_worse) = (0.0, true);
    let figure = match verifier {
        Verifier::Load => {
            let fuller = trial
                .pairs()
                .filter(|(_, before, after)| after.utilization > before.utilization + TOLERANCE);
            fuller.map(|(.., after)| after.utilization).fold(0.0, f64::max)
        }
        Verifier::Sla | Verifier::Isolation => {
            slowed_by = trial.slowed().map(|(.., after)| after.slowed_by).fold(0.0, f64::max);
            trial.losers().map(|(.., after)| after.shortfall()).fold(slowed_by, f64::max)
        }
        Verifier::Fairness => {
            let [before, after] = trial.fairness.unwrap_or([1.0; 2]);
            is_worse = after < before - TOLERANCE;
            after
        }
    };
    let (is_to_blame, excess) = (is_worse && !restores, scenario.verifier_excess(verifier, figure));
    Finding {
        objects: is_to_blame && (excess > TOLERANCE || slowed_by > 0.0),
        is_to_blame,
        excess,
        figure,
    }
}
