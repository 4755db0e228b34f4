//! Stage 1. Each test is shown to `note` as it is made, and that is all an explanation is built from.

use super::checks::{envelope_fault, is_expired, is_stale, rollback_fault};
use super::risk::{deciding_risk, divergence, local_risk};
use super::{Gate, Moment, Rules};
use crate::records::{GateReason, Intent, RejectReason, Risk, Triage, Triaged};

/// One thing that the executor tests an intent for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Test {
    Schema,
    Envelope,
    Expiry,
    Staleness,
    Rollback,
    RejectFloor,
    Divergence,
    Upgrade,
    Conflict,
    Prerequisites,
    Threshold,
    PlannersScore,
    Budget,
}

/// Algorithm 1, with the local risk if triage got as far as that.
pub(super) fn algorithm_1(
    intent: &Intent,
    moment: &Moment,
    rules: &Rules,
    note: &mut impl FnMut(Test, bool),
) -> (Triage, Option<Risk>) {
    let (Moment { now, view, .. }, executor) = (moment, &rules.executor);
    let mut fails = |test, has_failed: bool| {
        note(test, !has_failed);
        has_failed
    };

    if fails(Test::Schema, rules.schema_fault(intent).is_some()) {
        return (Triage::Reject(RejectReason::Schema), None);
    }
    if fails(Test::Envelope, envelope_fault(intent, view, rules).is_some()) {
        return (Triage::Reject(RejectReason::Envelope), None);
    }
    if fails(Test::Expiry, is_expired(intent.expires_at, *now)) {
        return (Triage::Reject(RejectReason::Expired), None);
    }
    if rules.system.row().sees_wireless
        && fails(Test::Staleness, is_stale(intent.state_epoch, *now, rules))
    {
        return (Triage::Reject(RejectReason::Stale), None);
    }
    if fails(Test::Rollback, rollback_fault(intent, *now, view, rules).is_some()) {
        return (Triage::Reject(RejectReason::Rollback), None);
    }

    let risk = local_risk(intent, moment, rules);
    let triage = if fails(Test::RejectFloor, risk >= executor.tau_reject) {
        Triage::Reject(RejectReason::RiskFloor)
    } else if fails(Test::Divergence, divergence(intent, risk) > executor.trust_tolerance) {
        Triage::Gate(GateReason::RiskDivergence)
    } else if fails(Test::Upgrade, intent.needs_upgrade) {
        Triage::Gate(GateReason::PlannerUpgrade)
    } else if fails(Test::Conflict, view.overlapping > 0) {
        Triage::Gate(GateReason::LocalConflict)
    } else if fails(Test::Prerequisites, !intent.blocking_req.is_empty())
        || fails(Test::Threshold, deciding_risk(intent, risk, rules) > executor.tau_commit)
    {
        Triage::Gate(GateReason::MidRisk)
    } else {
        Triage::Commit
    };
    (triage, Some(risk))
}

/// The two controls, which have none of the invariants.
pub(super) fn control(
    intent: &Intent,
    moment: &Moment,
    rules: &Rules,
    note: &mut impl FnMut(Test, bool),
) -> Triage {
    let mut fails = |test, has_failed: bool| {
        note(test, !has_failed);
        has_failed
    };
    if fails(Test::Schema, rules.schema_fault(intent).is_some()) {
        Triage::Reject(RejectReason::Schema)
    } else if fails(Test::Expiry, is_expired(intent.expires_at, moment.now)) {
        Triage::Reject(RejectReason::Expired)
    } else if rules.system.row().gate == Gate::PlannersScore
        && fails(Test::PlannersScore, intent.risk_score >= rules.executor.legacy_threshold)
    {
        Triage::Gate(GateReason::MidRisk)
    } else {
        Triage::Commit
    }
}

/// The lowest τ_commit at which the intent passes Stage 1, if that threshold is what decides.
pub(crate) fn commit_threshold(triaged: &Triaged, intent: &Intent, rules: &Rules) -> Option<Risk> {
    let reached = matches!(triaged.triage, Triage::Commit | Triage::Gate(GateReason::MidRisk));
    let local_risk = triaged.local_risk.filter(|_| reached && intent.blocking_req.is_empty())?;
    Some(deciding_risk(intent, local_risk, rules))
}
