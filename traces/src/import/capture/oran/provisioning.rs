//! O1 provisioning calls: a merge patch, a JSON patch, or a whole tree of objects.

use std::collections::BTreeSet;

use percent_encoding::percent_decode_str;
use prga_model::Scenario;
use prga_model::records::Action;
use serde_json::{Map, Value, json};

use super::{Request, field, ratios, unmodelled};
use crate::import::text::name::is_one_of;
use crate::import::text::{distinguished, quoted};

const CELLS: &str = "nrcellcu nrcelldu eutrancellfdd eutrancelltdd eutrangenericcell";
const STATES: &str = "energysavingcontrol administrativestate";
const RATIOS: [&str; 3] = ["rrmpolicyminratio", "rrmpolicydedicatedratio", "rrmpolicymaxratio"];

/// The class and the id of each object, from the outermost.
type Name = Vec<(String, String)>;

/// Attributes that a call sets on one object.
type ObjectEdit = (Name, Map<String, Value>);

/// The objects in a path or a distinguished name, as in `NRCellCU=1` or `NRCellCU[@id='1']`.
fn name_in(path: &str) -> Name {
    let plain = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let (own, query) = path.split_once('?').unwrap_or((path, ""));
    let query = plain(
        query.split('&').find_map(|it| it.strip_prefix("resourceIdentifier=")).unwrap_or_default(),
    );
    let pairs = [own, &query]
        .into_iter()
        .flat_map(|it| it.split(['/', ',', '#']))
        .filter_map(|it| it.split_once('='));
    let pair = |(class, id): (&str, &str)| {
        (
            unprefixed(class.trim_end_matches("[@id")).to_owned(),
            plain(id.trim_matches([']', '\'', '"'])),
        )
    };
    pairs.map(pair).collect()
}

/// Without its YANG module.
fn unprefixed(key: &str) -> &str {
    key.rsplit(':').next().unwrap_or(key)
}

fn is_read(key: &str) -> bool {
    [STATES].iter().chain(&RATIOS).any(|names| is_one_of(unprefixed(key), names))
}

/// `class` is the key that the value stands under.
fn search(value: &Value, class: &str, outer: &Name, found: &mut Vec<ObjectEdit>) {
    let object = match value {
        Value::Array(items) => return items.iter().for_each(|it| search(it, class, outer, found)),
        Value::Object(object) => object,
        _ => return,
    };
    let mut name = outer.clone();
    if let (Some(Value::String(path)), Some(value)) = (object.get("path"), object.get("value")) {
        name.extend(name_in(path));
        let key = path.rsplit('/').next().unwrap_or_default();
        return search(
            &json!({if is_read(key) { key } else { "attributes" }: value}),
            "",
            &name,
            found,
        );
    }
    let class = object.get("objectClass").and_then(Value::as_str).unwrap_or(class);
    if let Some(id) = object.get("id").filter(|_| !class.is_empty()) {
        name.push((
            unprefixed(class).to_owned(),
            id.as_str().map_or(id.to_string(), str::to_owned),
        ));
    }
    if object.keys().any(|key| is_read(key)) {
        let attributes =
            object.iter().map(|(key, value)| (unprefixed(key).to_owned(), value.clone()));
        return found.push((name, attributes.collect()));
    }
    object.iter().for_each(|(key, value)| search(value, key, &name, found));
}

fn changes(request: &Request<'_>) -> Vec<ObjectEdit> {
    let mut found = Vec::new();
    search(&request.body, "", &name_in(request.path), &mut found);
    found
}

pub(super) fn recognises(request: &Request<'_>) -> bool {
    request.path.contains("/ProvMnS/") || changes(request).iter().any(|(name, _)| !name.is_empty())
}

pub(super) fn actions(
    request: &Request<'_>,
    scenario: &Scenario,
    doubts: &mut BTreeSet<String>,
) -> Result<Vec<Value>, String> {
    let mut rows = Vec::new();
    for (name, attributes) in changes(request) {
        rows.push(match field(&attributes, "energysavingcontrol").or(field(&attributes, STATES)) {
            _ if RATIOS.iter().any(|it| field(&attributes, it).is_some()) => {
                of_ratios(&name, &attributes, scenario, doubts)?
            }
            state => of_state(&name, state.unwrap_or(&Value::Null), scenario)?,
        });
    }
    if let (true, Some((class, id))) = (rows.is_empty(), name_in(request.path).last()) {
        rows.push(unmodelled(&format!("other attributes of {class}"), id));
    }
    Ok(rows)
}

fn of_state(name: &Name, state: &Value, scenario: &Scenario) -> Result<Value, String> {
    let word = state.as_str().unwrap_or_default();
    let action = if is_one_of(word, "tobeenergysaving locked shuttingdown") {
        Action::CellSleep
    } else if is_one_of(word, "tobenotenergysaving unlocked") {
        Action::CellWake
    } else {
        return Err(format!(
            "{} is neither toBeEnergySaving nor toBeNotEnergySaving",
            quoted(&state.to_string())
        ));
    };
    let owner = name.iter().rposition(|(class, _)| is_one_of(class, CELLS));
    let Some(last) = owner.or(name.len().checked_sub(1)) else {
        return Err("the call names no cell; give its path or its distinguished name".to_owned());
    };
    let whole =
        Vec::from_iter(name[..=last].iter().map(|(class, id)| format!("{class}={id}"))).join(",");
    let (own, of_site) = (&name[last].1, distinguished::site_and_name(&whole, "").1);
    let is_of_site = scenario.directory().find(&of_site).is_some();
    Ok(json!({"action": action, "target": if is_of_site { &of_site } else { own }}))
}

fn of_ratios(
    name: &Name,
    attributes: &Map<String, Value>,
    scenario: &Scenario,
    doubts: &mut BTreeSet<String>,
) -> Result<Value, String> {
    let share = |key: &str| {
        let Some(stated) = field(attributes, key) else { return Ok(None) };
        let percent = stated.as_f64().or_else(|| stated.as_str()?.parse().ok());
        let share = percent.filter(|it| (0.0..=100.0).contains(it)).map(|it| Some(it / 100.0));
        share
            .ok_or_else(|| format!("the ratio {} is not a percentage", quoted(&stated.to_string())))
    };
    let [min, dedicated, max] = RATIOS.map(share);
    let id = name.last().map_or("", |(_, id)| id);
    let slice = match field(attributes, "rrmpolicymemberlist").map(|members| &members[0]) {
        Some(member) if scenario.directory().find(id).is_none() => ratios::slice_named(
            member.as_object().and_then(|it| field(it, "snssai")).unwrap_or(member),
            scenario,
        ),
        _ => id.to_owned(),
    };
    Ok(ratios::action(&slice, min?.or(dedicated?), max?, scenario, doubts))
}
