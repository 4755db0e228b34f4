//! What a planner sees at its turn. None of it is the truth that its actions are judged on.

use prga_model::Scenario;
use prga_traces::export::calendar_time;
use serde_json::{Value, json};

use super::{Helm, PlannerView};

fn by_name(scenario: &Scenario, objects: &[u32], value: impl Fn(u32) -> Value) -> Value {
    objects.iter().map(|&object| (scenario.directory().name(object), value(object))).collect()
}

impl Helm {
    /// All but the [`layout`], which never changes.
    pub(in crate::run) fn observation(&self, planner_view: &PlannerView, objects: &[u32]) -> Value {
        let (scenario, now) = (&self.scenario, self.now());
        let (_, load) = self.environment.telemetry(now);
        let mut seen = json!({
            "now": now,
            "time": calendar_time(scenario, now),
            "reading_s": scenario.reading(),
            "actions": scenario.actions(),
            "default_hold_s": (!scenario.is_lasting()).then(|| scenario.default_hold()),
            "default_amount": scenario.default_amount(),
            "verdicts": planner_view.verdicts,
            "undone": planner_view.undone,
            "warnings": planner_view.warnings,
        });
        seen["load"] = by_name(scenario, objects, |it| json!(load[it as usize]));
        seen["settings"] = by_name(scenario, objects, |it| json!(self.engine.in_force(it)));
        seen
    }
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
        })
    })
}
