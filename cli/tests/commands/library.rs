//! The library gives what the command does.

use std::sync::{Arc, Mutex};

use prga::{CaveatKind, Monitor, Options, Run, Summary, Task};
use serde_json::{Value, json};

use crate::support::{MADE_UP_DAY, Sandbox, repository};

fn made_up_day(sandbox: &Sandbox) -> Options {
    let mut options = Options::default();
    options.scenario = Some("energy".into());
    options.intents.push(sandbox.path("day/planner.csv"));
    options.load.push(sandbox.path("day/load.csv"));
    options.topology.push(sandbox.path("day/sites.csv"));
    options
}

#[test]
fn a_run_and_its_whatif_are_the_commands() {
    let sandbox = Sandbox::new();
    let run = prga::run(&made_up_day(&sandbox)).unwrap();
    run.save(sandbox.path("own.prga")).unwrap();
    sandbox.ok(&format!("run {MADE_UP_DAY} -o day.prga"));
    assert_eq!(sandbox.read("own.prga"), sandbox.read("day.prga"));
    assert_eq!(run.text(), sandbox.ok("show day.prga"));
    assert!(run.save(sandbox.path("day/load.csv")).is_err());

    let mut strict = Options::default();
    strict.tau_commit = Some(0.0);
    let (_, changes) = run.whatif(&strict).unwrap();
    assert_eq!(json!(changes), sandbox.json("whatif day.prga --tau-commit 0 -o strict.prga"));
    strict.seed = Some(7);
    assert!(run.whatif(&strict).unwrap_err().to_string().contains("has fixed its inputs"));
}

#[test]
fn an_assessment_and_its_page_are_the_commands() {
    let sandbox = Sandbox::new();
    let assessed = prga::assess(&made_up_day(&sandbox)).unwrap();
    let command = format!("assess --scenario {MADE_UP_DAY} --html page.html");
    assert_eq!(json!(assessed.assessment()), sandbox.json(&command));
    assert_eq!(assessed.text(), sandbox.ok(&command));
    let without_command = |page: &str| page.split_once("prga assess").unwrap().0.to_owned();
    let page = without_command(&assessed.page().unwrap());
    assert!(page.contains("<svg") && page == without_command(&sandbox.text("page.html")));
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn the_reference_day_has_the_hashes_of_release_2() {
    let folder = crate::support::reference_folder().join("data/viavi-day");
    let mut options = Options::default();
    options.scenario = Some(repository().join("snapshots/release-2/energy.toml"));
    options.intents.push(folder.join("proposals.csv"));
    options.load.push(folder.join("CellReports.csv"));
    options.until = Some("2023-01-01 11:45".to_owned());
    let then = std::fs::read(repository().join("snapshots/release-2/reference-day.json")).unwrap();
    let then: Value = serde_json::from_slice(&then).unwrap();
    assert_eq!(json!(prga::run(&options).unwrap().summary().hashes), then);
}

#[test]
fn caveats_keep_their_kinds_in_a_stored_trace() {
    let sandbox = Sandbox::new();
    sandbox
        .write("log.csv", "time,action,target,hold_s\n60,sleep,a,90\n90,sing,a,\n9000,wake,a,\n");
    sandbox.write("load.csv", "time,cell,load\n0,a,0.1\n0,b,0.1\n900,a,\n900,b,0.1\n1800,a,0.1\n");
    let mut options = Options::default();
    options.scenario = Some("energy".into());
    options.intents.push(sandbox.path("log.csv"));
    options.load.push(sandbox.path("load.csv"));
    let run = prga::run(&options).unwrap();
    let caveats = run.summary().typed_caveats();
    let kind_of = |words: &str| caveats.iter().find(|it| it.text.contains(words)).map(|it| it.kind);
    assert_eq!(kind_of("on a ring"), Some(CaveatKind::Layout));
    assert_eq!(kind_of("sleep_share"), Some(CaveatKind::Power));
    assert_eq!(kind_of("In the load"), Some(CaveatKind::Load));
    assert_eq!(kind_of("Holds are rounded"), Some(CaveatKind::Log));
    assert_eq!(kind_of("later intents are left out"), Some(CaveatKind::Log));

    run.save(sandbox.path("run.prga")).unwrap();
    assert_eq!(Run::open(sandbox.path("run.prga")).unwrap().summary().typed_caveats(), caveats);
    let from_json: Summary = serde_json::from_value(json!(run.summary())).unwrap();
    assert_eq!(&from_json, run.summary());
    assert!(from_json.typed_caveats().iter().all(|it| it.kind == CaveatKind::Other));
}

#[test]
fn a_monitor_hears_its_own_work_and_cancels_no_other() {
    let (heard, cancelled) = (Arc::new(Mutex::new(Vec::new())), Monitor::new());
    let (mut options, epochs, canceller) = (Options::default(), heard.clone(), cancelled.clone());
    options.monitor = cancelled.on_progress(move |it| {
        assert_eq!((it.task, it.total), (Task::Running, Some(1000)));
        epochs.lock().unwrap().push(it.done);
        if it.done > 500 {
            canceller.cancel();
        }
    });
    assert_eq!(prga::run(&options).unwrap_err().to_string(), "interrupted");
    assert_eq!(*heard.lock().unwrap(), [256, 512]);
    assert_eq!(prga::run(&Options::default()).unwrap().summary().epochs, 1000);
}

#[test]
fn an_assessment_reports_each_of_its_stages() {
    let (sandbox, heard) = (Sandbox::new(), Arc::new(Mutex::new(Vec::new())));
    let (mut options, stages) = (made_up_day(&sandbox), heard.clone());
    options.monitor = Monitor::new().on_progress(move |it| {
        stages.lock().unwrap().push(match it.task {
            Task::Studying if it.done == 0 => "first run begun",
            Task::Studying => "run ended",
            _ => "running",
        })
    });
    prga::assess(&options).unwrap().page().unwrap();
    let mut heard = heard.lock().unwrap();
    heard.dedup();
    assert_eq!(*heard, ["running", "first run begun", "run ended", "running"]);
}

#[test]
fn a_replay_of_one_job_starts_no_thread() {
    let sandbox = Sandbox::new();
    prga::run(&made_up_day(&sandbox)).unwrap().save(sandbox.path("day.prga")).unwrap();
    let threads = |jobs: usize| {
        let heard = Arc::new(Mutex::new(Vec::new()));
        let ids = heard.clone();
        let monitor = Monitor::new().with_jobs(jobs).on_progress(move |_| {
            let (mut ids, own) = (ids.lock().unwrap(), std::thread::current().id());
            if !ids.contains(&own) {
                ids.push(own);
            }
        });
        let trace = prga_traces::Trace::open(&sandbox.path("day.prga")).unwrap();
        assert!(prga_replay::replay(&trace.monitored(&monitor)).unwrap().difference.is_none());
        heard.lock().unwrap().len()
    };
    assert_eq!([threads(1), threads(2)], [1, Monitor::new().threads().min(2)]);
}
