//! Scenarios: every setting of a run but its system, seed and length.

mod layout;
mod overlay;
mod presets;
mod settings;
mod validate;

use std::sync::{Arc, OnceLock};

use prga_sim::Time;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

pub(crate) use overlay::plain_words;
pub use presets::Preset;
pub(crate) use settings::{Cells, Faults, Link, Load, Planner, Radio, Range, Settings};
pub use settings::{Clock, Executor, Slice, Weights};

use crate::records::Action;
use crate::spelling::one_line;
use crate::{Directory, MODEL_REVISION, UnknownName, UseCase, Verifier, limits};

/// A complete, checked scenario, and the revision of the model that it is run under. Cloning one is
/// cheap.
#[derive(Clone, Debug)]
pub struct Scenario(Arc<Resolved>, u32);

#[derive(Debug)]
struct Resolved {
    settings: Settings,
    directory: Directory,
    neighbours: Vec<Vec<u32>>,
    hash: OnceLock<blake3::Hash>,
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
        Self::from_value(overlay::parse_toml(name.parse::<Preset>()?.toml())?)
    }

    /// Reads a scenario file. Keys that it leaves out come from the preset that `extends` names,
    /// or else from the one named after its `use_case`.
    pub fn from_toml(text: &str) -> Result<Self, ScenarioError> {
        let (base, changes) = overlay::split_base(overlay::parse_toml(text)?)?;
        let mut value = Self::preset(&base)?.to_value();
        overlay::merge(&mut value, changes)?;
        Self::from_value(value)
    }

    /// A copy with keys changed. A value is written as in TOML, and text needs no quotes.
    pub fn with(
        &self,
        changes: &[(impl AsRef<str>, impl AsRef<str>)],
    ) -> Result<Self, ScenarioError> {
        if changes.is_empty() {
            return Ok(self.clone());
        }
        let mut value = self.to_value();
        for (key, text) in changes {
            overlay::set(&mut value, key.as_ref(), text.as_ref())?;
        }
        Ok(Self::from_value(value)?.at_revision(self.revision()))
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

    fn from_value(value: Value) -> Result<Self, ScenarioError> {
        let settings = serde_path_to_error::deserialize(value)
            .map_err(|error| ScenarioError(plain_words(&error)))?;
        Self::from_settings(settings)
    }

    pub(crate) fn from_settings(settings: Settings) -> Result<Self, ScenarioError> {
        validate::validate(&settings)?;
        let directory = layout::directory(&settings)?;
        let neighbours = layout::neighbours(&settings, &directory)?;
        Ok(Self(
            Arc::new(Resolved { settings, directory, neighbours, hash: OnceLock::new() }),
            MODEL_REVISION,
        ))
    }

    fn to_value(&self) -> Value {
        serde_json::json!(self.0.settings)
    }

    /// The keys whose values differ from `other`'s, each with this value and the other.
    pub fn differences(&self, other: &Self) -> Vec<(String, Value, Value)> {
        overlay::differences(&self.to_value(), &other.to_value())
    }

    /// Whether only the engine reads a key, so that a what-if may change it. The rest shape a
    /// run's inputs.
    pub fn is_engine_key(key: &str) -> bool {
        let section = key.split('.').next().unwrap_or_default();
        match section {
            "executor" | "verifiers" | "messages" | "recovery_cost" => true,
            "network" => {
                !matches!(key, "network.cells" | "network.slices") && !key.ends_with(".name")
            }
            _ => false,
        }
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
        self.use_case().offered(false).collect()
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
        self.0.neighbours.get(cell as usize).map_or(&[], Vec::as_slice)
    }

    /// `bridge.carrier_mhz`: the bandwidth that a share of 1 stands for.
    pub fn carrier_mhz(&self) -> f64 {
        self.0.settings.bridge.carrier_mhz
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
            Verifier::Isolation => 0.0,
            Verifier::Fairness => settings.verifiers.min_fairness.unwrap_or_default(),
        }
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.0.settings
    }

    pub(crate) fn hash(&self) -> blake3::Hash {
        *self.0.hash.get_or_init(|| blake3::hash(self.to_value().to_string().as_bytes()))
    }
}

impl PartialEq for Scenario {
    fn eq(&self, other: &Self) -> bool {
        self.0.settings == other.0.settings
    }
}

impl Serialize for Scenario {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.settings.serialize(serializer)
    }
}

/// Takes nothing from a preset, so a refitted preset cannot disturb a stored scenario.
impl<'de> Deserialize<'de> for Scenario {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_value(Value::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}
