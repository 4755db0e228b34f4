use std::process::Stdio;

use crate::support::{Sandbox, assert_caveat};

#[test]
fn a_whatif_writes_the_bytes_of_the_direct_run() {
    let sandbox = Sandbox::new();
    for source in ["uc2 --seed 18446744073709551615", "uc1-busy --intents planner.csv"] {
        sandbox.ok(&format!("run {source} -o first.prga"));
        sandbox.ok("whatif first.prga -o same.prga");
        assert!(sandbox.read("same.prga") == sandbox.read("first.prga"));
        for change in ["--tau-commit 0.55", "--system fb-inv --set executor.revalidate=true"] {
            sandbox.ok(&format!("whatif first.prga {change} -o asked.prga"));
            sandbox.ok(&format!("run {source} {change} -o direct.prga"));
            assert!(sandbox.read("asked.prga") == sandbox.read("direct.prga"));
            sandbox.exits(1, "diff first.prga asked.prga");
            sandbox.ok("diff first.prga asked.prga --layer inputs");
        }
    }
}

#[test]
fn the_hash_is_of_all_but_the_last_32_bytes_and_show_prints_the_same_summary() {
    let sandbox = Sandbox::new();
    let summary = sandbox.json("run --epochs 3000 -o run.prga");
    let bytes = sandbox.read("run.prga");
    let (body, end) = bytes.split_at(bytes.len() - 32);
    assert_eq!(summary["hashes"]["trace"], blake3::hash(body).to_string());
    assert_eq!(blake3::hash(body).as_bytes(), end);
    assert_eq!(sandbox.json("show run.prga"), summary);
}

#[test]
fn without_a_name_a_run_goes_under_runs_named_after_its_hash() {
    let sandbox = Sandbox::new();
    let summary = sandbox.json("run uc2 --epochs 5 --set name=../../up");
    let name = format!("up-ours-42-{:.12}.prga", summary["hashes"]["trace"].as_str().unwrap());
    assert_eq!(sandbox.names_in("runs"), [name]);
    sandbox.ok(&format!("whatif '{}' --tau-commit 0", summary["file"].as_str().unwrap()));
    assert_eq!(sandbox.ok("replay runs").lines().count(), 2);
}

#[test]
fn exported_intents_and_printed_presets_read_back_bit_for_bit() {
    let sandbox = Sandbox::new();
    let settings =
        "--epochs 300 --tau-commit 0.30000000000000004 --set faults.rollback_corruption=0.3";
    let first = sandbox.json(&format!("run uc2-busy {settings} -o first.prga"));
    assert_eq!(first["tau_commit"], 0.30000000000000004);
    sandbox.ok("export first.prga --format intents -o c0.jsonl");
    sandbox.ok("scenario uc2-busy -o mine.toml");
    sandbox.ok(&format!("run mine.toml {settings} -o copy.prga"));
    sandbox.ok("diff first.prga copy.prga");
    let again = sandbox.json(&format!("run mine.toml {settings} --intents c0.jsonl -o again.prga"));
    for layer in ["inputs", "decisions", "trajectory"] {
        assert_eq!(again["hashes"][layer], first["hashes"][layer], "{layer}");
    }
}

#[test]
fn a_capture_saved_with_crlf_makes_the_same_trace() {
    let sandbox = Sandbox::new();
    sandbox.write("windows.csv", sandbox.text("planner.csv").replace('\n', "\r\n"));
    sandbox.ok("run uc1-busy --intents planner.csv -o lf.prga");
    sandbox.ok("run uc1-busy --intents windows.csv -o crlf.prga");
    sandbox.ok("diff lf.prga crlf.prga");
}

#[test]
fn the_scenario_may_follow_the_load_files() {
    let sandbox = Sandbox::new();
    sandbox.write("load.csv", "time,load\n2026-01-01 00:00,0.2\n2026-01-01 00:05,0.4\n");
    assert_eq!(sandbox.json("run --load load.csv uc2 -o run.prga")["scenario"], "uc2");
}

#[test]
fn runs_that_write_one_name_at_once_do_not_mix() {
    let sandbox = Sandbox::new();
    let children = Vec::from_iter((1..=4).map(|seed| {
        let arguments = format!("run --epochs 8000 --seed {seed} -o shared.prga");
        sandbox.command(&arguments).stdout(Stdio::null()).spawn().unwrap()
    }));
    for mut child in children {
        assert!(child.wait().unwrap().success());
    }
    sandbox.ok("replay shared.prga");
    assert_eq!(sandbox.names_in("."), ["day", "export", "planner.csv", "shared.prga"]);
}

#[test]
fn decide_answers_a_case_a_line_and_names_a_bad_line() {
    let sandbox = Sandbox::new();
    let view = r#"{"now": 110, "utilization": 0.3, "bandwidth_bytes": 8192, "policy_version": "p1",
        "policy_digest": "d1", "scopes": ["cell-3"], "procedures": ["restore"],
        "consumed_handles": [], "seen_keys": [], "active": []}"#;
    let case = format!(r#"{{"id": "a", "intent": {{}}, "votes": [], "view": {view}}}"#);
    sandbox.write("cases.jsonl", case.replace('\n', " ") + "\n{\"id\": \n");
    let ran = sandbox.exits(2, "decide uc1 cases.jsonl");
    let answer = r#"{"id":"a","outcome":"reject","path":"c0","gate_reason":"none","reject_reason":"schema","local_risk":null}"#;
    assert_eq!(ran.says("line 2").out.trim_end(), answer);
}

#[test]
fn an_unknown_action_is_neither_guessed_at_nor_late() {
    let sandbox = Sandbox::new();
    sandbox.write("verbs.csv", "action,target\ncell_jam,cell-1\ncell_slep,cell-1\n");
    let ran = sandbox.exits(0, "run --intents verbs.csv -o run.prga");
    ran.says("\"cell_jam\" (the actions are").says("\"cell_slep\" (did you mean \"CELL_SLEEP\"");
    assert!(!sandbox.ok("export run.prga --format records").contains("\"late\":true"));
}

#[test]
fn each_default_that_a_log_needs_is_a_caveat_which_a_whatif_follows() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "bare.csv",
        "action,target,hold_s\nreduce_power,cell-1,\nsleep,cell-2,90\nsleep,cell-3,\n",
    );
    let summary = sandbox.json("run --intents bare.csv --epochs 2 -o run.prga");
    assert_caveat(&summary, "no amount for 1 of its intents, so it is 0.2");
    assert_caveat(&summary, "no hold_s for 1 of its intents, so the change ends after 60 s");
    assert_caveat(&summary, "lengthens 1 of the log's, such as 90 s");
    let asked = sandbox.json("whatif run.prga --set network.default_amount=0.3 -o other.prga");
    assert_caveat(&asked["after"], "so it is 0.3");
}
