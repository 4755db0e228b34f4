//! A column of times: calendar dates, Unix times, spreadsheet days or the run's own clock.

mod calendar;
mod instant;

use std::ops::Range;

pub use self::calendar::DateOrder;
use self::calendar::{DAY_NS, SECOND_NS, Written};
pub use self::instant::read_instant;
use super::text::number::{self, Mark};
use super::text::{name, quoted};

/// Smaller numbers are on the run's clock. As Unix seconds this is 1973.
const MIN_UNIX_SECONDS: f64 = 1e8;
/// The year 2115. Within it, the distance between any two times fits 64 bits.
const MAX_TIME_NS: i128 = 4_600_000_000_000_000_000;
/// The years 2000 to 2049 as a spreadsheet counts days.
const SPREADSHEET_DAYS: Range<f64> = 36_526.0..54_789.0;
const SPREADSHEET_1970: i128 = 25_569;

/// Columns whose small numbers count epochs.
pub(crate) const EPOCH_COUNTERS: &str = "epoch step";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stamp {
    Unix(i64),
    /// Nanoseconds from an unnamed start.
    Clock(i64),
}

impl Stamp {
    pub(crate) fn ns(self) -> i64 {
        let (Self::Unix(ns) | Self::Clock(ns)) = self;
        ns
    }

    pub(crate) fn is_unix(self) -> bool {
        matches!(self, Self::Unix(_))
    }
}

pub(crate) fn is_calendar(field: &str) -> bool {
    Written::parse(field).is_some()
}

pub(crate) fn is_time_of_day(field: &str) -> bool {
    calendar::time_of_day(field).is_some()
}

/// The unit that ends a column's name, as in `time_ms` or `Hold (min)`.
pub(crate) fn named_unit_ns(column: &str) -> Option<i64> {
    unit_ns(name::words(column).last()?)
}

pub(super) fn unit_ns(word: &str) -> Option<i64> {
    Some(match word {
        "ns" | "nanoseconds" => 1,
        "us" | "μs" | "microseconds" => 1_000,
        "ms" | "millis" | "milliseconds" => 1_000_000,
        "s" | "sec" | "secs" | "second" | "seconds" => SECOND_NS,
        "min" | "mins" | "minute" | "minutes" => 60 * SECOND_NS,
        "h" | "hr" | "hour" | "hours" => 3600 * SECOND_NS,
        "day" | "days" => DAY_NS,
        _ => return None,
    })
}

/// What the plain numbers of a column count.
#[derive(Clone, Copy, Default, PartialEq)]
enum Count {
    #[default]
    Seconds,
    Named {
        unit_ns: i64,
    },
    SpreadsheetDays,
    CompactDates,
    SecondsOrDays,
}

/// Finds from a column's name and fields what no single field can tell.
pub(crate) struct TimeSurvey {
    unit_ns: Option<i64>,
    is_named_date: bool,
    order: Option<DateOrder>,
    order_is_open: bool,
    all_spreadsheet_days: bool,
    all_compact: bool,
    most_decimals: usize,
}

impl TimeSurvey {
    pub(crate) fn new(column: &str, order: Option<DateOrder>, epoch_ns: i64) -> Self {
        let counts_epochs = name::is_one_of(column, EPOCH_COUNTERS);
        let unit_ns = named_unit_ns(column).or(counts_epochs.then_some(epoch_ns));
        let may_be_dates = unit_ns.is_none_or(|unit_ns| unit_ns == DAY_NS);
        Self {
            unit_ns,
            is_named_date: name::has_word(column, "date datetime day"),
            order,
            order_is_open: order.is_none(),
            all_spreadsheet_days: may_be_dates,
            all_compact: may_be_dates,
            most_decimals: 0,
        }
    }

    pub(crate) fn see(&mut self, field: &str) {
        let field = name::plain(field);
        if let Some(written) = Written::parse(&field) {
            self.order = self.order.or(written.shown_order());
            self.order_is_open = self.order.is_none() && written.needs_order();
            (self.all_spreadsheet_days, self.all_compact) = (false, false);
        } else if is_time_of_day(&field) {
            (self.order_is_open, self.all_spreadsheet_days, self.all_compact) =
                (false, false, false);
        } else if let Ok(Some(number)) = number::parse(&field, Some(Mark::Point)) {
            self.order_is_open = false;
            self.all_spreadsheet_days &= SPREADSHEET_DAYS.contains(&number.value);
            self.all_compact &= Written::parse_compact(&field)
                .is_some_and(|written| written.unix_ns(DateOrder::Mdy).is_some());
            if self.all_spreadsheet_days {
                let decimals = number.value.to_string().split('.').nth(1).map_or(0, str::len);
                self.most_decimals = self.most_decimals.max(decimals);
            }
        }
    }

    /// Whether further fields can change nothing.
    pub(crate) fn is_settled(&self) -> bool {
        !(self.order_is_open || self.all_spreadsheet_days || self.all_compact)
    }

    pub(crate) fn format(&self, mark: Option<Mark>) -> TimeFormat {
        let count = match self.unit_ns {
            _ if self.all_compact => Count::CompactDates,
            _ if self.all_spreadsheet_days && (self.is_named_date || self.most_decimals > 3) => {
                Count::SpreadsheetDays
            }
            Some(unit_ns) => Count::Named { unit_ns },
            None if self.all_spreadsheet_days && self.most_decimals > 0 => Count::SecondsOrDays,
            None => Count::Seconds,
        };
        TimeFormat { order: self.order, mark, count }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct TimeFormat {
    pub(crate) order: Option<DateOrder>,
    mark: Option<Mark>,
    count: Count,
}

impl TimeFormat {
    /// Calendar times in the given order, and numbers that are seconds or Unix times.
    pub(crate) fn seconds(order: Option<DateOrder>) -> Self {
        Self { order, mark: Some(Mark::Point), count: Count::Seconds }
    }

    pub(crate) fn parse(&self, field: &str) -> Result<Stamp, String> {
        let text = name::plain(field);
        let compact =
            || Written::parse_compact(&text).filter(|_| self.count == Count::CompactDates);
        let (ns, is_unix) = if let Some(written) = Written::parse(&text).or_else(compact) {
            (self.calendar_ns(written, field)?, true)
        } else if let Some(ns) = calendar::time_of_day(&text) {
            (ns.into(), false)
        } else {
            self.number_ns(&text)?
        };
        match i64::try_from(ns) {
            Ok(ns) if i128::from(ns).abs() <= MAX_TIME_NS => {
                Ok(if is_unix { Stamp::Unix(ns) } else { Stamp::Clock(ns) })
            }
            _ => Err(format!("{} is not between the years 1825 and 2114", quoted(field))),
        }
    }

    /// How `example`, one of the column's fields, is read.
    pub(crate) fn describe(&self, example: &str) -> String {
        let Ok(stamp) = self.parse(example) else { return String::new() };
        let needs_order = Written::parse(example).is_some_and(Written::needs_order);
        let kind = match self.order {
            Some(DateOrder::Mdy) if needs_order => "month first, ",
            Some(DateOrder::Dmy) if needs_order => "day first, ",
            _ if self.count == Count::SpreadsheetDays => "spreadsheet days, ",
            _ => "",
        };
        format!("{kind}{} is {}", quoted(example), show_time(stamp))
    }

    fn calendar_ns(&self, written: Written, field: &str) -> Result<i128, String> {
        if self.order.is_none() && !written.reads_both_ways_alike() {
            return Err(format!(
                "the date {} may have the month or the day first; \
                 pass --date-order mdy or --date-order dmy",
                quoted(field)
            ));
        }
        written.unix_ns(self.order.unwrap_or(DateOrder::Mdy)).ok_or_else(|| {
            let advice = match self.order.filter(|_| written.needs_order()) {
                Some(DateOrder::Mdy) => " with the month first; check it and --date-order",
                Some(DateOrder::Dmy) => " with the day first; check it and --date-order",
                None => "; correct it",
            };
            format!("{} is not a day of the calendar{advice}", quoted(field))
        })
    }

    fn number_ns(&self, field: &str) -> Result<(i128, bool), String> {
        let text = number::standard(field, self.mark)?;
        let refuse = |why: &str| Err(format!("{} {why}", quoted(field)));
        let Some(value) = text.parse::<f64>().ok().filter(|value| value.abs() < 1e19) else {
            return refuse("is not a time; write it like 2024-03-13T10:15:00Z, or in seconds");
        };
        if value >= MIN_UNIX_SECONDS && text.find("E+").is_some_and(|digits| digits <= 7) {
            return refuse("is a time that a spreadsheet has rounded; export it with all digits");
        }
        let text = if text.contains(['e', 'E']) { value.to_string().into() } else { text };
        let unit_ns = match self.count {
            Count::SecondsOrDays => {
                return refuse(
                    "may be seconds or a spreadsheet date; name the column time_s or date",
                );
            }
            Count::SpreadsheetDays => return Ok((spreadsheet_ns(&text), true)),
            Count::Named { unit_ns } if unit_ns < SECOND_NS || value < MIN_UNIX_SECONDS => unit_ns,
            _ if value < 1e11 => SECOND_NS,
            _ if value < 1e14 => 1_000_000,
            _ if value < 1e17 => 1_000,
            _ => 1,
        };
        let ns = scaled(&text, unit_ns);
        Ok((ns, ns >= MIN_UNIX_SECONDS as i128 * i128::from(SECOND_NS)))
    }
}

/// A plain decimal times `unit_ns`. Floating point would lose a Unix time's last digits.
fn scaled(decimal: &str, unit_ns: i64) -> i128 {
    let unsigned = decimal.trim_start_matches(['+', '-']);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let fraction = fraction.get(..15).unwrap_or(fraction);
    let divisor = 10_i128.pow(fraction.len() as u32);
    let times_unit = |digits: &str| digits.parse::<i128>().unwrap_or(0) * i128::from(unit_ns);
    let ns = times_unit(whole) + (times_unit(fraction) + divisor / 2) / divisor;
    if decimal.starts_with('-') { -ns } else { ns }
}

/// A fraction of a day is rarely exact, so it is rounded to what its digits can tell.
fn spreadsheet_ns(days: &str) -> i128 {
    let decimals = days.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let grain_ns = i128::from(if decimals < 8 { SECOND_NS } else { 1_000_000 });
    let ns = scaled(days, DAY_NS) - SPREADSHEET_1970 * i128::from(DAY_NS);
    (ns + grain_ns / 2) / grain_ns * grain_ns
}

/// ISO 8601 for a calendar time, and seconds otherwise.
pub(crate) fn show_time(stamp: Stamp) -> String {
    match (stamp, jiff::Timestamp::from_nanosecond(stamp.ns().into())) {
        (Stamp::Unix(_), Ok(timestamp)) => timestamp.to_string(),
        _ => format!("{} s", stamp.ns() as f64 / SECOND_NS as f64),
    }
}

pub(crate) fn show_span(ns: i64) -> String {
    let units = [(DAY_NS, "days"), (3600 * SECOND_NS, "h"), (60 * SECOND_NS, "min")];
    let (unit_ns, unit) =
        units.into_iter().find(|&(unit_ns, _)| ns >= 2 * unit_ns).unwrap_or((SECOND_NS, "s"));
    format!("{} {unit}", (ns as f64 / unit_ns as f64 * 1000.0).round() / 1000.0)
}
