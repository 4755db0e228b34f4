//! The keys that may be `"auto"`: they follow the pace of the load and the log.

use prga_sim::Time;
use serde_json::{Value, json};

pub(super) const AUTO: &str = "auto";

const GENERATED_READING_S: f64 = 900.0;
const LONGEST_EPOCH_S: f64 = 60.0;
const SHORTEST_EPOCH_S: f64 = 0.001;
const LEAST_STALENESS_S: f64 = 30.0;
const LEAST_DEADLINE_S: f64 = 60.0;

/// How often the files have something new.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pace {
    pub(crate) reading: Option<Time>,
    pub(crate) log_step: Option<Time>,
}

/// Replaces each `"auto"` by its number, and gives the JSON pointers of those keys.
pub(super) fn work_out(scenario: &mut Value, pace: Pace) -> Vec<&'static str> {
    let mut worked_out = Vec::new();
    let stated_epoch_s = scenario["clock"]["epoch_s"].as_f64().unwrap_or(SHORTEST_EPOCH_S);
    let mut settle = |pointer: &'static str, value: Value| {
        let slot = scenario.pointer_mut(pointer)?;
        if *slot == AUTO {
            *slot = value;
            worked_out.push(pointer);
        }
        slot.as_f64()
    };
    let usual_s = pace.reading.map_or(GENERATED_READING_S, Time::as_secs_f64).max(stated_epoch_s);
    let stated_s = settle("/clock/reading_s", json!(usual_s));
    let reading_s = stated_s.filter(|seconds| *seconds > 0.0).unwrap_or(usual_s);
    let step_s = pace.log_step.map_or(LONGEST_EPOCH_S, Time::as_secs_f64);
    let epoch_s = LONGEST_EPOCH_S.min(reading_s).min(step_s).max(SHORTEST_EPOCH_S);
    let staleness_s = (2.0 * reading_s).max(LEAST_STALENESS_S);
    let deadline_s = reading_s.max(LEAST_DEADLINE_S);
    settle("/clock/epoch_s", json!(epoch_s));
    settle("/executor/max_staleness_s", json!(staleness_s));
    settle("/planner/max_staleness_s", json!(staleness_s));
    settle("/planner/deadline_s", json!([deadline_s, deadline_s]));
    settle("/verifiers/horizon_s", json!(2.0 * reading_s));
    worked_out
}
