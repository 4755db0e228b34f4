//! The four verifiers. They try the action on a noisy forecast of the load that they know.

use crate::records::{RandomDraws, Share, VerifierFault, Vote};
use crate::world::{
    Act, EpochNetwork, LastingNetwork, Outlook, Part, PresentLoad, ScaledLoad, TOLERANCE, Trial,
};
use crate::{Scenario, Verifier};

/// A verifier's vote, and the figure that it went by.
pub(crate) type Judgement = (Vote, Option<f64>);

/// Each verifier's forecast, as a multiple of the load that it knows.
fn forecasts(draws: &RandomDraws, scenario: &Scenario) -> [f64; 2] {
    let with_margin = 1.0 + scenario.settings().verifiers.margin;
    draws.verifiers.map(|draws| draws.forecast_factor.fraction() * with_margin)
}

/// `readings` holds each verifier's figure, and whether it blames the action for that.
fn findings(
    readings: [(f64, bool); 2],
    draws: &RandomDraws,
    scenario: &Scenario,
) -> [Judgement; 2] {
    let verifiers = scenario.use_case().verifiers();
    std::array::from_fn(|place| {
        let (verifier, (reading, is_to_blame)) = (verifiers[place], readings[place]);
        let excess = scenario.verifier_excess(verifier, reading);
        let vote = match (draws.verifiers[place].fault, is_to_blame && excess > TOLERANCE) {
            (VerifierFault::Abstains, _) => Vote::Abstain,
            (VerifierFault::None, true) | (VerifierFault::Wrong, false) => Vote::Veto,
            (VerifierFault::None, false) | (VerifierFault::Wrong, true) => Vote::Approve,
        };
        (vote, Some(reading))
    })
}

impl EpochNetwork {
    /// The paper's verifiers blame an action for all that is wrong around it.
    pub(crate) fn verify(
        &mut self,
        act: &Act,
        load: PresentLoad<'_>,
        draws: &RandomDraws,
        scenario: &Scenario,
    ) -> [Judgement; 2] {
        let forecasts = forecasts(draws, scenario).map(|factor| ScaledLoad::scaled(load.0, factor));
        findings(self.readings(act, forecasts).map(|reading| (reading, true)), draws, scenario)
    }
}

impl LastingNetwork {
    /// These judge object by object, and blame an action only for what it makes worse. They try it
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
                // A veto needs no second one, and nobody will ask what was read.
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
