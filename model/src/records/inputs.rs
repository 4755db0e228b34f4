//! Everything that reaches a run from outside.

use prga_sim::Time;
use serde::{Deserialize, Serialize};

use super::spelling::spelled;
use super::{Asked, Boundary, Period, Proposal, Share};

/// One input. Inputs come in the order of their times.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "a box would cost an allocation for each intent")]
pub enum Input {
    /// An epoch begins, and the one before it ends.
    Epoch(Epoch),
    /// An intent reaches the executor.
    Arrival(Arrival),
    /// Where in its capture the next intent stood. It is in no fingerprint.
    Origin(Origin),
    /// A live run let time pass and put its records on disk. It is in no fingerprint.
    Flush {
        /// Every event up to and including this time has happened.
        at: Time,
    },
    /// Where settings last, an epoch begins, and the one before it ends.
    Boundary(Boundary),
    /// Where settings last, bare actions reach the executor.
    Asked(Asked),
    /// Before the first boundary, a reading or a gap from before the run. Only the forecast sees it.
    Earlier {
        /// When it began, which is below 0. It lasts until the next, or until the run starts.
        at: Time,
        /// What began.
        begins: Period,
    },
    /// The intents that follow are this planner's. It is in no fingerprint.
    Planner {
        /// Its file's name, or what its log calls it.
        #[serde(deserialize_with = "super::values::stored_text")]
        name: String,
    },
}

impl Input {
    /// How many intents arrive with it.
    #[doc(hidden)]
    pub fn intents(&self) -> u64 {
        match self {
            Self::Arrival(_) => 1,
            Self::Asked(asked) => asked.intents(),
            _ => 0,
        }
    }

    /// The epoch that begins, if it is a boundary of either kind.
    pub fn epoch(&self) -> Option<u64> {
        match self {
            Self::Epoch(Epoch { epoch, .. }) | Self::Boundary(Boundary { epoch, .. }) => {
                Some(*epoch)
            }
            _ => None,
        }
    }

    /// The load that begins, if any does.
    pub fn load(&self) -> Option<&[Share]> {
        match self {
            Self::Epoch(epoch) => Some(&epoch.load),
            Self::Boundary(boundary) => boundary.begins.load().map(|load| &**load),
            _ => None,
        }
    }
}

/// An epoch boundary. A run of N epochs has N + 1, since the last epoch's intents are judged on
/// the load that follows it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Epoch {
    /// Counted from 0. The boundary's time is this many epoch lengths.
    pub epoch: u64,
    /// The load offered to each cell or slice until the next boundary.
    pub load: Vec<Share>,
}

/// An intent and its circumstances.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Arrival {
    /// Counted from 1.
    pub intent: u64,
    /// When it arrives.
    pub at: Time,
    /// What the planner sent.
    pub proposal: Proposal,
    /// The control-plane budget for its evidence.
    pub bandwidth_bytes: u32,
    /// Other parties' active intents that share one of its resource keys.
    pub rival_intents: u32,
    /// What will happen if its evidence is fetched.
    pub luck: RandomDraws,
}

/// Drawn for every intent, gated or not, so that a what-if finds it waiting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RandomDraws {
    /// How long the C1 fetch takes.
    pub fetch_ms: u32,
    /// Whether the fetch never completes.
    pub fetch_lost: bool,
    /// One for each of the use case's verifiers.
    pub verifiers: [VerifierDraws; 2],
}

/// One verifier's part of an intent's random draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct VerifierDraws {
    /// How long it takes to answer once C1 is there.
    pub latency_ms: u32,
    /// Its forecast, as a multiple of the load at arrival.
    pub forecast_factor: Share,
    /// Whether it works.
    pub fault: VerifierFault,
}

spelled! {
    /// How a verifier fails.
    #[non_exhaustive]
    pub enum VerifierFault as "verifier fault" {
        /// It does not.
        None = "none",
        /// It gives no opinion.
        Abstains = "abstains",
        /// It gives the opposite of its finding.
        Wrong = "wrong",
    }
}

/// An intent's place in its capture.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    /// Counted from 1 over the data rows.
    pub row: u64,
    /// The planner's own words, if the capture has any.
    #[serde(deserialize_with = "super::values::stored_text")]
    pub note: String,
}
