//! Putting a user's capture and load files behind a run.

use std::path::PathBuf;

use prga_model::{Bridge, Captured, MeasuredLoad, Proposed, Scenario};
use prga_traces::{CaptureOptions, LoadOptions, read_capture, read_load};
use serde_json::json;

use crate::error::refuse;
use crate::{Error, Setup};

/// The files that stand in for the built-in planner and the generated load.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Files {
    /// A planner's capture.
    pub intents: Option<PathBuf>,
    /// How its rows become intents.
    pub bridge: Bridge,
    /// Measured load.
    pub load: Vec<PathBuf>,
    /// What the load files leave open. Its date order serves the capture too.
    pub load_options: LoadOptions,
}

/// What a user should be told about their files.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remarks {
    /// How the files were understood.
    pub notes: Vec<String>,
    /// What they should check.
    pub warnings: Vec<String>,
}

impl Setup {
    /// Reads the files. The run takes the load's length, or else the capture's, unless `epochs`
    /// gives another. Measured load may rename the scenario's cells or slices.
    pub fn with_files(
        mut self,
        files: &Files,
        epochs: Option<u64>,
    ) -> Result<(Self, Remarks), Error> {
        let mut remarks = Remarks::default();
        let mut options = CaptureOptions::default();
        options.date_order = files.load_options.date_order;
        let (mut digest, mut first_epoch) = (blake3::Hasher::new(), None);

        if !files.load.is_empty() {
            let epoch_ns = self.scenario.clock().epoch_s.as_nanos();
            let load = read_load(&files.load, &files.load_options, epoch_ns)?;
            digest.update(json!(load.names).to_string().as_bytes());
            for values in load.values.chunks(1 << 14) {
                digest.update(&Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes())));
            }
            let measured = MeasuredLoad::new(&self.scenario, &load.names, load.values)?;
            remarks.notes.extend(load.notes.into_iter().chain([measured.note().to_owned()]));
            remarks.warnings.extend(load.warnings);
            options.origin_unix_ns = load.start_unix_ns;
            self.scenario = measured.scenario().clone();
            self.sources.load = Some(json!(load.report));
            self.feed = self.feed.with_load(measured);
        }

        if let Some(path) = &files.intents {
            let capture = read_capture(path, &self.scenario, &options)?;
            for entry in &capture.entries {
                digest.update(format!("{entry:?}").as_bytes());
            }
            let supplied = supplied_fields(&capture.entries, files.bridge);
            let mut report = json!(capture.report);
            report["bridge"] = json!((!supplied.is_empty()).then_some(files.bridge));
            report["supplied"] = json!(supplied);
            remarks.notes.extend(capture.notes);
            remarks.notes.extend(default_hold_note(&capture.entries, files.bridge, &self.scenario));
            first_epoch = capture
                .entries
                .first()
                .and_then(|it| it.at)
                .map(|at| self.scenario.clock().epoch_of(at));
            remarks.warnings.extend(capture.warnings);
            self.sources.capture = Some(report);
            self.feed = self.feed.with_capture(&self.scenario, capture.entries, files.bridge);
        }

        self.feed_digest = digest.finalize();
        let captured = self.feed.capture_epochs();
        self.epochs = epochs.or(self.feed.load_epochs()).or(captured).unwrap_or(self.epochs);
        if let (Some(first), Some(measured)) = (first_epoch, self.feed.load_epochs())
            && first >= measured
        {
            return refuse(format!(
                "the capture begins in epoch {first}, after the load's {measured} epochs have ended; \
                 give files that overlap in time"
            ));
        }
        if let Some(captured) = captured.filter(|captured| *captured > self.epochs) {
            remarks.warnings.push(format!(
                "the capture spans {captured} epochs and the run {}, so its later intents are left out",
                self.epochs
            ));
        }
        self.check()?;
        Ok((self, remarks))
    }
}

/// How long a change lasts weighs heavily on the harm that it does, and most logs leave it out.
fn default_hold_note(entries: &[Captured], bridge: Bridge, scenario: &Scenario) -> Option<String> {
    let states_none = |entry: &&Captured| match &entry.proposed {
        Proposed::Bare(bare) => bare.hold.is_none() && bare.allocation.is_none(),
        Proposed::Written(proposal) => proposal.intent().is_some_and(|it| it.hold.is_none()),
        _ => false,
    };
    let (count, all) = (entries.iter().filter(states_none).count(), entries.len());
    (count > 0 && bridge != Bridge::Paper).then(|| {
        let hold_s = json!(scenario)["network"]["default_hold_s"].as_f64().unwrap_or_default();
        format!(
            "{count} of {all} intents have no hold_s, so their changes end after {hold_s} s; \
             `network.default_hold_s` sets that"
        )
    })
}

/// The C0 fields that the bridge makes up for at least one row.
fn supplied_fields(entries: &[Captured], bridge: Bridge) -> Vec<&'static str> {
    let bare = || {
        entries.iter().filter_map(|entry| match &entry.proposed {
            Proposed::Bare(bare) => Some(bare),
            _ => None,
        })
    };
    let projected = bridge == Bridge::Paper;
    let bridged = projected || bare().next().is_some();
    let unscored = projected || bare().any(|action| action.risk_score.is_none());
    let fields = [
        ("intent_type", projected),
        ("proposed_action", projected),
        ("target_scope", projected),
        ("resource_keys", bridged),
        ("state_epoch", bridged),
        ("expires_at", bridged),
        ("reversibility_class", bridged),
        ("risk_score", unscored),
        ("rollback_handle", bridged),
        ("needs_upgrade", bridged),
        ("blocking_req", bridged),
        ("envelope", bridged),
    ];
    fields.into_iter().filter_map(|(name, supplied)| supplied.then_some(name)).collect()
}
