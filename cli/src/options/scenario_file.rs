//! Reading a preset or a scenario file, and the options that the file holds.

use std::path::Path;

use prga_model::{Preset, Scenario};
use prga_traces::{Trace, read_text};
use serde_json::Value;

use super::{Field, Given, Options, Syntax};
use crate::error::{Error, Result, refuse};

/// How the TOML parser hands over a date or a time.
const DATE_KEY: &str = "$__toml_private_datetime";

pub(crate) fn is_preset(name: &Path) -> bool {
    name.to_string_lossy().parse::<Preset>().is_ok()
}

pub(crate) fn is_scenario(name: &Path) -> bool {
    is_preset(name) || name.extension().is_some_and(|it| it == "toml")
}

/// The scenario is none if the file has only options. A preset's name wins over a file's, so that a
/// folder's contents cannot change what `uc1` means.
pub(super) fn read(name: &Path) -> Result<(Option<Scenario>, Options)> {
    let is_bare_word = name.extension().is_none() && name.components().count() <= 1;
    if is_preset(name) || (is_bare_word && !name.exists()) {
        return Ok((Some(Scenario::preset(&name.to_string_lossy())?), Options::default()));
    }
    let file = name.display();
    if Trace::is_at(name) {
        return refuse(format!("{file}: this is a trace, not a scenario; try `prga whatif`"));
    }
    let table_extensions = ["csv", "tsv", "jsonl", "json", "xlsx", "ods", "xml", "parquet"];
    if name.extension().is_some_and(|it| table_extensions.iter().any(|known| it == *known)) {
        return refuse(format!(
            "{file}: a scenario is a preset or a TOML file; give a log with --intents, and \
             measured load with --load"
        ));
    }
    let (scenario, table) = Scenario::from_toml_with_options(&read_text(name)?)
        .or_else(|fault| refuse(format!("{file}: {fault}")))?;
    let (mut options, folder) = (Options::default(), name.parent().unwrap_or(Path::new("")));
    for (key, value) in &table {
        fill(&mut options, key, value, folder)
            .or_else(|fault| refuse(format!("{file}: in [options], {fault}")))?;
    }
    Ok((scenario, options))
}

fn fill(options: &mut Options, key: &str, value: &Value, folder: &Path) -> Result<()> {
    let field = Field::named(&key.trim().to_lowercase().replace('-', "_"))?;
    if ["set", "tau_commit", "min_mbps"].contains(&field.name) {
        return refuse(format!(
            "`{key}` has no place; write the scenario's own key, such as `tau_commit` under \
             [executor]"
        ));
    }
    let text = |value: &Value| match value.get(DATE_KEY).unwrap_or(value) {
        Value::String(text) => Ok(text.clone()),
        plain @ (Value::Number(_) | Value::Bool(_)) => Ok(plain.to_string()),
        _ => refuse(format!("`{key}` takes {}", field.value_name)),
    };
    let single = |value: &Value| {
        let is_path = matches!(field.syntax, Syntax::Path | Syntax::Paths);
        text(value).map(|it| {
            Given::Text(if is_path && !it.is_empty() { folder.join(it).into() } else { it.into() })
        })
    };
    let values: Result<Vec<Given>> = match value {
        Value::Array(items) => items.iter().map(single).collect(),
        Value::Object(table) if !table.contains_key(DATE_KEY) => {
            table.iter().map(|(key, it)| Ok(Given::Pair(key.clone(), text(it)?))).collect()
        }
        _ => single(value).map(|it| vec![it]),
    };
    let mut take = |given| field.fill(options, given);
    values?
        .into_iter()
        .try_for_each(&mut take)
        .map_err(|it| Error(format!("`{key}` is wrong: {it}")))
}
