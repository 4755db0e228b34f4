//! What each command prints.

use crate::support::{MADE_UP_DAY, Sandbox, assert_snapshot};

/// Each command with its exit code and both streams.
fn transcript(commands: &[&str]) -> String {
    let sandbox = Sandbox::new();
    sandbox.ok("run uc1-busy --intents planner.csv -o night.prga");
    let entry = |arguments: &&str| {
        let ran = sandbox.run(arguments);
        format!("$ prga {arguments}\n{}{}[exit {}]\n\n", ran.err, ran.out, ran.code)
    };
    commands.iter().map(entry).collect()
}

#[test]
fn the_main_job() {
    let commands = [
        "run uc1-busy --intents planner.csv",
        "replay runs",
        "verify night.prga",
        "whatif night.prga --tau-commit 0.4 --list 5 -o bolder.prga",
        "diff night.prga bolder.prga",
        "show night.prga --intent 5",
        "audit night.prga",
    ];
    assert_snapshot("main-job", &transcript(&commands));
}

#[test]
fn a_made_up_day() {
    let commands = [
        &format!("run {MADE_UP_DAY} -o day.prga"),
        "whatif day.prga --tau-commit 0 --list 3 -o verified.prga",
        "show day.prga --intent 1",
        "show day.prga --intent 12",
        "audit day.prga",
    ];
    assert_snapshot("made-up-day", &transcript(&commands));
}

#[test]
fn summaries() {
    let commands = ["run uc1 --json -o a.prga", "run uc2 --json -o a.prga"];
    assert_snapshot("summaries", &transcript(&commands));
}

#[test]
fn an_event_listing() {
    let commands = [
        "run uc2-busy --epochs 2 --tau-commit 0.1 --json -o short.prga",
        "export short.prga --format records",
        "export short.prga --format decisions",
        "export short.prga --format epochs",
        "export short.prga --format intents",
    ];
    let text = transcript(&commands);
    assert_snapshot("events", &text[text.find("$ prga export").unwrap()..]);
}

#[test]
fn studies() {
    let commands = [
        "compare uc1-busy --systems ours,c0-only --seeds 1-3 --stress faults.stale=0.3",
        "sweep night.prga --vary executor.tau_commit=0.25:0.35:0.05",
        "tune night.prga",
        "scenario",
    ];
    assert_snapshot("studies", &transcript(&commands));
}

#[test]
fn findings() {
    let commands = [
        "whatif night.prga --system c0-only --list 0 -o ungated.prga",
        "audit ungated.prga --list 4",
        "whatif night.prga --tau-commit 0.300001 -o same.prga",
    ];
    assert_snapshot("findings", &transcript(&commands));
}

#[test]
fn errors() {
    let commands = [
        "run uc3",
        "run --system our",
        "run --set executor.tau_comit=0.4",
        "run --tau-commit 1.5",
        "run --epochs 0",
        "run planner.csv",
        "run --intents nowhere.csv",
        "show planner.csv",
        "show night.prga --intent 721",
        "whatif night.prga --set faults.stale=0.5",
        "whatif night.prga -o night.prga",
        "sweep night.prga --vary executor.tau_commit=0.1 --seeds 1-3",
        "sweep uc1 --vary faults.stale=0:1:0.0001 --vary faults.conflict=0:1:0.01",
    ];
    assert_snapshot("errors", &transcript(&commands));
}
