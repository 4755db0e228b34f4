//! The paper's action catalog and use cases.

use crate::records::{Action, Resource, Reversibility};
use crate::spelling::spelled;

spelled! {
    /// The kind of network.
    #[non_exhaustive]
    pub enum UseCase as "use case" {
        /// UC1: energy saving on cells.
        EnergySaving = "uc1",
        /// UC2: SLA protection on slices.
        SliceProtection = "uc2",
    }
}

spelled! {
    /// The paper's four verifiers.
    #[non_exhaustive]
    pub enum Verifier as "verifier" {
        /// Vetoes when an affected cell would be too full.
        Load = "load",
        /// Vetoes when too much traffic would go unserved.
        Sla = "sla",
        /// Vetoes when a slice would get less than its guarantee.
        Isolation = "isolation",
        /// Vetoes when Jain's index would be too low.
        Fairness = "fairness",
    }
}

impl UseCase {
    /// Its five actions.
    pub fn actions(self) -> &'static [Action] {
        match self {
            Self::EnergySaving => &Action::ALL[..5],
            Self::SliceProtection => &Action::ALL[5..10],
        }
    }

    /// Its two verifiers.
    pub const fn verifiers(self) -> [Verifier; 2] {
        match self {
            Self::EnergySaving => [Verifier::Load, Verifier::Sla],
            Self::SliceProtection => [Verifier::Isolation, Verifier::Fairness],
        }
    }

    /// What it calls a managed object: `cell` or `slice`.
    pub const fn object_noun(self) -> &'static str {
        match self {
            Self::EnergySaving => "cell",
            Self::SliceProtection => "slice",
        }
    }
}

const LOW: f64 = 0.2;
const MEDIUM: f64 = 0.5;
const HIGH: f64 = 0.8;

impl Action {
    #[inline]
    const fn entry(self) -> (UseCase, Reversibility, f64, Resource) {
        use Reversibility::{CostlyReversible, Irreversible, Reversible};
        use UseCase::{EnergySaving, SliceProtection};
        match self {
            Self::CellSleep => (EnergySaving, Reversible, MEDIUM, Resource::Power),
            Self::CellWake | Self::RfPowerReduce => {
                (EnergySaving, Reversible, LOW, Resource::Power)
            }
            Self::RfReconfig => (EnergySaving, CostlyReversible, HIGH, Resource::Antenna),
            Self::LoadRedirect => (EnergySaving, Reversible, MEDIUM, Resource::Load),
            Self::SlicePriorityBoost => (SliceProtection, Reversible, LOW, Resource::Priority),
            Self::SliceAdmissionRestrict => {
                (SliceProtection, CostlyReversible, MEDIUM, Resource::Admission)
            }
            Self::SliceResourceRealloc => (SliceProtection, CostlyReversible, HIGH, Resource::Prb),
            Self::LoadBalanceUpdate => (SliceProtection, Reversible, MEDIUM, Resource::Load),
            Self::SlaEscalate => (SliceProtection, Irreversible, LOW, Resource::Sla),
        }
    }

    /// The use case that it belongs to.
    #[inline]
    pub const fn use_case(self) -> UseCase {
        self.entry().0
    }

    /// Its reversibility class.
    #[inline]
    pub const fn reversibility(self) -> Reversibility {
        self.entry().1
    }

    /// φ(a): 0.2, 0.5 or 0.8 for the low, medium and high risk classes.
    #[inline]
    pub const fn class_risk(self) -> f64 {
        self.entry().2
    }

    /// Whether it reads `proposed_action.amount`.
    #[inline]
    pub const fn takes_amount(self) -> bool {
        !matches!(self, Self::CellSleep | Self::CellWake | Self::SlicePriorityBoost)
    }

    /// Whether it reads `proposed_action.to`.
    pub const fn takes_receiver(self) -> bool {
        matches!(self, Self::LoadRedirect | Self::SliceResourceRealloc | Self::LoadBalanceUpdate)
    }

    /// The resource that the built-in planner and the bridge name in its key.
    #[inline]
    pub const fn resource(self) -> Resource {
        self.entry().3
    }
}
