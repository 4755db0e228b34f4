//! Stage 1 told check by check, with its numbers.

use serde::Serialize;

use super::checks::{envelope_fault, is_expired, is_stale, rollback_fault};
use super::{Gate, Moment, Plan, Rules, System, resolve, risk};
use crate::records::{
    Arrival, Attachment, GateReason, Intent, Reversibility, Risk, Triage, Triaged, View,
};
use crate::{Scenario, Weights};

/// One test that the executor made.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// Which.
    pub name: &'static str,
    /// Whether the intent got past it.
    pub passed: bool,
    /// What was compared.
    pub detail: String,
}

/// Why the executor did what it did with an intent, up to the fetch.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// Stage 1's checks in order, up to the one that ended it.
    pub checks: Vec<Check>,
    /// The name, weight and factor of each of the risk's terms, if triage got that far.
    pub risk_terms: Vec<RiskTerm>,
    /// Stage 2's budget test, for a gated intent.
    pub budget: Option<Check>,
}

/// One term of the local risk.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RiskTerm {
    /// `action`, `staleness`, `conflict`, `contention` or, if it has a weight, `headroom`.
    pub name: &'static str,
    /// Its weight.
    pub weight: f64,
    /// φ, σ̂, ĉ, n̂ or ĥ.
    pub factor: f64,
}

fn check(name: &'static str, passed: bool, detail: String) -> Check {
    Check { name, passed, detail }
}

fn structural(name: &'static str, fault: Option<&str>, otherwise: &str) -> Check {
    check(name, fault.is_none(), fault.unwrap_or(otherwise).to_owned())
}

impl Explanation {
    pub(crate) fn new(
        scenario: &Scenario,
        system: System,
        arrival: &Arrival,
        moment: Moment,
    ) -> Self {
        let rules = Rules::new(scenario, system);
        let view = moment.view;
        let plan = Plan::new(&arrival.proposal, &moment, &rules);
        let fault = arrival.proposal.schema_fault_in(scenario);
        let mut checks = vec![structural(
            "schema",
            fault.as_deref(),
            "every field is there and fits the catalog",
        )];
        let (mut risk_terms, mut budget) = (Vec::new(), None);
        if let Some(intent) = arrival.proposal.intent() {
            checks.extend(admission_checks(intent, &moment, &rules));
            if let Some(local_risk) = plan.local_risk {
                checks.extend(risk_checks(intent, local_risk, &view, &rules));
                risk_terms = terms(intent, &moment, &rules);
                budget = matches!(plan.triage, Triage::Gate(_))
                    .then(|| budget_check(intent, &moment, &rules));
            }
        }
        if let Some(failed) = checks.iter().position(|check| !check.passed) {
            checks.truncate(failed + 1);
        }
        Self { checks, risk_terms, budget }
    }
}

/// The lowest τ_commit at which the intent passes Stage 1, if that threshold is what decides.
#[inline]
pub(crate) fn commit_threshold(triaged: &Triaged, intent: &Intent, rules: &Rules) -> Option<Risk> {
    let reached = matches!(triaged.triage, Triage::Commit | Triage::Gate(GateReason::MidRisk));
    let local_risk = triaged.local_risk.filter(|_| reached && intent.blocking_req.is_empty())?;
    Some(risk::deciding_risk(intent, local_risk, rules))
}

fn admission_checks(intent: &Intent, moment: &Moment, rules: &Rules) -> Vec<Check> {
    let Moment { now, view, .. } = moment;
    let executor = &rules.executor;
    let expiry = format!("expires at {} s; now is {now} s", intent.expires_at);
    let expiry = check("expiry", !is_expired(intent.expires_at, *now), expiry);
    if rules.system.row().gate == Gate::Open {
        return vec![expiry];
    }
    if rules.system.row().gate == Gate::PlannersScore {
        let (score, threshold) = (intent.risk_score, executor.legacy_threshold);
        return vec![
            expiry,
            check(
                "planner's score",
                score < threshold,
                format!("{score}; trusted below {threshold}"),
            ),
        ];
    }
    let enveloped = if intent.envelope == Attachment::Absent {
        "there is none"
    } else {
        "valid, and its key is new"
    };
    let mut checks =
        vec![structural("envelope", envelope_fault(intent, view, rules), enveloped), expiry];
    if rules.system.row().sees_wireless {
        let age = now.distance(intent.state_epoch);
        let detail = format!(
            "the snapshot is {age} s from now; the limit is {} s",
            executor.max_staleness_s
        );
        checks.push(check("staleness", !is_stale(intent.state_epoch, *now, rules), detail));
    }
    let irreversible = intent.reversibility_class == Reversibility::Irreversible;
    let handled = if irreversible {
        "irreversible, so no handle is needed"
    } else {
        "all five conditions hold"
    };
    checks.push(structural("rollback", rollback_fault(intent, *now, view, rules), handled));
    checks
}

fn risk_checks(intent: &Intent, local_risk: Risk, view: &View, rules: &Rules) -> [Check; 6] {
    let executor = &rules.executor;
    let gap = risk::divergence(intent, local_risk);
    let deciding = risk::deciding_risk(intent, local_risk, rules);
    let decider = if rules.system.row().class_decides { "class risk" } else { "local risk" };
    let open: Vec<String> = intent.blocking_req.iter().map(ToString::to_string).collect();
    [
        check(
            "reject floor",
            local_risk < executor.tau_reject,
            format!("local risk {local_risk}; τ_reject is {}", executor.tau_reject),
        ),
        check(
            "divergence",
            gap <= executor.trust_tolerance,
            format!(
                "the planner said {}, {gap} away; the limit is {}",
                intent.risk_score, executor.trust_tolerance
            ),
        ),
        check(
            "planner upgrade",
            !intent.needs_upgrade,
            format!("needs_upgrade is {}", intent.needs_upgrade),
        ),
        check(
            "local conflict",
            view.overlapping == 0,
            format!("active intents on its keys: {}", view.overlapping),
        ),
        check(
            "prerequisites",
            open.is_empty(),
            if open.is_empty() { "none open".to_owned() } else { open.join(", ") },
        ),
        check(
            "commit threshold",
            deciding <= executor.tau_commit,
            format!("{decider} {deciding}; τ_commit is {}", executor.tau_commit),
        ),
    ]
}

fn terms(intent: &Intent, moment: &Moment, rules: &Rules) -> Vec<RiskTerm> {
    let weighted =
        rules.executor.weights.in_order().into_iter().zip(risk::factors(intent, moment, rules));
    let named = Weights::NAMES.into_iter().zip(weighted);
    named
        .filter(|(name, (weight, _))| *name != "headroom" || *weight > 0.0)
        .map(|(name, (weight, factor))| RiskTerm { name, weight, factor: factor.min(1.0) })
        .collect()
}

fn budget_check(intent: &Intent, moment: &Moment, rules: &Rules) -> Check {
    if !rules.system.row().has_evidence {
        return check("budget", false, "this system never fetches evidence".to_owned());
    }
    let detail = format!(
        "{} s and {} B left; a fetch needs more than {} s and {} B",
        intent.expires_at.saturating_sub(moment.now),
        moment.bandwidth_bytes,
        rules.executor.min_deadline_s,
        rules.executor.min_bandwidth_bytes,
    );
    check("budget", resolve::can_fetch(intent, moment, rules), detail)
}
