//! What a run came to.

use prga_model::{Counts, Metrics, Reasons, Scenario, System, Tally, UseCase};
use prga_traces::export::calendar_time;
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
    /// Each warning and assumption that bears on the answer.
    #[serde(default)]
    pub caveats: Vec<String>,
    /// The calendar times at which the figures start and end, if the run has a calendar.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<[String; 2]>,
    /// Where the inputs came from.
    #[serde(flatten)]
    pub sources: Sources,
}

impl Summary {
    pub(crate) fn new(header: &Header, tally: &Tally, ending: Ending) -> Self {
        let (scenario, Ending { closing, hashes, .. }) = (header.scenario(), ending);
        let time = |epoch| calendar_time(scenario, scenario.clock().start_of(epoch));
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
            caveats: caveats(scenario, &closing.sources, tally),
            span: time(scenario.clock().first_counted_epoch())
                .zip(time(closing.epochs))
                .map(Into::into),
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

/// Those that follow from the settings and the outcome are worked out from the trace, so that a
/// what-if has the bytes of the direct run.
fn caveats(scenario: &Scenario, sources: &Sources, tally: &Tally) -> Vec<String> {
    let mut caveats = input_caveats(scenario, sources);
    if sources.capture.is_some() && tally.standing() > 0 {
        caveats.push(format!(
            "Changes still standing at the log's end: {}. A planner that ran beside a gate of \
             its own never takes back what that gate refused, so here such changes stay, and may \
             do harm that they never did.",
            tally.standing()
        ));
    }
    caveats
}

/// Those that hold whatever the gate decides.
pub(crate) fn input_caveats(scenario: &Scenario, sources: &Sources) -> Vec<String> {
    let mut caveats = scenario.caveats(sources.capture.is_some() || sources.load.is_some());
    caveats.extend(sources.file_caveats.iter().cloned());
    caveats.extend(sources.capture.iter().flat_map(|it| default_caveats(scenario, it)));
    caveats
        .extend(scenario.idle_rule_caveat().filter(|_| sources.capture.is_none() && !sources.live));
    if scenario.is_lasting() && sources.capture.is_some() && sources.load.is_none() {
        caveats.push(
            "The load is generated, so harm and energy are not your network's. Give yours \
            with --load."
                .to_owned(),
        );
    }
    caveats
}

/// What stands in for the things that a capture's rows left out. A what-if may change these keys.
pub(super) fn default_caveats(scenario: &Scenario, capture: &serde_json::Value) -> Vec<String> {
    let hold = match scenario.is_lasting() {
        true => "the change stays until another of that setting, a rollback or the end of the run"
            .to_owned(),
        false => format!(
            "the change ends after {} s; `network.default_hold_s` sets that",
            scenario.default_hold()
        ),
    };
    let defaults = [
        (
            "amount",
            "amount",
            format!("it is {}; `network.default_amount` sets that", scenario.default_amount()),
        ),
        ("hold", "hold_s", hold),
        ("to", "receiver", "the load is spread over all that can take it".to_owned()),
    ];
    let caveat = |(key, what, default): (&str, &str, String)| {
        let count = capture["left_out"][key].as_u64().filter(|count| *count > 0)?;
        Some(format!("The log gives no {what} for {count} of its intents, so {default}."))
    };
    defaults.into_iter().filter_map(caveat).collect()
}

/// Reads a whole trace and adds it up.
pub fn summarize(trace: &Trace) -> Result<Summary, Error> {
    let reader = trace.reader()?;
    let header = reader.header().clone();
    let mut tally = Tally::new(header.scenario());
    let ending = reader.drain(&mut tally)?;
    Ok(Summary::new(&header, &tally, ending))
}

/// A calendar time from a summary or a story, as people read it: `2023-01-01 04:15`.
#[doc(hidden)]
pub fn plain_time(time: &str) -> String {
    let time = time.trim_end_matches('Z').replace('T', " ");
    time.strip_suffix(":00").unwrap_or(&time).to_owned()
}
