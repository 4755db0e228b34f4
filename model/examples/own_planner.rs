//! Drives the engine with a planner of your own: `cargo run -p prga-model --example own_planner`.
//!
//! The [`Environment`] supplies the load and each intent's luck. The planner here puts the idlest
//! cell to sleep once an epoch, whatever its neighbours carry, and three systems get to judge it.

use std::error::Error;

use prga_model::records::{Action, Proposal, Share};
use prga_model::{Engine, Environment, Feed, Scenario, System, Tally, Time};
use serde_json::{Value, json};

const SEED: u64 = 42;
const EPOCHS: u64 = 1440;

fn main() -> Result<(), Box<dyn Error>> {
    let scenario = Scenario::preset("uc1-busy")?;
    for system in [System::Ours, System::StInv, System::C0Only] {
        let tally = simulate(&scenario, system)?;
        let counts = tally.counts();
        println!(
            "{system:8} {:4} commits, {:3} unsafe, {:3} safe intents refused, {:4.0} ms to commit",
            counts.commits,
            counts.unsafe_commits,
            counts.safe_refused,
            tally.metrics().ttfsa_ms.unwrap_or(f64::NAN),
        );
    }
    Ok(())
}

fn simulate(scenario: &Scenario, system: System) -> Result<Tally, Box<dyn Error>> {
    let mut environment = Environment::new(scenario, SEED, &Feed::default())?;
    let mut engine = Engine::new(scenario, system);
    let mut tally = Tally::new(scenario);

    engine.feed(environment.next_epoch(), &mut tally)?;
    for epoch in 0..EPOCHS {
        let now = scenario.clock().start_of(epoch).saturating_add(Time::from_secs(10));
        let (taken_at, load) = environment.telemetry(now);
        if let Some(intent) = plan(scenario, now, taken_at, load) {
            let proposal = Proposal::from_json(&intent, scenario.directory());
            engine.feed(&environment.arrival(now, proposal), &mut tally)?;
        }
        // The boundary that ends the epoch labels its intents and applies its commits.
        engine.feed(environment.next_epoch(), &mut tally)?;
    }
    engine.finish(&mut tally)?;
    Ok(tally)
}

/// A C0 intent, from the load that was offered at `taken_at`.
fn plan(scenario: &Scenario, now: Time, taken_at: Time, load: &[Share]) -> Option<Value> {
    let (load, cell) = load.iter().zip(scenario.directory().names()).min()?;
    let in_seconds = |span| now.saturating_add(Time::from_secs(span));
    Some(json!({
        "intent_type": Action::CellSleep,
        "proposed_action": {"hold_s": 60},
        "target_scope": [cell],
        "resource_keys": [format!("{cell}/power")],
        "state_epoch": taken_at,
        "expires_at": in_seconds(30),
        "reversibility_class": Action::CellSleep.reversibility(),
        "risk_score": 0.17 + 0.2 * load.fraction().min(1.0),
        "rollback_handle": {
            "id": format!("undo-{now}"),
            "scope": cell,
            "policy_version": scenario.executor().policy_version,
            "expires_at": in_seconds(900),
            "procedure": "restore",
        },
        "needs_upgrade": false,
        "blocking_req": [],
    }))
}
