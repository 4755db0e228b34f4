use serde_json::json;

use crate::support::{Sandbox, assert_snapshot};

#[test]
fn the_whole_paper_reads_as_it_did() {
    assert_snapshot("paper", &Sandbox::new().ok("paper"));
}

#[test]
fn the_json_gives_each_figure_its_values_role_and_verdict() {
    let result = Sandbox::new().json("paper --only Captured --seeds 3-5 --jobs 2");
    assert_eq!((&result["seeds"], &result["run_count"]), (&json!([3, 4, 5]), &json!(9)));
    let bytes = json!({
        "experiment": "captured", "use_case": "uc2", "subject": "ours vs fb-inv",
        "metric": "bytes_change", "paper": -607.0, "tolerance": 1.0, "below": null,
        "role": "given", "note": null, "ours": -607.0, "interval": [-607.0, -607.0],
        "verdict": "match", "reason": null,
    });
    assert_eq!(result["figures"][1], bytes);
    let given = json!({"role": "given", "matches": 2, "misses": 0, "unmeasured": 0});
    assert_eq!(result["scores"][0], given);
}

#[test]
fn a_capture_is_named_and_never_replaced() {
    let sandbox = Sandbox::new();
    let command = "paper --only captured --intents slices.csv";
    sandbox.write("slices.csv", "action,target\nSLA_ESCALATE,urllc\n");
    sandbox.exits(0, command).says("`slices.csv` stands in");
    sandbox.exits(2, &format!("{command} --html slices.csv"));
    assert!(sandbox.text("slices.csv").starts_with("action"));
}

#[test]
fn a_misspelt_experiment_gets_the_nearest() {
    Sandbox::new().exits(2, "paper --only tau-swep").says("did you mean `tau-sweep`");
}
