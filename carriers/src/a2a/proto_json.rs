//! A2A's JSON is that of Protocol Buffers, which has several spellings of one request. The
//! protocol's Rust types read only the usual one.

use a2a::A2AError;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

/// Each enum's names, in the order of their numbers.
const ROLES: &str = "UNSPECIFIED USER AGENT";
const STATES: &str =
    "UNSPECIFIED SUBMITTED WORKING COMPLETED FAILED CANCELED INPUT_REQUIRED REJECTED AUTH_REQUIRED";
/// Up to here, a double holds every whole number.
const MOST_EXACT: f64 = (1_u64 << 53) as f64;

pub(super) fn read<T: DeserializeOwned>(params: Value) -> Result<T, A2AError> {
    serde_json::from_value(respelt("", params))
        .map_err(|error| A2AError::invalid_params(format!("the parameters do not fit: {error}")))
}

/// The usual spelling of the field `key`.
fn respelt(key: &str, value: Value) -> Value {
    match (key, value) {
        ("data" | "metadata", content) => with_whole_numbers(content),
        ("role", Value::Number(number)) => named(number.into(), "ROLE", ROLES),
        ("status", Value::Number(number)) => named(number.into(), "TASK_STATE", STATES),
        ("pageSize" | "historyLength", Value::String(text)) => {
            text.parse::<i32>().map_or(text.into(), Value::from)
        }
        (_, Value::Array(items)) => items.into_iter().map(|item| respelt("", item)).collect(),
        (_, Value::Object(fields)) => message(key, fields),
        (_, other) => with_whole_numbers(other),
    }
}

/// A field at its default value is the same as none.
fn message(key: &str, given: Map<String, Value>) -> Value {
    let mut fields = match key {
        "message" => json!({"messageId": "", "role": "", "parts": []}),
        _ => json!({}),
    };
    for (key, value) in given {
        if key == "data" || !(value.is_null() || (value == "" && key != "text")) {
            let key = camel_case(&key);
            fields[&key] = respelt(&key, value);
        }
    }
    fields
}

fn camel_case(key: &str) -> String {
    let mut words = key.split('_');
    let first = words.next().unwrap_or_default().chars();
    let capitalised = words.flat_map(|word| {
        word.char_indices().map(|(at, c)| if at == 0 { c.to_ascii_uppercase() } else { c })
    });
    first.chain(capitalised).collect()
}

fn named(number: Value, prefix: &str, names: &str) -> Value {
    let name = number.as_u64().and_then(|place| names.split(' ').nth(place as usize));
    name.map_or(number, |name| format!("{prefix}_{name}").into())
}

/// Clients hold every number as a double, and so send 2.0 for 2.
fn with_whole_numbers(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(with_whole_numbers).collect(),
        Value::Object(fields) => {
            fields.into_iter().map(|(key, inner)| (key, with_whole_numbers(inner))).collect()
        }
        _ => match value.as_f64() {
            Some(it) if it.fract() == 0.0 && it.abs() <= MOST_EXACT => (it as i64).into(),
            _ => value,
        },
    }
}
