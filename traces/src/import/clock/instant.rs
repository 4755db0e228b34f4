//! A time that a user gives on the command line.

use prga_model::Time;

use super::calendar::DAY_NS;
use super::{DateOrder, Stamp, TimeFormat, is_time_of_day};
use crate::import::text::{ReadError, name, quoted};

/// Places `text` on the clock of a run that starts at `start_unix_ns`, if it has a calendar. It is
/// a calendar time, the first such time of day, or seconds from the start. Errors name `flag`.
///
/// # Errors
///
/// When it is no time, or a calendar time in a run that has no dates.
pub fn read_instant(
    flag: &str,
    text: &str,
    order: Option<DateOrder>,
    start_unix_ns: Option<i64>,
) -> Result<Time, ReadError> {
    let text = name::trim(text);
    let stamp = TimeFormat::seconds(order).parse(text).map_err(|why| ReadError::new(flag, why))?;
    Ok(Time::from_nanos(match (stamp, start_unix_ns) {
        (Stamp::Unix(ns), Some(start_ns)) => ns.saturating_sub(start_ns),
        (Stamp::Clock(DAY_NS), Some(start_ns)) if is_time_of_day(text) => {
            DAY_NS - start_ns.rem_euclid(DAY_NS)
        }
        (Stamp::Clock(ns), Some(start_ns)) if is_time_of_day(text) => {
            (ns - start_ns).rem_euclid(DAY_NS)
        }
        (Stamp::Clock(ns), _) => ns,
        (Stamp::Unix(_), None) => {
            let message = format!(
                "{} is a calendar time, but the run has no dates; give seconds from its start",
                quoted(text)
            );
            return Err(ReadError::new(flag, message));
        }
    }))
}
