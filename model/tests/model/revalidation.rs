//! `executor.revalidate` repeats the expiry, staleness and rollback checks at the commit.

use prga_model::System;
use prga_model::records::Action::CellSleep;
use serde_json::json;

use crate::support::*;

#[test]
fn what_lapses_during_the_fetch_commits_only_without_revalidation() {
    // The intent arrives at 1 s, and its verdict comes at 9.11 s.
    let cases = [
        (json!({"expires_at": 9}), "reject c1 mid-risk expired"),
        (json!({"state_epoch": -21, "risk_score": 0.39}), "reject c1 mid-risk stale"),
        (json!({"rollback_handle": {"expires_at": 9}}), "reject c1 mid-risk rollback"),
        // Its own hold on its handle does not count against it.
        (json!({"expires_at": 9.11}), "commit c1 mid-risk"),
    ];
    for (changes, revalidated) in cases {
        let intent = patched(c0(CellSleep, "cell-1", 1.0), changes);
        let verdicts = ["false", "true"].map(|revalidate| {
            let changes = [("executor.revalidate", revalidate), ("executor.tau_commit", "0")];
            let script = Script::new(&scenario("uc1", &changes), System::Ours);
            script.send_with(1.0, &intent, fetch_of(8000)).finish().verdicts().remove(0)
        });
        assert_eq!(verdicts, ["commit c1 mid-risk", revalidated]);
    }
}

#[test]
fn revalidation_takes_late_commits_to_zero() {
    for preset in ["uc1", "uc2"] {
        let [plain, revalidated] = ["false", "true"].map(|revalidate| {
            let changes = [("executor.revalidate", revalidate), ("link.fetch_ms", "[200, 30000]")];
            tallied(&scenario(preset, &changes), System::Ours, 5, 1000).counts().clone()
        });
        assert!(plain.late_commits > 50, "{plain:?}");
        assert_eq!(revalidated.late_commits, 0);
        assert!(revalidated.commits > revalidated.c0_commits);
    }
}
