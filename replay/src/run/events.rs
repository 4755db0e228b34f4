//! Surges and outages as people write them: `CELLS@FROM..UNTIL`, and `=FACTOR` after a surge.

use prga_model::{Caveat, CaveatKind, Scenario, Time, some_of};
use prga_traces::{LoadOptions, Origin, read_span, zone_of_offset};

use super::error::refuse;
use crate::{Error, When};

const MOST_TOLD: usize = 4;

/// Says how a run is stressed, so that a misread event shows.
pub(super) fn stress_caveat(scenario: &Scenario) -> Option<Caveat> {
    let scale = scenario.load_scale();
    let scaled = (scale != 1.0).then(|| format!("all load is multiplied by {scale}"));
    let events = scenario.events().take(MOST_TOLD).map(|(cells, span, factor)| {
        let [from, until] = span.map(|at| When::of(scenario, at));
        let cells = match Vec::from_iter(cells.iter().map(String::as_str)) {
            none if none.is_empty() => "the whole network".to_owned(),
            cells => some_of(&cells),
        };
        let what = factor.map_or("an outage".to_owned(), |it| format!("{it} times the load"));
        format!("{what} of {cells} from {from} to {until}")
    });
    let more = scenario.events().skip(MOST_TOLD).count();
    let more = (more > 0).then(|| format!("and {more} more in `events`"));
    let parts = Vec::from_iter(scaled.into_iter().chain(events).chain(more));
    (!parts.is_empty()).then(|| {
        CaveatKind::Load.saying(format!(
            "This is a run under stress: {}. The network with no change in force has the same \
             stress, so harm is only what the changes add.",
            parts.join("; ")
        ))
    })
}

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
    if start.is_some() && clock.day_offset_s != 0.0 {
        notation.zone = Some(zone_of_offset(clock.day_offset_s as i32));
    }
    let start = start.unwrap_or(Origin::at_time_of_day(clock.start_of_day()));
    let span = read_span(flag, [from, until], options.date_order, &notation, start)?;
    // A name may hold commas, as a distinguished name does.
    let names = match scenario.directory().find(cells.trim()) {
        Some(_) => vec![cells],
        None => cells.split(',').collect(),
    };
    let names = names.into_iter().map(str::trim).filter(|it| !matches!(*it, "" | "*"));
    scenario
        .with_event(names.map(str::to_owned).collect(), span, factor)
        .or_else(|error| refuse(format!("{flag} `{text:.80}`: {error}")))
}
