//! Where two things differ, field by field.

use std::fmt;

use serde::Serialize;
use serde_json::Value;

const MOST_FIELDS: usize = 12;

/// The first place where two runs part.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The epoch, unless it is in the header or the closing record.
    pub epoch: Option<u64>,
    /// The intent, if it is about one.
    pub intent: Option<u64>,
    /// That intent's row in its capture.
    pub row: Option<u64>,
    /// The kind of record.
    pub record: String,
    /// The first dozen fields that differ.
    pub fields: Vec<Field>,
}

/// One field with its two values. In a replay, `a` is the stored one.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Field {
    /// Its path, such as `verdict.outcome`.
    pub field: String,
    /// The first run's value, or null if it has none.
    pub a: Value,
    /// The second run's.
    pub b: Value,
}

impl From<(String, Value, Value)> for Field {
    fn from((field, a, b): (String, Value, Value)) -> Self {
        Self { field, a, b }
    }
}

impl Difference {
    /// Between two objects that name their kind under `record`. Null stands for none.
    pub(crate) fn between(a: &Value, b: &Value) -> Self {
        let either = |key: &str| if a[key].is_null() { &b[key] } else { &a[key] };
        let mut fields = Vec::new();
        if a["record"] == b["record"] {
            walk(String::new(), a, b, &mut fields);
        } else {
            fields.push(("record".to_owned(), a["record"].clone(), b["record"].clone()).into());
        }
        Self {
            epoch: either("epoch").as_u64(),
            intent: either("intent").as_u64(),
            row: either("row").as_u64(),
            record: either("record").as_str().unwrap_or_default().to_owned(),
            fields,
        }
    }
}

fn walk(path: String, a: &Value, b: &Value, found: &mut Vec<Field>) {
    if a == b || found.len() == MOST_FIELDS {
        return;
    }
    match (a, b) {
        (Value::Object(left), Value::Object(right))
            if left.keys().any(|key| right.contains_key(key)) =>
        {
            for key in left.keys().chain(right.keys().filter(|key| !left.contains_key(*key))) {
                let inner = if path.is_empty() { key.clone() } else { format!("{path}.{key}") };
                walk(inner, &a[key], &b[key], found);
            }
        }
        (Value::Array(left), Value::Array(right)) if left.len() == right.len() => {
            for (place, (a, b)) in left.iter().zip(right).enumerate() {
                walk(format!("{path}[{place}]"), a, b, found);
            }
        }
        _ => found.push((path, a.clone(), b.clone()).into()),
    }
}

/// The place alone, such as `epoch 3, intent 4 (row 4), arrival`.
impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(epoch) = self.epoch {
            write!(f, "epoch {epoch}, ")?;
        }
        match (self.intent, self.row) {
            (Some(intent), Some(row)) => write!(f, "intent {intent} (row {row}), ")?,
            (Some(intent), None) => write!(f, "intent {intent}, ")?,
            (None, Some(row)) => write!(f, "row {row}, ")?,
            (None, None) => {}
        }
        write!(f, "{} record", self.record)
    }
}
