//! The four verifiers. They try the action on a noisy forecast of the load at arrival.

use super::{Act, Load, Network, PresentLoad, TOLERANCE};
use crate::records::{Luck, VerifierFault, Vote};
use crate::{Scenario, Verifier};

impl Network {
    /// Each verifier's vote, and the figure that it went by.
    #[inline]
    pub(crate) fn verify(
        &mut self,
        act: &Act,
        load: PresentLoad<'_>,
        luck: &Luck,
        scenario: &Scenario,
    ) -> [(Vote, Option<f64>); 2] {
        let with_margin = 1.0 + scenario.settings().verifiers.margin;
        let forecasts = luck
            .verifiers
            .map(|luck| Load::scaled(load.0, luck.forecast_factor.fraction() * with_margin));
        let readings = match self {
            Self::Cells(cells) => cells.readings(act, forecasts),
            Self::Slices(slices) => slices.readings(act, forecasts),
        };
        let verifiers = scenario.use_case().verifiers();
        std::array::from_fn(|place| {
            let (verifier, reading) = (verifiers[place], readings[place]);
            let limit = scenario.verifier_limit(verifier);
            let excess =
                if verifier == Verifier::Fairness { limit - reading } else { reading - limit };
            let vote = match (luck.verifiers[place].fault, excess > TOLERANCE) {
                (VerifierFault::Abstains, _) => Vote::Abstain,
                (VerifierFault::None, true) | (VerifierFault::Wrong, false) => Vote::Veto,
                (VerifierFault::None, false) | (VerifierFault::Wrong, true) => Vote::Approve,
            };
            (vote, Some(reading))
        })
    }
}
