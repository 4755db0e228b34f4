use prga_model::System;
use prga_model::records::{Outcome, Output, Path};
use prga_replay::story;
use prga_traces::{Record, Trace};

use crate::support::{at_threshold, records, run};

fn commits_at_c0(trace: &Trace, tau_commit: f64, intent: u64) -> bool {
    records(&at_threshold(trace, tau_commit).1).iter().any(|record| {
        matches!(record, Record::Output(Output::Decided(it))
            if it.intent == intent && (it.verdict.outcome, it.verdict.path) == (Outcome::Commit, Path::C0))
    })
}

#[test]
fn each_claimed_threshold_holds_on_both_sides() {
    for (preset, each_epoch) in [("uc1-busy", "1"), ("uc2-busy", "1"), ("uc1-busy", "3")] {
        let changes = [
            ("planner.intents_per_epoch", each_epoch),
            ("faults.stale", "0.1"),
            ("faults.risk_divergence", "0.1"),
        ];
        let trace = run(preset, System::Ours, 40, &changes).trace;
        let mut claims = [0; 2];
        for intent in 1..=40 {
            let turning = story(&trace, intent).unwrap().turning;
            let passes = |tau_commit| commits_at_c0(&trace, tau_commit, intent);
            let holds = match turning.tau_commit {
                Some(turn) => passes(turn) && !passes(turn - 1e-9),
                None => ![0.0, 0.3, 0.55, 0.8].into_iter().any(passes),
            };
            assert!(holds, "{preset}, intent {intent}: {}", turning.text);
            claims[usize::from(turning.tau_commit.is_some())] += 1;
        }
        assert!(claims[0] > 2 && claims[1] > 10, "{claims:?}");
    }
}

#[test]
fn the_four_terms_add_up_to_the_local_risk() {
    let trace = run("uc1-busy", System::Ours, 30, &[("faults.conflict", "0.5")]).trace;
    let stories = (1..=30).map(|intent| story(&trace, intent).unwrap());
    let scored = Vec::from_iter(stories.filter(|it| it.local_risk.is_some()));
    assert!(scored.len() > 20);
    for told in scored {
        let terms = &told.explanation.risk_terms;
        let sum: f64 = terms.iter().map(|term| term.weight * term.factor).sum();
        assert!(terms.len() == 4 && (sum - told.local_risk.unwrap()).abs() < 1e-9, "{told:?}");
        assert_eq!(told.timeline.last().unwrap().after_ms, told.latency_ms);
    }
}

#[test]
fn an_intent_that_is_not_there_gets_the_range() {
    let trace = run("uc1", System::Ours, 12, &[]).trace;
    for intent in [0, 13] {
        assert!(story(&trace, intent).unwrap_err().to_string().contains("from 1 to 12"));
    }
}
