use prga_model::System;
use prga_replay::{Advice, Goal, Lineup, Study, Subject, Tuning};

use crate::support::{run, setup};

fn tune(subject: &Subject, goal: Goal) -> Tuning {
    Study::default().tune(subject, &"1-4".parse().unwrap(), goal).unwrap()
}

/// A short run would otherwise end before the load has risen.
const EARLY_PEAK: (&str, &str) = ("load.peak_hour", "3");

fn busy(epochs: u64) -> Subject {
    setup("uc1-busy", System::Ours, epochs, &[EARLY_PEAK]).into()
}

#[test]
fn its_choice_is_non_inferior_in_a_comparison_on_the_seeds_that_confirmed_it() {
    let tuning = tune(&busy(500), Goal::MarginPp(2.0));
    assert_eq!((tuning.advice, tuning.confirmed_on.as_str()), (Advice::Change, "seeds 5-8"));
    let choice = tuning.recommended.unwrap();
    assert!(choice > 0.3 && choice < 0.5, "{choice}");

    let entries = [choice, 0.3].map(|it| it.to_string()).map(|threshold| {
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
    let short = Subject::recorded(&run("uc1-busy", System::Ours, 10, &[]).trace).unwrap();
    for subject in [short, busy(20)] {
        let tuning = tune(&subject, Goal::MarginPp(0.5));
        assert_eq!((tuning.advice, tuning.recommended), (Advice::TooLittleData, None));
    }
}

#[test]
fn a_trace_is_confirmed_on_times_that_were_not_searched() {
    let recorded = run("uc1-busy", System::Ours, 2000, &[]);
    let tuning = tune(&Subject::recorded(&recorded.trace).unwrap(), Goal::MarginPp(3.0));
    assert_eq!(tuning.advice, Advice::Change);
    let searched = tuning.frontier.iter().find(|it| it.tau_commit == 0.3).unwrap().commits;
    assert_eq!(searched + tuning.confirmation[0].commits, recorded.summary.counts.commits);
}

#[test]
fn its_figures_are_pooled_and_no_bound_claims_more_than_the_commits_allow() {
    let recorded = run("uc1-busy", System::Ours, 2000, &[]);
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

#[test]
fn it_warns_when_the_current_threshold_is_itself_unsafe() {
    let warns = |threshold| {
        let subject = busy(400).with(System::Ours, &[("executor.tau_commit", threshold)]).unwrap();
        tune(&subject, Goal::MarginPp(0.5)).reason.contains("far from the safest")
    };
    assert!(warns("0.55") && !warns("0.3"));
}
