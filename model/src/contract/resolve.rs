//! Stage 2: Algorithm 2, in the three parts that the simulation meets at different times.

use super::{Moment, Rules};
use crate::records::{GateReason, Intent, Outcome, RejectReason, Reversibility, Risk, Vote};

/// An outcome, with its reason if it is a rejection.
pub(super) type Resolution = (Outcome, Option<RejectReason>);

pub(super) const COMMIT: Resolution = (Outcome::Commit, None);

pub(super) const fn reject(reason: RejectReason) -> Resolution {
    (Outcome::Reject, Some(reason))
}

pub(super) fn can_fetch(intent: &Intent, moment: &Moment, rules: &Rules) -> bool {
    intent.expires_at.saturating_sub(moment.now) > rules.executor.min_deadline_s
        && moment.bandwidth_bytes > rules.executor.min_bandwidth_bytes
}

/// The quorum is unanimous approval, and an empty one approves nothing.
pub(super) fn with_votes(votes: &[Vote], blocked: bool) -> Resolution {
    if !votes.is_empty() && votes.iter().all(|vote| *vote == Vote::Approve) {
        if blocked { reject(RejectReason::Blocking) } else { COMMIT }
    } else if votes.contains(&Vote::Veto) {
        reject(RejectReason::Veto)
    } else {
        (Outcome::HumanGate, None)
    }
}

pub(super) fn degraded(intent: &Intent, gate: GateReason, risk: Risk, rules: &Rules) -> Resolution {
    if gate != GateReason::MidRisk {
        reject(RejectReason::EvidenceUnavailable)
    } else if !intent.blocking_req.is_empty() {
        reject(RejectReason::Blocking)
    } else if intent.reversibility_class == Reversibility::Reversible
        && risk <= rules.executor.tau_degraded
    {
        COMMIT
    } else {
        reject(RejectReason::DegradedIneligible)
    }
}
