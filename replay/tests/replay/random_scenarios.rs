//! Whole scenarios drawn at random. A failure prints the commands that repeat it.

use prga_model::{Preset, System};
use prga_replay::{WhatIfOptions, audit, replay, summarize, whatif};
use prga_sim::Stream;

use crate::support::{recorded, setup};

const CASES: u64 = 600;

struct Case {
    preset: &'static str,
    seed: u64,
    epochs: u64,
    systems: [System; 2],
    world: Vec<(&'static str, String)>,
    executors: [Vec<(&'static str, String)>; 2],
}

fn pick<T: Copy>(stream: &mut Stream, choices: &[T]) -> T {
    choices[stream.below(choices.len() as u64) as usize]
}

fn executor(stream: &mut Stream) -> Vec<(&'static str, String)> {
    let mut between = |low, high| format!("{:.2}", stream.between(low, high));
    let mut keys = vec![
        ("executor.tau_commit", between(0.0, 0.65)),
        ("executor.tau_degraded", between(0.2, 0.65)),
        ("executor.tau_reject", between(0.66, 1.0)),
        ("executor.max_staleness_s", between(12.0, 40.0)),
        ("executor.min_deadline_s", between(0.0, 25.0)),
        ("executor.trust_tolerance", between(0.02, 0.4)),
    ];
    keys.push(("executor.conflict_max", (1 + stream.below(6)).to_string()));
    keys.push(("executor.revalidate", stream.chance(0.5).to_string()));
    keys.push(("executor.rollback", stream.chance(0.7).to_string()));
    keys.push(("executor.weights.headroom", pick(stream, &["0", "0", "0.2"]).to_owned()));
    keys.push(("executor.watch", stream.chance(0.7).to_string()));
    keys.push(("verifiers.confidence", pick(stream, &["0", "0.5", "0.9"]).to_owned()));
    keys
}

fn draw(number: u64) -> Case {
    let stream = &mut Stream::new(number, "scenario");
    let preset = pick(stream, Preset::ALL).name();
    let faults = [
        "faults.stale",
        "faults.conflict",
        "faults.deadline_squeeze",
        "faults.verifier",
        "faults.risk_divergence",
        "faults.rollback_corruption",
        "faults.c1_loss",
    ];
    let chances = ["0", "0", "0.05", "0.05", "0.2", "0.5"];
    let mut world = Vec::from(faults.map(|key| (key, pick(stream, &chances).to_owned())));
    let choices: [(_, &[_]); 6] = [
        ("planner.intents_per_epoch", &["1", "1", "2", "5", "20"]),
        ("clock.epoch_s", &["1.5", "4", "60", "900"]),
        ("link.fetch_ms", &["[0, 0]", "[200, 3000]", "[1000, 70000]"]),
        ("planner.hold_s", &["[1, 1]", "[60, 600]"]),
        ("messages.measured", &["false", "false", "false", "true"]),
        ("network.cells", &["2", "7", "19"]),
    ];
    let usable =
        choices.iter().filter(|(key, _)| *key != "network.cells" || preset.starts_with("uc1"));
    world.extend(usable.map(|(key, values)| (*key, pick(stream, values).to_owned())));
    if !preset.starts_with("uc") {
        // An eager planner on short readings, so that a short run has harm to undo.
        let eager = [
            ("planner.sleep_below", "1"),
            ("planner.wake_above", "1.4"),
            ("load.noise", "0.5"),
            ("load.mean", "0.5"),
            ("load.daily_swing", "0"),
        ];
        world.extend(eager.map(|(key, value)| (key, value.to_owned())));
        let epoch_s =
            world.iter().find(|(key, _)| *key == "clock.epoch_s").unwrap().1.parse::<f64>();
        world.push(("clock.reading_s", (3.0 * epoch_s.unwrap()).to_string()));
    }
    let mut system = || if stream.chance(0.4) { System::Ours } else { pick(stream, System::ALL) };
    Case {
        preset,
        systems: [system(), system()],
        seed: stream.bits(),
        epochs: 1 + stream.below(40),
        world,
        executors: [executor(stream), executor(stream)],
    }
}

impl Case {
    fn commands(&self) -> String {
        let flags = |keys: &[(&str, String)]| -> String {
            keys.iter().map(|(key, value)| format!(" --set '{key}={value}'")).collect()
        };
        let Self { preset, seed, epochs, systems: [first, second], .. } = self;
        let (world, [before, after]) =
            (flags(&self.world), self.executors.each_ref().map(|it| flags(it)));
        let run = format!("prga run {preset} --seed {seed} --epochs {epochs}{world}");
        format!(
            "{run} --system {first}{before} -o a.prga\nprga replay a.prga\nprga audit a.prga\n\
             prga whatif a.prga --system {second}{after} -o b.prga\n\
             {run} --system {second}{after} -o c.prga\nprga diff b.prga c.prga"
        )
    }

    /// Gives the commits, the late ones and the two kinds of undoing, to show that the cases were not idle.
    fn check(&self) -> [u64; 4] {
        let [first, second] = [0, 1].map(|side| {
            let keys = self.world.iter().chain(&self.executors[side]);
            let changes = Vec::from_iter(keys.map(|(key, value)| (*key, value.as_str())));
            let mut setup = setup(self.preset, self.systems[side], self.epochs, &changes);
            setup.seed = self.seed;
            setup
        });
        let run = recorded(&first);
        assert_eq!(replay(&run.trace).unwrap().difference, None);
        assert_eq!(summarize(&run.trace).unwrap(), run.summary);

        let (counts, found) = (&run.summary.counts, audit(&run.trace, 5).unwrap());
        assert_eq!(counts.intents, counts.commits + counts.rejects + counts.human_gates);
        assert_eq!((found.commits, found.violations.p1), (counts.commits, counts.stale_commits));
        assert_eq!(found.separation.unwrap_or_default(), 0);
        if matches!(first.system, System::Ours | System::FbInv) {
            assert_eq!(found.findings, []);
            let isolation = found.isolation.unwrap();
            assert_eq!(isolation.differing_epochs > 0, isolation.assumption.is_some());
            assert!(counts.late_commits == 0 || !first.scenario.executor().revalidate);
        }

        let (mut bytes, options) = (Vec::new(), WhatIfOptions::default());
        let answer = whatif(&run.trace, &second.scenario, second.system, &mut bytes, &options);
        let (answer, direct) = (answer.unwrap(), recorded(&second));
        assert!(bytes == direct.bytes, "the what-if is not the direct run");
        assert_eq!((&answer.before, &answer.after), (&run.summary, &direct.summary));
        let same_decisions = answer.before.hashes.decisions == answer.after.hashes.decisions;
        assert!(answer.changed.total > 0 || same_decisions);
        [counts.commits, counts.late_commits, counts.rollbacks, counts.preempted]
    }
}

#[test]
fn audit_replay_and_whatif_agree_with_the_direct_run() {
    let mut sums = [0; 4];
    for case in (0..CASES).map(draw) {
        let checked = std::panic::catch_unwind(|| case.check());
        let counts = checked.unwrap_or_else(|_| panic!("to repeat it:\n{}", case.commands()));
        sums = std::array::from_fn(|place| sums[place] + counts[place]);
    }
    assert!(sums[0] > 5_000 && sums.iter().all(|sum| *sum > 100), "{sums:?}");
}

#[test]
fn ours_and_fb_inv_share_three_fingerprints_on_the_presets() {
    for (preset, seed) in Preset::ALL.iter().flat_map(|it| [0, 7, u64::MAX].map(|seed| (it, seed)))
    {
        let [ours, twin] = [System::Ours, System::FbInv].map(|system| {
            let mut setup = setup(preset.name(), system, 1000, &[]);
            setup.seed = seed;
            recorded(&setup).summary.hashes
        });
        assert_ne!(ours.trace, twin.trace);
        assert_eq!(
            (ours.inputs, ours.decisions, ours.trajectory),
            (twin.inputs, twin.decisions, twin.trajectory)
        );
    }
}
