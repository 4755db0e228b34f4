//! The four verifiers. They try the action on a noisy forecast of the load that they know.

use super::TOLERANCE;
use crate::Scenario;
use crate::records::{RandomDraws, VerifierFault, Vote};

/// A verifier's vote, and the figure that it went by.
pub(crate) type Judgement = (Vote, Option<f64>);

/// Each verifier's forecast, as a multiple of the load that it knows.
pub(super) fn forecasts(draws: &RandomDraws, scenario: &Scenario) -> [f64; 2] {
    let with_margin = 1.0 + scenario.settings().verifiers.margin;
    draws.verifiers.map(|draws| draws.forecast_factor.fraction() * with_margin)
}

/// `readings` holds each verifier's figure, and whether it blames the action for that.
pub(super) fn findings(
    readings: [(f64, bool); 2],
    draws: &RandomDraws,
    scenario: &Scenario,
) -> [Judgement; 2] {
    let verifiers = scenario.use_case().verifiers();
    std::array::from_fn(|place| {
        let (reading, is_to_blame) = readings[place];
        let is_past_limit = scenario.verifier_excess(verifiers[place], reading) > TOLERANCE;
        (vote(is_to_blame && is_past_limit, draws.verifiers[place].fault), Some(reading))
    })
}

pub(super) fn vote(objects: bool, fault: VerifierFault) -> Vote {
    match (fault, objects) {
        (VerifierFault::Abstains, _) => Vote::Abstain,
        (VerifierFault::None, true) | (VerifierFault::Wrong, false) => Vote::Veto,
        (VerifierFault::None, false) | (VerifierFault::Wrong, true) => Vote::Approve,
    }
}
