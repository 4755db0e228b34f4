//! Which verifiers each use case asks.

use super::spelling::spelled;
use crate::UseCase;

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
    /// Its two verifiers.
    pub const fn verifiers(self) -> [Verifier; 2] {
        match self {
            Self::EnergySaving => [Verifier::Load, Verifier::Sla],
            Self::SliceProtection => [Verifier::Isolation, Verifier::Fairness],
        }
    }
}
