//! Which column of a table, or which pair of a date and a time of day, holds its times.

use std::borrow::Cow;

use super::Row;
use crate::import::clock::{self, EPOCH_COUNTERS};
use crate::import::text::{name, number};

const USUAL_NAMES: &str = "time timestamp datetime date at ts t unixtime arrival arrivaltime";

#[derive(Clone, Copy)]
pub(crate) struct TimeColumn {
    pub(crate) column: usize,
    pub(crate) time_of_day: Option<usize>,
}

impl TimeColumn {
    /// Whether a column's name is, but for a unit, one of the usual names of a time.
    pub(crate) fn is_usual_name(column: &str) -> bool {
        let mut words = name::words(column);
        words.pop_if(|word| word == "utc" || clock::unit_ns(word).is_some());
        name::is_one_of(column, USUAL_NAMES) || name::is_one_of(&words.concat(), USUAL_NAMES)
    }

    /// The likeliest of the `eligible` columns: none, one, or several that are equally likely.
    pub(crate) fn candidates(columns: &[String], eligible: &[usize], sample: &[Row]) -> Vec<Self> {
        let example = |column: usize| {
            let mut fields = sample.iter().map(|row| row.get(column));
            fields.find(|field| field.contains(|c: char| c.is_ascii_digit())).unwrap_or_default()
        };
        let those = |test: &dyn Fn(usize) -> bool| -> Vec<usize> {
            eligible.iter().copied().filter(|&column| test(column)).collect()
        };
        let dates = those(&|column| clock::is_calendar(example(column)));
        let hours = those(&|column| {
            clock::is_time_of_day(example(column))
                || name::is_one_of(&columns[column], "hour hr time")
        });
        if let ([date], [hour]) = (&dates[..], &hours[..])
            && !example(*date).contains(':')
            && clock::is_calendar(&format!("{} {}", example(*date), example(*hour)))
        {
            return vec![Self { column: *date, time_of_day: Some(*hour) }];
        }
        let ranks = [
            those(&|column| Self::is_usual_name(&columns[column])),
            dates,
            those(&|column| name::is_one_of(&columns[column], EPOCH_COUNTERS)),
            those(&|column| {
                name::has_word(&columns[column], "time timestamp date")
                    || name::is_one_of(
                        &columns[column],
                        "second seconds minute minutes hour hours day",
                    )
                    || clock::is_time_of_day(example(column))
            }),
        ];
        let mut best = ranks.into_iter().find(|rank| !rank.is_empty()).unwrap_or_default();
        // Beside a time, a label such as `00:00 ~ 00:15` is no second choice.
        let is_time = |column: &usize| {
            let field = example(*column);
            clock::is_calendar(field) || clock::is_time_of_day(field) || number::is_number(field)
        };
        if best.iter().any(is_time) {
            best.retain(is_time);
        }
        best.into_iter().map(|column| Self { column, time_of_day: None }).collect()
    }

    pub(crate) fn covers(self, column: usize) -> bool {
        self.column == column || self.time_of_day == Some(column)
    }

    pub(crate) fn field(self, row: &Row) -> Cow<'_, str> {
        match self.time_of_day {
            Some(time) if !row.get(self.column).is_empty() => {
                format!("{} {}", row.get(self.column), row.get(time)).into()
            }
            _ => row.get(self.column).into(),
        }
    }

    pub(crate) fn names(self, columns: &[String]) -> impl Iterator<Item = &String> {
        [self.column].into_iter().chain(self.time_of_day).map(|column| &columns[column])
    }
}
