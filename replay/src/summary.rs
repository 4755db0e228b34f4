//! What a run came to.

use prga_model::{Counts, Metrics, Reasons, System, Tally, UseCase};
use prga_traces::{Ending, Hashes, Header, Sources, Trace};
use serde::{Deserialize, Serialize};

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
    /// Where the inputs came from.
    #[serde(flatten)]
    pub sources: Sources,
}

impl Summary {
    pub(crate) fn new(header: &Header, tally: &Tally, ending: Ending) -> Self {
        let (scenario, Ending { closing, hashes, .. }) = (header.scenario(), ending);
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
            sources: closing.sources,
        }
    }

    /// A name for the trace, from the run and its hash, that is safe in any folder.
    pub fn file_name(&self) -> String {
        let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '-' };
        let name: String = self.scenario.chars().take(40).map(plain).collect();
        let name = Some(name.trim_matches('-')).filter(|name| !name.is_empty()).unwrap_or("run");
        format!("{name}-{}-{}-{:.12}.prga", self.system, self.seed, self.hashes.trace)
    }
}

/// Reads a whole trace and adds it up.
pub fn summarize(trace: &Trace) -> Result<Summary, Error> {
    let reader = trace.reader()?;
    let header = reader.header().clone();
    let mut tally = Tally::new(header.scenario());
    let ending = reader.drain(&mut tally)?;
    Ok(Summary::new(&header, &tally, ending))
}
