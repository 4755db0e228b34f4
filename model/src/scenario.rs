//! Scenarios: every setting of a run but its system, seed and length.

mod added;
mod caveats;
pub(crate) mod directory;
mod geometry;
mod layout;
mod overlay;
mod pace;
mod placing;
mod presets;
mod settings;
mod validate;

use std::sync::{Arc, OnceLock};

use prga_sim::Time;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

pub(crate) use layout::{Layout, LayoutSource, median};
pub(crate) use overlay::plain_words;
pub(crate) use pace::Pace;
pub use placing::{Placed, Topology};
pub use presets::Preset;
pub(crate) use settings::{
    Cells, Faults, Link, LoadKeys, NetworkKeys, PlannerKeys, Radio, Range, Settings, ShareSets,
};
pub use settings::{Clock, Executor, Site, Slice, Weights};

use crate::records::Action;
use crate::records::spelling::one_line;
use crate::{Directory, MODEL_REVISION, UnknownName, UseCase, Verifier, limits};

/// A complete, checked scenario, and the revision of the model that it is run under. Cloning one is
/// cheap.
#[derive(Clone, Debug)]
pub struct Scenario(Arc<Resolved>, u32);

#[derive(Debug)]
struct Resolved {
    settings: Settings,
    directory: Directory,
    layout: Layout,
    open: Open,
    hash: OnceLock<blake3::Hash>,
}

/// What the user has left for their files to settle. A stored scenario leaves nothing.
#[derive(Clone, Debug, Default)]
struct Open {
    /// The keys that are `"auto"`, as JSON pointers.
    auto: Vec<&'static str>,
    pace: Pace,
    cells: Naming,
}

/// Where the cells' names are from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Naming {
    #[default]
    Stated,
    Preset,
    /// A table of neighbours or sites that names none of the preset's cells.
    Table,
}

/// A scenario, or a change to one, that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", one_line(.0))]
pub struct ScenarioError(pub(crate) String);

impl From<UnknownName> for ScenarioError {
    fn from(error: UnknownName) -> Self {
        Self(error.to_string())
    }
}

impl Scenario {
    /// A built-in scenario, by its [`Preset`] name.
    pub fn preset(name: &str) -> Result<Self, ScenarioError> {
        let text = name.parse::<Preset>()?.toml();
        let keys = overlay::parse_toml(text)?;
        let value =
            if keys.get("extends").is_some() { Self::from_toml(text)?.editable() } else { keys };
        Self::from_value(value, Open { cells: Naming::Preset, ..Open::default() })
    }

    /// Reads a scenario file. Keys that it leaves out come from the preset that `extends` names,
    /// or else from the one named after its `use_case`.
    pub fn from_toml(text: &str) -> Result<Self, ScenarioError> {
        let (base, changes) = overlay::split_base(overlay::parse_toml(text)?)?;
        Self::preset(&base)?.edited(|value| overlay::merge(value, changes))
    }

    /// A copy with keys changed. A value is written as in TOML, and text needs no quotes.
    pub fn with(
        &self,
        changes: &[(impl AsRef<str>, impl AsRef<str>)],
    ) -> Result<Self, ScenarioError> {
        if changes.is_empty() {
            return Ok(self.clone());
        }
        self.edited(|value| {
            changes
                .iter()
                .try_for_each(|(key, text)| overlay::set(value, key.as_ref(), text.as_ref()))
        })
    }

    /// A copy whose `"auto"` keys follow the usual time between readings, or between a log's steps.
    #[doc(hidden)]
    pub fn paced(
        &self,
        reading: Option<Time>,
        log_step: Option<Time>,
    ) -> Result<Self, ScenarioError> {
        let known = self.0.open.pace;
        let pace =
            Pace { reading: reading.or(known.reading), log_step: log_step.or(known.log_step) };
        let open = Open { pace, ..self.0.open.clone() };
        Ok(Self::from_value(self.editable(), open)?.at_revision(self.revision()))
    }

    fn edited(
        &self,
        edit: impl FnOnce(&mut Value) -> Result<(), ScenarioError>,
    ) -> Result<Self, ScenarioError> {
        let (mut value, mut open) = (self.editable(), self.0.open.clone());
        let cells = value["network"]["cells"].clone();
        edit(&mut value)?;
        if value["network"]["cells"] != cells {
            open.cells = Naming::Stated;
        }
        Ok(Self::from_value(value, open)?.at_revision(self.revision()))
    }

    /// The revision of the model that an engine runs it under, and that C2 digests name. A
    /// trace's scenario has the trace's.
    pub fn revision(&self) -> u32 {
        self.1
    }

    /// The same settings under another revision of the model.
    pub fn at_revision(&self, revision: u32) -> Self {
        Self(Arc::clone(&self.0), revision)
    }

    fn from_value(mut value: Value, mut open: Open) -> Result<Self, ScenarioError> {
        added::fill_in(&mut value);
        open.auto = pace::work_out(&mut value, open.pace);
        let settings = serde_path_to_error::deserialize(value)
            .map_err(|error| ScenarioError(plain_words(&error)))?;
        Self::from_settings(settings, open)
    }

    fn from_settings(mut settings: Settings, mut open: Open) -> Result<Self, ScenarioError> {
        validate::validate(&settings)?;
        let mut directory = layout::directory(&settings)?;
        if open.cells != Naming::Stated
            && let Some(names) = placing::implied_cells(&settings.network, &directory, open.cells)
        {
            (settings.network.cells, open.cells) = (Some(Cells::Names(names)), Naming::Table);
            directory = layout::directory(&settings)?;
        }
        let layout = Layout::new(&settings, &directory)?;
        let resolved = Resolved { settings, directory, layout, open, hash: OnceLock::new() };
        Ok(Self(Arc::new(resolved), MODEL_REVISION))
    }

    /// Every key with its value, those that a trace leaves out at their default too.
    #[doc(hidden)]
    pub fn keys(&self) -> Value {
        serde_json::json!(self.0.settings)
    }

    fn editable(&self) -> Value {
        let mut value = self.keys();
        for pointer in &self.0.open.auto {
            if let Some(slot) = value.pointer_mut(pointer) {
                *slot = pace::AUTO.into();
            }
        }
        value
    }

    fn stored(&self) -> Value {
        let mut value = self.keys();
        added::leave_out(&mut value);
        value
    }

    /// The keys whose values differ from `other`'s, each with this value and the other.
    pub fn differences(&self, other: &Self) -> Vec<(String, Value, Value)> {
        overlay::differences(&self.keys(), &other.keys())
    }

    /// Whether only the engine reads a key, so that a what-if may change it. The rest shape a
    /// run's inputs.
    pub fn is_engine_key(key: &str) -> bool {
        const SHAPING: [&str; 6] =
            ["cells", "slices", "lasting", "sites", "never_sleep", "radio.full_power_dbm"];
        match key.split_once('.').unwrap_or((key, "")) {
            ("executor" | "verifiers" | "messages" | "recovery_cost", _) => true,
            ("network", rest) => !SHAPING.contains(&rest) && !key.ends_with(".name"),
            _ => false,
        }
    }

    /// Whether a key shapes this scenario's inputs. Where settings last, a slice's maximum does,
    /// since the built-in planner goes by demand.
    #[doc(hidden)]
    pub fn shapes_inputs(&self, key: &str) -> bool {
        !Self::is_engine_key(key) || (self.is_lasting() && key.ends_with(".max_ratio"))
    }

    /// `network.lasting`: whether a change stays until another ends it, and is judged over its life.
    pub fn is_lasting(&self) -> bool {
        self.0.settings.network.lasting
    }

    /// One period of the load: `clock.reading_s` where settings last, or else an epoch.
    #[doc(hidden)]
    pub fn reading(&self) -> Time {
        let clock = self.clock();
        if self.is_lasting() { clock.reading_s.max(clock.epoch_s) } else { clock.epoch_s }
    }

    /// `network.radio.full_power_dbm`, if it is known.
    #[doc(hidden)]
    pub fn full_power_dbm(&self) -> Option<f64> {
        self.0.settings.network.radio.map(|radio| radio.full_power_dbm).filter(|dbm| *dbm > 0.0)
    }

    /// Whether power is in watts, and not in relative units.
    #[doc(hidden)]
    pub fn has_watts(&self) -> bool {
        self.is_lasting() && self.layout().has_watts
    }

    /// Refuses a run that is empty, or too long for the clock.
    pub fn check_length(&self, epochs: u64) -> Result<(), ScenarioError> {
        let epoch = self.clock().epoch_s;
        let most =
            (Time::HORIZON.as_nanos() / epoch.as_nanos()).cast_unsigned().min(limits::EPOCHS);
        if (1..=most).contains(&epochs) {
            return Ok(());
        }
        Err(ScenarioError(format!(
            "a run of {epochs} epochs is outside the limit of 1 to {most} for epochs of {epoch} s"
        )))
    }

    /// Refuses names that were let pass while the files could still name the cells.
    pub(crate) fn check_names(&self) -> Result<(), ScenarioError> {
        let mut names = self.0.settings.network.never_sleep.iter().flatten();
        names.find(|name| self.directory().find(name).is_none()).map_or(Ok(()), |name| {
            let unknown = UnknownName::new("cell", name, self.directory().names());
            Err(ScenarioError(format!("`network.never_sleep`: {unknown}")))
        })
    }

    /// The `name` key.
    pub fn name(&self) -> &str {
        &self.0.settings.name
    }

    /// The kind of network.
    pub fn use_case(&self) -> UseCase {
        self.0.settings.use_case
    }

    /// The actions that a run of it takes.
    pub fn actions(&self) -> Vec<Action> {
        self.use_case().offered(self.is_lasting()).collect()
    }

    /// The `clock.*` keys.
    pub fn clock(&self) -> &Clock {
        &self.0.settings.clock
    }

    /// The `executor.*` keys.
    pub fn executor(&self) -> &Executor {
        &self.0.settings.executor
    }

    /// The names of the cells or slices.
    pub fn directory(&self) -> &Directory {
        &self.0.directory
    }

    /// The slices, or none for a network of cells.
    pub fn slices(&self) -> &[Slice] {
        self.0.settings.network.slices.as_deref().unwrap_or_default()
    }

    /// A cell's neighbours, by their positions in the directory.
    pub fn neighbours(&self, cell: u32) -> &[u32] {
        self.0.layout.neighbours.get(cell as usize).map_or(&[], Vec::as_slice)
    }

    /// `bridge.carrier_mhz`: the bandwidth that a share of 1 stands for.
    pub fn carrier_mhz(&self) -> f64 {
        self.0.settings.bridge.carrier_mhz
    }

    /// What is known of each cell, by its position in the directory.
    #[doc(hidden)]
    pub fn sites(&self) -> &[Site] {
        &self.layout().sites
    }

    /// The cells of each sector. A cell with no site is a sector alone.
    #[doc(hidden)]
    pub fn sectors(&self) -> &[Vec<u32>] {
        &self.layout().sectors
    }

    /// `bridge.carrier_prbs`, if it is known.
    #[doc(hidden)]
    pub fn carrier_prbs(&self) -> Option<f64> {
        Some(self.0.settings.bridge.carrier_prbs).filter(|prbs| *prbs > 0.0)
    }

    /// `network.default_hold_s`: how long a change stays that states no hold, unless settings last.
    #[doc(hidden)]
    pub fn default_hold(&self) -> Time {
        self.0.settings.network.default_hold_s
    }

    /// `network.default_amount`: the amount of an intent that states none.
    pub fn default_amount(&self) -> f64 {
        self.0.settings.network.default_amount
    }

    /// The reading past which a verifier vetoes: below it for fairness, above it for the others.
    pub fn verifier_limit(&self, verifier: Verifier) -> f64 {
        let settings = &self.0.settings;
        match verifier {
            Verifier::Load => settings.verifiers.max_utilization.unwrap_or_default(),
            Verifier::Sla => settings.network.sla_limit,
            // Where settings last it reads a slice's loss, as the SLA verifier does a cell's.
            Verifier::Isolation if self.is_lasting() => settings.network.sla_limit,
            Verifier::Isolation => 0.0,
            Verifier::Fairness => settings.verifiers.min_fairness.unwrap_or_default(),
        }
    }

    /// How far a verifier's figure is on the wrong side of its limit.
    #[doc(hidden)]
    pub fn verifier_excess(&self, verifier: Verifier, reading: f64) -> f64 {
        let limit = self.verifier_limit(verifier);
        if verifier == Verifier::Fairness { limit - reading } else { reading - limit }
    }

    /// Whether every C1 fetch has a timer that ends at its intent's deadline. `faults.c1_loss` turns
    /// this on too: the executor cannot tell a lost fetch from a slow one, so on a link that loses
    /// any, a slow fetch also times out.
    pub(crate) fn times_fetches(&self) -> bool {
        self.settings().faults.c1_loss > 0.0
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.0.settings
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.0.layout
    }

    pub(crate) fn hash(&self) -> blake3::Hash {
        *self.0.hash.get_or_init(|| blake3::hash(self.stored().to_string().as_bytes()))
    }
}

impl PartialEq for Scenario {
    fn eq(&self, other: &Self) -> bool {
        self.0.settings == other.0.settings
    }
}

impl Serialize for Scenario {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.stored().serialize(serializer)
    }
}

/// Takes nothing from a preset, so a refitted preset cannot disturb a stored scenario.
impl<'de> Deserialize<'de> for Scenario {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_value(Value::deserialize(deserializer)?, Open::default())
            .map_err(serde::de::Error::custom)
    }
}
