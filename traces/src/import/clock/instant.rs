//! A time that a user gives on the command line.

use prga_model::Time;

use super::{DAY_NS, DateOrder, Dialect, Kind, Origin, SECOND_NS, TimeFormat};
use crate::import::notation::Notation;
use crate::import::text::{ReadError, name, quoted};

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
