//! Puts a capture's intents on the run's clock, in order of arrival.

use prga_model::{Captured, Proposed, Time};

use super::Context;
use super::tally::{RowCounts, Skip};
use crate::import::clock::{DAY_NS, Stamp, Zone, line, show_span};
use crate::import::text::{OUT_OF_MEMORY, ReadError};

/// About three years: a pause this long is a wrong clock, or two kinds of time in one file.
const MAX_GAP_NS: i64 = 100_000_000_000_000_000;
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

/// `zone` is that of times of day, and `is_c0` says that seconds may be those of a run. `finish` gets
/// each body with the instant of the capture's own clock at which the run starts.
pub(super) fn schedule<T>(
    mut drafts: Vec<Draft<T>>,
    zone: Option<&Zone>,
    is_c0: bool,
    context: &Context,
    tally: &mut RowCounts,
    mut finish: impl FnMut(T, Option<Stamp>) -> Proposed,
) -> Result<Vec<Captured>, ReadError> {
    let (scenario, load) = (context.scenario, context.load());
    let epoch_ns = scenario.clock().epoch_s.as_nanos();
    let mut order = Vec::from_iter((0..drafts.len()).map(|place| (0, place)));
    if let Some(stamps) = fill_times(&mut drafts, tally) {
        if let Some((draft, _)) = drafts.iter().zip(&stamps).find(|(_, at)| {
            at.ns < 0 && !at.is_calendar() && load.is_none_or(|it| it.start.ns >= 0)
        }) {
            return Err(tally.error_at(draft.line, "the time is negative; the run starts at 0"));
        }
        let placed = line::place(stamps, zone, load, epoch_ns, is_c0);
        order.iter_mut().zip(placed.times_ns).for_each(|(entry, at_ns)| entry.0 = at_ns);
        order.sort_unstable();
        placed.caveats.iter().for_each(|caveat| tally.warn(caveat));
        let start = placed.origin.start;
        if start.ns != 0 {
            tally.note(&format!("the run's clock starts at {}", start.kind.show(start.ns)));
        }
        tally.origin = Some(placed.origin);
    }

    let (mut drafts, mut entries) = (Vec::from_iter(drafts.into_iter().map(Some)), Vec::new());
    entries.try_reserve_exact(drafts.len()).map_err(|_| tally.error(OUT_OF_MEMORY))?;
    let (mut previous_ns, mut longest_gap) = (0, (0, 0));
    for (at_ns, draft) in
        order.into_iter().filter_map(|(at_ns, place)| Some((at_ns, drafts[place].take()?)))
    {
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
        } else if load.and_then(|it| it.jump_ns).is_some_and(|jump_ns| at_ns >= jump_ns) {
            let message = "this intent comes after the load's clock jumps by more than a year; \
                remove the rows on one side of that gap";
            return Err(tally.error_at(draft.line, message));
        }
        scenario
            .check_length(epochs)
            .map_err(|error| tally.error_at(draft.line, error.to_string()))?;
        (previous_ns, longest_gap) = (at_ns, longest_gap.max((gap_ns, draft.line)));
        let zero = draft.at.map(|at| Stamp { ns: at.ns.saturating_sub(at_ns), ..at });
        let mut entry = Captured::new(draft.row, finish(draft.body, zero));
        (entry.at, entry.note) = (draft.at.map(|_| Time::from_nanos(at_ns)), draft.note);
        entries.push(entry);
    }
    let (gap_ns, line) = longest_gap;
    if gap_ns > DAY_NS.max(epoch_ns.saturating_mul(LONG_GAP_EPOCHS)) {
        tally.warn(&format!("a gap of {} with no intent, before line {line}", show_span(gap_ns)));
    }
    Ok(entries)
}

/// In a capture with times, an intent that lacks one arrives with the one above it.
fn fill_times<T>(drafts: &mut [Draft<T>], tally: &mut RowCounts) -> Option<Vec<Stamp>> {
    let Some(mut previous) = drafts.iter().find_map(|draft| draft.at) else {
        tally.note("it has no times, so intents arrive one an epoch");
        return None;
    };
    let filled = drafts.iter_mut().map(|draft| {
        if draft.at.is_none() {
            tally.doubt("no time is given, so the time of the intent above is used", draft.line);
        }
        previous = *draft.at.get_or_insert(previous);
        previous
    });
    Some(filled.collect())
}
