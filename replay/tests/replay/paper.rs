//! The paper's experiments: the fit holds, and the verdicts follow from the runs.

use prga_model::{Scenario, System, UseCase};
use prga_replay::paper::{Experiment, Figure, Programme, Reproduction, Role, Verdict};
use prga_replay::{Setup, Study, record};

fn programme(experiments: &[Experiment], seeds: &str) -> Programme {
    let mut programme = Programme::default();
    (programme.experiments, programme.seeds) = (experiments.to_vec(), seeds.parse().unwrap());
    programme
}

fn reproduce(experiments: &[Experiment], seeds: &str) -> Reproduction {
    Study::default().paper(&programme(experiments, seeds)).unwrap()
}

fn find<'a>(reproduction: &'a Reproduction, subject: &str, metric: &str) -> &'a Figure {
    let is_it = |it: &&Figure| {
        it.use_case == UseCase::SliceProtection && it.subject == subject && it.metric == metric
    };
    reproduction.figures.iter().find(is_it).unwrap()
}

#[test]
fn the_fit_holds_on_seeds_that_neither_it_nor_the_paper_used() {
    // Ten seeds leave too much to luck: the first ten of these put one fitted figure just outside.
    let reproduction = reproduce(Experiment::ALL, "70000-70029");
    assert_eq!(reproduction.figures.len(), 154);
    for figure in &reproduction.figures {
        assert!(figure.ours.is_some(), "{figure:?}");
        match figure.role {
            Role::Context => assert_eq!(figure.verdict, None),
            Role::Predicted => {
                assert_eq!(figure.reason.is_some(), figure.verdict == Some(Verdict::Miss));
            }
            _ => assert_eq!(figure.verdict, Some(Verdict::Match), "{figure:?}"),
        }
    }
    assert_eq!(reproduction.regimes.len(), 2 * (4 + 22));
    assert!(reproduction.tau_sweep.iter().all(|point| point.ttfsa_ms.interval.is_some()));
}

#[test]
fn a_figure_is_that_of_the_same_run_made_alone() {
    let reproduction = reproduce(&[Experiment::Ablation], "7");
    let stale = Scenario::preset("uc2").unwrap().with(&[("faults.stale", "1")]).unwrap();
    let mut setup = Setup::new(&stale);
    (setup.system, setup.seed, setup.epochs) = (System::NoWireless, 7, 500);
    let alone = record(&setup, std::io::sink()).unwrap().metrics.stale_rejected_pct;
    assert_eq!(find(&reproduction, "no-wireless", "stale_rejected_pct").ours, alone);
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let programme = programme(&[Experiment::StaleCampaign, Experiment::Captured], "1-3");
    let [one, five] = [1, 5].map(|jobs| {
        let mut study = Study::default();
        study.jobs = jobs;
        study.paper(&programme).unwrap()
    });
    assert_eq!(one, five);
}

#[test]
fn an_experiment_alone_gives_the_figures_that_it_gives_among_the_others() {
    let together = reproduce(Experiment::ALL, "7").figures;
    let apart = Experiment::ALL.iter().flat_map(|it| reproduce(&[*it], "7").figures);
    assert_eq!(together, Vec::from_iter(apart));
}

#[test]
fn a_figure_that_needs_an_interval_is_no_match_on_two_seeds() {
    let reproduction = reproduce(&[Experiment::Main], "7-8");
    let bound = find(&reproduction, "ours vs st-inv", "unsafe_upper_bound_pp");
    assert_eq!((bound.ours, bound.verdict), (None, Some(Verdict::Unmeasured)));
    assert!(bound.reason.as_ref().unwrap().contains("takes 3"));
}

#[test]
fn a_capture_stands_in_for_the_made_up_stream() {
    let folder = tempfile::tempdir().unwrap();
    let mut programme = programme(&[Experiment::Captured], "42-51");
    let made_up = Study::default().paper(&programme).unwrap();
    assert!(made_up.notes[0].contains("made-up"));

    let path = folder.path().join("planner.csv");
    programme.intents = Some(path.clone());
    let with_rows = |rows| {
        let log = format!("action,target\n{}", "SLA_ESCALATE,urllc\n".repeat(rows));
        std::fs::write(&path, log).unwrap();
        Study::default().paper(&programme).unwrap()
    };
    // The paper's bridge keeps nothing of a stream but its length.
    let (as_long, shorter) = (with_rows(300), with_rows(20));
    assert_eq!(as_long.figures, made_up.figures);
    assert_ne!(shorter.figures, made_up.figures);
    assert!(shorter.notes[0].contains("planner.csv"));

    programme.experiments = vec![Experiment::Main];
    let unread = Study::default().paper(&programme).unwrap_err();
    assert!(unread.to_string().contains("`captured`"));
}
