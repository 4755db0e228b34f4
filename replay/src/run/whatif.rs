//! The same inputs under other settings.

mod changes;
mod nearest;
mod side;

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use prga_model::records::{Input, Outcome, Path, RejectReason, Verdict};
use prga_model::{Preparer, Scenario, System, Tally};
use prga_traces::{Header, Trace, TraceReader};
use serde::Serialize;
use serde_json::json;

use self::changes::Comparer;
pub use self::changes::{Cause, ChangedIntent, Changes, Course};
pub use self::nearest::Nearest;
use self::side::{News, Side};
use super::pipeline::{Handover, lead, pipeline};
use super::provenance::{InputsEnd, Provenance};
use super::recorded::read_inputs;
use super::recorder::Recorder;
use super::simulation::Simulation;
use super::subject::{same_inputs, steers_built_in_planner};
use super::supply::{PreparedInputs, Supply};
use crate::{Error, Field, Subject, Summary, summarize};

/// How to make a what-if.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WhatIfOptions {
    /// How many changed intents to list. All are counted.
    pub listed: usize,
    /// Setting this ends the what-if with [`Error::Interrupted`].
    pub stop: Arc<AtomicBool>,
}

impl Default for WhatIfOptions {
    fn default() -> Self {
        Self { listed: 10_000, stop: Arc::default() }
    }
}

/// What other settings would have done.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WhatIf {
    /// The settings that differ, with `a` before and `b` after.
    pub settings: Vec<Field>,
    /// The recorded run.
    pub before: Summary,
    /// The run under the new settings.
    pub after: Summary,
    /// The intents whose path, outcome or reject reason changed.
    pub changed: Changes,
    /// Why no intent changed, if none did.
    pub why_unchanged: Option<String>,
    /// The nearest thresholds that would change an intent, if none changed.
    pub nearest_tau_commit: Option<Nearest>,
    /// Whether the built-in planner ran again on the stored load. Its intents are then others, and
    /// none is listed as changed.
    pub planner_ran_again: bool,
    /// What the answer cannot show.
    pub caveats: Vec<String>,
}

/// The part of a verdict that counts as a change.
fn route(verdict: Verdict) -> (Path, Outcome, Option<RejectReason>) {
    (verdict.path, verdict.outcome, verdict.reject_reason)
}

/// Some recorded inputs, and the intents that the recorded run and the new one have finished with
/// by then.
#[derive(Default)]
struct Batch {
    given: PreparedInputs,
    news: [News; 2],
}

impl Batch {
    fn compare(&mut self, comparer: &mut Comparer) {
        comparer.add(&self.given.inputs, std::mem::take(&mut self.news));
        self.given.inputs.clear();
    }
}

/// Runs a trace's inputs under `scenario` and `system`, and writes the new trace. The scenario may
/// differ from the recorded one only in keys that [`Scenario::is_engine_key`] allows. If the trace
/// is of the built-in planner, that runs again under other thresholds or another stress.
pub fn whatif(
    trace: &Trace,
    scenario: &Scenario,
    system: System,
    mut out: impl Write,
    options: &WhatIfOptions,
) -> Result<WhatIf, Error> {
    let recorded = trace.header()?;
    if steers_built_in_planner(&recorded, scenario)
        && let subject @ Subject::Setup(_) =
            Subject::recorded(trace)?.under(system, scenario.clone())?
    {
        let (before, after) =
            (summarize(trace)?, subject.record(Supply::Ahead, &mut out, &options.stop)?);
        if after.partial {
            return Err(Error::Interrupted);
        }
        return Ok(WhatIf {
            settings: settings(&recorded, &subject.header()),
            changed: Changes::default(),
            why_unchanged: None,
            nearest_tau_commit: None,
            planner_ran_again: true,
            caveats: caveats(&before, &after),
            before,
            after,
        });
    }
    run_again(trace, scenario, system, &mut out, options)
}

fn run_again(
    trace: &Trace,
    scenario: &Scenario,
    system: System,
    out: &mut dyn Write,
    options: &WhatIfOptions,
) -> Result<WhatIf, Error> {
    let recorded = trace.header()?;
    let header = same_inputs(&recorded, scenario, system)?;
    let settings = settings(&recorded, &header);

    let recorder = Recorder::new(header.clone(), out, Side::default())?;
    let mut simulation: Simulation<_> =
        Simulation::new(header.scenario(), system, trace.monitor(), recorder);

    // Reading the old run, preparing its readings and comparing the two runs are half the work, and
    // have a thread of their own.
    let read = |hand_over: Handover<'_, Batch>| {
        let mut comparer = Comparer::new(&header, &settings, options.listed)?;
        let preparer = Preparer::new(header.scenario());
        Ok((read_batches(trace.reader()?, preparer, &mut comparer, hand_over)?, comparer))
    };
    let ((before, mut comparer), left) =
        pipeline(lead(scenario, trace.monitor()), read, &mut |batch| {
            batch.given.readings.drain(..).for_each(|it| simulation.engine.take_prepared(it));
            batch.given.inputs.iter().try_for_each(|input| simulation.feed(input))?;
            simulation.sink.check()?;
            batch.news[1] = simulation.sink.observer.news();
            if options.stop.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(true) }
        })?;
    left.into_iter().for_each(|mut batch| batch.compare(&mut comparer));
    let provenance = Provenance::of_trace(&before.sources);
    let (_, mut side, after) =
        simulation.close(&InputsEnd { partial: before.partial, provenance })?;
    let (changed, nearest) = comparer.finish(side.last_news());
    let unchanged = changed.total == 0;
    Ok(WhatIf {
        why_unchanged: unchanged.then(|| nearest.explain(&settings, &before, &after)),
        nearest_tau_commit: (unchanged && !system.is_control()).then_some(nearest),
        planner_ran_again: false,
        caveats: caveats(&before, &after),
        settings,
        before,
        after,
        changed,
    })
}

fn read_batches(
    reader: TraceReader,
    mut preparer: Option<Preparer>,
    comparer: &mut Comparer,
    hand_over: Handover<'_, Batch>,
) -> Result<Summary, Error> {
    let header = reader.header().clone();
    let mut pass = |inputs: &mut Vec<Input>, recorded: News| {
        let given = PreparedInputs { inputs: std::mem::take(inputs), readings: Vec::new() };
        let mut batch = Batch { given, news: [recorded, News::default()] };
        batch.given.prepare(&mut preparer);
        let goes_on = hand_over(&mut batch)?;
        batch.compare(comparer);
        *inputs = batch.given.inputs;
        Ok(goes_on)
    };
    let mut observer = (Tally::new(header.scenario()), Side::default());
    let ending = read_inputs(reader, &mut observer, |inputs, (_, side)| pass(inputs, side.news()))?;
    pass(&mut Vec::new(), observer.1.last_news())?;
    Ok(Summary::of_trace(&header, &observer.0, ending.ok_or(Error::Interrupted)?))
}

fn settings(before: &Header, after: &Header) -> Vec<Field> {
    let system = ("system".to_owned(), json!(before.system()), json!(after.system()));
    let system = Some(system).filter(|(_, before, after)| before != after);
    let keys = before.scenario().differences(after.scenario());
    system.into_iter().chain(keys).map(Field::from).collect()
}

fn caveats(before: &Summary, after: &Summary) -> Vec<String> {
    let mut caveats = Vec::new();
    if before.sources.capture.is_some() || before.sources.live {
        caveats.push(
            "The intents are the recorded planner's. A what-if cannot know how that planner would \
             have reacted to other decisions."
                .to_owned(),
        );
    }
    if before.partial {
        let epochs = before.epochs;
        caveats.push(format!("The trace is partial, so this takes its {epochs} whole epochs."));
    }
    if before.model_revision > prga_model::MODEL_REVISION {
        caveats.push(format!(
            "Model revision {} recorded the trace and revision {} ran it again, which may itself \
             change results.",
            before.model_revision, after.model_revision
        ));
    } else if before.model_revision != after.model_revision {
        caveats.push(format!(
            "This is model revision {}, on the layout and the stated keys of a trace of revision \
             {}. To have the later presets' keys and what they infer from the files, run those again.",
            after.model_revision, before.model_revision
        ));
    }
    caveats
}
