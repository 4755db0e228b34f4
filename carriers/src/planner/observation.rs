//! All that a planner needs to write a valid intent now.

use prga_model::Time;
use prga_model::records::{Action, Reversibility};
use prga_replay::Live;
use serde_json::{Value, json};

use super::view::{Page, View};

/// Keeps the lists of handles and commits short enough for a language model to read.
const LISTED: usize = 32;
const EXAMPLE_DEADLINE: Time = Time::from_secs(30);

pub(super) fn observation(live: &Live, view: &View) -> Value {
    let (scenario, (state_epoch, load)) = (live.scenario(), live.telemetry());
    let (executor, directory, Page { mut objects, seen }) =
        (scenario.executor(), scenario.directory(), view.page(live));
    // Programs for the paper's networks rely on the whole telemetry, unless they ask for less.
    if view.is_default && scenario.world().reading.is_none() {
        objects = (0..load.len() as u32).collect();
    }
    let names = objects.iter().map(|it| directory.name(*it));
    let telemetry = names
        .clone()
        .zip(&objects)
        .map(|(name, it)| json!({"name": name, "load": load[*it as usize]}));
    let mut for_intents = json!({
        "now": live.now(),
        "epoch": live.epoch(),
        "epoch_s": scenario.clock().epoch_s,
        "use_case": scenario.use_case(),
        "state_epoch": state_epoch,
        "telemetry": Vec::from_iter(telemetry),
        "active_commits": active_commits(live),
        "policy_version": executor.policy_version,
        "policy_digest": executor.policy_digest,
        "rollback_handles": Vec::from_iter(names.take(LISTED).filter_map(|name| handle(live, name))),
        "gate": {
            "system": live.system(),
            "tau_commit": executor.tau_commit,
            "tau_reject": executor.tau_reject,
            "trust_tolerance": executor.trust_tolerance,
            "max_staleness_s": executor.max_staleness_s,
            "min_deadline_s": executor.min_deadline_s,
            "conflict_max": executor.conflict_max,
            "weights": executor.weights,
        },
        "example_intent": example(live),
    });
    if let (Value::Object(all), Value::Object(seen)) = (&mut for_intents, seen) {
        all.extend(seen);
    }
    for_intents
}

/// The latest ones. They are the planner's own doing, so they give away nothing of the truth.
fn active_commits(live: &Live) -> Value {
    let directory = live.scenario().directory();
    let describe = |intent: u64| {
        let c0 = live.intent_record(intent).ok()?.arrival.proposal.to_json(directory);
        Some(
            json!({"intent": intent, "intent_type": c0["intent_type"], "resource_keys": c0["resource_keys"]}),
        )
    };
    live.active_commits().rev().take(LISTED).filter_map(describe).collect()
}

/// An unspent handle, unless the executor has no rollback procedure.
fn handle(live: &Live, scope: &str) -> Option<Value> {
    let executor = live.scenario().executor();
    let mut ids = (live.intents() + 1..).map(|serial| format!("rb-{serial}-{scope}"));
    Some(json!({
        "id": ids.find(|id| !live.is_handle_taken(id))?,
        "scope": scope,
        "policy_version": executor.policy_version,
        "expires_at": live.now().saturating_add(live.scenario().world().handle_life).min(Time::HORIZON),
        "procedure": executor.procedures.first()?,
    }))
}

/// The mildest reversible action on the idlest object, with an honest score.
fn example(live: &Live) -> Option<Value> {
    let (scenario, (state_epoch, load)) = (live.scenario(), live.telemetry());
    let actions = scenario.use_case().actions().iter();
    let action = actions
        .filter(|action| action.reversibility() == Reversibility::Reversible)
        // Where a change stays, to wake a cell that is awake would be no change.
        .filter(|action| scenario.world().default_hold.is_some() || **action != Action::CellWake)
        .min_by(|one, other| one.class_risk().total_cmp(&other.class_risk()))?;
    let (name, load) =
        scenario.directory().names().iter().zip(load).min_by_key(|(_, load)| **load)?;

    let executor = scenario.executor();
    let age =
        live.now().distance(state_epoch).as_secs_f64() / executor.max_staleness_s.as_secs_f64();
    let risk = executor.weights.action * action.class_risk()
        + executor.weights.staleness * age.min(1.0)
        + (executor.weights.contention + executor.weights.headroom) * load.fraction().min(1.0);
    Some(json!({
        "intent_type": action,
        "proposed_action": {},
        "target_scope": [name],
        "resource_keys": [format!("{name}/{}", action.resource())],
        "state_epoch": state_epoch,
        "expires_at": live.now().saturating_add(EXAMPLE_DEADLINE),
        "reversibility_class": action.reversibility(),
        "risk_score": (risk.min(1.0) * 1e3).round() / 1e3,
        "rollback_handle": handle(live, name),
        "needs_upgrade": false,
        "blocking_req": [],
    }))
}
