//! Surges and outages as people write them: `CELLS@FROM..UNTIL`, and `=FACTOR` after a surge.

use prga_model::{Scenario, Time};
use prga_traces::{LoadOptions, Origin, read_instant};

use super::error::refuse;
use crate::Error;

const DAY: Time = Time::from_secs(86_400);

/// Adds an event to a scenario that has its cells and its calendar. `options` say how to read times.
#[doc(hidden)]
pub fn with_event(
    scenario: &Scenario,
    text: &str,
    is_surge: bool,
    options: &LoadOptions,
) -> Result<Scenario, Error> {
    let (flag, factor_form) = if is_surge { ("--surge", "=2") } else { ("--outage", "") };
    let parts = text.rsplit_once('@').and_then(|(cells, rest)| {
        let (span, factor) = match is_surge {
            true => rest.rsplit_once('=').map(|(span, it)| (span, Some(it.trim().parse().ok())))?,
            false => (rest, None),
        };
        Some((cells, span.split_once("..")?, factor.map_or(Some(None), |it| it.map(Some))?))
    });
    let Some((cells, (from, until), factor)) = parts else {
        return refuse(format!(
            "{flag} is `{text:.80}`; write it as in {flag} 'cell-1,cell-2@2026-03-04 01:00..05:00{factor_form}'"
        ));
    };
    let (clock, mut notation) = (scenario.clock(), options.notation.clone());
    let start = clock.unix_ms(Time::ZERO).map(|ms| Origin::at_unix_ns(ms * 1_000_000));
    // A trace keeps its files' offset, so a what-if reads a time as the direct run does.
    let minutes = (clock.day_offset_s / 60.0) as i64;
    if start.is_some() && minutes != 0 {
        let (sign, minutes) = (if minutes < 0 { '-' } else { '+' }, minutes.abs());
        notation.zone = Some(format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60));
    }
    let start = start.unwrap_or(Origin::at_time_of_day(clock.start_of_day()));
    let read = |text| read_instant(flag, text, options.date_order, &notation, start);
    let (from, mut end) = (read(from)?, read(until)?);
    // A time of day is the first after the event's start.
    if Origin::is_time_of_day(until) && end <= from {
        let days = from.saturating_sub(end).as_nanos() / DAY.as_nanos() + 1;
        end = end.saturating_add(DAY.checked_mul(days.cast_unsigned()).unwrap_or(Time::HORIZON));
    }
    // A name may hold commas, as a distinguished name does.
    let names = match scenario.directory().find(cells.trim()) {
        Some(_) => vec![cells],
        None => cells.split(',').collect(),
    };
    let names = names.into_iter().map(str::trim).filter(|it| !matches!(*it, "" | "*"));
    scenario
        .with_event(names.map(str::to_owned).collect(), [from, end], factor)
        .or_else(|error| refuse(format!("{flag} `{text:.80}`: {error}")))
}
