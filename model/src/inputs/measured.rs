//! Measured load, and the network that it drives.

use crate::records::Share;
use crate::scenario::{Cells, Slice};
use crate::{Scenario, ScenarioError, UnknownName, UseCase, limits};

/// Series of load, one value an epoch, matched to a network's cells or slices.
#[derive(Clone, Debug)]
pub struct MeasuredLoad {
    scenario: Scenario,
    series: usize,
    values: Vec<u16>,
    /// For each object, the series that drives it.
    drivers: Vec<Option<usize>>,
    covers_all: bool,
    note: String,
}

impl MeasuredLoad {
    /// Matches series to a scenario's network, or builds the network from them. `values` holds
    /// each epoch's value of every series, as steps of a [`Share`].
    pub fn new(
        scenario: &Scenario,
        names: &[String],
        values: Vec<u16>,
    ) -> Result<Self, ScenarioError> {
        if names.is_empty() || values.is_empty() || !values.len().is_multiple_of(names.len()) {
            return Err(ScenarioError(
                "measured load needs a value for every series in each of its epochs".to_owned(),
            ));
        }
        let (scenario, note) = network_for(scenario, names)?;
        let mut drivers = vec![(names.len() == 1).then_some(0); scenario.directory().names().len()];
        for (series, name) in names.iter().enumerate() {
            if let Some(object) = scenario.directory().find(name) {
                drivers[object as usize] = Some(series);
            }
        }
        Ok(Self {
            scenario,
            series: names.len(),
            values,
            covers_all: !drivers.contains(&None),
            drivers,
            note,
        })
    }

    /// The scenario to run: the given one, with its network fitted to the series.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// How the series were matched to the network, in a sentence.
    pub fn note(&self) -> &str {
        &self.note
    }

    pub(super) fn epochs(&self) -> u64 {
        (self.values.len() / self.series) as u64
    }

    pub(super) fn covers_all(&self) -> bool {
        self.covers_all
    }

    /// The boundary that ends the run repeats the last epoch's load.
    pub(super) fn fill(&self, epoch: u64, load: &mut [Share]) {
        let row = &self.values[epoch.min(self.epochs() - 1) as usize * self.series..];
        for (load, driver) in load.iter_mut().zip(&self.drivers) {
            if let Some(series) = driver {
                *load = Share(row[*series]);
            }
        }
    }
}

fn network_for(scenario: &Scenario, names: &[String]) -> Result<(Scenario, String), ScenarioError> {
    let mut settings = scenario.settings().clone();
    let network = &mut settings.network;
    let directory = scenario.directory();
    let (noun, objects) = (scenario.use_case().object_noun(), directory.names().len());
    let is_cells = scenario.use_case() == UseCase::EnergySaving;
    let has_layout = network.neighbours.as_ref().is_some_and(|stated| !stated.is_empty());
    let stranger = names.iter().find(|name| directory.find(name).is_none());

    let note = match (names, stranger) {
        ([name], _) => {
            let mut note = format!("the one series drives all {objects} {noun}s of the scenario");
            // An action log will call the cell by the name that its measurements have.
            if is_cells && !has_layout && stranger.is_some() && !name.is_empty() {
                network.cells = Some(Cells::Names(
                    [name].into_iter().chain(&directory.names()[1..]).cloned().collect(),
                ));
                note += &format!(", the first of which takes its name, `{name}`");
            }
            note
        }
        (_, None) if has_layout || !is_cells => match objects - names.len().min(objects) {
            0 => format!("each series drives the scenario's {noun} of its name"),
            rest => format!(
                "each series drives the scenario's {noun} of its name; the other {rest} keep generated load"
            ),
        },
        (_, Some(name)) if has_layout => {
            let unknown = UnknownName::new("cell", name, directory.names());
            return Err(ScenarioError(format!(
                "the load has a series that `network.cells` lacks: {unknown}"
            )));
        }
        _ if is_cells => {
            network.cells = Some(Cells::Names(names.to_vec()));
            let (count, ring) = (names.len(), network.ring_neighbours.unwrap_or_default());
            format!(
                "the {count} series become the cells, on a ring in name order with up to {ring} neighbours each; \
                 set `network.neighbours` for the real layout"
            )
        }
        _ if names.len() > limits::SLICES => {
            let (count, limit) = (names.len(), limits::SLICES);
            return Err(ScenarioError(format!(
                "the load has {count} series, past the limit of {limit} slices"
            )));
        }
        _ => {
            network.slices =
                Some(names.iter().map(|name| Slice::equal_share(name, names.len())).collect());
            format!(
                "the {} series become the slices, with equal ratios; for the real ones, list each in `network.slices` under its series' name",
                names.len()
            )
        }
    };
    Ok((Scenario::from_settings(settings)?, note))
}
