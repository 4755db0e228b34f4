//! What stands before and after a trace's records. Both are JSON, because bincode cannot skip a
//! key that it does not know.

use std::sync::Arc;

use prga_model::{MODEL_REVISION, Scenario, System};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::inert_text;

/// The settings of a run.
#[derive(Clone, Debug)]
pub struct Header {
    fields: Fields,
    text: Arc<[u8]>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Fields {
    model_revision: u32,
    system: System,
    seed: u64,
    scenario: Scenario,
}

impl Header {
    /// The header of a run under its scenario's model revision.
    pub fn new(scenario: &Scenario, system: System, seed: u64) -> Self {
        let fields = Fields {
            model_revision: scenario.revision(),
            system,
            seed,
            scenario: scenario.clone(),
        };
        // It has only text for keys, so it cannot fail.
        let text = serde_json::to_vec(&fields).unwrap_or_default();
        Self { fields, text: text.into() }
    }

    pub(super) fn parse(text: &[u8]) -> Result<Self, String> {
        let mut fields: Fields = serde_json::from_slice(text).map_err(|error| {
            let complaint = inert_text(&error.to_string()).into_owned();
            let is_new = complaint.contains("unknown ");
            let hint = if is_new { "; a newer release may have written it" } else { "" };
            format!("its header cannot be used: {complaint}{hint}")
        })?;
        fields.scenario = fields.scenario.at_revision(fields.model_revision);
        Ok(Self { fields, text: text.into() })
    }

    /// The header for the same inputs under other settings. It keeps the model revision, unless
    /// this build lacks that one, and the stored bytes if nothing differs.
    pub fn with(&self, scenario: &Scenario, system: System) -> Self {
        let scenario = &scenario.at_revision(self.model_revision().min(MODEL_REVISION));
        let same = self.model_revision() == scenario.revision()
            && self.system() == system
            && self.scenario() == scenario;
        if same { self.clone() } else { Self::new(scenario, system, self.seed()) }
    }

    /// The revision of the model that recorded the run.
    pub fn model_revision(&self) -> u32 {
        self.fields.model_revision
    }

    /// The executor under test.
    pub fn system(&self) -> System {
        self.fields.system
    }

    /// The seed that the inputs were drawn from.
    pub fn seed(&self) -> u64 {
        self.fields.seed
    }

    /// Every other setting.
    pub fn scenario(&self) -> &Scenario {
        &self.fields.scenario
    }

    /// The JSON text, as it is stored.
    pub fn as_bytes(&self) -> &[u8] {
        &self.text
    }
}

/// Where a run's inputs came from, when not from the generator.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sources {
    /// What the planner's capture held, and what the bridge supplied.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub capture: Option<Value>,
    /// What the load files held.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub load: Option<Value>,
    /// Whether a live planner drove the run.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub live: bool,
    /// What the files left in doubt, and what was assumed in reading them. None names a file or a
    /// line, so equal contents give equal traces.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub file_caveats: Vec<String>,
}

/// What is known only when a run ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Closing {
    /// Whole epochs.
    pub epochs: u64,
    /// Boundaries, arrivals and queue events.
    pub events: u64,
    /// Whether the run was interrupted or recovered.
    pub partial: bool,
    /// Where the inputs came from.
    pub sources: Sources,
}

/// A run's BLAKE3 hashes, in hexadecimal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hashes {
    /// Of the whole file but its last 32 bytes, which hold this hash.
    pub trace: String,
    /// Of the epochs' loads and the arrivals.
    pub inputs: String,
    /// Of each intent's outcome and reject reason.
    pub decisions: String,
    /// Of each epoch's applied actions, network state and KPIs.
    pub trajectory: String,
}

/// A trace that has been written or read to its end.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ending {
    /// Its closing record.
    pub closing: Closing,
    /// Its hashes.
    pub hashes: Hashes,
}
