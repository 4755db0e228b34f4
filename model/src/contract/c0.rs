//! C0 as JSON, under the paper's field names.

use prga_sim::Time;
use serde_json::{Map, Value, json};

use super::UseCase;
use super::checks::schema_fault;
use crate::records::{
    Action, Attachment, Envelope, Intent, List, Proposal, Risk, RollbackHandle, Token,
};
use crate::{Directory, Scenario, limits};

impl Proposal {
    /// Reads a C0 object. What breaks the schema is kept as [`Proposal::Malformed`], for the
    /// contract to reject. The key `at` belongs to a capture, not to C0, and is left out.
    pub fn from_json(value: &Value, directory: &Directory) -> Self {
        read_intent(value, directory).map_or_else(
            |_| {
                let mut value = value.clone();
                if let Some(object) = value.as_object_mut() {
                    object.remove("at");
                }
                Self::Malformed(canonical(value))
            },
            Self::Intent,
        )
    }

    /// The C0 object. [`Self::from_json`] reads it back to an equal proposal.
    pub fn to_json(&self, directory: &Directory) -> Value {
        match self {
            Self::Intent(intent) => write_intent(intent, directory),
            Self::Malformed(text) => reparse(text),
        }
    }

    /// How the proposal breaks the C0 schema of the paper, if it does.
    pub fn schema_fault(&self, directory: &Directory, use_case: UseCase) -> Option<String> {
        self.fault(directory, use_case, use_case.actions())
    }

    /// How it breaks the schema in a run of `scenario`, which may take more than the paper's actions.
    #[doc(hidden)]
    pub fn schema_fault_in(&self, scenario: &Scenario) -> Option<String> {
        self.fault(scenario.directory(), scenario.use_case(), scenario.world().actions)
    }

    fn fault(
        &self,
        directory: &Directory,
        use_case: UseCase,
        actions: &[Action],
    ) -> Option<String> {
        match self {
            Self::Intent(intent) => schema_fault(intent, use_case, actions).map(str::to_owned),
            Self::Malformed(text) => Some(
                read_intent(&reparse(text), directory)
                    .err()
                    .unwrap_or_else(|| "it is malformed".to_owned()),
            ),
        }
    }
}

fn canonical(mut value: Value) -> String {
    value.sort_all_objects();
    value.to_string()
}

fn reparse(text: &str) -> Value {
    serde_json::from_str(text).unwrap_or_else(|_| text.into())
}

/// An object's fields, each read as one type or refused by name.
struct Fields<'a>(&'a Map<String, Value>);

impl<'a> Fields<'a> {
    fn optional<T>(
        &self,
        key: &str,
        kind: &str,
        read: impl Fn(&'a Value) -> Option<T>,
    ) -> Result<Option<T>, String> {
        let value = self.0.get(key).filter(|value| !value.is_null());
        value.map(|value| read(value).ok_or_else(|| format!("`{key}` is not {kind}"))).transpose()
    }

    fn required<T>(
        &self,
        key: &str,
        kind: &str,
        read: impl Fn(&'a Value) -> Option<T>,
    ) -> Result<T, String> {
        self.optional(key, kind, read)?.ok_or_else(|| format!("`{key}` is missing"))
    }

    fn text(&self, key: &str) -> Result<&'a str, String> {
        self.required(key, "text", Value::as_str)
    }

    fn token(&self, key: &str) -> Result<Token, String> {
        self.text(key).map(Token::new)
    }

    fn time(&self, key: &str) -> Result<Time, String> {
        self.required(key, "a number of seconds", seconds)
    }

    fn list<T>(&self, key: &str, read: impl Fn(&str) -> T) -> Result<List<T>, String> {
        let entries = self.required(key, "a list", Value::as_array)?;
        if entries.len() > limits::LIST_ENTRIES {
            return Err(format!("`{key}` has more than {} entries", limits::LIST_ENTRIES));
        }
        let entries: Option<_> = entries.iter().map(|entry| entry.as_str().map(&read)).collect();
        entries.ok_or_else(|| format!("`{key}` is not a list of text"))
    }

    fn attachment<T>(&self, key: &str, read: impl Fn(Self) -> Result<T, String>) -> Attachment<T> {
        let Some(value) = self.0.get(key).filter(|value| !value.is_null()) else {
            return Attachment::Absent;
        };
        let part = value.as_object().and_then(|object| read(Fields(object)).ok());
        part.map_or_else(
            || Attachment::Incomplete(Token::new(&canonical(value.clone()))),
            Attachment::Present,
        )
    }
}

fn seconds(value: &Value) -> Option<Time> {
    Time::from_secs_f64(value.as_f64()?)
}

fn number(value: &Value) -> Option<Risk> {
    Risk::new(value.as_f64()?).ok()
}

fn read_intent(value: &Value, directory: &Directory) -> Result<Intent, String> {
    let c0 = Fields(value.as_object().ok_or("it is not a JSON object")?);
    let action = c0.text("intent_type")?.parse().map_err(|error| format!("{error}"))?;
    let parameters = Fields(c0.required("proposed_action", "an object", Value::as_object)?);
    c0.optional("rollback_handle", "an object", Value::as_object)?;
    Ok(Intent {
        action,
        amount: parameters.optional("amount", "a number", number)?,
        to: parameters.optional("to", "text", Value::as_str)?.map(|name| directory.target(name)),
        hold: parameters.optional("hold_s", "a number of seconds", seconds)?,
        target_scope: c0.list("target_scope", |name| directory.target(name))?,
        resource_keys: c0.list("resource_keys", |name| directory.key(name))?,
        state_epoch: c0.time("state_epoch")?,
        expires_at: c0.time("expires_at")?,
        reversibility_class: c0
            .text("reversibility_class")?
            .parse()
            .map_err(|error| format!("{error}"))?,
        risk_score: c0.required("risk_score", "a number", number)?,
        rollback_handle: c0.attachment("rollback_handle", |handle| {
            Ok(RollbackHandle {
                id: handle.token("id")?,
                scope: directory.target(handle.text("scope")?),
                policy_version: handle.token("policy_version")?,
                expires_at: handle.time("expires_at")?,
                procedure: handle.token("procedure")?,
            })
        }),
        needs_upgrade: c0.required("needs_upgrade", "true or false", Value::as_bool)?,
        blocking_req: c0.list("blocking_req", Token::new)?,
        envelope: c0.attachment("envelope", |envelope| {
            Ok(Envelope {
                transaction_id: envelope.token("transaction_id")?,
                state: envelope.token("state")?,
                sender: envelope.token("sender")?,
                receiver: envelope.token("receiver")?,
                state_epoch: envelope.time("state_epoch")?,
                expires_at: envelope.time("expires_at")?,
                policy_digest: envelope.token("policy_digest")?,
                idempotency_key: envelope.token("idempotency_key")?,
                visibility_scope: envelope.token("visibility_scope")?,
            })
        }),
    })
}

fn write_attachment<T>(attachment: &Attachment<T>, write: impl Fn(&T) -> Value) -> Value {
    match attachment {
        Attachment::Absent => Value::Null,
        Attachment::Present(part) => write(part),
        Attachment::Incomplete(text) => reparse(&text.to_string()),
    }
}

fn write_intent(intent: &Intent, directory: &Directory) -> Value {
    let parameters: Map<String, Value> = [
        ("amount", intent.amount.map(|amount| json!(amount))),
        ("to", intent.to.as_ref().map(|to| json!(directory.target_name(to)))),
        ("hold_s", intent.hold.map(|hold| json!(hold))),
    ]
    .into_iter()
    .filter_map(|(key, value)| Some((key.to_owned(), value?)))
    .collect();
    let mut c0 = json!({
        "intent_type": intent.action,
        "proposed_action": parameters,
        "target_scope": Vec::from_iter(intent.target_scope.iter().map(|target| directory.target_name(target))),
        "resource_keys": Vec::from_iter(intent.resource_keys.iter().map(|key| directory.key_name(key))),
        "state_epoch": intent.state_epoch,
        "expires_at": intent.expires_at,
        "reversibility_class": intent.reversibility_class,
        "risk_score": intent.risk_score,
        "rollback_handle": write_attachment(&intent.rollback_handle, |handle| json!({
            "id": handle.id.to_string(),
            "scope": directory.target_name(&handle.scope),
            "policy_version": handle.policy_version.to_string(),
            "expires_at": handle.expires_at,
            "procedure": handle.procedure.to_string(),
        })),
        "needs_upgrade": intent.needs_upgrade,
        "blocking_req": Vec::from_iter(intent.blocking_req.iter().map(Token::to_string)),
    });
    if intent.envelope != Attachment::Absent {
        c0["envelope"] = write_attachment(&intent.envelope, |envelope| {
            json!({
                "transaction_id": envelope.transaction_id.to_string(),
                "state": envelope.state.to_string(),
                "sender": envelope.sender.to_string(),
                "receiver": envelope.receiver.to_string(),
                "state_epoch": envelope.state_epoch,
                "expires_at": envelope.expires_at,
                "policy_digest": envelope.policy_digest.to_string(),
                "idempotency_key": envelope.idempotency_key.to_string(),
                "visibility_scope": envelope.visibility_scope.to_string(),
            })
        });
    }
    c0
}
