//! A time that a user gives on the command line.

use prga_model::Time;

use super::{DAY_NS, DateOrder, Dialect, Kind, Origin, SECOND_NS, TimeFormat};
use crate::import::notation::Notation;
use crate::import::text::{ReadError, name, quoted};

/// Places an event's start and end as `read_instant` does. An end that is a time of day is the
/// first after the start, and one with no offset from UTC has the start's.
///
/// # Errors
///
/// When either is no time, or could be two.
pub fn read_span(
    flag: &str,
    [from, until]: [&str; 2],
    order: Option<DateOrder>,
    notation: &Notation,
    origin: Origin,
) -> Result<[Time; 2], ReadError> {
    let format = TimeFormat::seconds(order, Dialect::new(order, notation)?.zone);
    // A what-if takes no option about dates, so the advice must work without one.
    let [first, last] = [from, until].map(|text| {
        format.parse(name::trim(text)).map_err(|_| {
            let why = "is no time, or could be two; write it as in 2026-03-04 01:00";
            ReadError::new(flag, format!("{} {why}", quoted(text)))
        })
    });
    let (first, last, mut ends_notation) = (first?, last?, notation.clone());
    if let Some(offset_s) = first.offset_s {
        ends_notation.zone = Some(zone_of_offset(offset_s));
    }
    let start = read_instant(flag, from, order, notation, origin)?;
    let end = read_instant(flag, until, order, &ends_notation, origin)?;
    if last.kind != Kind::TimeOfDay {
        return Ok([start, end]);
    }
    let length = (end.saturating_sub(start).as_nanos() - 1).rem_euclid(DAY_NS) + 1;
    Ok([start, start.saturating_add(Time::from_nanos(length))])
}

/// A fixed offset from UTC, as `--zone` takes it.
pub fn zone_of_offset(offset_s: i32) -> String {
    let (sign, minutes) = (if offset_s < 0 { '-' } else { '+' }, offset_s.unsigned_abs() / 60);
    format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60)
}

/// Places `text` on the clock of a run that starts at `origin`. It is a calendar time, the first
/// such time of day, or seconds from the start. Errors name `flag`.
///
/// # Errors
///
/// When it is no time, or a calendar time in a run that has no dates.
pub fn read_instant(
    flag: &str,
    text: &str,
    order: Option<DateOrder>,
    notation: &Notation,
    origin: Origin,
) -> Result<Time, ReadError> {
    let (text, start) = (name::trim(text), origin.start);
    let format = TimeFormat::seconds(order, Dialect::new(order, notation)?.zone);
    let stamp = format.parse(text).map_err(|why| ReadError::new(flag, why))?;
    Ok(Time::from_nanos(match (stamp.kind, start.kind) {
        (Kind::Calendar, Kind::Calendar) => stamp.ns.saturating_sub(start.ns),
        (Kind::TimeOfDay, Kind::Calendar | Kind::TimeOfDay) => {
            let usual_s = format.zone.as_ref().map(|zone| zone.offset_s(start.ns));
            let offset_s = stamp.offset_s.or(usual_s).filter(|_| start.is_calendar());
            let ns = stamp.ns - i64::from(offset_s.unwrap_or(0)) * SECOND_NS - start.ns;
            // 24:00 is the end of a day, and never its start.
            if stamp.ns == DAY_NS { (ns - 1).rem_euclid(DAY_NS) + 1 } else { ns.rem_euclid(DAY_NS) }
        }
        (Kind::Calendar, _) => {
            let message = format!(
                "{} is a calendar time, but the run has no dates; give seconds from its start",
                quoted(text)
            );
            return Err(ReadError::new(flag, message));
        }
        _ => stamp.ns,
    }))
}
