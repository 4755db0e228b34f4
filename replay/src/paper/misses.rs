//! Why a figure is not a match.

use super::{Experiment, Figure, Programme, Verdict};
use crate::stats::LEAST_PAIRS;

pub(super) fn reason(figure: &Figure, programme: &Programme) -> Option<String> {
    None
}
