//! Virtual time.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

const NANOS_PER_SECOND: i64 = 1_000_000_000;

/// An instant on a run's clock, or the span between two, as a whole number of nanoseconds.
///
/// It is signed because a snapshot can date from before the run began. Text formats show it in
/// seconds, and binary formats in nanoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(i64);

impl Time {
    /// The start of a run.
    pub const ZERO: Self = Self(0);

    /// The furthest that seconds are read, about 127 years, so that the sum or difference of two
    /// such times always fits.
    pub const HORIZON: Self = Self::from_secs(4_000_000_000);

    /// A count of nanoseconds.
    pub const fn from_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    /// A count of milliseconds, saturating.
    pub const fn from_millis(millis: i64) -> Self {
        Self(millis.saturating_mul(1_000_000))
    }

    /// A count of seconds, saturating.
    pub const fn from_secs(seconds: i64) -> Self {
        Self(seconds.saturating_mul(NANOS_PER_SECOND))
    }

    /// Seconds as a person wrote them, to the nearest nanosecond and at most [`Self::HORIZON`]
    /// either way. `None` for a NaN.
    pub fn from_secs_f64(seconds: f64) -> Option<Self> {
        if seconds.is_nan() {
            return None;
        }
        // Multiplying by 1e9 would turn 600000000.001 into a neighbour; its decimal text does not.
        let text = seconds.abs().min(Self::HORIZON.as_secs_f64()).to_string();
        let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
        let tenths_of_nanos: i64 = format!("{fraction:0<10.10}").parse().ok()?;
        let nanos = whole.parse::<i64>().ok()? * NANOS_PER_SECOND + (tenths_of_nanos + 5) / 10;
        Some(Self(if seconds < 0.0 { -nanos } else { nanos }))
    }

    /// The count of nanoseconds.
    pub const fn as_nanos(self) -> i64 {
        self.0
    }

    /// The nearest double to the time in milliseconds.
    pub fn as_millis_f64(self) -> f64 {
        self.0 as f64 / 1e6
    }

    /// The nearest double to the time in seconds.
    pub fn as_secs_f64(self) -> f64 {
        if self.0.unsigned_abs() < 1 << f64::MANTISSA_DIGITS {
            return self.0 as f64 / 1e9;
        }
        // Past 104 days the conversion to a double would round once before the division does.
        self.to_string().parse().unwrap_or(f64::NAN)
    }

    /// The sum, or `None` on overflow.
    pub fn checked_add(self, span: Self) -> Option<Self> {
        self.0.checked_add(span.0).map(Self)
    }

    /// `count` times this span, or `None` on overflow.
    pub fn checked_mul(self, count: u64) -> Option<Self> {
        self.0.checked_mul(i64::try_from(count).ok()?).map(Self)
    }

    /// The sum, held at the ends of the range.
    pub const fn saturating_add(self, span: Self) -> Self {
        Self(self.0.saturating_add(span.0))
    }

    /// The difference, held at the ends of the range.
    pub const fn saturating_sub(self, earlier: Self) -> Self {
        Self(self.0.saturating_sub(earlier.0))
    }

    /// How far apart two instants are, whichever comes first.
    pub const fn distance(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0).saturating_abs())
    }
}

/// Exact decimal seconds, without a unit.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let whole = (self.0 / NANOS_PER_SECOND).abs();
        let text = format!("{sign}{whole}.{:09}", (self.0 % NANOS_PER_SECOND).abs());
        f.pad(text.trim_end_matches('0').trim_end_matches('.'))
    }
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            serializer.serialize_f64(self.as_secs_f64())
        } else {
            serializer.serialize_i64(self.0)
        }
    }
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            Self::from_secs_f64(f64::deserialize(deserializer)?)
                .ok_or_else(|| serde::de::Error::custom("expected a number of seconds"))
        } else {
            i64::deserialize(deserializer).map(Self)
        }
    }
}
