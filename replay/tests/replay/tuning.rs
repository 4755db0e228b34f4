use prga_model::System;
use prga_replay::{Advice, Goal, Lineup, Study, Subject, Tuning};

use crate::support::{Run, run, setup};

fn tune(subject: &Subject, goal: Goal) -> Tuning {
    Study::default().tune(subject, &"1-4".parse().unwrap(), goal).unwrap()
}

/// A short run would otherwise end before the load has risen.
const EARLY_PEAK: (&str, &str) = ("load.peak_hour", "3");

fn busy(epochs: u64) -> Subject {
    setup("uc1-busy", System::Ours, epochs, &[EARLY_PEAK]).into()
}

#[test]
fn its_choice_is_non_inferior_to_verifying_all_on_the_seeds_that_confirmed_it() {
    let tuning = tune(&busy(500), Goal::MarginPp(2.0));
    assert_eq!((tuning.advice, tuning.confirmed_on.as_str()), (Advice::Change, "seeds 5-8"));
    let choice = tuning.recommended.unwrap();
    assert!(choice > 0.3 && choice < 0.5, "{choice}");

    let entries = [choice, 0.0].map(|it| it.to_string()).map(|threshold| {
        (
            threshold.clone(),
            setup(
                "uc1-busy",
                System::Ours,
                500,
                &[EARLY_PEAK, ("executor.tau_commit", &threshold)],
            ),
        )
    });
    let mut lineup = Lineup::new(entries.into());
    (lineup.seeds, lineup.margin_pp) = ("5-8".parse().unwrap(), 2.0);
    let contrast = Study::default().compare(&lineup).unwrap().contrasts.remove(0);
    assert_eq!(contrast.unsafe_commits.non_inferior, Some(true));
    assert!(contrast.metrics["ttfsa_ms"].upper_bound.unwrap() < 0.0);
}

#[test]
fn the_weights_move_the_choice() {
    let choice = |weights: &str| {
        tune(&busy(300), Goal::Objective(weights.parse().unwrap())).recommended.unwrap()
    };
    assert!(choice("1,0,0,0") > 0.45);
    assert!(choice("1,0,1000000,0") < 0.38);
}

#[test]
fn too_little_data_recommends_nothing() {
    assert_eq!(tune(&busy(100), Goal::MarginPp(20.0)).advice, Advice::TooLittleData);
    let short = Subject::recorded(&run("uc1-busy", System::Ours, 10, &[]).trace).unwrap();
    for subject in [short, busy(20)] {
        let tuning = tune(&subject, Goal::MarginPp(0.5));
        assert_eq!((tuning.advice, tuning.recommended), (Advice::TooLittleData, None));
    }
}

fn days(days: u64) -> Run {
    run("uc1-busy", System::Ours, days * 720, &[("clock.epoch_s", "120")])
}

#[test]
fn a_trace_is_confirmed_on_whole_days_that_were_not_searched() {
    let recorded = days(4);
    let tuning = tune(&Subject::recorded(&recorded.trace).unwrap(), Goal::MarginPp(3.0));
    assert_eq!([tuning.searched_on, tuning.confirmed_on], ["days 1 and 3", "days 2 and 4"]);
    let searched = tuning.frontier.iter().find(|it| it.tau_commit == 0.3).unwrap().commits;
    assert_eq!(searched + tuning.confirmation[0].commits, recorded.summary.counts.commits);
}

#[test]
fn three_days_only_hint() {
    let tuning = tune(&Subject::recorded(&days(3).trace).unwrap(), Goal::MarginPp(3.0));
    assert_eq!((tuning.advice, tuning.recommended), (Advice::TooLittleData, None));
    assert!(
        tuning.reason.contains("takes 4 whole days") && tuning.reason.contains("unconfirmed"),
        "{}",
        tuning.reason
    );
}

#[test]
fn its_figures_are_pooled_and_no_bound_claims_more_than_the_commits_allow() {
    let recorded = days(4);
    let tuning = tune(&Subject::recorded(&recorded.trace).unwrap(), Goal::MarginPp(3.0));
    let current =
        tuning.frontier.iter().chain(&tuning.confirmation).filter(|it| it.tau_commit == 0.3);
    let harm: f64 = current.map(|it| it.unsafe_pct.mean.unwrap() / 100.0 * it.commits as f64).sum();
    assert!((harm - recorded.summary.counts.unsafe_commits as f64).abs() < 1e-6, "{harm}");
    for other in tuning.frontier.iter().filter(|it| it.tau_commit != 0.3) {
        let room =
            other.unsafe_change.upper_bound.unwrap() - other.unsafe_change.difference.unwrap();
        assert!(room > 299.0 / other.commits as f64, "{other:?}");
    }
}

fn from(threshold: f64) -> Tuning {
    let subject = busy(700).with(System::Ours, &[("executor.tau_commit", threshold.to_string())]);
    tune(&subject.unwrap(), Goal::MarginPp(1.0))
}

#[test]
fn it_tightens_a_bold_threshold_and_its_advice_then_stands() {
    let first = from(0.55);
    let advised = first.recommended.unwrap();
    assert!(first.reason.starts_with("Tighten") && advised < 0.42, "{}", first.reason);
    assert!(first.confirmation[0].breach_min > first.confirmation.last().unwrap().breach_min);
    let second = from(advised);
    assert_eq!((second.advice, second.recommended), (Advice::Keep, Some(advised)));
    assert_eq!(from(0.1).recommended, Some(advised));
}

#[test]
fn it_names_the_assumed_snapshot_age_when_that_moves_the_answer() {
    let tuning = from(0.3);
    let changing = tuning.sensitivity.iter().filter(|it| it.changes_advice);
    assert!(Vec::from_iter(changing.map(|it| it.figure)).contains(&"snapshot age"));
    assert!(tuning.reason.contains("planner.snapshot_age_s"), "{}", tuning.reason);
}

#[test]
fn a_gain_of_a_few_milliseconds_is_not_worth_a_change() {
    let instant = [EARLY_PEAK, ("link.fetch_ms", "[1, 2]"), ("link.verifier_ms", "[1, 2]")];
    let subject = setup("uc1-busy", System::Ours, 500, &instant).into();
    let tuning = tune(&subject, Goal::MarginPp(2.0));
    assert_eq!(tuning.advice, Advice::Keep, "{}", tuning.reason);
}

#[test]
fn fitted_weights_are_much_faster_on_seeds_that_no_step_saw() {
    let day = setup("uc1-busy", System::Ours, 1000, &[]);
    let tuning =
        Study::default().tune_weights(&day.clone().into(), &"1-3".parse().unwrap(), 1.0).unwrap();
    let keys = tuning.settings.unwrap().keys().into_iter().map(|(key, it)| (key, it.to_string()));
    let mut fitted = day.clone();
    fitted.scenario = fitted.scenario.with(&Vec::from_iter(keys)).unwrap();
    let mut lineup = Lineup::new(vec![("fitted".into(), fitted), ("present".into(), day)]);
    lineup.seeds = "101-110".parse().unwrap();
    let change = Study::default().compare(&lineup).unwrap().contrasts.remove(0).metrics;
    assert!(change["ttfsa_ms"].change_pct.unwrap() < -45.0, "{:?}", change["ttfsa_ms"]);
    assert!(change["unsafe_pct"].difference.unwrap() < 0.3, "{:?}", change["unsafe_pct"]);
    assert!(change["yield_pct"].difference.unwrap() > -0.3, "{:?}", change["yield_pct"]);
}
