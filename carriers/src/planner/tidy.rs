//! The slips that a language model makes in writing a C0 intent.

use serde_json::Value;

use super::{CallError, refuse};

const PARAMETERS: &str = "proposed_action";
const OF_PARAMETERS: [&str; 3] = ["amount", "to", "hold_s"];
const OPTIONAL: [&str; 2] = ["rollback_handle", "envelope"];
/// With `at`, which an exported intent has.
const REQUIRED: &str = "intent_type proposed_action target_scope resource_keys state_epoch expires_at \
    reversibility_class risk_score needs_upgrade blocking_req at";
const MOST_WARNINGS: usize = 8;

/// Drops an empty receiver, refuses an optional key in the wrong place, where a default would
/// silently stand in for it, and names the other keys that are not read.
pub(super) fn tidy(c0: &mut Value) -> Result<Vec<String>, CallError> {
    if let Some(Value::Object(parameters)) = c0.get_mut(PARAMETERS) {
        parameters.retain(|key, value| {
            !(key == "to" && value.as_str().is_some_and(|it| it.trim().is_empty()))
        });
    }
    let (outer, inner) = (&*c0, &c0[PARAMETERS]);
    let is_misplaced = |key: &&str, wrong: &Value, right: &Value| {
        !(wrong[*key].is_null() || wrong[*key] == "") && right[*key].is_null()
    };
    if let Some(key) = OF_PARAMETERS.iter().find(|key| is_misplaced(key, outer, inner)) {
        return refuse(format!("`{key}` belongs inside `{PARAMETERS}`"));
    } else if let Some(key) = OPTIONAL.iter().find(|key| is_misplaced(key, inner, outer)) {
        return refuse(format!("`{key}` belongs beside `{PARAMETERS}`, not inside it"));
    }
    let keys =
        |it: &Value| Vec::from_iter(it.as_object().into_iter().flat_map(|it| it.keys().cloned()));
    let beside = keys(outer)
        .into_iter()
        .filter(|key| !REQUIRED.split(' ').chain(OPTIONAL).any(|it| it == key));
    let inside = keys(inner).into_iter().filter(|key| !OF_PARAMETERS.contains(&key.as_str()));
    let unread = beside.chain(inside.map(|key| format!("{PARAMETERS}.{key}"))).take(MOST_WARNINGS);
    Ok(unread.map(|key| format!("the key `{key:.60}` is not read")).collect())
}
