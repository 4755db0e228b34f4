//! Stage 1.

use super::checks::{envelope_fault, is_expired, is_stale, rollback_fault, schema_fault};
use super::risk::{deciding_risk, divergence, local_risk};
use super::{Gate, Moment, Rules};
use crate::records::{GateReason, Intent, RejectReason, Risk, Triage};

/// Algorithm 1, with the local risk if triage got as far as that.
#[inline(always)]
pub(super) fn algorithm_1(
    intent: &Intent,
    moment: &Moment,
    rules: &Rules,
) -> (Triage, Option<Risk>) {
    let Moment { now, view, .. } = moment;
    let executor = &rules.executor;

    if schema_fault(intent, rules.use_case, rules.is_lasting).is_some() {
        return (Triage::Reject(RejectReason::Schema), None);
    }
    if envelope_fault(intent, view, rules).is_some() {
        return (Triage::Reject(RejectReason::Envelope), None);
    }
    if is_expired(intent.expires_at, *now) {
        return (Triage::Reject(RejectReason::Expired), None);
    }
    if rules.system.row().sees_wireless && is_stale(intent.state_epoch, *now, rules) {
        return (Triage::Reject(RejectReason::Stale), None);
    }
    if rollback_fault(intent, *now, view, rules).is_some() {
        return (Triage::Reject(RejectReason::Rollback), None);
    }

    let risk = local_risk(intent, moment, rules);
    let triage = if risk >= executor.tau_reject {
        Triage::Reject(RejectReason::RiskFloor)
    } else if divergence(intent, risk) > executor.trust_tolerance {
        Triage::Gate(GateReason::RiskDivergence)
    } else if intent.needs_upgrade {
        Triage::Gate(GateReason::PlannerUpgrade)
    } else if view.overlapping > 0 {
        Triage::Gate(GateReason::LocalConflict)
    } else if deciding_risk(intent, risk, rules) <= executor.tau_commit
        && intent.blocking_req.is_empty()
    {
        Triage::Commit
    } else {
        Triage::Gate(GateReason::MidRisk)
    };
    (triage, Some(risk))
}

/// The two controls, which have none of the invariants.
#[inline(always)]
pub(super) fn control(intent: &Intent, moment: &Moment, rules: &Rules) -> Triage {
    if schema_fault(intent, rules.use_case, rules.is_lasting).is_some() {
        Triage::Reject(RejectReason::Schema)
    } else if is_expired(intent.expires_at, moment.now) {
        Triage::Reject(RejectReason::Expired)
    } else if rules.system.row().gate == Gate::Open
        || intent.risk_score < rules.executor.legacy_threshold
    {
        Triage::Commit
    } else {
        Triage::Gate(GateReason::MidRisk)
    }
}
