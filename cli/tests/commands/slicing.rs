//! Slices whose shares last, on made-up files.

use serde_json::Value;

use crate::support::{Sandbox, UNGATED, assert_figures};

/// Each slice is offered half of its contracted maximum for an hour: 0.375, 0.175 and 0.1.
fn run(sandbox: &Sandbox, log: &str, options: &str) -> Value {
    let rows = String::from_iter((0..4).map(|it| format!("{},0.5,0.5,0.5\n", it * 900)));
    sandbox.write("load.csv", format!("time,embb,urllc,mmtc\n{rows}"));
    sandbox.write("log.csv", format!("time,slice,share\n{}\n", log.replace(' ', "\n")));
    sandbox.json(&format!("run slicing --load load.csv --intents log.csv {options} -o run.prga"))
}

#[test]
fn a_share_that_is_restated_is_unchanged() {
    let step = |at: u32| format!("{at},embb,50% {at},urllc,30% {at},mmtc,20%");
    let summary = run(&Sandbox::new(), &[0, 60, 120].map(step).join(" "), UNGATED);
    assert_figures(&summary, &[("intents", 3.0), ("unchanged", 6.0), ("served_pct", 100.0)]);
}

#[test]
fn reductions_go_first_and_an_overbooking_share_fails() {
    let (sandbox, start) = (Sandbox::new(), "0,embb,0.5 0,urllc,0.3 0,mmtc,0.2");
    let swapped = run(&sandbox, &format!("{start} 60,embb,0.6 60,urllc,0.2"), UNGATED);
    assert_figures(&swapped, &[("failed", 0.0)]);
    assert_eq!(sandbox.exported("run.prga", "decisions", "target")[3..], ["urllc", "embb"]);

    assert_figures(&run(&sandbox, &format!("{start} 60,embb,0.6"), UNGATED), &[("failed", 1.0)]);
    let endings = sandbox.exported("run.prga", "decisions", "ended_by");
    assert_eq!([&endings[0], &endings[3]], ["end-of-run", "failed"]);
}

#[test]
fn a_share_below_the_demand_does_harm_unless_it_sets_only_the_minimum() {
    let sandbox = Sandbox::new();
    for (sets, harm_min) in [("all", 59.0), ("max", 59.0), ("min", 0.0)] {
        let summary =
            run(&sandbox, "0,embb,0.2", &format!("{UNGATED} --set network.share_sets={sets}"));
        assert_figures(&summary, &[("harm_min", harm_min)]);
    }
    for (watch, harm_min) in [(false, 15.0), (true, 1.0)] {
        let options = format!("--system c0-only --set executor.watch={watch}");
        assert_figures(&run(&sandbox, "0,embb,0.2", &options), &[("harm_min", harm_min)]);
    }
    assert_figures(&run(&sandbox, "0,embb,0.2", ""), &[("rejects", 1.0), ("harm_min", 0.0)]);
}

#[test]
fn the_rule_states_shares_in_proportion_to_demand() {
    let sandbox = Sandbox::new();
    run(&sandbox, "0,embb,0.5", "");
    sandbox.ok("run slicing --load load.csv -o run.prga");
    let shares = sandbox.exported("run.prga", "decisions", "target amount");
    assert_eq!(shares[..3], ["embb 0.576", "urllc 0.269", "mmtc 0.153"]);
}
