use std::fs;

use prga_model::System;
use prga_replay::{Axis, Lineup, Seeds, Study, Subject, Sweep};

use crate::support::{Changes, recorded, run, setup};

fn axes(texts: &[&str]) -> Vec<Axis> {
    texts.iter().map(|text| text.parse().unwrap()).collect()
}

fn sweep(study: &Study, changes: Changes, shard: Option<&str>) -> Sweep {
    let base = setup("uc2-busy", System::Ours, 50, changes).into();
    let axes = axes(&["executor.tau_commit=0.2:0.4:0.1", "system=ours,st-inv"]);
    study.sweep(&base, &axes, &"1-3".parse().unwrap(), shard.map(|it| it.parse().unwrap())).unwrap()
}

fn lineup(systems: [System; 2], epochs: u64, seeds: &str) -> Lineup {
    let entries = systems
        .map(|it| (it.to_string(), setup("uc1-busy", it, epochs, &[("load.peak_hour", "3")])));
    let mut lineup = Lineup::new(entries.into());
    lineup.seeds = seeds.parse().unwrap();
    lineup
}

#[test]
fn a_range_lands_on_its_decimals() {
    let values = |text| axes(&[text]).remove(0).values.join(" ");
    assert_eq!(values("k=0.1:0.4:0.05"), "0.1 0.15 0.2 0.25 0.3 0.35 0.4");
    assert_eq!(values("k=10:-10:-10"), "10 0 -10");
    assert_eq!(values("k=[1,2], [3,4]"), "[1,2] [3,4]");
    for wrong in ["k", "k=0:1:0", "k=1:0:0.1", "k=0:1", "k=1,,2", "k=0:1:1e-12", "k=0:nan:1"] {
        assert!(wrong.parse::<Axis>().is_err(), "{wrong}");
    }
}

#[test]
fn seeds_are_never_repeated_or_endless() {
    assert_eq!("7,1-3".parse::<Seeds>().unwrap()[..], [7, 1, 2, 3]);
    for wrong in ["1-3,2", "5-1", "", "-1", "0-18446744073709551615"] {
        assert!(wrong.parse::<Seeds>().is_err(), "{wrong}");
    }
}

#[test]
fn each_run_of_a_sweep_is_the_run_made_alone_for_any_number_of_jobs() {
    let [one, many] = [1, 5].map(|jobs| {
        let mut study = Study::default();
        study.jobs = jobs;
        sweep(&study, &[], None)
    });
    assert_eq!((one.runs.len(), &one), (18, &many));
    for found in &one.runs {
        let threshold = found.tau_commit.to_string();
        let mut alone = setup("uc2-busy", found.system, 50, &[("executor.tau_commit", &threshold)]);
        alone.seed = found.seed;
        assert_eq!(*found, recorded(&alone).summary);
        let same_luck = found.hashes.inputs == one.runs[0].hashes.inputs;
        assert_eq!(same_luck, found.seed == one.runs[0].seed);
    }
}

#[test]
fn a_sweep_of_a_trace_equals_the_direct_runs() {
    let subject = Subject::recorded(&run("uc1-busy", System::Ours, 80, &[]).trace).unwrap();
    let axes = axes(&["executor.tau_commit=0.1,0.5"]);
    let swept = Study::default().sweep(&subject, &axes, &Seeds::default(), None).unwrap();
    let direct = |it| run("uc1-busy", System::Ours, 80, &[("executor.tau_commit", it)]).summary;
    assert_eq!(swept.runs, ["0.1", "0.5"].map(direct));
}

#[test]
fn shards_fill_a_store_that_gives_what_one_machine_would() {
    let folder = tempfile::tempdir().unwrap();
    let stored = |changes, shard| {
        let mut study = Study::default();
        study.store = Some(folder.path().to_owned());
        (sweep(&study, changes, shard), study.reused())
    };
    for shard in ["1/4", "2/4", "3/4", "4/4"] {
        assert_eq!(stored(&[], Some(shard)).1, 0);
    }
    let alone = sweep(&Study::default(), &[], None);
    assert_eq!(stored(&[], None), (alone.clone(), 18));

    let victim = fs::read_dir(folder.path()).unwrap().next().unwrap().unwrap().path();
    let edited = fs::read_to_string(&victim).unwrap().replace("\"intents\":50", "\"intents\":51");
    fs::write(victim, edited).unwrap();
    assert_eq!(stored(&[], None), (alone, 17));
    assert_eq!(stored(&[("load.noise", "0.01")], None).1, 0);
}

#[test]
fn a_comparison_tells_harm_from_none() {
    let verdict = |systems| {
        let compared = Study::default().compare(&lineup(systems, 400, "1-5")).unwrap();
        compared.contrasts[0].unsafe_commits
    };
    let twin = verdict([System::Ours, System::FbInv]);
    assert_eq!(
        (twin.non_inferior, twin.difference_pp, twin.fisher_p),
        (Some(true), Some(0.0), Some(1.0))
    );
    let ungated = verdict([System::C0Only, System::Ours]);
    assert!(ungated.non_inferior == Some(false) && ungated.fisher_p.unwrap() < 1e-6);
}

#[test]
fn a_comparison_says_when_it_has_too_little_data() {
    for (epochs, seeds, note) in [(2000, "1", "Too few seeds"), (10, "1-10", "too few to judge")] {
        let systems = [System::Ours, System::FbInv];
        let compared = Study::default().compare(&lineup(systems, epochs, seeds)).unwrap();
        assert_eq!(compared.contrasts[0].unsafe_commits.non_inferior, None);
        assert!(compared.notes[0].contains(note), "{:?}", compared.notes);
    }
}
