//! How a column's times are written: as dates, Unix times, spreadsheet days, seconds or steps.

use std::ops::Range;

use super::calendar::{self, DAY_NS, DateOrder, SECOND_NS, Suffix, Written};
use super::units::{self, STEP_COUNTERS};
use super::{Kind, Stamp, Zone};
use crate::import::notation::Notation;
use crate::import::text::number::{self, Mark};
use crate::import::text::{ReadError, name, quoted};

/// Smaller numbers are on the run's clock. As Unix seconds this is 1973.
const MIN_UNIX_SECONDS: f64 = 1e8;
/// The year 2115. Within it, the distance between any two times fits 64 bits.
const MAX_TIME_NS: i128 = 4_600_000_000_000_000_000;
/// The years 2000 to 2049 as a spreadsheet counts days.
const SPREADSHEET_DAYS: Range<f64> = 36_526.0..54_789.0;
const SPREADSHEET_1970: i128 = 25_569;

/// What the user has said of their files' times.
#[derive(Clone, Default)]
pub(crate) struct Dialect {
    pub(crate) order: Option<DateOrder>,
    pub(crate) zone: Option<Zone>,
    unit_ns: Option<i64>,
}

impl Dialect {
    pub(crate) fn new(order: Option<DateOrder>, notation: &Notation) -> Result<Self, ReadError> {
        let zone = notation.zone.as_deref().map(Zone::given).transpose();
        let unit = |text: &str| {
            let text = name::trim(text);
            units::unit_ns(text)
                .or_else(|| units::span_ns(text))
                .filter(|ns| (1..=366 * DAY_NS).contains(ns))
                .ok_or_else(|| {
                    let message =
                        format!("{} is no unit; use one such as ms, s, h or 15min", quoted(text));
                    ReadError::new("--time-unit", message)
                })
        };
        Ok(Self {
            order,
            zone: zone.map_err(|why| ReadError::new("--zone", why))?,
            unit_ns: notation.time_unit.as_deref().map(unit).transpose()?,
        })
    }
}

/// What the plain numbers of a column count.
#[derive(Clone, Copy, Default, PartialEq)]
enum Count {
    #[default]
    Seconds,
    Named {
        unit_ns: i64,
    },
    Steps {
        unit_ns: i64,
    },
    SpreadsheetDays,
    CompactDates,
    SecondsOrDays,
}

/// Finds from a column's name and fields what no single field can tell.
pub(crate) struct TimeSurvey {
    unit_ns: Option<i64>,
    counts_steps: bool,
    zone: Option<Zone>,
    is_named_date: bool,
    order: Option<DateOrder>,
    order_is_open: bool,
    all_spreadsheet_days: bool,
    all_compact: bool,
    most_decimals: usize,
}

impl TimeSurvey {
    /// A numbered step lasts `step_ns`, unless the user has said otherwise.
    pub(crate) fn new(column: &str, dialect: &Dialect, step_ns: i64) -> Self {
        let counts_steps = name::rank(column, STEP_COUNTERS).is_some();
        let unit_ns =
            units::named_unit_ns(column).or(dialect.unit_ns).or(counts_steps.then_some(step_ns));
        let order = dialect.order;
        let may_be_dates = unit_ns.is_none_or(|unit_ns| unit_ns == DAY_NS);
        Self {
            unit_ns,
            counts_steps,
            zone: Zone::of_header(column).or_else(|| dialect.zone.clone()),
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
        } else if calendar::time_of_day(&field).is_some() {
            (self.order_is_open, self.all_spreadsheet_days, self.all_compact) =
                (false, false, false);
        } else if let Ok(Some(number)) = number::parse(&field, Some(Mark::Point)) {
            self.order_is_open = false;
            self.all_spreadsheet_days &= SPREADSHEET_DAYS.contains(&number.value);
            self.all_compact &= Written::parse_compact(&field)
                .is_some_and(|written| written.local_ns(DateOrder::Mdy).is_some());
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
            Some(unit_ns) if self.counts_steps => Count::Steps { unit_ns },
            Some(unit_ns) => Count::Named { unit_ns },
            None if self.all_spreadsheet_days && self.most_decimals > 0 => Count::SecondsOrDays,
            None => Count::Seconds,
        };
        TimeFormat { order: self.order, zone: self.zone.clone(), mark, count }
    }
}

#[derive(Clone, Default)]
pub(crate) struct TimeFormat {
    /// That of times which state none.
    pub(crate) zone: Option<Zone>,
    pub(crate) order: Option<DateOrder>,
    mark: Option<Mark>,
    count: Count,
}

impl TimeFormat {
    /// Calendar times in the given order, and numbers that are seconds or Unix times.
    pub(crate) fn seconds(order: Option<DateOrder>, zone: Option<Zone>) -> Self {
        Self { order, zone, mark: Some(Mark::Point), count: Count::Seconds }
    }

    pub(crate) fn parse(&self, field: &str) -> Result<Stamp, String> {
        self.parse_in(field, self.zone.as_ref())
    }

    /// The same for a row that names its own zone.
    pub(crate) fn parse_in(&self, field: &str, zone: Option<&Zone>) -> Result<Stamp, String> {
        let text = name::plain(field);
        let compact =
            || Written::parse_compact(&text).filter(|_| self.count == Count::CompactDates);
        let (kind, ns, suffix) = if let Some(written) = Written::parse(&text).or_else(compact) {
            (Kind::Calendar, self.calendar_ns(written, field)?, written.zone)
        } else if let Some((ns, suffix)) = calendar::time_of_day(&text) {
            (Kind::TimeOfDay, ns.into(), suffix)
        } else {
            match self.number_ns(&text)? {
                (ns, true) if self.count == Count::SpreadsheetDays => (Kind::Calendar, ns, None),
                (ns, true) => (Kind::Calendar, ns, Some(Suffix::Offset(0))),
                (ns, false) if matches!(self.count, Count::Steps { .. }) => (Kind::Steps, ns, None),
                (ns, false) => (Kind::Seconds, ns, None),
            }
        };
        if ns.abs() > MAX_TIME_NS {
            return Err(format!("{} is not between the years 1825 and 2114", quoted(field)));
        }
        let stamp = Stamp { kind, ns: ns as i64, ..Stamp::default() };
        match (suffix, zone) {
            (Some(Suffix::Offset(offset_s)), _) => {
                let ahead_ns =
                    if stamp.is_calendar() { i64::from(offset_s) * SECOND_NS } else { 0 };
                // A Unix time or one in UTC says nothing of the hour at the place.
                let local = zone.filter(|_| offset_s == 0 && stamp.is_calendar());
                let offset_s = Some(local.map_or(offset_s, |zone| zone.offset_s(stamp.ns)));
                Ok(Stamp { ns: stamp.ns - ahead_ns, offset_s, ..stamp })
            }
            (Some(Suffix::Open), None) => Err(format!(
                "the zone of {} has several meanings; name the right one with --zone",
                quoted(field)
            )),
            (_, Some(zone)) if stamp.is_calendar() => zone.instant(stamp.ns).ok_or_else(|| {
                format!(
                    "the clocks of this zone skip {} for daylight saving; if those of the file do \
                     not, give --zone an offset such as +01:00",
                    quoted(field)
                )
            }),
            _ => Ok(stamp),
        }
    }

    /// Says that plain numbers were taken for seconds, if a usual step between them is one that
    /// milliseconds would have.
    pub(crate) fn unit_doubt(&self, kind: Kind, step_ns: i64) -> Option<String> {
        let step = step_ns / SECOND_NS;
        let is_round = step_ns % (10 * SECOND_NS) == 0 && step >= 100 && step % 60 != 0;
        (self.count == Count::Seconds && kind == Kind::Seconds && is_round).then(|| {
            format!(
                "times with no unit, {step} apart, are taken for seconds; if they are \
                 milliseconds, pass `--time-unit ms`"
            )
        })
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
        format!("{kind}{} is {}", quoted(example), stamp.kind.show(stamp.ns))
    }

    fn calendar_ns(&self, written: Written, field: &str) -> Result<i128, String> {
        if self.order.is_none() && !written.reads_both_ways_alike() {
            return Err(format!(
                "the date {} may have the month or the day first; \
                 pass `--date-order mdy` or `--date-order dmy`",
                quoted(field)
            ));
        }
        written.local_ns(self.order.unwrap_or(DateOrder::Mdy)).ok_or_else(|| {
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
            Count::Named { unit_ns } if unit_ns < SECOND_NS => unit_ns,
            Count::Named { unit_ns } | Count::Steps { unit_ns } if value < MIN_UNIX_SECONDS => {
                unit_ns
            }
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
