//! The figures that a scenario assumes, each tried low and high.

use prga_model::Scenario;
use prga_traces::Sources;
use serde::Serialize;
use serde_json::{Value, json};

use crate::Subject;

/// What an assumed figure does to the advice.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sensitivity {
    /// What is assumed, in words.
    pub figure: &'static str,
    /// Its scenario key.
    pub key: &'static str,
    /// The value that was tried.
    pub value: Value,
    /// The τ_commit that `tune` then picks. For `assess`, the row's own if it is within the budget.
    pub tau_commit: Option<f64>,
    /// The advised setting's minutes of harm then, where settings last.
    pub harm_min: Option<f64>,
    /// And the share of the energy that it saves.
    pub network_energy_saving_pct: Option<f64>,
    /// Whether the advice would have been another.
    pub changes_advice: bool,
}

impl Sensitivity {
    /// A sentence that names the figures which change the advice.
    pub(crate) fn summary(all: &[Self]) -> Option<String> {
        let show = |it: &Self| match it.tau_commit {
            Some(tau_commit) => format!("{tau_commit} at {}", it.value),
            None => format!("nothing at {}", it.value),
        };
        let changing = Vec::from_iter(all.iter().filter(|it| it.changes_advice));
        let figures = changing.chunk_by(|a, b| a.key == b.key).map(|tried| {
            let picks = Vec::from_iter(tried.iter().map(|it| show(it))).join(" and ");
            format!("the {} (`{}`; the search picks {picks})", tried[0].figure, tried[0].key)
        });
        let figures = Vec::from_iter(figures).join(", and ");
        (!figures.is_empty())
            .then(|| format!("The advice rests on an assumption: it changes with {figures}."))
    }
}

/// The subject with one assumed figure changed.
pub(crate) struct Variation {
    pub(crate) subject: Subject,
    /// With nothing found out yet.
    pub(crate) blank: Sensitivity,
}

/// Also names the figures that a trace has fixed, and that so cannot be tried.
pub(crate) fn variations(subject: &Subject, sources: &Sources) -> (Vec<Variation>, Option<String>) {
    let (mut variations, mut fixed) = (Vec::new(), Vec::new());
    for (figure, key, values) in assumed(subject.scenario(), sources) {
        if matches!(subject, Subject::Recorded { .. }) && subject.scenario().shapes_inputs(key) {
            fixed.push(figure);
            continue;
        }
        for value in values {
            // A value that the scenario's other keys rule out is no case to try.
            let Ok(subject) = subject.with(subject.system(), &[(key, value.to_string())]) else {
                continue;
            };
            let blank = Sensitivity {
                figure,
                key,
                value,
                tau_commit: None,
                harm_min: None,
                network_energy_saving_pct: None,
                changes_advice: false,
            };
            variations.push(Variation { subject, blank });
        }
    }
    let untried = (!fixed.is_empty()).then(|| {
        format!(
            "A trace has fixed these assumed figures, so the advice was not tried with \
            others: {}. Give the scenario and its files to try them.",
            fixed.join(", ")
        )
    });
    (variations, untried)
}

fn assumed(
    scenario: &Scenario,
    sources: &Sources,
) -> Vec<(&'static str, &'static str, [Value; 2])> {
    let mut keys = json!(scenario);
    // A stored scenario leaves out a key at its default.
    if scenario.world().has_sectors {
        keys["network"]["radio"]["sleep_share"] = json!(scenario.sleep_share());
    }
    let scaled = |pointer: &str, factors: [f64; 2], most: f64| {
        let scale = |value: &Value, factor: f64| {
            json!(((value.as_f64().unwrap_or_default() * factor).min(most) * 1e3).round() / 1e3)
        };
        factors.map(|factor| match keys.pointer(pointer).unwrap_or(&Value::Null) {
            Value::Array(ends) => ends.iter().map(|end| scale(end, factor)).collect(),
            value => scale(value, factor),
        })
    };
    let mut all = vec![
        (
            "forecast error",
            "link.forecast_error",
            scaled("/link/forecast_error", [1.0 / 3.0, 3.0], 1.0),
        ),
        (
            "verifier latency",
            "link.verifier_ms",
            scaled("/link/verifier_ms", [0.25, 4.0], f64::MAX),
        ),
    ];
    // A bound takes the place of the drawn error.
    all.retain(|(_, key, _)| *key != "link.forecast_error" || scenario.confidence().is_none());
    if scenario.world().has_sectors {
        if (0..scenario.sites().len() as u32).any(|cell| scenario.gives_coverage(cell)) {
            all.push(("coverage loss", "network.radio.coverage_loss", [json!(0.0), json!(0.3)]));
        }
        // Each was fitted, and these are its lowest and highest at single sites, over that fit.
        let sleep_shares = scaled("/network/radio/sleep_share", [0.48 / 0.52, 0.64 / 0.52], 1.0);
        all.push(("sleep share", "network.radio.sleep_share", sleep_shares));
        if scenario.slowdown() > 0.0 {
            let slowdowns = scaled("/network/radio/slowdown", [0.84 / 0.95, 0.98 / 0.95], 0.99);
            all.push(("slowdown", "network.radio.slowdown", slowdowns));
        }
    }
    // Where settings last the age comes from the readings, and a C0 capture or a live planner has
    // its own.
    let supplies_age = |capture: &Value| {
        capture["supplied"].as_array().is_some_and(|it| it.contains(&json!("state_epoch")))
    };
    let has_readings = scenario.world().reading.is_some();
    if !has_readings && !sources.live && sources.capture.as_ref().is_none_or(supplies_age) {
        let oldest = 0.95 * scenario.executor().max_staleness_s.as_secs_f64();
        all.push((
            "snapshot age",
            "planner.snapshot_age_s",
            scaled("/planner/snapshot_age_s", [0.25, 1.75], oldest),
        ));
    }
    all
}
