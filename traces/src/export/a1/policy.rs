//! An intent as an A1 policy.

use prga_model::records::{Action, Intent, Target};
use prga_model::{Scenario, Slice, UseCase};
use serde_json::{Value, json};

use super::A1Options;

const SLICE_SLA_TARGET: &str = "ORAN_SliceSLATarget_1.0.0";

/// Assumed, since the model has shares of a carrier and no bit rates.
const BITS_PER_HERTZ: f64 = 5.0;

/// Our policy type for a use case, and its scope's key.
pub(super) fn own_type(use_case: UseCase) -> (&'static str, &'static str) {
    match use_case {
        UseCase::EnergySaving => ("PRGA_CellAction_1.0.0", "cellNames"),
        _ => ("PRGA_SliceAction_1.0.0", "sliceNames"),
    }
}

/// The slice, if the intent does nothing but raise one slice's guarantee. That is all that an SLA
/// target can say: it has no priority, no share to turn away and no second slice.
fn guaranteed<'a>(intent: &Intent, scenario: &'a Scenario) -> Option<(u32, &'a Slice)> {
    let fits = match intent.action {
        Action::SlaEscalate => true,
        Action::SliceResourceRealloc => intent.to.is_none(),
        _ => false,
    };
    match *intent.target_scope {
        [Target::Managed(place)] if fits => Some((place, scenario.slices().get(place as usize)?)),
        _ => None,
    }
}

pub(super) fn type_of(intent: Option<&Intent>, scenario: &Scenario) -> &'static str {
    match intent.and_then(|intent| guaranteed(intent, scenario)) {
        Some(_) => SLICE_SLA_TARGET,
        None => own_type(scenario.use_case()).0,
    }
}

pub(super) fn body(intent: &Intent, scenario: &Scenario, options: &A1Options) -> Value {
    let amount = intent.amount.map_or(scenario.default_amount(), f64::from);
    let Some((place, slice)) = guaranteed(intent, scenario) else {
        return own_body(intent, amount, scenario);
    };
    let capacity_mbps = options.capacity_mbps.unwrap_or(scenario.carrier_mhz() * BITS_PER_HERTZ);
    let kbps = |share: f64| (share.min(1.0) * capacity_mbps * 1e3).round() as u64;
    let mut objectives = json!({"guaDlThptPerSlice": kbps(slice.min_ratio + amount)});
    if intent.action == Action::SliceResourceRealloc {
        objectives["maxDlThptPerSlice"] = kbps(slice.max_ratio + amount).into();
    }
    let differentiator = format!("{:06X}", place + 1);
    json!({
        "scope": {"sliceId": {"sst": service_type(slice), "sd": differentiator, "plmnId": options.plmn}},
        "sliceSlaObjectives": objectives,
    })
}

/// The standard values of TS 23.501, or the first of those left to operators.
fn service_type(slice: &Slice) -> u8 {
    match slice.name.to_lowercase().as_str() {
        "embb" => 1,
        "urllc" => 2,
        "mmtc" | "miot" => 3,
        "v2x" => 4,
        _ => 128,
    }
}

fn own_body(intent: &Intent, amount: f64, scenario: &Scenario) -> Value {
    let name = |target: &Target| scenario.directory().target_name(target);
    let mut statement = json!({"action": intent.action});
    if intent.action.takes_amount() {
        statement["amount"] = amount.into();
    }
    if let Some(receiver) = intent.to.as_ref().filter(|_| intent.action.takes_receiver()) {
        statement["to"] = name(receiver).into();
    }
    let (_, scope_key) = own_type(scenario.use_case());
    json!({
        "scope": {scope_key: Vec::from_iter(intent.target_scope.iter().map(name))},
        "statement": statement,
    })
}
