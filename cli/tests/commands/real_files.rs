//! Other people's files, from the folder that `PRGA_TEST_DATA` names.

use serde_json::Value;

use crate::support::{Sandbox, reference_folder};

fn with_fork_captures() -> Sandbox {
    let (fork, sandbox) = (reference_folder().join("data/wirelessagent-fork"), Sandbox::new());
    for name in ["KB", "NKB"] {
        let file = fork.join(format!("network_slicing_results_DSv3{name}.csv"));
        sandbox.copy_in(&file, &format!("{name}.csv"));
    }
    sandbox
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn the_main_job_runs_on_a_real_capture() {
    let sandbox = with_fork_captures();
    for name in ["KB", "NKB"] {
        sandbox.ok(&format!("run uc2 --intents {name}.csv -o {name}.prga"));
        std::fs::remove_file(sandbox.path(&format!("{name}.csv"))).unwrap();
    }
    sandbox.ok("replay KB.prga");
    let asked = sandbox.json("whatif KB.prga --tau-commit 0.6");
    let at_c0 = |side: &str| asked[side]["counts"]["c0_commits"].as_u64().unwrap();
    assert!(at_c0("after") > at_c0("before"));
    sandbox.exits(1, "diff KB.prga NKB.prga").says("intent 4 (row 4)");
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn two_real_planners_differ_but_not_through_the_papers_bridge() {
    let sandbox = with_fork_captures();
    for (bridge, are_alike) in [("faithful", false), ("paper", true)] {
        let groups = &sandbox
            .json(&format!("compare uc2 --intents KB.csv --intents NKB.csv --bridge {bridge}"))["groups"];
        assert_eq!(groups[0]["metrics"] == groups[1]["metrics"], are_alike, "{bridge}");
    }
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn real_load_replays_without_its_source_and_takes_a_whatif() {
    let folder = reference_folder();
    let slices = "--load-id slice_id --load-value 'tx_brate downlink [Mbps]' --load-capacity 10";
    let cases = [
        ("uc1", "barcelona-lte", "--load-value rb_down", 4192),
        ("uc1", "itu-5g", "--load-id BS,CellName --date-order mdy", 7344),
        ("uc2", "colosseum-slices", slices, 19387),
        (
            "uc1",
            "oran-cells",
            "--load-id nrCellIdentity --load-time measTimeStampRf --load-value throughput",
            5000,
        ),
    ];
    for (preset, source, options, rows) in cases {
        let sandbox = Sandbox::new();
        for entry in
            std::fs::read_dir(folder.join("data").join(source)).unwrap().map(Result::unwrap)
        {
            sandbox.copy_in(&entry.path(), &format!("load/{}", entry.file_name().display()));
        }
        let files = String::from_iter(
            sandbox
                .names_in("load")
                .iter()
                .filter(|it| it.ends_with(".csv") && !it.starts_with("BSinfo"))
                .filter(|it| !it.starts_with("ECdata"))
                .map(|it| format!("'load/{it}' ")),
        );
        let summary = sandbox.json(&format!("run {preset} --load {files} {options} -o run.prga"));
        assert_eq!(summary["load"]["rows"], rows);
        std::fs::remove_dir_all(sandbox.path("load")).unwrap();
        sandbox.ok("replay run.prga");
        assert_eq!(
            sandbox.json("whatif run.prga --tau-commit 0")["after"]["counts"]["c0_commits"],
            0
        );
    }
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn decide_gives_the_reference_answers() {
    let folder = reference_folder();
    let lines = |text: &str| -> Vec<Value> {
        text.lines().map(|it| serde_json::from_str(it).unwrap()).collect()
    };
    let sandbox = Sandbox::new();
    for preset in ["uc1", "uc2"] {
        sandbox.copy_in(&folder.join(format!("contract/{preset}.jsonl")), "cases.jsonl");
        let cases = lines(&sandbox.text("cases.jsonl"));
        for system in ["ours", "st-inv", "no-c1"] {
            let command = format!(
                "decide {preset} --system {system} --set executor.conflict_max=4 cases.jsonl"
            );
            let answers = lines(&sandbox.ok(&command));
            assert_eq!(answers.len(), cases.len());
            for (case, answer) in cases.iter().zip(answers) {
                let expected = &case["expect"][system];
                for key in ["outcome", "path", "gate_reason", "reject_reason"] {
                    assert_eq!(answer[key], expected[key], "{} under {system}", case["id"]);
                }
                assert_eq!(answer["local_risk"].as_f64(), expected["local_risk"].as_f64());
            }
        }
    }
}
