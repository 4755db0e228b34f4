//! How long a log says that a change stays.

use prga_model::Time;

use crate::import::clock;
use crate::import::text::name;
use crate::import::text::number::{self, Mark};

const NAMES: &str = "hold holdtime duration sleepduration sleeptime";

/// The place of a column's name among those of a hold. Milliseconds that a call took are none.
pub(super) fn rank(column: &str) -> Option<usize> {
    let mut words = name::words(column.rsplit('.').next().unwrap_or(column));
    let unit_ns =
        words.pop_if(|it| clock::unit_ns(it).is_some()).and_then(|it| clock::unit_ns(&it));
    let is_a_latency = words == ["duration"] && unit_ns.is_some_and(|it| it < clock::SECOND_NS);
    name::rank(&words.concat(), NAMES)
        .or(name::rank(column, "holds holdmin durations durationmin"))
        .filter(|_| !is_a_latency)
}

/// No span of a scenario may be longer.
pub(super) const LONGEST: Time = Time::from_secs(365 * 86_400);

/// A number in the unit of its `column`, or else in seconds, or a length with its own unit.
pub(super) fn read(field: &str, column: &str, mark: Option<Mark>) -> Result<Option<Time>, String> {
    let seconds = match number::parse(field, mark) {
        Ok(None) => return Ok(None),
        Ok(Some(number)) => {
            number.value * clock::named_unit_ns(column).map_or(1.0, |ns| ns as f64 / 1e9)
        }
        Err(_) if let Some(ns) = clock::span_ns(field) => ns as f64 / 1e9,
        Err(_) if name::is_one_of(field, "inf infinity forever indefinite permanent") => {
            f64::INFINITY
        }
        Err(why) => return Err(why),
    };
    Ok(Some(Time::from_secs_f64(seconds).unwrap_or(Time::HORIZON)))
}
