//! Units of time, in a column's name or behind a number.

use super::calendar::{self, DAY_NS, SECOND_NS};
use crate::import::text::name;

/// Columns whose small numbers count steps.
pub(crate) const STEP_COUNTERS: &str = "epoch step timestep stepidx stepindex iteration iter tick";

/// The unit that ends a column's name, as in `time_ms` or `Hold (min)`.
pub(crate) fn named_unit_ns(column: &str) -> Option<i64> {
    unit_ns(name::words(column).last()?)
}

pub(crate) fn unit_ns(word: &str) -> Option<i64> {
    Some(match word {
        "ns" | "nanoseconds" => 1,
        "us" | "μs" | "microseconds" => 1_000,
        "ms" | "millis" | "milliseconds" => 1_000_000,
        "s" | "sec" | "secs" | "second" | "seconds" => SECOND_NS,
        "min" | "mins" | "minute" | "minutes" => 60 * SECOND_NS,
        "h" | "hr" | "hrs" | "hour" | "hours" => 3600 * SECOND_NS,
        "day" | "days" => DAY_NS,
        _ => return None,
    })
}

/// A length of time such as `PT15M`, `1h 30m`, `2 hours` or `00:30:00`.
pub(crate) fn span_ns(text: &str) -> Option<i64> {
    if let Some((ns, None)) = calendar::time_of_day(text) {
        return Some(ns);
    }
    let span: jiff::Span = text.to_lowercase().parse().ok()?;
    let exact = span.to_duration(jiff::SpanRelativeTo::days_are_24_hours()).ok()?;
    exact.as_nanos().try_into().ok()
}
