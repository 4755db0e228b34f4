//! A scenario's keys. The presets say what each one means.
//!
//! A key that release 1 lacks needs a row in `added`, or old traces would neither open nor keep
//! their bytes.

use std::collections::BTreeMap;

use prga_sim::Time;
use serde::{Deserialize, Serialize};

use crate::UseCase;
use crate::records::spelling::spelled;
use crate::records::{Reversibility, Risk};

/// Declares the sections, which all refuse unknown keys.
macro_rules! sections {
    ($($section:item)+) => {
        $(
            #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
            #[serde(deny_unknown_fields, expecting = "a table")]
            $section
        )+
    };
}

/// A lowest and a highest value.
pub(crate) type Range = [f64; 2];

sections! {
    pub(crate) struct Settings {
        pub(crate) name: String,
        pub(crate) revision: u32,
        pub(crate) use_case: UseCase,
        pub(crate) clock: Clock,
        pub(crate) executor: Executor,
        pub(crate) verifiers: Verifiers,
        pub(crate) messages: Messages,
        pub(crate) recovery_cost: RecoveryCost,
        pub(crate) network: NetworkKeys,
        pub(crate) load: LoadKeys,
        pub(crate) planner: PlannerKeys,
        pub(crate) bridge: Bridge,
        pub(crate) link: Link,
        pub(crate) faults: Faults,
        pub(crate) events: Vec<super::stress::Event>,
    }

    /// The `clock.*` keys.
    #[non_exhaustive]
    pub struct Clock {
        /// The length of an epoch.
        pub epoch_s: Time,
        /// How far into its epoch an intent arrives when nothing else says.
        pub arrival_offset_s: Time,
        /// One period of the load, where settings last.
        #[serde(default)]
        pub reading_s: Time,
        /// What comes before this is run as history, and counts in no figure.
        #[serde(default)]
        pub from_s: Time,
        /// The Unix time at which the run starts, or 0 if it has no calendar.
        #[serde(default)]
        pub start_unix_s: f64,
        /// Added to the start's time of day in UTC, or to midnight, to get that of the generated
        /// load.
        #[serde(default)]
        pub day_offset_s: f64,
    }

    /// The `executor.*` keys.
    #[non_exhaustive]
    pub struct Executor {
        /// At or below this risk an intent may commit from C0.
        pub tau_commit: Risk,
        /// At or above this risk an intent is rejected in Stage 1.
        pub tau_reject: Risk,
        /// At or below this risk an intent may commit without evidence.
        pub tau_degraded: Risk,
        /// δ, the greatest age of a snapshot.
        pub max_staleness_s: Time,
        /// A fetch needs more time than this.
        pub min_deadline_s: Time,
        /// A fetch needs more bandwidth than this.
        pub min_bandwidth_bytes: u32,
        /// ε, how far the planner's score may be from the local risk.
        pub trust_tolerance: Risk,
        /// The number of overlapping intents at which conflict intensity is 1.
        pub conflict_max: u32,
        /// Whether expiry, staleness and the rollback handle are checked again at the commit.
        pub revalidate: bool,
        /// The weights of the risk's terms.
        pub weights: Weights,
        /// BL4-legacy trusts a planner's score below this.
        pub legacy_threshold: Risk,
        /// How long Stage 1 takes.
        pub triage_ms: u32,
        /// How long FB-INV takes to attach C2.
        pub eager_c2_ms: u32,
        /// What a rollback handle must carry.
        pub policy_version: String,
        /// What an envelope must carry.
        pub policy_digest: String,
        /// The rollback procedures that are available.
        pub procedures: Vec<String>,
        /// Whether changes that do harm are undone when a reading ends.
        #[serde(default)]
        pub rollback: bool,
        /// Whether those that would do harm on the forecast's bound are undone then too.
        #[serde(default)]
        pub watch: bool,
    }

    /// The weights of the risk score.
    #[non_exhaustive]
    pub struct Weights {
        /// Of the action's risk class.
        pub action: f64,
        /// Of the snapshot's age.
        pub staleness: f64,
        /// Of overlapping intents.
        pub conflict: f64,
        /// Of the target's utilization.
        pub contention: f64,
        /// Of the utilization of the busiest cell or slice that the action would affect.
        #[serde(default)]
        pub headroom: f64,
    }

    pub(crate) struct Verifiers {
        pub(crate) margin: f64,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub(crate) max_utilization: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub(crate) min_fairness: Option<f64>,
        pub(crate) horizon_s: Time,
        pub(crate) confidence: f64,
    }

    pub(crate) struct Messages {
        pub(crate) measured: bool,
        pub(crate) c0_bytes: u32,
        pub(crate) c1_bytes: u32,
        pub(crate) c2_bytes: u32,
    }

    pub(crate) struct RecoveryCost {
        pub(crate) reversible: f64,
        pub(crate) costly_reversible: f64,
        pub(crate) irreversible: f64,
    }

    pub(crate) struct NetworkKeys {
        pub(crate) sla_limit: f64,
        pub(crate) default_amount: f64,
        pub(crate) default_hold_s: Time,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub(crate) cells: Option<Cells>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub(crate) ring_neighbours: Option<u32>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub(crate) neighbours: Option<BTreeMap<String, Vec<String>>>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub(crate) radio: Option<Radio>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub(crate) blocking_weight: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub(crate) slices: Option<Vec<Slice>>,
        pub(crate) lasting: bool,
        pub(crate) load_scale: f64,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub(crate) sites: Option<BTreeMap<String, Site>>,
        /// For each cell, its neighbours with their weights. Unlike `neighbours`, it goes one way.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub(crate) relations: Option<BTreeMap<String, BTreeMap<String, f64>>>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub(crate) never_sleep: Option<Vec<String>>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub(crate) wake_delay_s: Option<Time>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub(crate) share_sets: Option<ShareSets>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub(crate) busy_above: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub(crate) slow_limit: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub(crate) min_mbps: Option<f64>,
    }

    #[derive(Copy, Default)]
    pub(crate) struct Radio {
        pub(crate) edge_share: f64,
        pub(crate) power_capacity_loss: f64,
        pub(crate) antenna_capacity_loss: f64,
        pub(crate) deep_sleep_power: f64,
        pub(crate) light_sleep_power: f64,
        pub(crate) micro_sleep_power: f64,
        pub(crate) active_power: f64,
        pub(crate) coverage_loss: f64,
        pub(crate) sleep_share: f64,
        pub(crate) idle_w: f64,
        pub(crate) slope_w: f64,
        pub(crate) full_power_dbm: f64,
        pub(crate) slowdown: f64,
        pub(crate) slope_share: f64,
    }

    /// One entry of `network.sites`: what is known of a cell.
    #[derive(Default)]
    #[non_exhaustive]
    pub struct Site {
        /// The name of its site.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub site: Option<String>,
        /// How far east it is.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub x: Option<f64>,
        /// How far north it is, in the same unit.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub y: Option<f64>,
        /// Where it points, in degrees clockwise from north.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub azimuth: Option<f64>,
        /// Its band.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub frequency_mhz: Option<f64>,
        /// Its bandwidth or its PRBs, in the unit of the other cells.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub capacity: Option<f64>,
        /// What it draws when it is awake and empty.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub idle_w: Option<f64>,
        /// How much more it draws when it is full.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub slope_w: Option<f64>,
        /// The name of its sector within its site, which serves where it has no azimuth.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub sector: Option<String>,
        /// Whether it gives its sector's coverage. Without this, the lowest band does.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub gives_coverage: Option<bool>,
        /// The speed of its users when it is empty, in Mb/s.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub top_mbps: Option<f64>,
    }

    /// One entry of `network.slices`. The ratios are those of TS 28.541's RRMPolicyRatio, as
    /// shares of the carrier.
    #[non_exhaustive]
    pub struct Slice {
        /// Its name.
        pub name: String,
        /// Reserved for it, used or not.
        pub dedicated_ratio: f64,
        /// Its to use first.
        pub min_ratio: f64,
        /// The most that it may use, and what a load of 1 means.
        pub max_ratio: f64,
        /// Its weight in the contest for the rest.
        pub priority: f64,
    }

    pub(crate) struct LoadKeys {
        pub(crate) mean: f64,
        pub(crate) daily_swing: f64,
        pub(crate) peak_hour: f64,
        pub(crate) level_spread: f64,
        pub(crate) noise: f64,
        pub(crate) noise_memory: f64,
        pub(crate) noise_shared: f64,
        pub(crate) burst_probability: f64,
        pub(crate) burst_size: f64,
        pub(crate) burst_memory: f64,
    }

    pub(crate) struct PlannerKeys {
        pub(crate) intents_per_epoch: u32,
        pub(crate) care: f64,
        pub(crate) amount: Range,
        pub(crate) hold_s: Range,
        pub(crate) snapshot_age_s: Range,
        pub(crate) live_lag_s: Time,
        pub(crate) deadline_s: Range,
        pub(crate) score_noise: f64,
        pub(crate) upgrade_above: f64,
        pub(crate) blocking: f64,
        pub(crate) max_staleness_s: Time,
        pub(crate) trust_tolerance: f64,
        pub(crate) weights: Weights,
        pub(crate) policy_version: String,
        pub(crate) policy_digest: String,
        pub(crate) procedure: String,
        /// By action, in lower case.
        pub(crate) mix: BTreeMap<String, f64>,
        pub(crate) sleep_below: f64,
        pub(crate) wake_above: f64,
    }

    pub(crate) struct Bridge {
        pub(crate) carrier_mhz: f64,
        #[serde(default)]
        pub(crate) carrier_prbs: f64,
        pub(crate) allocation_hold_s: Time,
    }

    pub(crate) struct Link {
        pub(crate) bandwidth_bytes: u32,
        pub(crate) fetch_ms: Range,
        pub(crate) verifier_ms: Range,
        pub(crate) forecast_error: f64,
    }

    pub(crate) struct Faults {
        pub(crate) stale: f64,
        pub(crate) conflict: f64,
        pub(crate) deadline_squeeze: f64,
        pub(crate) bandwidth_squeeze: f64,
        pub(crate) verifier: f64,
        pub(crate) risk_divergence: f64,
        pub(crate) rollback_corruption: f64,
        pub(crate) c1_loss: f64,
        pub(crate) squeezed_deadline_s: Range,
        pub(crate) squeezed_bandwidth_bytes: u32,
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number of cells or a list of their names")]
pub(crate) enum Cells {
    Count(u64),
    Names(Vec<String>),
}

spelled! {
    /// Which of a slice's ratios `SLICE_SHARE_SET` sets.
    #[derive(Default)]
    pub(crate) enum ShareSets as "ratio" {
        #[default]
        All = "all",
        Min = "min",
        Max = "max",
    }
}

impl Weights {
    /// The keys under `weights`.
    #[doc(hidden)]
    pub const NAMES: [&str; 5] = ["action", "staleness", "conflict", "contention", "headroom"];

    /// In the order of [`Self::NAMES`].
    #[doc(hidden)]
    pub fn in_order(&self) -> [f64; 5] {
        [self.action, self.staleness, self.conflict, self.contention, self.headroom]
    }
}

impl RecoveryCost {
    pub(crate) fn of(&self, class: Reversibility) -> f64 {
        match class {
            Reversibility::Reversible => self.reversible,
            Reversibility::CostlyReversible => self.costly_reversible,
            Reversibility::Irreversible => self.irreversible,
        }
    }
}

impl Slice {
    /// One of `count` like slices, overbooked about as much as the presets' are.
    pub(crate) fn equal_share(name: &str, count: usize) -> Self {
        let share = |total: f64| (total / count as f64).min(1.0);
        Self {
            name: name.to_owned(),
            dedicated_ratio: share(0.1),
            min_ratio: share(0.6),
            max_ratio: share(1.3),
            priority: 1.0,
        }
    }
}

impl Clock {
    /// How many whole epochs it takes to cover a span.
    #[doc(hidden)]
    pub fn epochs_in(&self, span: Time) -> u64 {
        span.as_nanos().max(0).cast_unsigned().div_ceil(self.epoch_s.as_nanos().cast_unsigned())
    }

    /// How many minutes some epochs take.
    #[doc(hidden)]
    pub fn minutes(&self, epochs: u64) -> f64 {
        epochs as f64 * self.epoch_s.as_nanos() as f64 / 60e9
    }

    /// An instant as Unix milliseconds, if the run has a calendar.
    #[doc(hidden)]
    pub fn unix_ms(&self, at: Time) -> Option<i64> {
        let start_ms =
            (self.start_unix_s != 0.0).then(|| (self.start_unix_s * 1e3).round() as i64)?;
        Some(start_ms + at.as_nanos() / 1_000_000)
    }

    /// The time of day at which the run starts, for generated load.
    #[doc(hidden)]
    pub fn start_of_day(&self) -> Time {
        Time::from_secs_f64((self.start_unix_s + self.day_offset_s).rem_euclid(86_400.0))
            .unwrap_or_default()
    }

    /// The first epoch that counts in the figures.
    #[doc(hidden)]
    pub fn first_counted_epoch(&self) -> u64 {
        self.epochs_in(self.from_s)
    }

    /// Whether an instant comes before the span that the figures cover.
    #[doc(hidden)]
    pub fn is_history(&self, at: Time) -> bool {
        self.from_s > Time::ZERO && self.epoch_of(at) < self.first_counted_epoch()
    }

    /// The epoch that holds an instant.
    pub fn epoch_of(&self, at: Time) -> u64 {
        (at.as_nanos().max(0) / self.epoch_s.as_nanos()).cast_unsigned()
    }

    /// When an epoch begins, held at the end of the clock's range.
    pub fn start_of(&self, epoch: u64) -> Time {
        self.epoch_s.checked_mul(epoch).unwrap_or(Time::from_nanos(i64::MAX))
    }
}
