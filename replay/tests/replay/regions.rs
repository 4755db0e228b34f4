//! What is left out or shared to make a large network fast changes no answer.

use std::fmt::Write;

use prga_model::records::{Ask, Input, Outcome, Output, Path};
use prga_model::{Scenario, System};
use prga_replay::{Account, Files, Setup, account, replay};
use prga_sim::Stream;
use prga_traces::{Record, Trace, TraceWriter};

use crate::support::{Run, at_threshold, recorded, records, setup};

fn of_log(log: &str, epochs: u64) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let mut files = Files::default();
    std::fs::write(files.intents.insert(folder.path().join("log.csv")), log).unwrap();
    let changes =
        [("load.mean", "0.8"), ("executor.weights.headroom", "0.3"), ("clock.epoch_s", "60")];
    let setup: Setup = setup("energy", System::Ours, epochs, &changes);
    recorded(&setup.with_files(&files, Some(epochs)).unwrap().0)
}

/// Made-up actions on the first cells, so dense that they meet. One of `stride` cells is acted on.
fn dense_log(cells: u64, stride: u64) -> String {
    let (mut log, mut luck) =
        ("time,action,target,to,hold_s\n".to_owned(), Stream::new(stride, "log"));
    for row in 0..60 {
        let [cell, to] = [(); 2].map(|()| stride * (1 + luck.below(cells / stride)));
        let (action, to) = match luck.below(12) {
            0 => ("LOAD_REDIRECT", format!("cell-{to}")),
            1 => ("RF_POWER_REDUCE", String::new()),
            2..=4 => ("CELL_WAKE", String::new()),
            _ => ("CELL_SLEEP", String::new()),
        };
        let hold = if luck.chance(0.3) { "1500" } else { "" };
        writeln!(log, "{},{action},cell-{cell},{to},{hold}", row / 2 * 200).unwrap();
    }
    log
}

fn commits_at_c0(trace: &Trace, tau_commit: f64, intent: u64) -> bool {
    records(&at_threshold(trace, tau_commit).1).iter().any(|record| {
        matches!(record, Record::Output(Output::Decided(it))
            if it.intent == intent && (it.verdict.outcome, it.verdict.path) == (Outcome::Commit, Path::C0))
    })
}

#[test]
fn a_story_that_looks_at_some_cells_holds_for_the_whole_network() {
    let mut indirect = 0;
    for (cells, stride) in [(6, 1), (12, 1), (18, 1), (42, 1), (18, 2)] {
        let trace = of_log(&dense_log(cells, stride), 110).trace;
        for intent in 1..=60 {
            let Account::Story(story) = account(&trace, intent).unwrap() else { continue };
            let passes = |tau_commit| commits_at_c0(&trace, tau_commit, intent);
            let holds = match story.turning.tau_commit {
                Some(turn) => passes(turn) && (turn == 0.0 || !passes(turn - 1e-9)),
                None => ![0.0, 0.3, 0.55, 0.8].into_iter().any(passes),
            };
            assert!(holds, "{cells} cells, intent {intent}: {}", story.turning.text);
            indirect += u32::from(story.turning.text.contains("Earlier intents go otherwise"));
        }
    }
    assert!(indirect > 5, "{indirect}");
}

#[test]
fn a_whatif_lists_each_change_with_its_life_in_both_runs() {
    let before = of_log(&dense_log(12, 1), 3_000).trace;
    let (answer, after) = at_threshold(&before, 0.8);
    assert!(answer.changed.intents.len() > 10);
    for change in &answer.changed.intents {
        for (course, trace) in [(change.before, &before), (change.after, &after)] {
            let Account::Story(story) = account(trace, change.intent).unwrap() else { panic!() };
            let harm_min = story.aftermath.map(|it| it.harm_min);
            assert_eq!((course.is_unsafe, course.harm_min), (story.is_unsafe, harm_min));
        }
    }
}

/// Every cell's state at each of so many minutes, in an order of its own.
fn restated_log(minutes: u64) -> String {
    let mut log = "time,cell,state\n".to_owned();
    for (minute, place) in (0..minutes).flat_map(|minute| (0..42).map(move |it| (minute, it))) {
        let cell = place * 11 % 42 + 1;
        let state = if cell == 2 && minute % 40 > 20 { "asleep" } else { "awake" };
        writeln!(log, "{},cell-{cell},{state}", 60 * minute).unwrap();
    }
    log
}

#[test]
fn a_restated_setting_takes_under_two_bytes_and_keeps_its_row() {
    let [short, long] = [100, 300].map(|minutes| of_log(&restated_log(minutes), 300));
    assert!(long.bytes.len() - short.bytes.len() < 2 * 200 * 42, "{}", long.bytes.len());
    assert_eq!(replay(&long.trace).unwrap().difference, None);
    let Account::Repeat(told) = account(&long.trace, 250 * 42 + 4).unwrap() else { panic!() };
    assert_eq!((told.row, told.epoch, &*told.target), (Some(250 * 42 + 4), 250, "cell-34"));
}

#[test]
fn a_run_of_repeats_must_follow_an_earlier_one() {
    let trace = of_log(&restated_log(3), 3).trace;
    for (record, count, cause) in
        [(0, 1, "repeats none"), (1, 0, "repeats none"), (1, 20_000, "limit")]
    {
        let mut all = records(&trace);
        let mut asked = all.iter_mut().filter_map(|it| match it {
            Record::Input(Input::Asked(asked)) => Some(asked),
            _ => None,
        });
        asked.nth(record).unwrap().asks.push(Ask::Along { row_step: 1, count });
        let mut writer = TraceWriter::new(Vec::new(), &trace.header().unwrap()).unwrap();
        all.iter().for_each(|record| record.send(&mut writer));
        let edited =
            Trace::from_bytes("edited", writer.finish(false, &Default::default()).unwrap().0);
        let error = replay(&edited).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_changed_key_gives_the_scenario_that_its_own_text_does() {
    let tables = "extends = 'energy'\n[network.sites]\na = { site = 's', idle_w = 9.0 }\n\
        b = { site = 's' }\nc = { site = 't' }\n[network.relations]\na = { c = 2.0 }";
    let base = Scenario::from_toml(tables).unwrap();
    for change in [
        ("executor.tau_commit", "0.5"),
        ("network.never_sleep", "b"),
        ("network.lasting", "false"),
        ("Network.Sites.c.site", "s"),
        ("network", "{ relations = { b = { c = 1.0 } } }"),
    ] {
        let changed = base.with(&[change]).unwrap();
        let text = serde_json::to_string(&changed).unwrap();
        let afresh: Scenario = serde_json::from_str(&text).unwrap();
        assert!(changed == afresh && changed != base, "{change:?}");
        assert_eq!(changed.differences(&base).len(), 1, "{change:?}");
        let [one, other] = [changed, afresh].map(|it| recorded(&Setup::new(&it)).summary.hashes);
        assert_eq!(one, other, "{change:?}");
    }
}
