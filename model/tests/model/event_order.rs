//! Time is exact, and events at one instant follow their rank.

use prga_model::records::Action::RfPowerReduce;
use prga_model::records::{Input, Output};
use prga_model::{Engine, Feed, Inputs, System, Tally, Time};
use serde_json::json;

use crate::support::*;

#[test]
fn a_boundary_precedes_a_timeout_and_that_an_arrival() {
    let gated = json!({"needs_upgrade": true, "rollback_handle": {"id": "shared"}});
    let first = patched(c0(RfPowerReduce, "cell-1", 30.0), gated);
    let second =
        patched(c0(RfPowerReduce, "cell-1", 60.0), json!({"rollback_handle": {"id": "shared"}}));
    let log = Script::new(&scenario("uc1", &[]), System::Ours)
        .send_with(30.0, &first, lost_fetch())
        .send(60.0, &second)
        .finish();

    let sixty = Time::from_secs(60);
    let at_sixty = log.records.iter().filter_map(|record| match record {
        Record::In(Input::Epoch(epoch)) if epoch.epoch == 1 => Some("boundary"),
        Record::In(Input::Arrival(arrival)) if arrival.at == sixty => Some("arrival"),
        Record::Out(Output::TimedOut { at, .. }) if *at == sixty => Some("timeout"),
        Record::Out(Output::Decided(decision)) if decision.at == sixty => Some("verdict"),
        _ => None,
    });
    assert_eq!(Vec::from_iter(at_sixty), ["boundary", "timeout", "verdict", "arrival"]);
    assert_eq!(log.verdicts()[1], "commit c0", "the first had let go of the key and the handle");
}

#[test]
fn a_commit_on_a_boundary_waits_for_the_next() {
    let script = Script::new(&scenario("uc1", &[]), System::Ours);
    let log = script.send(59.99, &c0(RfPowerReduce, "cell-1", 59.99)).until(60.0).finish();
    assert_eq!(log.decisions()[0].at, Time::from_secs(60));
    assert_eq!(Vec::from_iter(log.states().iter().map(|state| state.applied.len())), [0, 0, 1]);
}

#[test]
fn commits_reach_the_network_in_intent_order_whoever_was_quicker() {
    let slow = patched(c0(RfPowerReduce, "cell-1", 1.0), json!({"needs_upgrade": true}));
    let log = Script::new(&scenario("uc1", &[]), System::Ours)
        .send_with(1.0, &slow, fetch_of(5000))
        .send(2.0, &c0(RfPowerReduce, "cell-2", 2.0))
        .finish();
    assert_eq!(log.decisions_as_made()[0].intent, 2);
    assert_eq!(log.states()[1].applied, [(1, RfPowerReduce), (2, RfPowerReduce)]);
}

#[test]
fn a_million_short_epochs_have_exact_boundaries() {
    let changes = [
        ("clock.epoch_s", "0.1"),
        ("clock.arrival_offset_s", "0"),
        ("planner.intents_per_epoch", "0"),
        ("network.cells", "1"),
    ];
    let scenario = scenario("uc1", &changes);
    let mut inputs = Inputs::new(&scenario, 1, 1_000_000, &Feed::default()).unwrap();
    let (mut engine, mut tally) = (Engine::new(&scenario, System::Ours), Tally::new(&scenario));
    let mut due_ns = 0;
    while let Some(input) = inputs.next_input() {
        engine.feed(input, &mut tally).unwrap();
        assert_eq!(engine.now().as_nanos(), due_ns);
        due_ns += 100_000_000;
    }
    assert_eq!(engine.now(), Time::from_secs(100_000));
}

#[test]
fn inputs_out_of_order_are_refused() {
    let scenario = scenario("uc1", &[]);
    let log = generated(&scenario, System::Ours, 1, 2);
    let (mut engine, mut tally) = (Engine::new(&scenario, System::Ours), Tally::new(&scenario));
    let mut feed = |input| engine.feed(&input, &mut tally).map_err(|error| error.to_string());
    let early = feed(Input::Epoch(log.epochs()[1].clone()));
    assert_eq!(early.unwrap_err(), "epoch 1 stands where epoch 0 should");
    feed(Input::Epoch(log.epochs()[0].clone())).unwrap();
    let early = feed(Input::Arrival(log.arrivals()[1].clone()));
    assert_eq!(early.unwrap_err(), "intent 2 stands where intent 1 should");
    feed(Input::Arrival(log.arrivals()[0].clone())).unwrap();
    assert!(engine.finish(&mut tally).unwrap_err().to_string().contains("inside an epoch"));
}
