//! The files of prga: traces, planner captures, load measurements and exports.

mod capture;
mod load;
mod text;

pub use capture::{Capture, CaptureOptions, CaptureReport, read_capture};
pub use load::{Load, LoadOptions, LoadReport, read_load};
pub use text::{DateOrder, JsonLines, ReadError, read_text};
