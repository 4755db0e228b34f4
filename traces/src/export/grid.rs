//! The exports that are tables, with a type for each column. CSV is one way to write them.

use std::fmt::Write as _;
use std::io::{self, Write};

use prga_model::{Scenario, Time};

use crate::inert_cell;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// [`Field::Whole`].
    Whole,
    /// [`Field::Number`] or [`Field::Seconds`].
    Number,
    /// [`Field::Flag`].
    Flag,
    /// [`Field::Text`] with few different values.
    Category,
    /// Any other [`Field::Text`].
    Text,
    /// [`Field::Instant`].
    Instant,
}

/// One value of a row.
#[derive(Clone, Debug, PartialEq)]
pub enum Field {
    /// There is none.
    Missing,
    /// A count.
    Whole(u64),
    /// A measure.
    Number(f64),
    /// A time on the run's clock.
    Seconds(Time),
    /// True or false.
    Flag(bool),
    /// It may be a user's.
    Text(String),
    /// Unix milliseconds.
    Instant(i64),
}

/// Takes a table, a row at a time.
pub trait Grid {
    /// The columns, which come first.
    fn begin(&mut self, columns: &[(&'static str, Kind)]) -> io::Result<()>;
    /// A field for each column.
    fn row(&mut self, fields: &mut dyn Iterator<Item = Field>) -> io::Result<()>;
}

impl Field {
    /// The calendar time of an instant, if the run has a calendar.
    pub fn instant(scenario: &Scenario, at: Time) -> Self {
        scenario.clock().unix_ms(at).map_or(Self::Missing, Self::Instant)
    }

    pub(super) fn word(word: Option<impl ToString>) -> Self {
        word.map_or(Self::Missing, |word| Self::Text(word.to_string()))
    }

    pub(super) fn whole(count: Option<impl Into<u64>>) -> Self {
        count.map_or(Self::Missing, |count| Self::Whole(count.into()))
    }

    pub(super) fn number(value: Option<impl Into<f64>>) -> Self {
        value.map_or(Self::Missing, |value| Self::Number(value.into()))
    }

    pub(super) fn flag(value: Option<bool>) -> Self {
        value.map_or(Self::Missing, Self::Flag)
    }
}

/// A table as CSV.
pub struct Csv<'a> {
    out: csv::Writer<&'a mut dyn Write>,
    text: String,
}

impl<'a> Csv<'a> {
    /// Lets `fill` write a table to `out`.
    pub fn write<E: From<io::Error>>(
        out: &'a mut dyn Write,
        fill: impl FnOnce(&mut dyn Grid) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut table = Self { out: csv::Writer::from_writer(out), text: String::new() };
        fill(&mut table)?;
        Ok(table.out.flush()?)
    }
}

impl Grid for Csv<'_> {
    fn begin(&mut self, columns: &[(&'static str, Kind)]) -> io::Result<()> {
        self.out.write_record(columns.iter().map(|(name, _)| name)).map_err(unwritten)
    }

    fn row(&mut self, fields: &mut dyn Iterator<Item = Field>) -> io::Result<()> {
        let Self { out, text } = self;
        for field in fields {
            text.clear();
            match field {
                Field::Missing => Ok(()),
                Field::Whole(it) => write!(text, "{it}"),
                Field::Number(it) => write!(text, "{it}"),
                Field::Seconds(it) => write!(text, "{it}"),
                Field::Flag(it) => write!(text, "{it}"),
                Field::Text(it) => text.write_str(&inert_cell(&it)),
                Field::Instant(ms) => {
                    jiff::Timestamp::from_millisecond(ms).map_or(Ok(()), |it| write!(text, "{it}"))
                }
            }
            .map_err(io::Error::other)?;
            out.write_field(&*text).map_err(unwritten)?;
        }
        out.write_record([""; 0]).map_err(unwritten)
    }
}

/// Keeps the kind of error, by which a closed pipe is known.
pub(super) fn unwritten(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
