//! The rows of an assessment.

use std::borrow::Cow;

use prga_model::records::{Boundary, Input, Period};
use prga_model::{Caveat, CaveatKind, Environment, Hindsight, HindsightSums};
use prga_model::{Correction, Stress};
use serde::Serialize;

use super::row::Row;
use crate::study::search::Trial;
use crate::{Error, Setup};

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
    /// The built-in planner with the best thresholds within the budget, and no gate. None for slices.
    pub tuned: Option<Row>,
    /// A planner that asks to sleep all but the coverage cells, behind a gate that keeps it within
    /// the budget. None for slices, or if no confidence does.
    pub best: Option<Row>,
}

impl Rows {
    /// `plain` has the runs of `proposed`, `gate` and `rule`.
    pub(super) fn new(plain: &[Trial], verified: &Trial, recommended: Option<&Trial>) -> Self {
        let [proposed, gate, rule] = [0, 1, 2].map(|place| Row::of(&plain[place]));
        let (verified, recommended) = (Row::of(verified), recommended.map(Row::of));
        let [hindsight, today, tuned, best] = [None; 4];
        Self { proposed, gate, verified, recommended, rule, hindsight, today, tuned, best }
    }

    /// Adds `today` too, from `any` run, if the load `is_measured`.
    pub(super) fn add_hindsight(
        &mut self,
        setup: &Setup,
        is_measured: bool,
        any: &Trial,
        caveats: &mut Vec<Caveat>,
    ) -> Result<(), Error> {
        let (scenario, whole) = (&setup.scenario, any.whole);
        caveats.extend(scenario.idle_rule_caveat().filter(|it| !caveats.contains(it)));
        let hindsight = *self.hindsight.insert(hindsight(setup, caveats)?);
        self.today =
            (is_measured && scenario.corrects(Correction::OperatorsNetwork)).then(|| Row {
                network_energy_saving_pct: percent(whole.saved_today, whole.baseline),
                energy_saved_kwh: scenario.kwh(whole.saved_today),
                // The measured load is what users had under those sleeps.
                speed_change_pct: hindsight.speed_change_pct.map(|_| 0.0),
                ..hindsight
            });
        Ok(())
    }

    /// Each with its JSON key.
    #[doc(hidden)]
    pub fn named(&self) -> [(&'static str, Option<Row>); 9] {
        [
            ("proposed", Some(self.proposed)),
            ("gate", Some(self.gate)),
            ("verified", Some(self.verified)),
            ("recommended", self.recommended),
            ("rule", Some(self.rule)),
            ("tuned", self.tuned),
            ("best", self.best),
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
    let (stress, mut load) = (Stress::new(scenario), None);
    for epoch in 0..setup.epochs {
        let input = environment.next_epoch();
        let begins = !matches!(input, Input::Boundary(Boundary { begins: Period::Nothing, .. }));
        if begins {
            load = stress.offered(input).map(Cow::into_owned);
        }
        if begins || stress.is_alarm(epoch) {
            let of = |load: &[_]| hindsight.of(load, &stress.cells_out(epoch));
            reading = load.as_deref().map(of).unwrap_or_default();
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
