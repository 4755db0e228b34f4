//! Times: how a column of them is written, their zones, and the one line on which a run's load and
//! log are placed.

mod abbreviations;
mod calendar;
mod column;
pub(crate) mod days;
mod instant;
pub(crate) mod line;
mod units;
mod zone;

pub use self::calendar::DateOrder;
use self::calendar::Written;
pub(crate) use self::calendar::{DAY_NS, SECOND_NS};
pub(crate) use self::column::{Dialect, TimeFormat, TimeSurvey};
pub use self::instant::{read_instant, read_span, zone_of_offset};
pub use self::line::Origin;
pub(crate) use self::units::{STEP_COUNTERS, named_unit_ns, span_ns, unit_ns};
pub(crate) use self::zone::Zone;

/// What a file's times count from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    /// 1970.
    Calendar,
    /// A midnight.
    TimeOfDay,
    /// A start that the file does not name.
    #[default]
    Seconds,
    /// The same, in steps whose length the file does not give.
    Steps,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Stamp {
    pub(crate) kind: Kind,
    /// In UTC for a calendar time, and as written for a time of day.
    pub(crate) ns: i64,
    /// How far its clock is ahead of UTC, if the file or `--zone` says.
    pub(crate) offset_s: Option<i32>,
    /// If the clocks went back and showed this time twice, how much later the second was.
    pub(crate) again_s: i32,
}

impl Stamp {
    pub(crate) fn is_calendar(self) -> bool {
        self.kind == Kind::Calendar
    }

    /// A time of day takes the zone's offset if that never changes, since it has no date to go by.
    pub(crate) fn shown_in(self, zone: &Zone) -> Self {
        let fixed = zone.fixed_offset_s().filter(|_| self.kind == Kind::TimeOfDay);
        Self { offset_s: self.offset_s.or(fixed), ..self }
    }

    fn offset_ns(self) -> i64 {
        i64::from(self.offset_s.unwrap_or(0)) * SECOND_NS
    }
}

impl Kind {
    /// ISO 8601 for a calendar time, and otherwise a time of day or seconds.
    pub(crate) fn show(self, ns: i64) -> String {
        match (self, jiff::Timestamp::from_nanosecond(ns.into())) {
            (Self::Calendar, Ok(timestamp)) => timestamp.to_string(),
            (Self::TimeOfDay, Ok(timestamp)) if ns >= DAY_NS => {
                format!("{} on day {}", timestamp.strftime("%T"), ns / DAY_NS + 1)
            }
            (Self::TimeOfDay, Ok(timestamp)) => timestamp.strftime("%T").to_string(),
            _ => format!("{} s", ns as f64 / SECOND_NS as f64),
        }
    }
}

pub(crate) fn is_calendar(field: &str) -> bool {
    Written::parse(field).is_some()
}

pub(crate) fn is_time_of_day(field: &str) -> bool {
    calendar::time_of_day(field).is_some()
}

/// Whether a field is a calendar time or a Unix time.
pub(crate) fn is_instant(field: &str) -> bool {
    is_calendar(field) || TimeFormat::seconds(None, None).parse(field).is_ok_and(Stamp::is_calendar)
}

/// The date in a field that has nothing else, or only midnight behind it.
pub(crate) fn bare_date(field: &str) -> Option<&str> {
    let midnights = ["00:00:00.000", "00:00:00", "00:00", "0:00:00", "0:00"];
    let dates = midnights.iter().filter_map(|it| field.strip_suffix(it)?.strip_suffix([' ', 'T']));
    dates.chain([field]).find(|date| !date.contains(':'))
}

pub(crate) fn show_span(ns: i64) -> String {
    let units = [(DAY_NS, "days"), (3600 * SECOND_NS, "h"), (60 * SECOND_NS, "min")];
    let (unit_ns, unit) =
        units.into_iter().find(|&(unit_ns, _)| ns >= 2 * unit_ns).unwrap_or((SECOND_NS, "s"));
    format!("{} {unit}", (ns as f64 / unit_ns as f64 * 1000.0).round() / 1000.0)
}
