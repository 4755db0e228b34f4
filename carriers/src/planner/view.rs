//! Which cells or slices an observation shows: a filter, and one page of those that pass it.

use std::collections::BTreeSet;

use prga_model::{Scenario, UnknownName};
use prga_replay::Live;
use serde_json::{Value, json};

use super::{CallError, refuse};

pub(super) const ARGUMENTS: [&str; 6] =
    ["targets", "asleep", "load_below", "load_above", "limit", "cursor"];
const USUAL_PAGE: usize = 50;
const LARGEST_PAGE: usize = 1_000;
const CURSOR: &str = "from-";

pub(super) struct View {
    targets: Option<BTreeSet<u32>>,
    asleep: Option<bool>,
    /// The load lies strictly between these.
    loads: [f64; 2],
    limit: usize,
    first: u32,
    /// Whether the caller chose none of this.
    pub(super) is_default: bool,
}

pub(super) struct Page {
    pub(super) objects: Vec<u32>,
    /// What a planner in the loop would see of them, and how the run and the pages go on.
    pub(super) seen: Value,
}

/// Models fill in an argument that they do not mean with whatever is empty.
fn is_given(value: &Value) -> bool {
    !(value.is_null() || *value == "" || value.as_array().is_some_and(Vec::is_empty))
}

fn argument<'a, T>(
    arguments: &'a Value,
    key: &str,
    wanted: &str,
    read: impl FnOnce(&'a Value) -> Option<T>,
) -> Result<Option<T>, CallError> {
    let given = Some(&arguments[key]).filter(|it| is_given(it));
    let complaint = |value: &Value| {
        CallError::Refused(format!("`{key}` is {:.60}, but must be {wanted}", value.to_string()))
    };
    given.map(|value| read(value).ok_or_else(|| complaint(value))).transpose()
}

impl View {
    pub(super) fn new(scenario: &Scenario, arguments: &Value) -> Result<Self, CallError> {
        let (directory, noun) = (scenario.directory(), scenario.use_case().object_noun());
        let names: Option<Vec<&str>> = argument(arguments, "targets", "a list of names", |it| {
            it.as_array()?.iter().map(Value::as_str).collect()
        })?;
        let find = |name: &str| {
            directory
                .find(name)
                .map_or_else(|| refuse(UnknownName::new(noun, name, directory.names())), Ok)
        };
        let load = |key| argument(arguments, key, "a number", Value::as_f64);
        let limit = argument(
            arguments,
            "limit",
            &format!("a whole number from 1 to {LARGEST_PAGE}"),
            |it| usize::try_from(it.as_u64()?).ok().filter(|it| (1..=LARGEST_PAGE).contains(it)),
        )?;
        let first =
            argument(arguments, "cursor", "the `next_cursor` of an earlier answer", |it| {
                it.as_str()?
                    .strip_prefix(CURSOR)?
                    .parse()
                    .ok()
                    .filter(|it| (*it as usize) < directory.names().len())
            })?;
        let has_cells = scenario.slices().is_empty();
        Ok(Self {
            targets: names.map(|names| names.into_iter().map(find).collect()).transpose()?,
            asleep: argument(arguments, "asleep", "true or false, and only for cells", |it| {
                it.as_bool().filter(|_| has_cells)
            })?,
            loads: [
                load("load_above")?.unwrap_or(f64::NEG_INFINITY),
                load("load_below")?.unwrap_or(f64::INFINITY),
            ],
            limit: limit.unwrap_or(USUAL_PAGE),
            first: first.unwrap_or_default(),
            is_default: !ARGUMENTS.iter().any(|key| is_given(&arguments[key])),
        })
    }

    pub(super) fn page(&self, live: &Live) -> Page {
        let matching = (0..).zip(live.telemetry().1).filter(|(object, load)| {
            self.targets.as_ref().is_none_or(|it| it.contains(object))
                && self.asleep.is_none_or(|it| it == live.is_asleep(*object))
                && self.loads[0] < load.fraction()
                && load.fraction() < self.loads[1]
        });
        let matching = Vec::from_iter(matching.map(|(object, _)| object));
        let mut rest = matching.iter().copied().skip_while(|it| *it < self.first);
        let objects = Vec::from_iter(rest.by_ref().take(self.limit));
        let mut seen = live.observation(&objects);
        seen["is_over"] = live.is_over().into();
        seen["matching"] = matching.len().into();
        seen["next_cursor"] = json!(rest.next().map(|next| format!("{CURSOR}{next}")));
        Page { objects, seen }
    }
}

/// The arguments' JSON Schemas.
pub(super) fn schemas(scenario: &Scenario) -> Value {
    let noun = scenario.use_case().object_noun();
    let load = |side| json!({"type": "number", "description": format!("Show only the {noun}s whose load is {side} this.")});
    let mut schemas = json!({
        "targets": {"type": "array", "items": {"type": "string"}, "description": format!("Show only these {noun}s.")},
        "load_below": load("below"),
        "load_above": load("above"),
        "limit": {"type": "integer", "minimum": 1, "maximum": LARGEST_PAGE, "description": format!("How many {noun}s to show; {USUAL_PAGE} if left out.")},
        "cursor": {"type": "string", "description": "An answer's `next_cursor`. Call `observe` with it and the same filter for the next page."},
    });
    if scenario.slices().is_empty() {
        schemas["asleep"] = json!({"type": "boolean", "description": "Show only the cells that sleep, or only those awake."});
    }
    schemas
}
