//! A table that a program holds in memory, such as a DataFrame.

use std::sync::Arc;

/// Named columns of equal length. Cloning one is cheap, and only a clone equals it.
#[derive(Clone, Debug)]
pub struct Frame(pub(super) Arc<[(String, Column)]>);

/// The values of one column.
#[derive(Debug)]
pub enum Column {
    /// NaN is a blank.
    Numbers(Vec<f64>),
    /// Each row's place among the labels. One that is out of range is a blank.
    Labelled(Vec<i32>, Vec<String>),
}

impl Frame {
    /// The columns, each with its name.
    pub fn new(columns: Vec<(String, Column)>) -> Self {
        Self(columns.into())
    }
}

impl PartialEq for Frame {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Frame {}
