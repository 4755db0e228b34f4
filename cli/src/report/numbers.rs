//! Numbers as people read them.

use prga_replay::stats::Spread;
pub(crate) use prga_replay::{grouped as count, minutes};
use serde_json::Value;

/// Stands where there is nothing to divide by, or too little data.
pub(crate) const NONE: &str = "–";

/// Such as `1 intent` or `1,200 intents`.
pub(crate) fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

pub(crate) fn fixed(value: Option<f64>, decimals: usize) -> String {
    let Some(value) = value else { return NONE.to_owned() };
    let text = format!("{value:.decimals$}");
    if text.bytes().all(|byte| b"-0.".contains(&byte)) { text.replace('-', "") } else { text }
}

pub(crate) fn signed(value: Option<f64>, decimals: usize) -> String {
    let text = fixed(value, decimals);
    if value > Some(0.0) && text != fixed(Some(0.0), decimals) { format!("+{text}") } else { text }
}

pub(crate) fn interval(bounds: Option<[f64; 2]>, decimals: usize) -> String {
    let Some([low, high]) = bounds else { return NONE.to_owned() };
    format!("[{}, {}]", fixed(Some(low), decimals), fixed(Some(high), decimals))
}

/// The mean, with the standard deviation if there is one.
pub(crate) fn spread(spread: Spread, decimals: usize) -> String {
    let mean = fixed(spread.mean, decimals);
    match spread.sd {
        Some(_) => format!("{mean} ± {}", fixed(spread.sd, decimals)),
        None => mean,
    }
}

/// A setting or a record's field, cut to a length that fits in a table.
pub(crate) fn brief(value: &Value) -> String {
    match value {
        Value::Null => NONE.to_owned(),
        Value::String(text) => clipped(text, 70),
        other => clipped(&other.to_string(), 70),
    }
}

pub(crate) fn clipped(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
