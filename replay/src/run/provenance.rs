//! Where a run's inputs came from, and the caveats that follow from that.

use prga_model::{Caveat, CaveatKind, Drivers, Scenario, System, Time};
use prga_traces::{Closing, Sources};
use serde_json::Value;

/// What a trace's closing record keeps as [`Sources`], with the kind of each caveat.
#[derive(Clone, Debug, Default)]
pub(crate) struct Provenance {
    /// The report on the planner's capture.
    pub(crate) capture: Option<Value>,
    /// The report on the load files.
    pub(crate) load: Option<Value>,
    /// Whether a planner in the loop drove the run.
    pub(crate) live: bool,
    pub(super) file_caveats: Vec<Caveat>,
}

/// How a run's inputs ended.
#[derive(Clone, Debug)]
pub(crate) struct InputsEnd {
    /// Whether any were left over or missing.
    pub(crate) partial: bool,
    pub(crate) provenance: Provenance,
}

impl InputsEnd {
    pub(super) fn of_trace(closing: &Closing) -> Self {
        Self { partial: closing.partial, provenance: Provenance::of_trace(&closing.sources) }
    }

    /// For inputs that end before the record that says where they came from.
    pub(super) fn cut_short() -> Self {
        Self { partial: true, provenance: Provenance::default() }
    }
}

impl Provenance {
    pub(crate) fn of_trace(sources: &Sources) -> Self {
        let typed = |text: &String| stored_kind(text).saying(text);
        Self {
            capture: sources.capture.clone(),
            load: sources.load.clone(),
            live: sources.live,
            file_caveats: sources.file_caveats.iter().map(typed).collect(),
        }
    }

    pub(crate) fn to_sources(&self) -> Sources {
        let mut sources = Sources::default();
        (sources.capture, sources.load) = (self.capture.clone(), self.load.clone());
        sources.live = self.live;
        sources.file_caveats = self.file_caveats.iter().map(Caveat::to_string).collect();
        sources
    }

    /// Whether the intents are a user's, and not the built-in planner's.
    pub(crate) fn has_planner(&self) -> bool {
        self.capture.is_some() || self.live
    }

    /// That of a planner in the loop on the same load.
    pub(super) fn steered(&self) -> Self {
        let holds = |it: &&Caveat| !matches!(it.kind, CaveatKind::Log | CaveatKind::Planner);
        Self {
            capture: None,
            load: self.load.clone(),
            live: true,
            file_caveats: self.file_caveats.iter().filter(holds).cloned().collect(),
        }
    }

    /// The caveats that hold whatever the gate decides.
    pub(crate) fn caveats(&self, scenario: &Scenario, system: System, epochs: u64) -> Vec<Caveat> {
        let (has_log, has_load) = (self.capture.is_some(), self.load.is_some());
        let series = self.load.as_ref().and_then(|it| it["series"].as_u64());
        let objects = scenario.directory().names().len() as u64;
        let is_measured = series.is_some_and(|series| series == 1 || series >= objects);
        let (system, is_control, has_planner) =
            (system.name(), system.is_control(), self.has_planner());
        let mut caveats =
            scenario.idle_key_caveats(Drivers { system, is_control, is_measured, has_planner });
        let run = Time::ZERO..scenario.clock().start_of(epochs);
        let is_outside = |[from, until]: &[Time; 2]| *until <= run.start || *from >= run.end;
        if let count @ 1.. = scenario.events().map(|it| it.1).filter(is_outside).count() {
            caveats.push(CaveatKind::UnusedKey.saying(format!(
                "Surges or outages that have no effect, since they lie outside the run: {count}."
            )));
        }
        caveats.extend(scenario.caveats(has_log || has_load));
        caveats.extend(super::events::stress_caveat(scenario));
        caveats.extend(self.file_caveats.iter().cloned());
        caveats.extend(self.capture.iter().flat_map(|it| default_caveats(scenario, it)));
        caveats.extend(scenario.idle_rule_caveat().filter(|_| !has_log && !self.live));
        if scenario.is_lasting() && has_log && !has_load {
            caveats.push(CaveatKind::Load.saying(
                "The load is generated, so harm and energy are not your network's. Give yours \
                 with --load.",
            ));
        }
        caveats
    }
}

/// Format 1 keeps only a caveat's words, so the words that its releases stored are part of it.
fn stored_kind(text: &str) -> CaveatKind {
    const OPENINGS: [(&str, CaveatKind); 6] = [
        ("In a turn of the planner", CaveatKind::Planner),
        ("In the log", CaveatKind::Log),
        ("The capture spans", CaveatKind::Log),
        ("Holds are rounded", CaveatKind::Log),
        ("In the load", CaveatKind::Load),
        ("The load", CaveatKind::Load),
    ];
    if text.contains("the log has it asleep") {
        return CaveatKind::Log;
    }
    let known = OPENINGS.iter().find(|(opening, _)| text.starts_with(opening));
    known.map_or(CaveatKind::Layout, |(_, kind)| *kind)
}

/// What stands in for the things that a capture's rows left out. A what-if may change these keys.
pub(super) fn default_caveats(scenario: &Scenario, capture: &Value) -> Vec<Caveat> {
    let hold = match scenario.world().default_hold {
        Some(hold) => format!("the change ends after {hold} s; `network.default_hold_s` sets that"),
        None => "the change stays until another of that setting, a rollback or the end of the run"
            .to_owned(),
    };
    let amount = format!("it is {}; `network.default_amount` sets that", scenario.default_amount());
    let defaults = [
        ("amount", "amount", amount),
        ("hold", "hold_s", hold),
        ("to", "receiver", "the load is spread over all that can take it".to_owned()),
    ];
    let caveat = |(key, what, default): (&str, &str, String)| {
        let count = capture["left_out"][key].as_u64().filter(|count| *count > 0)?;
        let text = format!("The log gives no {what} for {count} of its intents, so {default}.");
        Some(CaveatKind::Log.saying(text))
    };
    defaults.into_iter().filter_map(caveat).collect()
}
