//! Puts a capture's intents on the run's clock, in order of arrival.

use prga_model::{Captured, Proposed, Scenario, Time};

use super::CaptureOptions;
use super::tally::{RowCounts, Skip};
use crate::import::clock::{Stamp, show_span, show_time};
use crate::import::text::{OUT_OF_MEMORY, ReadError};

/// About three years: a pause this long is a wrong clock, or two kinds of time in one file.
const MAX_GAP_NS: i64 = 100_000_000_000_000_000;
const LONG_GAP_NS: i64 = 86_400_000_000_000;
const LONG_GAP_EPOCHS: i64 = 10;

const BEFORE_LOAD: Skip =
    Skip { reason: "before-load", explanation: "the time is before the start of the load" };

/// An intent whose time is still as the file gave it.
pub(super) struct Draft<T> {
    pub(super) line: u64,
    pub(super) row: u64,
    pub(super) note: String,
    pub(super) at: Option<Stamp>,
    pub(super) body: T,
}

/// `finish` gets each body with the origin of calendar times, if the capture has those.
pub(super) fn schedule<T>(
    mut drafts: Vec<Draft<T>>,
    scenario: &Scenario,
    options: &CaptureOptions,
    tally: &mut RowCounts,
    mut finish: impl FnMut(T, Option<i64>) -> Proposed,
) -> Result<Vec<Captured>, ReadError> {
    let epoch_ns = scenario.clock().epoch_s.as_nanos();
    fill_times(&mut drafts, tally);
    let ns = |draft: &Draft<T>| draft.at.map_or(0, Stamp::ns);
    // A stable sort would ask for half as much memory again. Rows are numbered in file order.
    drafts.sort_unstable_by_key(|draft| (ns(draft), draft.row));
    let Some(first) = drafts.first() else { return Ok(Vec::new()) };

    // The earliest arrival decides, so a run's own export stays on its clock however long it is.
    let origin_ns = first.at.filter(|at| at.is_unix()).map(|earliest| {
        options.origin_unix_ns.unwrap_or(earliest.ns() - earliest.ns().rem_euclid(epoch_ns))
    });
    tally.origin_unix_ns = origin_ns;
    if let Some(origin_ns) = origin_ns {
        tally.note(&format!("the run's clock starts at {}", show_time(Stamp::Unix(origin_ns))));
    } else if ns(first) < 0 {
        return Err(tally.error_at(first.line, "the time is negative; the run starts at 0"));
    }

    let mut entries = Vec::new();
    entries.try_reserve_exact(drafts.len()).map_err(|_| tally.error(OUT_OF_MEMORY))?;
    let (mut previous_ns, mut longest_gap) = (0, (0, 0));
    for draft in drafts {
        let at_ns = ns(&draft).saturating_sub(origin_ns.unwrap_or(0));
        if at_ns < 0 {
            tally.skip(BEFORE_LOAD, draft.line);
            continue;
        }
        let (gap_ns, epochs) = (at_ns - previous_ns, (at_ns / epoch_ns).cast_unsigned() + 1);
        if gap_ns >= MAX_GAP_NS {
            let message = format!(
                "this intent comes after a gap of {}; check the clock, and use one kind of time \
                 in the capture and the load",
                show_span(gap_ns)
            );
            return Err(tally.error_at(draft.line, message));
        }
        scenario
            .check_length(epochs)
            .map_err(|error| tally.error_at(draft.line, error.to_string()))?;
        (previous_ns, longest_gap) = (at_ns, longest_gap.max((gap_ns, draft.line)));
        let mut entry = Captured::new(draft.row, finish(draft.body, origin_ns));
        (entry.at, entry.note) = (draft.at.map(|_| Time::from_nanos(at_ns)), draft.note);
        entries.push(entry);
    }
    let (gap_ns, line) = longest_gap;
    if gap_ns > LONG_GAP_NS.max(epoch_ns.saturating_mul(LONG_GAP_EPOCHS)) {
        tally.warn(&format!("a gap of {} with no intent, before line {line}", show_span(gap_ns)));
    }
    Ok(entries)
}

/// In a capture with times, an intent that lacks one arrives with the one above it.
fn fill_times<T>(drafts: &mut [Draft<T>], tally: &mut RowCounts) {
    let Some(mut previous) = drafts.iter().find_map(|draft| draft.at) else {
        tally.note("it has no times, so intents arrive one an epoch");
        return;
    };
    for draft in drafts {
        if draft.at.is_none() {
            tally.doubt("no time is given, so the time of the intent above is used", draft.line);
        }
        previous = *draft.at.get_or_insert(previous);
    }
}
