//! Where two things differ, field by field.

use std::fmt;

use prga_model::IntentRecords;
use prga_traces::Trace;
use prga_traces::export::local_time;
use serde::Serialize;
use serde_json::Value;

use crate::{Error, plain_time};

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
    /// The cell or slice, if it is about one.
    pub cell: Option<String>,
    /// The calendar time, if the run has a calendar.
    pub time: Option<String>,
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
            cell: None,
            time: None,
            record: either("record").as_str().unwrap_or_default().to_owned(),
            fields,
        }
    }

    /// Adds the place, the cell and the time, from a trace that has the record.
    pub(crate) fn located(mut self, trace: &Trace) -> Result<Self, Error> {
        let mut reader = trace.reader()?;
        let scenario = reader.header().scenario().clone();
        let mut at = self.epoch.map(|epoch| scenario.clock().start_of(epoch));
        let listed = self.fields.first().and_then(|it| {
            let (list, rest) = it.field.split_once('[')?;
            let is_by_cell = ["load", "reading", "objects"].iter().any(|it| list.ends_with(it));
            rest.split(']').next()?.parse().ok().filter(|_| is_by_cell)
        });
        self.cell = listed.map(|object| scenario.directory().name(object).to_owned());
        let mut records = IntentRecords::with_unchanged(&scenario);
        'reading: while self.intent.is_some() && reader.pass(&mut records, drop)? {
            while let Some(record) = records.next_remaining() {
                if Some(record.arrival.intent) == self.intent {
                    at = Some(record.arrival.at);
                    self.epoch = Some(scenario.clock().epoch_of(record.arrival.at));
                    self.cell = Some(record.target_names(&scenario)).filter(|it| !it.is_empty());
                    self.row = record.origin.map(|it| it.row);
                    break 'reading;
                }
            }
        }
        self.time = at.and_then(|at| local_time(&scenario, at));
        Ok(self)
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
        write!(f, "{} record", self.record)?;
        self.cell.iter().try_for_each(|cell| write!(f, " of {cell:.60}"))?;
        self.time.iter().try_for_each(|time| write!(f, " at {}", plain_time(time)))
    }
}
