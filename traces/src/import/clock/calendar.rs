//! Calendar dates and times of day, as exporters and spreadsheets spell them.

use std::str::FromStr;

use jiff::civil::Date;

use super::abbreviations;
use crate::import::text::quoted;

pub(crate) const SECOND_NS: i64 = 1_000_000_000;
pub(crate) const DAY_NS: i64 = 86_400 * SECOND_NS;

const MONTHS: &str =
    "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

/// How to read a date such as `01/02/2024`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Month first: 2 January.
    Mdy,
    /// Day first: 1 February.
    Dmy,
}

impl std::fmt::Display for DateOrder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if *self == Self::Mdy { "mdy" } else { "dmy" })
    }
}

impl FromStr for DateOrder {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim().to_ascii_lowercase().as_str() {
            "mdy" => Ok(Self::Mdy),
            "dmy" => Ok(Self::Dmy),
            _ => Err(format!("{} is not a date order; use mdy or dmy", quoted(text))),
        }
    }
}

/// A date and time as written, before the order of day and month is known.
#[derive(Clone, Copy)]
pub(super) struct Written {
    year: i64,
    first: i64,
    second: i64,
    form: Form,
    pub(super) zone: Option<Suffix>,
    /// From midnight of the written date.
    time_ns: i64,
}

/// The zone behind a time.
#[derive(Clone, Copy)]
pub(super) enum Suffix {
    /// Seconds ahead of UTC.
    Offset(i32),
    /// An abbreviation that stands for several zones.
    Open,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// The year leads or the month is named; `first` is the month.
    Certain,
    Dotted,
    Slashed,
}

impl Written {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let mut scanner = Scanner(text.as_bytes());
        if scanner.name_in(WEEKDAYS).is_some() {
            scanner.skip(b" ,");
        }
        let mut written = scanner.date()?;
        if scanner.skip(b" ,Tt_") {
            written.time_ns = scanner.time_of_day()?;
            written.zone = scanner.zone()?;
        }
        scanner.0.is_empty().then_some(written)
    }

    /// Reads `20240313`, with any of the hour, minute and second after it.
    pub(super) fn parse_compact(text: &str) -> Option<Self> {
        if !matches!(text.len(), 8 | 10 | 12 | 14) || !text.starts_with("20") {
            return None;
        }
        let (date, time) = text.split_at_checked(8)?;
        Self::parse(&format!("{date}T{time:0<6}"))
    }

    pub(super) fn needs_order(self) -> bool {
        self.form != Form::Certain
    }

    /// The order that this date proves. Dates with dots are day first wherever they are in use.
    pub(super) fn shown_order(self) -> Option<DateOrder> {
        match self.form {
            Form::Certain => None,
            _ if self.second > 12 => Some(DateOrder::Mdy),
            _ if self.first > 12 || self.form == Form::Dotted => Some(DateOrder::Dmy),
            _ => None,
        }
    }

    pub(super) fn reads_both_ways_alike(self) -> bool {
        !self.needs_order() || self.first == self.second
    }

    /// From 1970 on its own clock. `None` when the calendar has no such day.
    pub(super) fn local_ns(self, order: DateOrder) -> Option<i128> {
        let swap = self.needs_order() && order == DateOrder::Dmy;
        let (month, day) = if swap { (self.second, self.first) } else { (self.first, self.second) };
        let (year, month) = (self.year.try_into().ok()?, month.try_into().ok()?);
        let date = Date::new(year, month, day.try_into().ok()?).ok()?;
        let since_1970 = date.duration_since(Date::new(1970, 1, 1).ok()?);
        Some(since_1970.as_nanos() + i128::from(self.time_ns))
    }
}

/// Reads a time with no date, such as `10:15`, as nanoseconds from midnight.
pub(super) fn time_of_day(text: &str) -> Option<(i64, Option<Suffix>)> {
    let mut scanner = Scanner(text.as_bytes());
    let read = (scanner.time_of_day()?, scanner.zone()?);
    // `10:00-11:00` is a period, and not a time with its offset.
    let is_period = |(from, _): (&str, &str)| {
        from.matches(':').count() == 1 && !from.contains(char::is_alphabetic)
    };
    (text.contains(':') && !text.split_once('-').is_some_and(is_period)).then_some(read)
}

/// Reads `Z`, `UTC`, `+08:00` or `GMT-5` as seconds ahead of UTC.
pub(super) fn offset_s(text: &str) -> Option<i32> {
    let mut scanner = Scanner(text.as_bytes());
    scanner.offset()?.filter(|_| scanner.0.is_empty())
}

struct Scanner<'a>(&'a [u8]);

impl<'a> Scanner<'a> {
    fn take_while(&mut self, accept: impl Fn(&u8) -> bool) -> &'a [u8] {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.iter().take_while(|byte| accept(byte)).count());
        taken
    }

    fn skip(&mut self, any_of: &[u8]) -> bool {
        !self.take_while(|byte| any_of.contains(byte)).is_empty()
    }

    fn one_of(&mut self, choices: &[u8]) -> Option<u8> {
        let (&byte, rest) = self.0.split_first().filter(|(byte, _)| choices.contains(byte))?;
        self.0 = rest;
        Some(byte)
    }

    fn literal(&mut self, text: &str) -> bool {
        let split = self.0.split_at_checked(text.len());
        let rest = split.filter(|(head, _)| head.eq_ignore_ascii_case(text.as_bytes()));
        rest.map(|(_, rest)| self.0 = rest).is_some()
    }

    /// A number's value and how many digits it has.
    fn digits(&mut self) -> Option<(i64, usize)> {
        let digits = self.take_while(u8::is_ascii_digit);
        (1..=8).contains(&digits.len()).then(|| (value_of(digits), digits.len()))
    }

    fn two_digits(&mut self) -> Option<i64> {
        self.digits().filter(|&(_, count)| count <= 2).map(|(value, _)| value)
    }

    /// The place, from 1, of the name that the next three or more letters begin.
    fn name_in(&mut self, names: &str) -> Option<i64> {
        let mut ahead = Scanner(self.0);
        let word =
            Some(ahead.take_while(u8::is_ascii_alphabetic)).filter(|word| word.len() >= 3)?;
        let begins = |name: &str| {
            name.as_bytes().get(..word.len()).is_some_and(|head| head.eq_ignore_ascii_case(word))
        };
        let place = names.split(' ').position(begins)?;
        self.0 = ahead.0;
        Some(place as i64 + 1)
    }

    fn year(&mut self) -> Option<i64> {
        match self.digits()? {
            (year, 4) => Some(year),
            (year, 2) => Some(year + if year < 70 { 2000 } else { 1900 }),
            _ => None,
        }
    }

    fn date(&mut self) -> Option<Written> {
        let written = |year, first, second, form| Written {
            year,
            first,
            second,
            form,
            zone: None,
            time_ns: 0,
        };
        if let Some(month) = self.name_in(MONTHS) {
            self.skip(b" .-");
            let day = self.two_digits()?;
            self.skip(b" ,-");
            return Some(written(self.year()?, month, day, Form::Certain));
        }
        let (lead, lead_digits) = self.digits()?;
        if lead_digits == 8 && matches!(self.0.first(), Some(b'T' | b' ' | b'_')) {
            return Some(written(lead / 10_000, lead / 100 % 100, lead % 100, Form::Certain));
        }
        if lead_digits == 4 && self.literal("年") {
            let month = self.two_digits().filter(|_| self.literal("月"))?;
            let day = self.two_digits().filter(|_| self.literal("日"))?;
            return Some(written(lead, month, day, Form::Certain));
        }
        let separator = self.one_of(b"-/. ")?;
        let named_month = self.name_in(MONTHS);
        let middle = named_month.or_else(|| self.two_digits().filter(|_| separator != b' '))?;
        self.one_of(&[separator])?;
        match lead_digits {
            4 => Some(written(lead, middle, self.two_digits()?, Form::Certain)),
            3 | 5.. => None,
            _ if named_month.is_some() => Some(written(self.year()?, middle, lead, Form::Certain)),
            _ if separator == b'.' => Some(written(self.year()?, lead, middle, Form::Dotted)),
            _ if separator == b'/' => Some(written(self.year()?, lead, middle, Form::Slashed)),
            // In 24-03-13 the year could stand at either end.
            _ => {
                let (year, _) = self.digits().filter(|&(_, count)| count == 4)?;
                Some(written(year, lead, middle, Form::Slashed))
            }
        }
    }

    fn time_of_day(&mut self) -> Option<i64> {
        let (mut hour, minute, second) = match self.digits()? {
            (time, 6) => (time / 10_000, time / 100 % 100, time % 100),
            (time, 4) => (time / 100, time % 100, 0),
            (hour, 1 | 2) => (hour, self.after_colon()?, self.after_colon()?),
            _ => return None,
        };
        let mut fraction_ns = 0;
        if self.0.len() > 1 && self.one_of(b".,").is_some() {
            let digits = self.take_while(u8::is_ascii_digit);
            let digits = &digits[..digits.len().min(9)];
            fraction_ns = value_of(digits) * 10_i64.pow(9 - digits.len() as u32);
        }
        self.skip(b" ");
        let is_afternoon = self.literal("pm");
        if is_afternoon || self.literal("am") {
            hour = Some(hour).filter(|&hour| hour <= 12)? % 12 + if is_afternoon { 12 } else { 0 };
        }
        let time_ns = (hour * 3600 + minute * 60 + second) * SECOND_NS + fraction_ns;
        (minute < 60 && second <= 60 && time_ns <= DAY_NS).then_some(time_ns)
    }

    fn after_colon(&mut self) -> Option<i64> {
        if self.one_of(b":").is_some() { self.two_digits() } else { Some(0) }
    }

    fn zone(&mut self) -> Option<Option<Suffix>> {
        self.skip(b" ");
        let offset = self.offset()?.map(Suffix::Offset);
        let rest = std::str::from_utf8(self.0).ok()?.trim_start();
        let zone = match offset {
            // Beside an offset, a name adds nothing.
            Some(_)
                if rest.starts_with(['[', '('])
                    || rest.bytes().all(|it| it.is_ascii_uppercase()) =>
            {
                offset
            }
            None if rest.is_empty() => None,
            None if abbreviations::is_open(rest) => Some(Suffix::Open),
            None => Some(Suffix::Offset(abbreviations::offset_s(rest)?)),
            Some(_) => return None,
        };
        self.0 = &[];
        Some(zone)
    }

    fn offset(&mut self) -> Option<Option<i32>> {
        let is_utc = self.literal("z") || self.literal("utc") || self.literal("gmt");
        self.skip(b" ");
        let Some(sign) = self.one_of(b"+-") else { return Some(is_utc.then_some(0)) };
        let (hours, minutes) = match self.digits()? {
            (offset, 4) => (offset / 100, offset % 100),
            (hours, 1 | 2) => (hours, self.after_colon()?),
            _ => return None,
        };
        let seconds = (hours * 60 + minutes) as i32 * 60;
        (hours <= 14 && minutes < 60).then_some(Some(if sign == b'-' { -seconds } else { seconds }))
    }
}

fn value_of(digits: &[u8]) -> i64 {
    digits.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0'))
}
