//! The words and schemas from which a language model learns the contract.

use prga_model::Scenario;
use prga_model::records::{Action, Reversibility};
use prga_replay::Live;
use serde_json::{Value, json};

use super::{Tool, view};

pub(crate) const INSTRUCTIONS: &str = "You plan changes to a simulated radio network, and an \
    executor commits, rejects or escalates each one. Call `observe` once, and then `act` with \
    your actions at each step; it answers with their verdicts and the next reading. To write whole \
    C0 intents instead, use `submit_intent` and `advance`. Times are seconds on the run's own \
    clock, which stands still between calls.";

impl Tool {
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Observe => {
                "Gives the clock and, for a page of cells or slices, their latest `load` (1 is full), \
                 the `forecast` of the next reading, the `bound` on which the gate tries changes, \
                 `settings` in force, users' `speed`, the cells made `slow`, and `layout` with \
                 neighbours. `default_hold_s` is how long a \
                 change stays; null means until another ends it. For `submit_intent` it also gives \
                 unspent rollback handles, the gate's thresholds and an example intent that is valid \
                 now. Moves no time."
            }
            Self::Act => {
                "Proposes actions, or none, and lets one reading of the load pass. Gives the new \
                 `load` and `settings`, the `verdicts` with their reasons, and the commits that were \
                 `undone` because they did harm or, if `preempted`, would have on the bound. \
                 The executor never retries one, so ask again when you want it. A rejection is an ordinary result. Stop when \
                 `is_over` is true."
            }
            Self::SubmitIntent => {
                "Proposes one action as a C0 intent, and moves time to its verdict: `commit`, \
                 `reject` or `human-gate`, or, outside the paper's presets, `unchanged` if it asks for \
                 what its setting will have anyway. A rejection is an ordinary result, with its \
                 `reject_reason` and `failed_checks`. A commit changes the network when the next \
                 epoch begins. Take `state_epoch` and the rollback handle from a new observation \
                 each time."
            }
            Self::Advance => {
                "Lets whole epochs pass, one by default, and gives a new observation. Commits take \
                 effect and holds end as an epoch begins."
            }
            Self::FetchC1Evidence => {
                "Gives the C1 evidence of a gated intent: constraints, conflicts, missing \
                 information and each verifier's vote. It answers only for a verdict whose \
                 `has_evidence` is true. Moves no time."
            }
        }
    }

    /// It keeps to the keywords that the clients of Gemini, OpenAI and Anthropic all take. So it
    /// cannot say that there are no other arguments, though a call with any is refused.
    pub(crate) fn input_schema(self, scenario: &Scenario) -> Value {
        let own = match self {
            Self::Observe => None,
            Self::Act => Some(
                json!({"type": "array", "items": action_schema(scenario), "description": "They arrive together."}),
            ),
            Self::SubmitIntent => Some(c0_schema(scenario)),
            Self::Advance => Some(
                json!({"type": "integer", "minimum": 1, "maximum": Live::EPOCHS_PER_CALL, "description": "1 if left out."}),
            ),
            Self::FetchC1Evidence => Some(field("integer", "The verdict's `intent`.")),
        };
        let mut schema = json!({"type": "object", "properties": if self.gives_a_view() { view::schemas(scenario) } else { json!({}) }});
        if let Some((key, own)) = self.argument().zip(own) {
            schema["properties"][key] = own;
            if self != Self::Advance {
                schema["required"] = json!([key]);
            }
        }
        schema
    }
}

/// The use case's actions, and the cells or slices that they act on.
pub(crate) fn catalog(scenario: &Scenario) -> Value {
    let actions = scenario.actions().into_iter().map(|action| {
        json!({
            "intent_type": action,
            "effect": action.summary(),
            "parameters": parameters(action),
            "reversibility_class": action.reversibility(),
            "class_risk": action.class_risk(),
            "resource": action.resource(),
        })
    });
    let directory = scenario.directory();
    let targets = (0..).zip(directory.names()).map(|(place, name)| {
        scenario.slices().get(place as usize).map_or_else(
            || {
                let neighbours =
                    scenario.neighbours(place).iter().map(|cell| directory.name(*cell));
                json!({"name": name, "neighbours": Vec::from_iter(neighbours)})
            },
            |slice| json!(slice),
        )
    });
    json!({
        "use_case": scenario.use_case(),
        "actions": Vec::from_iter(actions),
        "targets": Vec::from_iter(targets),
    })
}

fn parameters(action: Action) -> Vec<&'static str> {
    let read =
        [("amount", action.takes_amount()), ("to", action.takes_receiver()), ("hold_s", true)];
    read.into_iter().filter_map(|(key, is_read)| is_read.then_some(key)).collect()
}

fn field(kind: &str, description: &str) -> Value {
    json!({"type": kind, "description": description})
}

fn fraction(description: &str) -> Value {
    json!({"type": "number", "minimum": 0, "maximum": 1, "description": description})
}

fn texts(fewest: u32, description: &str) -> Value {
    json!({"type": "array", "items": {"type": "string"}, "minItems": fewest, "description": description})
}

/// An object that needs all its properties but the `optional` ones.
fn object(description: &str, optional: &[&str], properties: Value) -> Value {
    let keys = properties.as_object().into_iter().flat_map(|properties| properties.keys());
    let required = Vec::from_iter(keys.filter(|key| !optional.contains(&key.as_str())));
    let mut schema =
        json!({"type": "object", "description": description, "properties": properties});
    if !required.is_empty() {
        schema["required"] = json!(required);
    }
    schema
}

fn parameter_schemas(scenario: &Scenario) -> Value {
    let hold = match scenario.world().default_hold {
        Some(hold) => hold.to_string(),
        None => "until another change ends it".to_owned(),
    };
    json!({
        "amount": fraction(&format!("A share of capacity; {} if left out.", scenario.default_amount())),
        "to": field("string", &format!("The receiving {}, if the action has one.", scenario.use_case().object_noun())),
        "hold_s": field("number", &format!("For how many seconds the change stays in force. If left out, {hold}.")),
    })
}

fn action_schema(scenario: &Scenario) -> Value {
    let actions = scenario.actions();
    let summaries =
        Vec::from_iter(actions.iter().map(|action| format!("{action} {}.", action.summary())));
    let mut fields = parameter_schemas(scenario);
    fields["action"] = json!({"type": "string", "description": summaries.join(" ")});
    fields["target"] = field(
        "string",
        &format!("The {}, by its name in `load`.", scenario.use_case().object_noun()),
    );
    fields["note"] = field("string", "Your reason, which the trace keeps.");
    object("One action.", &["amount", "to", "hold_s", "note"], fields)
}

/// The catalog is repeated here, because many clients never show a model the resources.
fn c0_schema(scenario: &Scenario) -> Value {
    let (actions, noun) = (scenario.actions(), scenario.use_case().object_noun());
    let summaries = actions.iter().map(|action| {
        format!(
            "{action} {} ({}; class risk {}; resource `{}`; reads {}).",
            action.summary(),
            action.reversibility(),
            action.class_risk(),
            action.resource(),
            parameters(*action).join(", ")
        )
    });
    let fields = json!({
        "intent_type": {"type": "string", "enum": actions, "description": Vec::from_iter(summaries).join(" ")},
        "proposed_action": object("The action's parameters. May be empty.", &["amount", "to", "hold_s"], parameter_schemas(scenario)),
        "target_scope": texts(1, &format!("The {noun}s to act on, by their names in `telemetry`.")),
        "resource_keys": texts(1, "What the action contends for: `TARGET/RESOURCE` for each target, with the action's resource. Sharing a key with an active intent is a conflict."),
        "state_epoch": field("number", "The observation's `state_epoch`: a time in seconds, not an epoch's number. More than `max_staleness_s` from now is stale."),
        "expires_at": field("number", "When the intent stops being valid, such as `now` + 30. Evidence is fetched only if more than `min_deadline_s` is left."),
        "reversibility_class": {"type": "string", "enum": Reversibility::ALL, "description": "The action's class, as given under `intent_type`."},
        "risk_score": fraction("Your estimate. The executor works out its own with the gate's `weights`: action × class risk + staleness × (now − state_epoch) / max_staleness_s + conflict × overlapping intents / conflict_max + contention × the target's load. A score further than `trust_tolerance` from that is gated."),
        "rollback_handle": handle_schema(),
        "needs_upgrade": field("boolean", "True asks for the verifiers whatever the risk."),
        "blocking_req": texts(0, "Prerequisites that are not yet met. Usually empty."),
        "envelope": envelope_schema(),
    });
    object(
        "A C0 intent. The observation's `example_intent` is one.",
        &["rollback_handle", "envelope"],
        fields,
    )
}

fn handle_schema() -> Value {
    let text = json!({"type": "string"});
    let fields = json!({
        "id": text, "scope": text, "policy_version": text, "expires_at": {"type": "number"}, "procedure": text,
    });
    let description = "Needed unless the action is irreversible. Copy one of the observation's \
        `rollback_handles`; any of them serves any target. A commit spends it.";
    object(description, &[], fields)
}

fn envelope_schema() -> Value {
    let fixed = |word: &str| json!({"type": "string", "enum": [word]});
    let fields = json!({
        "transaction_id": field("string", "Any name."),
        "state": fixed("proposed"),
        "sender": fixed("planner"),
        "receiver": fixed("executor"),
        "state_epoch": field("number", "The same as the intent's."),
        "expires_at": field("number", "The same as the intent's."),
        "policy_digest": field("string", "The observation's `policy_digest`."),
        "idempotency_key": field("string", "New for each intent."),
        "visibility_scope": field("string", "Who may see it, such as `smo`."),
    });
    object(
        "Optional. With it, an intent that is sent twice is rejected the second time.",
        &[],
        fields,
    )
}
