//! The six rows of an assessment.

use prga_model::records::{Input, Output, Sink};
use prga_model::{Epochs, Hindsight, Scenario, UseCase};
use serde::Serialize;

use super::advice::Search;
use super::findings::{Recommendation, Verdict};
use super::row::Row;
use crate::{Error, Setup, Study, Subject};

/// The same load under six regimes.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rows {
    /// Every proposal applied, and none undone.
    pub proposed: Row,
    /// The gate as it is configured.
    pub gate: Row,
    /// The same with a τ_commit of 0.
    pub verified: Row,
    /// The gate as it is advised, unless no setting meets the budget.
    pub recommended: Option<Row>,
    /// The built-in planner under the gate as it is configured.
    pub rule: Row,
    /// The least energy with which each sector carries all its own traffic. None for slices.
    pub hindsight: Option<Row>,
}

impl Rows {
    pub(super) fn new(
        study: &Study,
        setup: &Setup,
        search: &Search<'_>,
        advised: &Recommendation,
        caveats: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let mut of_rule = setup.clone();
        of_rule.feed = of_rule.feed.without_capture();
        let subjects = [setup.ungated()?, of_rule.into()];
        let trials = study.map(subjects.len(), |place| study.trial(&subjects[place], false))?;
        caveats.extend(setup.scenario.idle_rule_caveat().filter(|it| !caveats.contains(it)));
        let has_cells = setup.scenario.use_case() == UseCase::EnergySaving;
        Ok(Self {
            proposed: Row::of(&trials[0]),
            gate: Row::of(search.trial(search.current)),
            verified: Row::of(search.trial(search.current.at(0.0))),
            recommended: (advised.advice != Verdict::OverBudget)
                .then(|| Row::of(search.trial(advised.settings))),
            rule: Row::of(&trials[1]),
            hindsight: has_cells.then(|| hindsight(&subjects[1], caveats)).transpose()?,
        })
    }

    /// Each with its JSON key.
    #[doc(hidden)]
    pub fn named(&self) -> [(&'static str, Option<Row>); 6] {
        [
            ("proposed", Some(self.proposed)),
            ("gate", Some(self.gate)),
            ("verified", Some(self.verified)),
            ("recommended", self.recommended),
            ("rule", Some(self.rule)),
            ("hindsight", self.hindsight),
        ]
    }
}

/// Adds up [`Hindsight`] over the epochs that count.
struct Looking {
    hindsight: Hindsight,
    epochs: Epochs,
    reading: [f64; 4],
    sums: [f64; 4],
}

impl Sink for Looking {
    fn input(&mut self, input: &Input) {
        if input.epoch().is_some() && self.epochs.current().counts {
            self.sums.iter_mut().zip(self.reading).for_each(|(sum, part)| *sum += part);
        }
        if let Some(load) = input.load() {
            self.reading = self.hindsight.of(load);
        }
        self.epochs.input(input);
    }

    fn output(&mut self, output: &Output) {
        self.epochs.output(output);
    }
}

fn hindsight(subject: &Subject, caveats: &mut Vec<String>) -> Result<Row, Error> {
    let scenario: &Scenario = subject.scenario();
    let (hindsight, epochs) = (Hindsight::new(scenario), Epochs::new(scenario));
    if !hindsight.is_exact() {
        caveats.push(
            "In a sector of more than 12 cells, hindsight sleeps the idlest first, and a \
            better choice may save more."
                .to_owned(),
        );
    }
    let mut looking = Looking { hindsight, epochs, reading: [0.0; 4], sums: [0.0; 4] };
    subject.drive(&mut looking, |_| Ok(true))?;
    let [least, awake, served, offered] = looking.sums;
    let percent = |part: f64, whole: f64| (whole > 0.0).then(|| 100.0 * part / whole);
    Ok(Row {
        harm_min: 0.0,
        served_pct: percent(served, offered),
        network_energy_saving_pct: percent(awake - least, awake),
        energy_saved_kwh: scenario
            .has_watts()
            .then(|| (awake - least) * scenario.clock().minutes(1) / 60e3),
        ..Row::default()
    })
}
