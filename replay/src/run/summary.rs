//! What a run came to.

use prga_model::{
    Caveat, CaveatKind, Counts, Metrics, PlannerFigures, Reasons, System, Tally, UseCase,
};
use prga_traces::export::calendar_time;
use prga_traces::{Ending, Hashes, Header, Sources, Trace};
use serde::{Deserialize, Serialize};

use super::caveats::TypedCaveats;
use super::provenance::Provenance;
use crate::Error;

/// A run's identity, hashes and figures.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The scenario's name.
    pub scenario: String,
    /// The kind of network.
    pub use_case: UseCase,
    /// The executor under test.
    pub system: System,
    /// The seed that the inputs were drawn from.
    pub seed: u64,
    /// `executor.tau_commit`.
    pub tau_commit: f64,
    /// Whole epochs.
    pub epochs: u64,
    /// Boundaries, arrivals and queue events.
    pub events: u64,
    /// Whether the run was interrupted or recovered.
    pub partial: bool,
    /// The revision of the model that recorded it.
    pub model_revision: u32,
    /// The trace's hash and its three fingerprints.
    pub hashes: Hashes,
    /// What happened, counted.
    pub counts: Counts,
    /// Means and ratios.
    pub metrics: Metrics,
    /// Counts by reason.
    pub reasons: Reasons,
    /// Each planner's part, if the intents name their planners.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub planners: Vec<PlannerFigures>,
    /// Each warning and assumption that bears on the answer.
    #[serde(default)]
    pub caveats: Vec<String>,
    /// The calendar times at which the figures start and end, if the run has a calendar.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<[String; 2]>,
    /// Where the inputs came from.
    #[serde(flatten)]
    pub sources: Sources,
    #[serde(skip)]
    typed_caveats: TypedCaveats,
}

impl Summary {
    /// A warning, if a user's files ran under one of the paper's presets.
    #[doc(hidden)]
    pub fn wrong_preset(&self) -> Option<String> {
        let has_files = self.sources.capture.is_some() || self.sources.load.is_some();
        let right = if self.use_case == UseCase::EnergySaving { "energy" } else { "slicing" };
        (has_files && self.metrics.harm_min.is_none()).then(|| {
            format!(
                "Wrong preset: your files ran under the paper's benchmark, which measures no harm. \
                 Record them under `{right}`."
            )
        })
    }

    pub(super) fn new(
        header: &Header,
        tally: &Tally,
        ending: Ending,
        provenance: &Provenance,
    ) -> Self {
        let (scenario, Ending { closing, hashes, .. }) = (header.scenario(), ending);
        let time = |epoch| calendar_time(scenario, scenario.clock().start_of(epoch));
        let (typed_caveats, caveats) =
            TypedCaveats::new(caveats(header, closing.epochs, provenance, tally));
        Self {
            scenario: scenario.name().to_owned(),
            use_case: scenario.use_case(),
            system: header.system(),
            seed: header.seed(),
            tau_commit: *scenario.executor().tau_commit,
            epochs: closing.epochs,
            events: closing.events,
            partial: closing.partial,
            model_revision: header.model_revision(),
            hashes,
            counts: tally.counts().clone(),
            metrics: tally.metrics(),
            reasons: tally.reasons(),
            planners: tally.planners(),
            caveats,
            typed_caveats,
            span: time(scenario.clock().first_counted_epoch())
                .zip(time(closing.epochs))
                .map(Into::into),
            sources: closing.sources,
        }
    }

    /// Of a stored trace, whose records `tally` has had.
    pub(super) fn of_trace(header: &Header, tally: &Tally, ending: Ending) -> Self {
        let provenance = Provenance::of_trace(&ending.closing.sources);
        Self::new(header, tally, ending, &provenance)
    }

    /// The [`caveats`](Self::caveats), each with its kind.
    pub fn typed_caveats(&self) -> Vec<Caveat> {
        self.typed_caveats.of(&self.caveats)
    }

    /// A name for the trace, from the run and its hash, that is safe in any folder.
    pub fn file_name(&self) -> String {
        let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '-' };
        let name: String = self.scenario.chars().take(40).map(plain).collect();
        let name = Some(name.trim_matches('-')).filter(|name| !name.is_empty()).unwrap_or("run");
        format!("{name}-{}-{}-{:.12}.prga", self.system, self.seed, self.hashes.trace)
    }
}

/// Those that follow from the settings and the outcome are worked out from the trace, so that a
/// what-if has the bytes of the direct run.
fn caveats(header: &Header, epochs: u64, provenance: &Provenance, tally: &Tally) -> Vec<Caveat> {
    let mut caveats = provenance.caveats(header.scenario(), header.system(), epochs);
    if let (_, Some(pct @ f64::MIN_POSITIVE..)) = tally.saved_today() {
        caveats.push(CaveatKind::Load.saying(format!(
            "The operator's own sleeps, seen as cells that were off, already save {pct:.1}% of the \
             energy. A planner takes their place, so its worth is what it saves beyond that."
        )));
    }
    if tally.load_moves_by_jumps() {
        caveats.push(CaveatKind::Load.saying(
            "The load stands still and then jumps, so no forecast can foresee it. The bound is \
             mostly the forecast itself, and the gate learns of harm only once it is done.",
        ));
    }
    if let (Some(_), count @ 1..) = (&provenance.capture, tally.counts().unrepeated) {
        caveats.push(CaveatKind::Log.saying(format!(
            "Refused or undone changes that the log never repeats: {count}. The executor does not \
             try again by itself, so the saving is understated for a planner that would."
        )));
    }
    if provenance.capture.is_some() && tally.standing() > 0 {
        caveats.push(CaveatKind::Log.saying(format!(
            "Changes still standing at the log's end: {}. A planner that ran beside a gate of \
             its own never takes back what that gate refused, so here such changes stay, and may \
             do harm that they never did.",
            tally.standing()
        )));
    }
    caveats
}

/// Reads a whole trace and adds it up.
pub fn summarize(trace: &Trace) -> Result<Summary, Error> {
    let reader = trace.reader()?;
    let header = reader.header().clone();
    let mut tally = Tally::new(header.scenario());
    let ending = reader.drain(&mut tally)?;
    Ok(Summary::of_trace(&header, &tally, ending))
}

/// A calendar time from a summary or a story, as people read it: `2023-01-01 04:15`, and then
/// any offset from UTC.
#[doc(hidden)]
pub fn plain_time(time: &str) -> String {
    let time = time.trim_end_matches('Z').replace('T', " ");
    let offset = time.rfind(['+', '-']).filter(|at| time[..*at].contains(' '));
    let (time, offset) = time.split_at(offset.unwrap_or(time.len()));
    format!("{}{offset}", time.strip_suffix(":00").unwrap_or(time))
}
