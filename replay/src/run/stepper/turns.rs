//! A recorded simulation with a planner that sees it, and acts in turns.

use std::io::Write;

use prga_model::records::Share;
use prga_model::{CellKpis, Forecast, Scenario};
use prga_traces::Turn;
use prga_traces::export::calendar_time;
use serde_json::{Value, json};

use super::{PlannerView, Stepped};
use crate::run::provenance::InputsEnd;
use crate::run::provenance::Provenance;
use crate::run::recorder::Recorder;
use crate::{Error, Subject, Summary};

impl<W: Write> Stepped<Recorder<W, PlannerView>> {
    pub(in crate::run) fn with_planner(subject: &Subject, out: W) -> Result<Self, Error> {
        let view = PlannerView::new(subject.scenario(), subject.system());
        Self::start(subject, Recorder::new(subject.header(), out, view)?)
    }

    /// The turn's actions arrive, and time passes until a reading ends or epoch `end` begins.
    pub(in crate::run) fn take_turn(&mut self, turn: Turn, end: u64) -> Result<(), Error> {
        self.sink.observer.begin_turn(&turn);
        self.propose(turn.log)?;
        self.pass_reading(end)
    }

    /// What the planner sees of some cells or slices, all but the [`layout`], which never changes.
    /// None of it is the truth that its actions are judged on.
    pub(in crate::run) fn observation(&self, objects: &[u32]) -> Value {
        let (scenario, now, view) = (self.scenario(), self.next_arrival(), &self.sink.observer);
        let mut seen = json!({
            "now": now,
            "time": calendar_time(scenario, now),
            "reading_s": scenario.reading(),
            "actions": scenario.actions(),
            "default_hold_s": scenario.world().default_hold,
            "default_amount": scenario.default_amount(),
            "verdicts": view.verdicts,
            "undone": view.undone,
            "warnings": view.warnings,
        });
        let load = self.seen_load();
        seen["load"] = by_name(scenario, objects, |it| json!(load[it as usize]));
        let forecast = self.engine.forecast();
        let of_each = |loads: Option<&[Share]>| {
            json!(loads.map(|loads| by_name(scenario, objects, |it| json!(loads[it as usize]))))
        };
        seen["forecast"] = of_each(forecast.map(|it| &it.load[..]));
        seen["bound"] = of_each(forecast.map(Forecast::gate_bound));
        seen["settings"] = by_name(scenario, objects, |it| json!(self.engine.in_force(it)));
        let (directory, kpis) = (scenario.directory(), self.engine.kpis_on(objects, load));
        let cells = || objects.iter().map(|&cell| directory.name(cell)).zip(&kpis);
        let speed =
            |it: &CellKpis| (!it.is_asleep && !it.is_out).then(|| (it.speed * 1e3).round() / 1e3);
        let slow = cells().filter(|(_, kpis)| kpis.is_slow()).map(|(name, _)| name);
        let is_off = |it: &&u32| self.environment().cells_off().binary_search(it).is_ok();
        seen["speed"] = cells().map(|(name, kpis)| (name, json!(speed(kpis)))).collect();
        seen["slow"] = slow.collect();
        seen["out"] = cells().filter(|(_, kpis)| kpis.is_out).map(|(name, _)| name).collect();
        seen["was_off"] = objects.iter().filter(is_off).map(|&it| directory.name(it)).collect();
        seen
    }

    /// Finishes the run and its trace. `of_load` is the provenance of the run that gave its load.
    pub(in crate::run) fn close_steered(
        self,
        of_load: &Provenance,
        partial: bool,
    ) -> Result<(W, Summary), Error> {
        let mut provenance = of_load.steered();
        provenance.file_caveats.extend(self.sink.observer.caveats.iter().cloned());
        let (out, _, summary) = self.close(&InputsEnd { partial, provenance })?;
        Ok((out, summary))
    }
}

fn by_name(scenario: &Scenario, objects: &[u32], value: impl Fn(u32) -> Value) -> Value {
    objects.iter().map(|&object| (scenario.directory().name(object), value(object))).collect()
}

/// How some cells lie, or what some slices have contracted.
pub(crate) fn layout(scenario: &Scenario, objects: &[u32]) -> Value {
    let names =
        |cells: &[u32]| Value::from_iter(cells.iter().map(|&it| scenario.directory().name(it)));
    let mut sectors = vec![&[][..]; scenario.sites().len()];
    for sector in scenario.sectors() {
        sector.iter().for_each(|&cell| sectors[cell as usize] = sector);
    }
    by_name(scenario, objects, |object| {
        let Some(site) = scenario.sites().get(object as usize) else {
            return json!(scenario.slices().get(object as usize));
        };
        json!({
            "site": site.site,
            "azimuth": site.azimuth,
            "frequency_mhz": site.frequency_mhz,
            "capacity": site.capacity,
            "sector": names(sectors[object as usize]),
            "neighbours": names(scenario.neighbours(object)),
            "never_sleeps": scenario.never_sleeps(object),
            "gives_coverage": scenario.gives_coverage(object),
            "top_mbps": scenario.has_mbps().then(|| scenario.speed(object, 0.0)),
        })
    })
}
