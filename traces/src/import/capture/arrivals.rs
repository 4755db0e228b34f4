//! Puts a capture's intents on the run's clock, in order of arrival.

use prga_model::{Log, LogRow, Proposed, Time};

use super::Context;
use super::tally::{RowCounts, Skip};
use crate::import::clock::{DAY_NS, Stamp, Zone, line, show_span};
use crate::import::text::{OUT_OF_MEMORY, ReadError};

/// About three years: a pause this long is a wrong clock, or two kinds of time in one file.
const MAX_GAP_NS: i64 = 100_000_000_000_000_000;
const LONG_GAP_EPOCHS: i64 = 10;

const BEFORE_LOAD: Skip =
    Skip { reason: "before-load", explanation: "the time is before the start of the load" };

/// The place of the empty note.
pub(super) const NO_NOTE: u32 = 0;

/// An intent whose time is still as the file gave it. All but its line and row are places in the
/// lists of its [`Drafts`].
#[derive(Clone, Copy)]
pub(super) struct Draft {
    pub(super) line: u64,
    row: u64,
    stamp: Option<u32>,
    pub(super) body: u32,
    pub(super) note: u32,
}

pub(super) struct Drafts<T> {
    pub(super) list: Vec<Draft>,
    /// Intents that follow one another with one time share it.
    stamps: Vec<Stamp>,
    pub(super) bodies: Vec<T>,
    pub(super) notes: Vec<String>,
    /// For each note, the planner that wrote it. It is empty if the log names none.
    planners: Vec<String>,
}

impl<T> Drafts<T> {
    pub(super) fn new() -> Self {
        Self {
            list: Vec::new(),
            stamps: Vec::new(),
            bodies: Vec::new(),
            notes: vec![String::new()],
            planners: Vec::new(),
        }
    }

    pub(super) fn add_body(&mut self, body: T, tally: &RowCounts) -> Result<u32, ReadError> {
        tally.keep(&mut self.bodies, body).map(|()| self.bodies.len() as u32 - 1)
    }

    pub(super) fn add_note(&mut self, note: String, tally: &RowCounts) -> Result<u32, ReadError> {
        if note.is_empty() {
            return Ok(NO_NOTE);
        }
        tally.keep(&mut self.notes, note).map(|()| self.notes.len() as u32 - 1)
    }

    /// The same where the log names its planners.
    pub(super) fn add_signed_note(
        &mut self,
        note: String,
        planner: String,
        tally: &RowCounts,
    ) -> Result<u32, ReadError> {
        self.planners.resize(self.notes.len(), String::new());
        tally.keep(&mut self.planners, planner)?;
        tally.keep(&mut self.notes, note).map(|()| self.notes.len() as u32 - 1)
    }

    /// Adds the row that `tally` has counted last.
    pub(super) fn add(
        &mut self,
        line: u64,
        at: Option<Stamp>,
        [body, note]: [u32; 2],
        tally: &RowCounts,
    ) -> Result<(), ReadError> {
        let stamp = at.map(|at| self.add_stamp(at, tally)).transpose()?;
        tally.keep(&mut self.list, Draft { line, row: tally.rows(), stamp, body, note })
    }

    fn add_stamp(&mut self, at: Stamp, tally: &RowCounts) -> Result<u32, ReadError> {
        if self.stamps.last() != Some(&at) {
            tally.keep(&mut self.stamps, at)?;
        }
        Ok(self.stamps.len() as u32 - 1)
    }

    /// Gives each intent a time, where none has one.
    pub(super) fn time(
        &mut self,
        times: impl Iterator<Item = Stamp>,
        tally: &RowCounts,
    ) -> Result<(), ReadError> {
        for (place, at) in times.enumerate() {
            self.list[place].stamp = Some(self.add_stamp(at, tally)?);
        }
        Ok(())
    }

    pub(super) fn has_times(&self) -> bool {
        !self.stamps.is_empty()
    }

    pub(super) fn at(&self, draft: &Draft) -> Option<Stamp> {
        draft.stamp.map(|it| self.stamps[it as usize])
    }
}

/// `zone` is that of times of day, and `is_c0` says that seconds may be those of a run. `finish` gets
/// each body with the instant of the capture's own clock at which the run starts.
pub(super) fn schedule<T>(
    mut drafts: Drafts<T>,
    zone: Option<&Zone>,
    is_c0: bool,
    context: &Context,
    tally: &mut RowCounts,
    mut finish: impl FnMut(T, Option<Stamp>) -> Proposed,
) -> Result<Log, ReadError> {
    let times_ns = place(&mut drafts, zone, is_c0, context, tally)?;
    let Drafts { mut list, stamps, bodies, notes, planners } = drafts;
    let at_ns = |draft: &Draft| draft.stamp.map_or(0, |it| times_ns[it as usize]);
    if !times_ns.is_sorted() {
        list.sort_unstable_by_key(|draft| (at_ns(draft), draft.row));
    }
    let early = list.partition_point(|draft| at_ns(draft) < 0);
    list.drain(..early).for_each(|draft| tally.skip(BEFORE_LOAD, draft.line));
    let moments = list.chunk_by(|a, b| at_ns(a) == at_ns(b)).map(|it| (at_ns(&it[0]), it[0].line));
    check_times(moments, context, tally)?;

    // A body that only skipped rows have is left out.
    let mut bodies = Vec::from_iter(bodies.into_iter().map(|body| (Some(body), 0)));
    let mut proposals = Vec::new();
    proposals.try_reserve_exact(bodies.len()).map_err(|_| tally.error(OUT_OF_MEMORY))?;
    let rows = list.into_iter().map(|draft| {
        let (body, proposal) = &mut bodies[draft.body as usize];
        if let Some(body) = body.take() {
            let at = draft.stamp.map(|it| stamps[it as usize]);
            let zero = at.map(|at| Stamp { ns: at.ns.saturating_sub(at_ns(&draft)), ..at });
            *proposal = proposals.len() as u32;
            proposals.push(finish(body, zero));
        }
        let at = draft.stamp.map(|_| Time::from_nanos(at_ns(&draft)));
        LogRow { row: draft.row, at, proposal: *proposal, note: draft.note }
    });
    Ok(Log { rows: rows.collect(), proposals, notes, planners })
}

/// Each stamp on the run's clock. In a capture with times, an intent that lacks one arrives with
/// the one above it.
fn place<T>(
    drafts: &mut Drafts<T>,
    zone: Option<&Zone>,
    is_c0: bool,
    context: &Context,
    tally: &mut RowCounts,
) -> Result<Vec<i64>, ReadError> {
    if !drafts.has_times() {
        tally.note("it has no times, so intents arrive one an epoch");
        return Ok(Vec::new());
    }
    let (load, mut previous) = (context.load(), 0);
    for draft in &mut drafts.list {
        if draft.stamp.is_none() {
            tally.doubt("no time is given, so the time of the intent above is used", draft.line);
        }
        previous = *draft.stamp.get_or_insert(previous);
        let at = drafts.stamps[previous as usize];
        if at.ns < 0 && !at.is_calendar() && load.is_none_or(|it| it.start.ns >= 0) {
            return Err(tally.error_at(draft.line, "the time is negative; the run starts at 0"));
        }
    }
    let epoch_ns = context.scenario.clock().epoch_s.as_nanos();
    let placed = line::place(drafts.stamps.clone(), zone, load, epoch_ns, is_c0);
    placed.caveats.iter().for_each(|caveat| tally.warn(caveat));
    let start = placed.origin.start;
    if start.ns != 0 {
        tally.note(&format!("the run's clock starts at {}", start.kind.show(start.ns)));
    }
    tally.origin = Some(placed.origin);
    Ok(placed.times_ns)
}

/// `moments` has each time at which intents arrive, with the line of the first.
fn check_times(
    moments: impl Iterator<Item = (i64, u64)>,
    context: &Context,
    tally: &mut RowCounts,
) -> Result<(), ReadError> {
    let (scenario, load) = (context.scenario, context.load());
    let epoch_ns = scenario.clock().epoch_s.as_nanos();
    let (mut previous_ns, mut longest_gap) = (0, (0, 0));
    for (at_ns, line) in moments {
        let (gap_ns, epochs) = (at_ns - previous_ns, (at_ns / epoch_ns).cast_unsigned() + 1);
        if gap_ns >= MAX_GAP_NS {
            let message = format!(
                "this intent comes after a gap of {}; check the clock, and use one kind of time \
                 in the log and the load",
                show_span(gap_ns)
            );
            return Err(tally.error_at(line, message));
        } else if load.and_then(|it| it.jump_ns).is_some_and(|jump_ns| at_ns >= jump_ns) {
            let message = "this intent comes after the load's clock jumps by more than a year; \
                remove the rows on one side of that gap";
            return Err(tally.error_at(line, message));
        }
        scenario.check_length(epochs).map_err(|error| tally.error_at(line, error.to_string()))?;
        (previous_ns, longest_gap) = (at_ns, longest_gap.max((gap_ns, line)));
    }
    let (gap_ns, line) = longest_gap;
    if gap_ns > DAY_NS.max(epoch_ns.saturating_mul(LONG_GAP_EPOCHS)) {
        tally.warn(&format!("a gap of {} with no intent, before line {line}", show_span(gap_ns)));
    }
    Ok(())
}
