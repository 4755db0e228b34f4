use prga_model::System;
use prga_model::records::{Outcome, Output};
use prga_replay::{Audit, audit};
use prga_traces::Record;

use crate::support::{Changes, records, relabelled, run};

const FAULTS: Changes = &[
    ("faults.stale", "0.2"),
    ("faults.conflict", "0.2"),
    ("faults.deadline_squeeze", "0.3"),
    ("faults.rollback_corruption", "0.2"),
    ("faults.risk_divergence", "0.1"),
];

fn audited(system: System, changes: Changes) -> Audit {
    audit(&run("uc1-busy", system, 400, changes).trace, usize::MAX).unwrap()
}

#[test]
fn the_full_contract_passes_under_every_fault() {
    for system in [System::Ours, System::FbInv] {
        let found = audited(system, FAULTS);
        assert!(found.passed && found.commits > 50, "{found:?}");
        assert_eq!(found.violations.p5, Some(0));
    }
}

#[test]
fn it_names_exactly_the_stale_commits_of_c0_only() {
    let ungated = run("uc2-busy", System::C0Only, 400, FAULTS);
    let stale_commit = |record: Record| match record {
        Record::Output(Output::Decided(it)) => {
            (it.stale && it.verdict.outcome == Outcome::Commit).then_some(it.intent)
        }
        _ => None,
    };
    let expected = Vec::from_iter(records(&ungated.trace).into_iter().filter_map(stale_commit));
    let found = audit(&ungated.trace, usize::MAX).unwrap();
    let named = found.findings.iter().filter(|it| it.property == "p1").map(|it| it.intent);
    assert_eq!(Vec::from_iter(named), expected);
    assert!(expected.len() > 40 && found.violations.p2 > 0 && found.violations.p3 > 0);
    assert_eq!((found.passed, found.violations.p5), (false, None));
}

#[test]
fn the_wireless_ablation_fails_p1_but_not_p2() {
    let violations = audited(System::NoWireless, FAULTS).violations;
    assert!(violations.p1 > 0 && violations.p2 == 0, "{violations:?}");
}

#[test]
fn it_catches_an_executor_that_ignores_its_degraded_threshold() {
    let lax = run("uc1-busy", System::Ours, 400, FAULTS);
    let claimed = relabelled(&lax.trace, System::Ours, &[("executor.tau_degraded", "0.3")]);
    let violations = audit(&claimed, 0).unwrap().violations;
    assert!(violations.p4 > 0);
    assert_eq!(violations.p4, lax.summary.counts.degraded_commits);
}

#[test]
fn it_catches_an_executor_whose_verdicts_wait_for_c2() {
    let eager = run("uc1", System::FbInv, 50, &[]);
    let found = audit(&relabelled(&eager.trace, System::Ours, &[]), 0).unwrap();
    assert_eq!((found.passed, found.separation), (false, Some(50)));
}

#[test]
fn it_says_which_assumption_of_p5_fails() {
    let cases: [(Changes, &str); 4] = [
        (&[("faults.c1_loss", "0.5"), ("planner.deadline_s", "[100, 110]")], "lost-fetch"),
        (&[("clock.arrival_offset_s", "59.5")], "crossed-boundary"),
        (&[("planner.intents_per_epoch", "200"), ("executor.tau_reject", "0.45")], "overlap"),
        (
            &[
                ("executor.revalidate", "true"),
                ("planner.snapshot_age_s", "[29, 29.9]"),
                ("executor.tau_commit", "0.7"),
            ],
            "revalidation",
        ),
    ];
    for (changes, expected) in cases {
        let found = audit(&run("uc1-busy", System::Ours, 40, changes).trace, 0).unwrap();
        let isolation = found.isolation.unwrap();
        assert!(isolation.differing_epochs > 0, "{changes:?}");
        assert_eq!((found.passed, found.violations.p5), (true, None), "{changes:?}");
        assert_eq!(isolation.assumption, Some(expected), "{isolation:?}");
    }
}

#[test]
fn a_rollback_without_a_valid_handle_is_found() {
    let eager = [("planner.sleep_below", "1.2"), ("planner.wake_above", "1.5")];
    let run = run("energy", System::C0Only, 1000, &eager);
    let rollbacks = run.summary.counts.rollbacks;
    assert_eq!((rollbacks > 0, audit(&run.trace, 0).unwrap().invalid_rollbacks), (true, Some(0)));
    let retired = relabelled(&run.trace, System::C0Only, &[("executor.policy_version", "p2")]);
    assert!(audit(&retired, 0).unwrap().invalid_rollbacks >= Some(rollbacks));
}
