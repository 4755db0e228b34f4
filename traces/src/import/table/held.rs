//! The rows of a [`Frame`].

use std::fmt::Write;

use super::{Row, Rows};
use crate::import::frame::{Column, Frame};
use crate::import::text::ReadError;

pub(super) struct Held {
    frame: Frame,
    next: usize,
    length: usize,
}

impl Held {
    pub(super) fn new(frame: &Frame) -> (Self, Vec<String>) {
        let lengths = frame.0.iter().map(|(_, column)| match column {
            Column::Numbers(numbers) => numbers.len(),
            Column::Labelled(places, _) => places.len(),
        });
        let rows =
            Self { frame: frame.clone(), next: 0, length: lengths.min().unwrap_or_default() };
        (rows, frame.0.iter().map(|(name, _)| name.trim().to_owned()).collect())
    }
}

impl Rows for Held {
    fn read(&mut self, row: &mut Row, _: &mut Vec<String>) -> Result<bool, ReadError> {
        while self.next < self.length {
            row.set(self.next as u64 + 1, [""; 0]);
            for (_, column) in &*self.frame.0 {
                match column {
                    Column::Numbers(numbers) if numbers[self.next].is_nan() => {}
                    // Writing to a string cannot fail.
                    Column::Numbers(numbers) => {
                        write!(row.text, "{}", numbers[self.next]).unwrap_or_default()
                    }
                    Column::Labelled(places, labels) => {
                        row.text.extend(labels.get(places[self.next] as usize).map(String::as_str));
                    }
                }
                row.end_field();
            }
            self.next += 1;
            if row.fields().any(|field| !field.is_empty()) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
