//! How often `tune`'s 95% bounds hold. A pool of real runs is the population, so the truth is known.

use prga_model::System;
use prga_replay::stats::{Paired, ratio_change, unsafe_change};

use crate::support::{recorded, setup};

const POOL: u64 = 120;
const DRAWS: u32 = 4_000;

/// Each run's unsafe commits and its total wait, each with its commits.
fn pool(preset: &str, tau_commit: &str, epochs: u64) -> Vec<[[f64; 2]; 2]> {
    let changes = [("executor.tau_commit", tau_commit), ("load.peak_hour", "3")];
    Vec::from_iter((0..POOL).map(|seed| {
        let mut setup = setup(preset, System::Ours, epochs, &changes);
        setup.seed = seed;
        let summary = recorded(&setup).summary;
        let commits = summary.counts.commits as f64;
        let waited = summary.metrics.ttfsa_ms.unwrap_or_default() * commits;
        [[summary.counts.unsafe_commits as f64, commits], [waited, commits]]
    }))
}

type Bound = fn(&[[f64; 2]], &[[f64; 2]]) -> Paired;

fn coverage_pct(pools: [Vec<[f64; 2]>; 2], samples: usize, bound: Bound) -> f64 {
    let truth = bound(&pools[0], &pools[1]).difference.unwrap();
    let holds = |draw: &u32| {
        let luck = blake3::hash(&draw.to_le_bytes());
        let picks =
            luck.as_bytes().iter().map(|it| usize::from(*it)).filter(|it| *it < 2 * POOL as usize);
        let picks = Vec::from_iter(picks.take(samples).map(|it| it / 2));
        let [own, other] =
            pools.each_ref().map(|pool| Vec::from_iter(picks.iter().map(|&it| pool[it])));
        bound(&own, &other).upper_bound.unwrap() >= truth
    };
    100.0 * (0..DRAWS).filter(holds).count() as f64 / f64::from(DRAWS)
}

/// Two days or three seeds are the fewest samples accepted, and these runs are so short that two or
/// three have about the fewest commits that are.
#[test]
fn the_bounds_hold_at_the_smallest_samples() {
    for preset in ["uc1-busy", "uc2-busy"] {
        let verified = pool(preset, "0", 300);
        for tau_commit in ["0.34", "0.44"] {
            let own = pool(preset, tau_commit, 300);
            for (figure, bound) in [unsafe_change as Bound, ratio_change].into_iter().enumerate() {
                let found = [2, 3, 10].map(|samples| {
                    let pools =
                        [&own, &verified].map(|it| it.iter().map(|it| it[figure]).collect());
                    coverage_pct(pools, samples, bound)
                });
                println!("{preset} at {tau_commit}, {}: {found:.1?}", ["unsafe", "TTFSA"][figure]);
                assert!(found.iter().all(|it| *it >= 93.0), "{preset} at {tau_commit}: {found:?}");
            }
        }
    }
}
