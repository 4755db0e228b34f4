//! The rows of an assessment.

use prga_model::Correction;
use prga_model::records::{Boundary, Input, Period};
use prga_model::{Caveat, CaveatKind, Environment, Hindsight, HindsightSums};
use serde::Serialize;

use super::advice::Search;
use super::findings::{GateAdvice, Recommendation};
use super::row::Row;
use crate::{Error, Setup, Study};

/// The same load under several regimes.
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
    /// The least energy with which each sector carries all its own traffic, with no cell slow. None
    /// for slices.
    pub hindsight: Option<Row>,
    /// What the operator's own sleeps save. None unless the load is measured, and of cells.
    pub today: Option<Row>,
}

impl Rows {
    pub(super) fn new(
        study: &Study,
        setup: &Setup,
        search: &Search<'_>,
        advised: &Recommendation,
        caveats: &mut Vec<Caveat>,
    ) -> Result<Self, Error> {
        let mut of_rule = setup.clone();
        of_rule.feed = of_rule.feed.without_capture();
        let subjects = [setup.ungated()?, of_rule.into()];
        let has_cells = setup.scenario.world().has_sectors;
        let row = |place: usize| study.trial(&subjects[place], false).map(|it| Row::of(&it));
        let mut own_caveats = Vec::new();
        let unruled =
            || Ok((row(0)?, has_cells.then(|| hindsight(setup, &mut own_caveats)).transpose()?));
        let (rule, unruled): (_, Result<_, Error>) =
            study.in_pool(|| rayon::join(|| row(1), unruled))?;
        let (proposed, hindsight) = unruled?;
        caveats.extend(setup.scenario.idle_rule_caveat().filter(|it| !caveats.contains(it)));
        caveats.extend(own_caveats);
        let (scenario, whole) = (&setup.scenario, search.trial(search.current).whole);
        let has_marks =
            setup.feed.load().is_some() && scenario.corrects(Correction::OperatorsNetwork);
        let today = hindsight.filter(|_| has_marks).map(|hindsight| Row {
            network_energy_saving_pct: percent(whole.saved_today, whole.baseline),
            energy_saved_kwh: scenario.kwh(whole.saved_today),
            // The measured load is what users had under those sleeps.
            speed_change_pct: hindsight.speed_change_pct.map(|_| 0.0),
            ..hindsight
        });
        Ok(Self {
            today,
            proposed,
            gate: Row::of(search.trial(search.current)),
            verified: Row::of(search.trial(search.current.at(0.0))),
            recommended: (advised.advice != GateAdvice::OverBudget)
                .then(|| Row::of(search.trial(advised.settings))),
            rule: rule?,
            hindsight,
        })
    }

    /// Each with its JSON key.
    #[doc(hidden)]
    pub fn named(&self) -> [(&'static str, Option<Row>); 7] {
        [
            ("proposed", Some(self.proposed)),
            ("gate", Some(self.gate)),
            ("verified", Some(self.verified)),
            ("recommended", self.recommended),
            ("rule", Some(self.rule)),
            ("hindsight", self.hindsight),
            ("today", self.today),
        ]
    }
}

fn percent(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| 100.0 * part / whole)
}

/// Adds up [`Hindsight`] over the epochs that count.
fn hindsight(setup: &Setup, caveats: &mut Vec<Caveat>) -> Result<Row, Error> {
    let (scenario, hindsight) = (&setup.scenario, Hindsight::new(&setup.scenario));
    if !hindsight.is_exact() {
        caveats.push(CaveatKind::Advice.saying(
            "In a sector of more than 12 cells, hindsight sleeps the idlest first, and a better \
             choice may save more.",
        ));
    }
    let mut environment = Environment::new(scenario, setup.seed, &setup.feed)?;
    let (mut reading, mut sums) = (HindsightSums::default(), HindsightSums::default());
    for epoch in 0..setup.epochs {
        match environment.next_epoch() {
            input if let Some(load) = input.load() => reading = hindsight.of(load),
            Input::Boundary(Boundary { begins: Period::Gap, .. }) => {
                reading = HindsightSums::default()
            }
            _ => {}
        }
        if epoch >= scenario.clock().first_counted_epoch() {
            sums += reading;
        }
    }
    let HindsightSums { least_power: least, awake_power: awake, time, awake_time, served, offered } =
        sums;
    Ok(Row {
        harm_min: 0.0,
        slow_min: scenario.has_speeds().then_some(0.0),
        speed_change_pct: percent(awake_time - time, time).filter(|_| scenario.has_speeds()),
        served_pct: percent(served, offered),
        network_energy_saving_pct: percent(awake - least, awake),
        energy_saved_kwh: scenario.kwh(awake - least),
        ..Row::default()
    })
}
