//! Words and numbers for the tests that the contract made. Nothing here decides.

use serde::Serialize;

use super::checks::{envelope_fault, rollback_fault};
use super::triage::Test;
use super::{Moment, Plan, Rules, risk};
use crate::records::{Attachment, Intent, Proposal, Reversibility, Risk};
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

impl Explanation {
    pub(crate) fn new(
        proposal: &Proposal,
        moment: &Moment,
        rules: &Rules,
        scenario: &Scenario,
    ) -> Self {
        let mut made = Vec::new();
        let plan =
            Plan::noting(proposal, moment, rules, &mut |test, passed| made.push((test, passed)));
        let Some(intent) = proposal.intent() else {
            let detail = proposal.schema_fault_in(scenario).unwrap_or_default();
            let checks = vec![Check { name: "schema", passed: false, detail }];
            return Self { checks, risk_terms: Vec::new(), budget: None };
        };
        let check = |(test, passed)| {
            let (name, detail) =
                describe(test, intent, plan.local_risk.unwrap_or_default(), moment, rules);
            Check { name, passed, detail }
        };
        let budget = made.pop_if(|(test, _)| *test == Test::Budget).map(check);
        let risk_terms = plan.local_risk.map(|_| terms(intent, moment, rules)).unwrap_or_default();
        Self { checks: made.into_iter().map(check).collect(), risk_terms, budget }
    }
}

/// A test's name, and what it compared.
fn describe(
    test: Test,
    intent: &Intent,
    risk: Risk,
    moment: &Moment,
    rules: &Rules,
) -> (&'static str, String) {
    let (Moment { now, view, bandwidth_bytes, .. }, executor) = (moment, &rules.executor);
    let (score, fault_or) =
        (intent.risk_score, |fault: Option<&str>, sound| fault.unwrap_or(sound).to_owned());
    match test {
        Test::Schema => {
            let fault = rules.schema_fault(intent);
            ("schema", fault_or(fault, "every field is there and fits the catalog"))
        }
        Test::Envelope if intent.envelope == Attachment::Absent => {
            ("envelope", "there is none".to_owned())
        }
        Test::Envelope => {
            ("envelope", fault_or(envelope_fault(intent, view, rules), "valid, and its key is new"))
        }
        Test::Expiry => ("expiry", format!("expires at {} s; now is {now} s", intent.expires_at)),
        Test::Staleness => {
            let (age, limit) = (now.distance(intent.state_epoch), executor.max_staleness_s);
            ("staleness", format!("the snapshot is {age} s from now; the limit is {limit} s"))
        }
        Test::Rollback if intent.reversibility_class == Reversibility::Irreversible => {
            ("rollback", "irreversible, so no handle is needed".to_owned())
        }
        Test::Rollback => (
            "rollback",
            fault_or(rollback_fault(intent, *now, view, rules), "all five conditions hold"),
        ),
        Test::RejectFloor => {
            ("reject floor", format!("local risk {risk}; τ_reject is {}", executor.tau_reject))
        }
        Test::Divergence => {
            let (gap, limit) = (risk::divergence(intent, risk), executor.trust_tolerance);
            ("divergence", format!("the planner said {score}, {gap} away; the limit is {limit}"))
        }
        Test::Upgrade => ("planner upgrade", format!("needs_upgrade is {}", intent.needs_upgrade)),
        Test::Conflict => {
            ("local conflict", format!("active intents on its keys: {}", view.overlapping))
        }
        Test::Prerequisites if intent.blocking_req.is_empty() => {
            ("prerequisites", "none open".to_owned())
        }
        Test::Prerequisites => (
            "prerequisites",
            Vec::from_iter(intent.blocking_req.iter().map(ToString::to_string)).join(", "),
        ),
        Test::Threshold => {
            let decider =
                if rules.system.row().class_decides { "class risk" } else { "local risk" };
            let (deciding, limit) = (risk::deciding_risk(intent, risk, rules), executor.tau_commit);
            ("commit threshold", format!("{decider} {deciding}; τ_commit is {limit}"))
        }
        Test::PlannersScore => {
            ("planner's score", format!("{score}; trusted below {}", executor.legacy_threshold))
        }
        Test::Budget if !rules.system.row().has_evidence => {
            ("budget", "this system never fetches evidence".to_owned())
        }
        Test::Budget => {
            let left =
                format!("{} s and {bandwidth_bytes} B", intent.expires_at.saturating_sub(*now));
            let least =
                format!("{} s and {} B", executor.min_deadline_s, executor.min_bandwidth_bytes);
            ("budget", format!("{left} left; a fetch needs more than {least}"))
        }
    }
}

fn terms(intent: &Intent, moment: &Moment, rules: &Rules) -> Vec<RiskTerm> {
    let weighted = risk::factors(intent, moment, rules).terms(&rules.executor.weights);
    let named = Weights::NAMES.into_iter().zip(weighted);
    named
        .filter(|(name, (weight, _))| *name != "headroom" || *weight > 0.0)
        .map(|(name, (weight, factor))| RiskTerm { name, weight, factor })
        .collect()
}
