//! The keys that release 1 lacks. Each is left out of a stored scenario at its default, so that
//! old traces keep their bytes, and is filled in again before a scenario is read or changed.

use std::sync::LazyLock;

use serde_json::{Value, json};

use crate::UseCase;

/// A key's section as a JSON pointer, its name, the use case that alone has it, and its default.
type Added = (&'static str, &'static str, Option<UseCase>, Value);

/// A default here is part of the trace format, and never changes.
static ADDED: LazyLock<Vec<Added>> = LazyLock::new(|| {
    let (cells, slices) = (Some(UseCase::EnergySaving), Some(UseCase::SliceProtection));
    vec![
        ("", "revision", None, json!(1)),
        ("", "events", None, json!([])),
        ("/network", "load_scale", None, json!(1.0)),
        ("/clock", "reading_s", None, json!(0.0)),
        ("/clock", "from_s", None, json!(0.0)),
        ("/clock", "start_unix_s", None, json!(0.0)),
        ("/clock", "day_offset_s", None, json!(0.0)),
        ("/bridge", "carrier_prbs", None, json!(0.0)),
        ("/executor", "rollback", None, json!(false)),
        ("/executor", "watch", None, json!(false)),
        ("/verifiers", "confidence", None, json!(0.0)),
        ("/executor/weights", "headroom", None, json!(0.0)),
        ("/verifiers", "horizon_s", None, json!(0.0)),
        ("/network", "lasting", None, json!(false)),
        ("/network", "sites", cells, json!({})),
        ("/network", "relations", cells, json!({})),
        ("/network", "never_sleep", cells, json!([])),
        ("/network", "wake_delay_s", cells, json!(0.0)),
        ("/network", "busy_above", cells, json!(0.7)),
        ("/network", "slow_limit", cells, json!(0.1)),
        ("/network", "min_mbps", cells, json!(0.0)),
        ("/network", "share_sets", slices, json!("all")),
        ("/network/radio", "coverage_loss", cells, json!(0.1)),
        ("/network/radio", "sleep_share", cells, json!(0.63)),
        ("/network/radio", "idle_w", cells, json!(0.0)),
        ("/network/radio", "slope_w", cells, json!(0.0)),
        ("/network/radio", "full_power_dbm", cells, json!(0.0)),
        ("/network/radio", "slowdown", cells, json!(0.0)),
        ("/network/radio", "slope_share", cells, json!(0.0)),
        ("/planner", "sleep_below", None, json!(0.5)),
        ("/planner", "wake_above", None, json!(0.7)),
        ("/planner/weights", "headroom", None, json!(0.0)),
    ]
});

pub(super) fn fill_in(scenario: &mut Value) {
    let use_case = scenario["use_case"].as_str().and_then(|name| name.parse().ok());
    for (section, key, only, default) in ADDED.iter() {
        if let Some(Value::Object(table)) = scenario.pointer_mut(section)
            && only.is_none_or(|only| Some(only) == use_case)
        {
            table.entry(*key).or_insert_with(|| default.clone());
        }
    }
}

pub(super) fn leave_out(scenario: &mut Value) {
    let same = |one: &Value, other: &Value| {
        one == other || one.as_f64().is_some_and(|number| Some(number) == other.as_f64())
    };
    for (section, key, _, default) in ADDED.iter() {
        if let Some(Value::Object(table)) = scenario.pointer_mut(section)
            && table.get(*key).is_some_and(|value| same(value, default))
        {
            table.shift_remove(*key);
        }
    }
}
