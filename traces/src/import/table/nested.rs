//! Rows that lie in lists inside a JSON object, and take the keys of the objects around them.

use serde_json::{Map, Value};

use super::IsKnown;

/// Keys that are handed down multiply, so what one value unfolds into has a limit of its own.
const MAX_UNFOLDED_BYTES: usize = 64 << 20;
const FIELD_OVERHEAD_BYTES: usize = 64;
/// Every inner key repeats the outer ones, so those must stay short.
const MAX_PREFIX_BYTES: usize = 64;

/// A row's fields by their names. Of two with one name, the later counts.
#[derive(Clone, Default)]
pub(crate) struct Flat(pub(super) Vec<(String, String)>);

impl Flat {
    /// The keys of an inner object become columns such as `params.amount`.
    pub(crate) fn add(&mut self, key: &str, value: &Value) {
        self.add_within(key, value, 2);
    }

    fn add_within(&mut self, key: &str, value: &Value, levels: u8) {
        match value {
            Value::Object(inner) if levels > 0 => {
                let outer = &key[..key.floor_char_boundary(MAX_PREFIX_BYTES)];
                for (key, value) in inner {
                    self.add_within(&format!("{outer}.{key}"), value, levels - 1);
                }
            }
            value => self.0.push((key.to_owned(), field(value))),
        }
    }

    pub(crate) fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().rfind(|(own, _)| own == key).map(|(_, field)| field.as_str())
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(key, _)| key.as_str())
    }
}

fn field(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) if items.len() <= 1 => items.first().map(field).unwrap_or_default(),
        other => other.to_string(),
    }
}

/// The rows of one JSON value.
#[derive(Default)]
pub(crate) struct Unfolded {
    pub(super) rows: Vec<Flat>,
    bytes: usize,
}

impl Unfolded {
    /// A copy of `flat` to add to, within the limit.
    pub(crate) fn copy(&mut self, flat: &Flat) -> Result<Flat, String> {
        self.bytes += flat
            .0
            .iter()
            .map(|(key, text)| key.len() + text.len() + FIELD_OVERHEAD_BYTES)
            .sum::<usize>();
        if self.bytes > MAX_UNFOLDED_BYTES {
            return Err(
                "its lists unfold into more than the limit of 64 MiB; write a row a line".into()
            );
        }
        Ok(flat.clone())
    }

    pub(crate) fn push(&mut self, row: Flat) {
        self.rows.push(row);
    }
}

/// The keys that lead from an object to its rows, which are none if it is a row itself.
pub(super) fn path(value: &Value, is_known: IsKnown) -> Vec<String> {
    let Some(object) = value.as_object() else { return Vec::new() };
    let known = |object: &Map<String, Value>| {
        let plain = object.iter().filter(|(_, value)| !value.is_array() && !value.is_object());
        plain.filter(|(key, _)| is_known(key)).count()
    };
    let own = known(object);
    let leading = object.iter().filter_map(|(key, value)| {
        let inner = value.as_array().map_or(Some(value), |items| items.first())?;
        let (below, keys) = (path(inner, is_known), inner.as_object()?);
        // A row may list its users or its neighbours, under some of its own keys.
        let is_detail =
            own >= 3 && keys.keys().any(|key| is_known(key) && object.contains_key(key));
        let has_rows = value.is_array() && (known(keys) >= 2 || (own <= 1 && known(keys) == 1));
        (!is_detail && (has_rows || !below.is_empty())).then(|| [vec![key.clone()], below].concat())
    });
    leading.into_iter().next().unwrap_or_default()
}

/// The rows at the end of such a path.
pub(super) fn along(object: &Map<String, Value>, path: &[String]) -> Result<Unfolded, String> {
    let mut unfolded = Unfolded::default();
    descend(object, path, &Flat::default(), &mut unfolded)?;
    Ok(unfolded)
}

fn descend(
    object: &Map<String, Value>,
    path: &[String],
    outer: &Flat,
    unfolded: &mut Unfolded,
) -> Result<(), String> {
    let mut flat = unfolded.copy(outer)?;
    let onward = path.first().filter(|key| object.contains_key(*key));
    object
        .iter()
        .filter(|(key, _)| Some(*key) != onward)
        .for_each(|(key, value)| flat.add(key, value));
    let Some(inner) = onward.map(|key| &object[key]) else {
        unfolded.push(flat);
        return Ok(());
    };
    let items = inner.as_array().map_or(std::slice::from_ref(inner), Vec::as_slice);
    items
        .iter()
        .filter_map(Value::as_object)
        .try_for_each(|item| descend(item, &path[1..], &flat, unfolded))
}

/// The rows of a data frame that pandas saved a column at a time, or apart from their header.
pub(super) fn of_frame(object: &Map<String, Value>) -> Option<Vec<Value>> {
    if let (Some(Value::Array(names)), Some(Value::Array(rows))) =
        (object.get("columns"), object.get("data"))
    {
        let names = names
            .iter()
            .map(|it| it.as_str().filter(|it| it.len() <= MAX_PREFIX_BYTES))
            .collect::<Option<Vec<_>>>()?;
        let row = |row: &Value| {
            Some(names.iter().copied().zip(row.as_array()?.iter().cloned()).collect())
        };
        return rows.iter().map(row).collect();
    }
    let index = object.values().next()?.as_object().filter(|it| it.contains_key("0"))?;
    let is_column = |it: &Value| it.as_object().is_some_and(|it| it.keys().eq(index.keys()));
    let is_frame = object.len() > 1
        && object.iter().all(|(key, it)| key.len() <= MAX_PREFIX_BYTES && is_column(it));
    let row = |label: &String| {
        object.iter().map(|(key, column)| (key.clone(), column[label].clone())).collect()
    };
    is_frame.then(|| index.keys().map(row).collect())
}
