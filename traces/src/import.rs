//! Users' files: tables of any format, their times, and then what the rows mean.

pub(crate) mod capture;
pub(crate) mod clock;
pub(crate) mod load;
mod table;
pub(crate) mod text;
pub(crate) mod topology;
