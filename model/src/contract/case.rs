//! The bare contract on one stated case, with no network behind it.

use prga_sim::Time;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Evidence, Moment, Plan, Rules, System};
use crate::records::spelling::one_line;
use crate::records::{Proposal, Risk, Token, Verdict, View, Vote};
use crate::{Directory, Scenario};

#[derive(Deserialize)]
#[serde(expecting = "an object with `intent` and `view`")]
struct Case {
    #[serde(default)]
    id: Value,
    #[serde(default)]
    intent: Value,
    view: StatedView,
    #[serde(default)]
    votes: Vec<String>,
}

/// What is left out is the scenario's, or empty.
#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct StatedView {
    now: Time,
    utilization: f64,
    bandwidth_bytes: f64,
    /// Without it, `utilization`.
    headroom: Option<f64>,
    policy_version: Option<String>,
    policy_digest: Option<String>,
    scopes: Option<Vec<String>>,
    procedures: Option<Vec<String>>,
    #[serde(default)]
    consumed_handles: Vec<String>,
    #[serde(default)]
    seen_keys: Vec<String>,
    #[serde(default)]
    active: Vec<Vec<String>>,
}

/// The contract's answer to a case.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Answer {
    /// The case's `id`, as given.
    pub id: Value,
    /// How the intent ends.
    #[serde(flatten)]
    pub verdict: Verdict,
    /// The local risk, unless triage ended before it.
    pub local_risk: Option<Risk>,
}

/// A case that cannot be read. An intent that breaks the schema is no such error: it is rejected.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", one_line(.0))]
pub struct CaseError(String);

/// Decides a case: a JSON object with `id`, `intent`, `view` and `votes`.
pub fn decide(scenario: &Scenario, system: System, case: &Value) -> Result<Answer, CaseError> {
    let Case { id, intent, view, votes } = serde_path_to_error::deserialize(case)
        .map_err(|error| CaseError(crate::scenario::plain_words(&error)))?;
    if view.utilization < 0.0 || view.bandwidth_bytes < 0.0 {
        return Err(CaseError(
            "`view.utilization` and `view.bandwidth_bytes` cannot be negative".to_owned(),
        ));
    }
    let votes: Result<Vec<Vote>, _> = votes.iter().map(|vote| vote.parse()).collect();
    let votes = votes.map_err(|error| CaseError(format!("`votes`: {error}")))?;
    let mut executor = scenario.executor().clone();
    executor.policy_version = view.policy_version.unwrap_or(executor.policy_version);
    executor.policy_digest = view.policy_digest.unwrap_or(executor.policy_digest);
    executor.procedures = view.procedures.unwrap_or(executor.procedures);
    let rules = Rules::with_executor(executor, scenario, system);
    let stated_directory = view.scopes.map(Directory::new);
    let directory = stated_directory.as_ref().unwrap_or(scenario.directory());

    let proposal = Proposal::from_json(&intent, directory);
    let mut known = View {
        utilization: view.utilization,
        overlapping: 0,
        handle_taken: false,
        key_seen: false,
    };
    if let Some(intent) = proposal.intent() {
        let listed = |list: &[String], token: &Token| list.contains(&token.to_string());
        let overlaps = |keys: &&Vec<String>| {
            keys.iter().any(|key| intent.resource_keys.contains(&directory.key(key)))
        };
        known.overlapping =
            u32::try_from(view.active.iter().filter(overlaps).count()).unwrap_or(u32::MAX);
        known.handle_taken = intent
            .rollback_handle
            .present()
            .is_some_and(|handle| listed(&view.consumed_handles, &handle.id));
        known.key_seen = intent
            .envelope
            .present()
            .is_some_and(|envelope| listed(&view.seen_keys, &envelope.idempotency_key));
    }
    let headroom = view.headroom.unwrap_or(view.utilization).max(0.0);
    let moment = Moment {
        now: view.now,
        bandwidth_bytes: view.bandwidth_bytes.ceil() as u32,
        view: known,
        headroom,
    };
    let plan = Plan::new(&proposal, &moment, &rules);
    Ok(Answer { id, verdict: plan.conclude(Evidence::Votes(&votes)), local_risk: plan.local_risk })
}
