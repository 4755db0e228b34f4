//! The policy types for the actions that no O-RAN type can state.

use prga_model::UseCase;
use prga_model::records::Action;
use serde_json::{Value, json};

use super::policy::own_type;

const DRAFT: &str = "http://json-schema.org/draft-07/schema#";

/// Our policy types by id, each as A1's `PolicyTypeObject`.
pub fn a1_policy_types() -> Value {
    let entry = |use_case: &UseCase| {
        let schemas =
            json!({"policySchema": policy_schema(*use_case), "statusSchema": status_schema()});
        (own_type(*use_case).0, schemas)
    };
    UseCase::ALL.iter().map(entry).collect()
}

fn closed_object(properties: Value, required: &[&str]) -> Value {
    json!({"type": "object", "properties": properties, "required": required, "additionalProperties": false})
}

fn policy_schema(use_case: UseCase) -> Value {
    let (noun, (id, scope_key)) = (use_case.object_noun(), own_type(use_case));
    let names = json!({"type": "array", "items": {"type": "string"}, "minItems": 1});
    let statement = json!({
        "action": {"enum": Vec::from_iter(Action::ALL.iter().filter(|it| it.use_case() == use_case))},
        "amount": {"type": "number", "minimum": 0, "maximum": 1, "description": "A share of capacity."},
        "to": {"type": "string", "description": format!("The receiving {noun}.")},
    });
    let parts = json!({
        "scope": closed_object(json!({scope_key: names}), &[scope_key]),
        "statement": closed_object(statement, &["action"]),
    });
    let mut schema = closed_object(parts, &["scope", "statement"]);
    schema["$schema"] = DRAFT.into();
    schema["title"] = id.into();
    schema["description"] =
        format!("One action on each {noun} in scope, until the policy is deleted.").into();
    schema
}

fn status_schema() -> Value {
    let properties = json!({
        "enforceStatus": {"enum": ["ENFORCED", "NOT_ENFORCED"]},
        "enforceReason": {"enum": ["SCOPE_NOT_APPLICABLE", "STATEMENT_NOT_APPLICABLE", "OTHER_REASON"]},
    });
    let mut schema = closed_object(properties, &["enforceStatus"]);
    schema["$schema"] = DRAFT.into();
    schema
}
