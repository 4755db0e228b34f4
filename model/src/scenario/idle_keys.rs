//! A key that is set and cannot act would pass for one that made no difference.

use std::sync::LazyLock;

use serde_json::{Value, json};

use super::{LayoutSource, Preset, Scenario, overlay};
use crate::records::spelling::some_of;
use crate::{Caveat, CaveatKind, UseCase};

/// What drives a run, beside its scenario.
#[derive(Clone, Copy, Debug)]
pub struct Drivers {
    /// The name of the executor under test.
    pub system: &'static str,
    /// Whether that is one of the controls, which go by no local risk.
    pub is_control: bool,
    /// Whether measurements give every cell's or slice's load.
    pub is_measured: bool,
    /// Whether the intents are a user's.
    pub has_planner: bool,
}

const LASTING_ONLY: &str = "executor.rollback executor.watch verifiers.confidence \
    verifiers.horizon_s clock.reading_s network.never_sleep network.wake_delay_s network.min_mbps \
    network.busy_above network.slow_limit network.share_sets network.radio.slowdown \
    network.radio.idle_w network.radio.slope_w network.radio.slope_share network.radio.sleep_share \
    network.radio.coverage_loss planner.sleep_below planner.wake_above";
const PAPERS_PLANNER: &str = "planner.intents_per_epoch planner.care planner.amount planner.hold_s \
    planner.mix planner.upgrade_above planner.blocking";
const PAPER_ONLY: &str = "planner.snapshot_age_s planner.live_lag_s network.default_hold_s \
    network.radio.deep_sleep_power network.radio.light_sleep_power";
const OF_YOUR_PLANNER: &str =
    "bridge.allocation_hold_s bridge.carrier_prbs planner.live_lag_s network.radio.full_power_dbm";
const OF_CUTS: &str = "network.default_amount network.radio.edge_share \
    network.radio.power_capacity_loss network.radio.antenna_capacity_loss";
const THRESHOLDS: &str = "planner.sleep_below planner.wake_above";

/// Each preset with its keys, made once, since a study asks for each of its runs.
static PRESETS: LazyLock<Vec<(Scenario, Value)>> = LazyLock::new(|| {
    let presets = Preset::ALL.iter().filter_map(|it| Scenario::preset(it.name()).ok());
    presets.map(|it| (it.clone(), json!(it.settings()))).collect()
});

impl Scenario {
    /// The keys whose value no preset of its kind has.
    fn changed_keys(&self) -> Vec<String> {
        let own = json!(self.settings());
        let kind = |it: &Self| (it.use_case(), it.world().reading.is_some());
        let alike = PRESETS.iter().filter(|(preset, _)| kind(preset) == kind(self));
        let changed = alike.map(|(_, keys)| {
            Vec::from_iter(overlay::differences(&own, keys).into_iter().map(|(key, ..)| key))
        });
        let common = |mut all: Vec<String>, next: Vec<String>| {
            all.retain(|key| next.contains(key));
            all
        };
        changed.reduce(common).unwrap_or_default()
    }

    /// Each reason that may hold, with the keys or sections that it makes idle.
    fn idleness(&self, drivers: Drivers) -> Vec<(bool, &'static str, &'static str)> {
        let (settings, layout, lasts) = (self.settings(), self.layout(), self.is_lasting());
        let (network, faults) = (&settings.network, &settings.faults);
        let has_slices = self.use_case() == UseCase::SliceProtection;
        let paper = "act only in the paper's network, as under `uc1` and `uc2`";
        let built_in = "are the built-in planner's, and the intents here are your own";
        let measured = "shape only generated load, and the load here is measured; \
            `network.load_scale` multiplies that";
        let no_bound = "act only while `verifiers.confidence` is 0";
        let no_watts = "act only where no watts are known";
        let no_fault = "act only with the fault of that name";
        vec![
            (!lasts, LASTING_ONLY, "act only under `energy` and `slicing`"),
            (lasts, PAPERS_PLANNER, paper),
            (lasts, PAPER_ONLY, paper),
            (drivers.is_measured, "load", measured),
            (drivers.has_planner, PAPERS_PLANNER, built_in),
            (drivers.has_planner, THRESHOLDS, built_in),
            (!drivers.has_planner, OF_YOUR_PLANNER, "act only on a planner of your own"),
            (
                lasts && !drivers.has_planner,
                OF_CUTS,
                "act on actions that the built-in rule never proposes",
            ),
            (
                lasts && faults.risk_divergence == 0.0,
                "planner.weights planner.score_noise planner.trust_tolerance",
                "make a score that is the executor's own under `energy` and `slicing`",
            ),
            (
                lasts && !layout.has_watts,
                "network.radio.slope_w",
                "need `network.radio.idle_w` too",
            ),
            (
                lasts && layout.sites.iter().all(|it| it.idle_w.is_some() && it.slope_w.is_some()),
                "network.radio.idle_w network.radio.slope_w",
                "are for cells with no watts of their own",
            ),
            (has_slices, THRESHOLDS, "act only on cells"),
            (self.confidence().is_some(), "verifiers.margin link.forecast_error", no_bound),
            (
                network.min_mbps.is_some_and(|floor| floor > 0.0),
                "network.busy_above",
                "act only while `network.min_mbps` is 0",
            ),
            (
                lasts && layout.has_watts,
                "network.radio.micro_sleep_power network.radio.active_power network.radio.slope_share",
                no_watts,
            ),
            (layout.source != LayoutSource::Ring, "network.ring_neighbours", "act only on a ring"),
            (
                settings.messages.measured,
                "messages.c0_bytes messages.c1_bytes messages.c2_bytes",
                "act only while `messages.measured` is false",
            ),
            (faults.deadline_squeeze == 0.0, "faults.squeezed_deadline_s", no_fault),
            (faults.bandwidth_squeeze == 0.0, "faults.squeezed_bandwidth_bytes", no_fault),
            (
                drivers.is_control,
                "executor.tau_commit executor.tau_reject executor.tau_degraded executor.trust_tolerance",
                "are not read by this system",
            ),
            (drivers.system != "bl4-legacy", "executor.legacy_threshold", "are `bl4-legacy`'s"),
            (drivers.system != "fb-inv", "executor.eager_c2_ms", "are `fb-inv`'s"),
        ]
    }

    /// Names the keys that are set and cannot affect the run, by their reason.
    #[doc(hidden)]
    pub fn idle_key_caveats(&self, drivers: Drivers) -> Vec<Caveat> {
        let (mut changed, mut idle) = (self.changed_keys(), Vec::<(&str, Vec<String>)>::new());
        for (_, names, reason) in self.idleness(drivers).into_iter().filter(|it| it.0) {
            let is_named = |key: &mut String| {
                let mut rests = names.split_whitespace().filter_map(|it| key.strip_prefix(it));
                rests.any(|rest| rest.is_empty() || rest.starts_with('.'))
            };
            let keys = changed.extract_if(.., is_named);
            match idle.iter_mut().find(|it| it.0 == reason) {
                Some((_, known)) => known.extend(keys),
                None => idle.push((reason, keys.collect())),
            }
        }
        let said = idle.into_iter().filter(|(_, keys)| !keys.is_empty()).map(|(reason, keys)| {
            let keys = Vec::from_iter(keys.iter().map(String::as_str));
            format!("These keys have no effect, since they {reason}: {}.", some_of(&keys))
        });
        said.map(|text| CaveatKind::UnusedKey.saying(text)).collect()
    }
}
