use crate::support::Sandbox;

const SWEEP: &str = "sweep uc2-busy --epochs 40 --seeds 1-3 --vary executor.tau_commit=0.2:0.4:0.05 --vary system=ours,no-c1";

#[test]
fn the_number_of_jobs_changes_no_output() {
    let sandbox = Sandbox::new();
    for study in
        [SWEEP, "compare --epochs 40", "tune uc2-busy --epochs 60 --seeds 1-3 --margin-pp 5"]
    {
        assert_eq!(
            sandbox.json(&format!("{study} --jobs 1")),
            sandbox.json(&format!("{study} --jobs 3"))
        );
    }
}

#[test]
fn after_its_shards_a_sweep_prints_what_one_machine_would() {
    let sandbox = Sandbox::new();
    for shard in 1..=3 {
        sandbox.exits(0, &format!("{SWEEP} --out store --shard {shard}/3")).says("runs made: 10;");
    }
    for form in ["", "--json", "--csv"] {
        let gathered = sandbox.exits(0, &format!("{SWEEP} --out store {form}"));
        assert_eq!(gathered.says("runs made: 0;").out, sandbox.ok(&format!("{SWEEP} {form}")));
    }
}

#[test]
fn kept_traces_are_the_runs_of_the_csv() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("{SWEEP} --keep kept --csv -o runs.csv"));
    let replayed = sandbox.ok("replay kept");
    let mut reader = csv::Reader::from_path(sandbox.path("runs.csv")).unwrap();
    let column = reader.headers().unwrap().iter().position(|name| name == "trace_hash").unwrap();
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    assert_eq!((rows.len(), replayed.lines().count(), &rows[12][0]), (30, 30, "0.3"));
    assert!(rows.iter().all(|row| replayed.contains(&row[column])));
}

#[test]
fn planners_are_ranked_on_the_same_seeds() {
    let sandbox = Sandbox::new();
    let log = |action: &str| {
        let rows = (0..60).map(|row| format!("{action},cell-{}\n", row % 7 + 1));
        format!("action,target\n{}", String::from_iter(rows))
    };
    sandbox.write("=sleepy.csv", log("CELL_SLEEP"));
    sandbox.write("calm.csv", log("CELL_WAKE"));
    let command =
        "compare uc1-busy --set load.peak_hour=0 --intents =sleepy.csv --intents calm.csv";
    assert_eq!(sandbox.json(command)["ranks"], serde_json::json!([2, 1]));
    sandbox.exits(0, command).says("1. calm.csv");
    assert!(sandbox.ok(&format!("{command} --csv")).contains("\n'=sleepy.csv,"));
}

#[test]
fn no_number_of_seeds_makes_a_short_capture_enough_to_tune() {
    let sandbox = Sandbox::new();
    sandbox.write("one.csv", "action,target\nCELL_WAKE,cell-1\n");
    let tuning = sandbox.json("tune uc1-busy --intents one.csv --seeds 1-40 --margin-pp 20");
    assert_eq!(tuning["advice"], "too-little-data");
}

#[test]
fn a_sweep_names_each_key_that_made_no_difference() {
    let sandbox = Sandbox::new();
    let sweep = "sweep uc1-busy --epochs 100 --seeds 1-2 --vary executor.legacy_threshold=0.1,0.9 \
                 --vary executor.tau_commit=0.1,0.6 --vary bridge.carrier_mhz=10,20";
    let idle = serde_json::json!(["executor.legacy_threshold", "bridge.carrier_mhz"]);
    assert_eq!(sandbox.json(sweep)["idle_keys"], idle);
    for form in ["", "--csv"] {
        sandbox
            .exits(0, &format!("{sweep} {form}"))
            .says("`bridge.carrier_mhz` made no difference");
    }
    let legacy = sandbox.json(&format!("{sweep} --system bl4-legacy"));
    assert_eq!(
        legacy["idle_keys"],
        serde_json::json!(["executor.tau_commit", "bridge.carrier_mhz"])
    );
    // One run has nothing to be held against.
    assert!(sandbox.json(&format!("{sweep} --shard 1/16"))["idle_keys"].is_null());
}

#[cfg(unix)]
#[test]
fn a_slurm_array_covers_every_shard_or_is_refused() {
    let script = crate::support::repository().join("cli/examples/sweep.sbatch");
    let task = |id: u32, step: u32, count: u32| {
        Sandbox::new().shell(&format!(
            "PRGA=echo SLURM_ARRAY_TASK_ID={id} SLURM_ARRAY_TASK_MIN=0 SLURM_ARRAY_TASK_MAX=30 \
             SLURM_ARRAY_TASK_STEP={step} SLURM_ARRAY_TASK_COUNT={count} bash '{}' --out results",
            script.display()
        ))
    };
    for part in 1..=4 {
        task(10 * (part - 1), 10, 4).says(&format!("--shard {part}/4 "));
    }
    // As in --array=0,7,30.
    assert_eq!(task(7, 1, 3).says("leave out shards").code, 2);
}
