//! A slice's ratios, as a request states them, and the action that comes closest.

use std::collections::BTreeSet;

use prga_model::records::Action;
use prga_model::{Scenario, Slice};
use serde_json::{Value, json};

use crate::format::oran::service_type;

/// Ratios this close are equal. Over O1 they are whole percent.
const TOLERANCE: f64 = 0.0099;

/// The slice that an S-NSSAI stands for, or else the S-NSSAI as a name that the network lacks.
pub(super) fn slice_named(id: &Value, scenario: &Scenario) -> String {
    let sst = id["sst"].as_u64().or_else(|| id["sst"].as_str()?.parse().ok()).unwrap_or_default();
    let (sd, slices) = (id["sd"].as_str().unwrap_or_default(), scenario.slices());
    let names =
        [format!("{sst}-{sd}"), format!("{sst:02}-{sd}"), format!("{sst}:{sd}"), sst.to_string()];
    let named = names.iter().find_map(|it| slices.get(scenario.directory().find(it)? as usize));
    let has_type = |it: &&Slice| u64::from(service_type(it)) == sst;
    let placed =
        || slices.get(usize::from_str_radix(sd, 16).ok()?.checked_sub(1)?).filter(has_type);
    let typed = || slices.iter().find(has_type).filter(|_| sst < 128);
    named
        .or_else(placed)
        .or_else(typed)
        .map_or_else(|| names[0].trim_end_matches('-').to_owned(), |it| it.name.clone())
}

/// Returns a slice's ratios to its contract.
pub(super) fn restoring(slice: &str) -> Value {
    json!({"action": Action::SliceResourceRealloc, "target": slice, "amount": 0})
}

/// `least` and `most` are shares of the carrier, of which one at least is given.
pub(super) fn action(
    name: &str,
    least: Option<f64>,
    most: Option<f64>,
    scenario: &Scenario,
    doubts: &mut BTreeSet<String>,
) -> Value {
    let row = |action: Action, amount: f64| json!({"action": action, "target": name, "amount": (amount * 1e6).round() / 1e6});
    let slice = scenario.directory().find(name).and_then(|it| scenario.slices().get(it as usize));
    let gain =
        |stated: Option<f64>, contracted: fn(&Slice) -> f64| Some(stated? - contracted(slice?));
    let (least_gain, most_gain) = (gain(least, |it| it.min_ratio), gain(most, |it| it.max_ratio));

    match (least_gain, most_gain) {
        (Some(gain), Some(same))
            if least != most && gain > -TOLERANCE && (gain - same).abs() < TOLERANCE =>
        {
            return row(Action::SliceResourceRealloc, gain.max(0.0));
        }
        (Some(gain), _) if !scenario.world().takes(Action::SliceShareSet) => {
            return row(Action::SlaEscalate, gain.max(0.0));
        }
        _ => {}
    }
    let [sets_least, sets_most] = scenario.share_sets();
    let share = if sets_least { least.or(most) } else { most.or(least) };
    if (sets_least && least != share) || (sets_most && most != share) {
        doubts.insert(
            "a slice's ratios are read as one share, which sets those that `network.share_sets` names".to_owned(),
        );
    }
    row(Action::SliceShareSet, share.unwrap_or_default())
}
