//! Growth, surges and outages. A trace holds the load without them, so a what-if can change them.

use std::borrow::Cow;
use std::collections::BTreeSet;

use prga_sim::Time;
use serde::{Deserialize, Serialize};

use super::{Clock, Scenario, ScenarioError, Settings, WorldRules};
use crate::records::spelling::spelled;
use crate::records::{Input, Share};
use crate::{UnknownName, limits};

spelled! {
    /// What happens to the cells of an event.
    pub(crate) enum EventKind as "kind of event" {
        Outage = "outage",
        Surge = "surge",
    }
}

/// One entry of `events`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with kind, cells, from_s and until_s")]
pub(crate) struct Event {
    pub(crate) kind: EventKind,
    /// Cells, sites or slices. A surge with none is on all.
    #[serde(default)]
    pub(crate) cells: Vec<String>,
    pub(crate) from_s: Time,
    pub(crate) until_s: Time,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) factor: Option<f64>,
}

pub(super) fn validate(settings: &Settings) -> Result<(), ScenarioError> {
    if settings.events.len() > limits::EVENTS {
        let limit = limits::EVENTS;
        return Err(ScenarioError(format!("`events` has more entries than the limit of {limit}")));
    }
    for (number, event) in (1..).zip(&settings.events) {
        let fault = match (event.kind, event.factor) {
            _ if event.until_s <= event.from_s => "does not end after it begins",
            (EventKind::Surge, None) => "needs a `factor`, such as 2",
            (EventKind::Surge, Some(factor))
                if !(0.0..=Scenario::MOST_LOAD_SCALE).contains(&factor) =>
            {
                "needs a `factor` from 0 to 100"
            }
            (EventKind::Outage, Some(_)) => "takes no `factor`, since a cell is wholly out",
            (EventKind::Outage, _) if !WorldRules::of(settings).has_sectors => {
                "needs cells in sectors; run it under `energy`"
            }
            (EventKind::Outage, _) if event.cells.is_empty() => "names no cell",
            _ => continue,
        };
        return Err(ScenarioError(format!("entry {number} of `events` ({}) {fault}", event.kind)));
    }
    Ok(())
}

impl Scenario {
    /// The largest multiple of a load that can be asked for.
    #[doc(hidden)]
    pub const MOST_LOAD_SCALE: f64 = 100.0;

    /// Whether a key changes what the built-in planner proposes, though not the stored load.
    #[doc(hidden)]
    pub fn steers_built_in_planner(&self, key: &str) -> bool {
        matches!(key, "events" | "network.load_scale")
            || (self.world().has_sectors
                && matches!(key, "planner.sleep_below" | "planner.wake_above"))
    }
    /// The cell or slice of that name, or else the cells of that site.
    fn objects_named(&self, name: &str) -> Vec<u32> {
        if let Some(object) = self.directory().find(name) {
            return vec![object];
        }
        let is_named = |site: &String| site.trim().eq_ignore_ascii_case(name.trim());
        let cells = (0..).zip(self.sites());
        cells.filter(|(_, it)| it.site.as_ref().is_some_and(is_named)).map(|it| it.0).collect()
    }

    pub(super) fn check_event_names(&self) -> Result<(), ScenarioError> {
        let mut names = self.settings().events.iter().flat_map(|event| &event.cells);
        names.find(|name| self.objects_named(name).is_empty()).map_or(Ok(()), |name| {
            let noun = self.use_case().object_noun();
            let unknown = UnknownName::new(noun, name, self.directory().names());
            Err(ScenarioError(format!("`events`: {unknown}")))
        })
    }

    fn with_events(&self, events: Vec<Event>) -> Result<Self, ScenarioError> {
        let (mut keys, open) = (self.editable(false), self.resolved.open.clone());
        keys["events"] = serde_json::json!(events);
        self.with_same_tables(keys, open)
    }

    /// A copy with one more event: a surge if there is a `factor`, or else an outage.
    #[doc(hidden)]
    pub fn with_event(
        &self,
        cells: Vec<String>,
        [from_s, until_s]: [Time; 2],
        factor: Option<f64>,
    ) -> Result<Self, ScenarioError> {
        let kind = if factor.is_some() { EventKind::Surge } else { EventKind::Outage };
        let event = Event { kind, cells, from_s, until_s, factor };
        let scenario = self.with_events([&self.settings().events[..], &[event]].concat())?;
        scenario.check_event_names().map(|()| scenario)
    }

    /// A copy whose events stay where they are when its clock starts so much later.
    pub(crate) fn with_events_earlier(&self, by: Time) -> Result<Self, ScenarioError> {
        let moved = |it: &Event| Event {
            from_s: it.from_s.saturating_sub(by),
            until_s: it.until_s.saturating_sub(by),
            ..it.clone()
        };
        match &self.settings().events[..] {
            [] => Ok(self.clone()),
            events => self.with_events(events.iter().map(moved).collect()),
        }
    }

    /// `network.load_scale`.
    #[doc(hidden)]
    pub fn load_scale(&self) -> f64 {
        self.settings().network.load_scale
    }

    /// Each event's cells, when it begins and ends, and its factor if it is a surge.
    #[doc(hidden)]
    pub fn events(&self) -> impl Iterator<Item = (&[String], [Time; 2], Option<f64>)> {
        self.settings().events.iter().map(|it| (&it.cells[..], [it.from_s, it.until_s], it.factor))
    }
}

#[derive(Clone, Debug)]
struct Surge {
    objects: Vec<u32>,
    span: [Time; 2],
    factor: f64,
}

#[derive(Clone, Debug)]
struct Outage {
    cells: Vec<u32>,
    /// An outage begins and ends at the next boundary.
    epochs: std::ops::Range<u64>,
}

/// What a scenario's stress does to a run.
#[derive(Clone, Debug)]
pub struct Stress {
    clock: Clock,
    reading: Time,
    scale: f64,
    surges: Vec<Surge>,
    outages: Vec<Outage>,
    /// The epochs at which an outage begins or ends.
    alarms: BTreeSet<u64>,
}

impl Stress {
    /// None at all.
    pub(crate) fn none(scenario: &Scenario) -> Self {
        Self {
            clock: scenario.clock().clone(),
            reading: scenario.reading(),
            scale: 1.0,
            surges: Vec::new(),
            outages: Vec::new(),
            alarms: BTreeSet::new(),
        }
    }

    /// That of `network.load_scale` and `events`.
    pub fn new(scenario: &Scenario) -> Self {
        let mut stress = Self { scale: scenario.load_scale(), ..Self::none(scenario) };
        for event in &scenario.settings().events {
            let named = event.cells.iter().flat_map(|name| scenario.objects_named(name));
            let mut objects = Vec::from_iter(BTreeSet::from_iter(named));
            if event.cells.is_empty() {
                objects.extend(0..scenario.directory().names().len() as u32);
            }
            let span = [event.from_s, event.until_s];
            match event.factor {
                Some(factor) => stress.surges.push(Surge { objects, span, factor }),
                None => {
                    let [from, until] = span.map(|at| stress.clock.epochs_in(at));
                    stress.alarms.extend([from, until]);
                    stress.outages.push(Outage { cells: objects, epochs: from..until });
                }
            }
        }
        stress
    }

    /// Whether it can change any load.
    pub(crate) fn moves_load(&self) -> bool {
        self.scale != 1.0 || !self.surges.is_empty()
    }

    /// The load that is offered in the reading which holds `at`. A reading is a mean, so a surge in
    /// a part of it raises it in proportion.
    pub(crate) fn on<'a>(&self, load: &'a [Share], at: Time) -> Cow<'a, [Share]> {
        if !self.moves_load() {
            return load.into();
        }
        let length = self.reading.as_nanos();
        let start = at.as_nanos().div_euclid(length) * length;
        let mut factors = vec![self.scale; load.len()];
        for Surge { objects, span: [from, until], factor } in &self.surges {
            let end = until.as_nanos().min(start.saturating_add(length));
            let overlap = end.saturating_sub(from.as_nanos().max(start));
            for &object in objects.iter().take_while(|_| overlap > 0) {
                if let Some(own) = factors.get_mut(object as usize) {
                    *own *= 1.0 + (factor - 1.0) * (overlap as f64 / length as f64);
                }
            }
        }
        let offered = load.iter().zip(factors);
        offered.map(|(load, factor)| Share::from_fraction(load.fraction() * factor)).collect()
    }

    /// The load that is offered from a boundary on, if any begins there.
    pub fn offered<'a>(&self, boundary: &'a Input) -> Option<Cow<'a, [Share]>> {
        Some(self.on(boundary.load()?, self.clock.start_of(boundary.epoch()?)))
    }

    /// Whether an outage begins or ends as an epoch begins.
    pub fn is_alarm(&self, epoch: u64) -> bool {
        self.alarms.contains(&epoch)
    }

    /// The cells that are out in an epoch, in order.
    pub fn cells_out(&self, epoch: u64) -> Vec<u32> {
        let current = self.outages.iter().filter(|it| it.epochs.contains(&epoch));
        BTreeSet::from_iter(current.flat_map(|it| it.cells.iter().copied())).into_iter().collect()
    }

    /// Each outage's cells, and when it begins and ends.
    pub fn outages(&self) -> BTreeSet<(Vec<u32>, [Time; 2])> {
        let span = |it: &Outage| [it.epochs.start, it.epochs.end].map(|it| self.clock.start_of(it));
        self.outages.iter().map(|it| (it.cells.clone(), span(it))).collect()
    }

    /// The cells that are out at any time.
    pub(crate) fn cells_ever_out(&self) -> impl Iterator<Item = u32> {
        self.outages.iter().flat_map(|it| it.cells.iter().copied())
    }
}
