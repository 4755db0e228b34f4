//! The range of every key.

use std::ops::RangeInclusive;

use prga_sim::Time;

use super::{NetworkKeys, Range, ScenarioError, Settings, Weights, WorldRules, stress};
use crate::{Scenario, UseCase, limits};

type Checked = Result<(), ScenarioError>;
type Bounds = RangeInclusive<f64>;

const UNIT: Bounds = 0.0..=1.0;
const YEAR_S: f64 = 31_536_000.0;
const SECONDS: Bounds = 0.0..=YEAR_S;
const POSITIVE_SECONDS: Bounds = 0.001..=YEAR_S;
const LATENCY: Bounds = 0.0..=limits::LATENCY_MS as f64;
const WATTS: Bounds = 0.0..=1e7;
const MAGNITUDE: Bounds = 0.0..=1e9;

fn within(key: &str, value: f64, bounds: Bounds) -> Checked {
    if bounds.contains(&value) {
        return Ok(());
    }
    let (lowest, highest) = bounds.into_inner();
    Err(ScenarioError(format!("`{key}` is {value}, but must be from {lowest} to {highest}")))
}

fn range(key: &str, [lowest, highest]: Range, bounds: Bounds) -> Checked {
    within(key, lowest, bounds.clone())?;
    within(key, highest, bounds)?;
    require(
        lowest <= highest,
        &format!("`{key}` is [{lowest}, {highest}], but the lower value goes first"),
    )
}

fn require(holds: bool, complaint: &str) -> Checked {
    if holds { Ok(()) } else { Err(ScenarioError(complaint.to_owned())) }
}

/// Checks fields of one section against the same bounds, naming each by its key.
macro_rules! check {
    ($section:ident: $($field:ident),+ in $bounds:expr) => {
        check!($section: $($field),+ in $bounds, by f64::from)
    };
    ($section:ident: $($field:ident),+ in $bounds:expr, by $number:expr) => {
        $(within(concat!(stringify!($section), ".", stringify!($field)), $number($section.$field), $bounds)?;)+
    };
}

pub(super) fn validate(settings: &Settings) -> Checked {
    let Settings { clock, executor, verifiers, messages, recovery_cost, network, .. } = settings;
    check!(clock: epoch_s in POSITIVE_SECONDS, by Time::as_secs_f64);
    require(
        (Time::ZERO..clock.epoch_s).contains(&clock.arrival_offset_s),
        &format!(
            "`clock.arrival_offset_s` is {}, but must be at least 0 and less than \
             `clock.epoch_s`, which is {}",
            clock.arrival_offset_s, clock.epoch_s
        ),
    )?;
    check!(clock: reading_s in SECONDS, by Time::as_secs_f64);
    check!(clock: from_s in 0.0..=Time::HORIZON.as_secs_f64(), by Time::as_secs_f64);
    check!(clock: start_unix_s in -5e9..=5e9);
    check!(clock: day_offset_s in -172_800.0..=172_800.0);
    require(
        WorldRules::of(settings).reading.is_none()
            || clock.reading_s == Time::ZERO
            || clock.reading_s >= clock.epoch_s,
        &format!(
            "`clock.reading_s` is {}, but must be at least `clock.epoch_s`, which is {}",
            clock.reading_s, clock.epoch_s
        ),
    )?;
    check!(verifiers: horizon_s in SECONDS, by Time::as_secs_f64);
    check!(executor: tau_commit, tau_reject, tau_degraded, trust_tolerance, legacy_threshold in UNIT);
    check!(executor: max_staleness_s in POSITIVE_SECONDS, by Time::as_secs_f64);
    check!(executor: min_deadline_s in SECONDS, by Time::as_secs_f64);
    check!(executor: conflict_max in 1.0..=1e4);
    check!(executor: triage_ms, eager_c2_ms in LATENCY);
    weights("executor", &executor.weights)?;
    check!(verifiers: margin in 0.0..=10.0);
    check!(verifiers: confidence in UNIT);
    check!(messages: c0_bytes, c1_bytes, c2_bytes in MAGNITUDE);
    check!(recovery_cost: reversible, costly_reversible, irreversible in MAGNITUDE);
    check!(network: sla_limit, default_amount in UNIT);
    check!(network: default_hold_s in SECONDS, by Time::as_secs_f64);
    check!(network: load_scale in 0.0..=Scenario::MOST_LOAD_SCALE);
    stress::validate(settings)?;
    match settings.use_case {
        UseCase::EnergySaving => cells(settings)?,
        UseCase::SliceProtection => slices(settings)?,
    }
    inputs(settings)
}

fn weights(section: &str, weights: &Weights) -> Checked {
    let mut named = Weights::NAMES.iter().zip(weights.in_order());
    named.try_for_each(|(name, weight)| within(&format!("{section}.weights.{name}"), weight, UNIT))
}

fn missing(key: &str) -> ScenarioError {
    ScenarioError(format!("`{key}` is missing"))
}

/// A key that one use case needs and the other lacks.
fn needed(key: &str, value: Option<f64>, bounds: Bounds) -> Checked {
    within(key, value.ok_or_else(|| missing(key))?, bounds)
}

fn cells(Settings { network, verifiers, .. }: &Settings) -> Checked {
    needed("verifiers.max_utilization", verifiers.max_utilization, 0.0..=10.0)?;
    let ring = network.ring_neighbours;
    needed("network.ring_neighbours", ring.map(f64::from), 0.0..=limits::NEIGHBOURS as f64)?;
    require(ring.is_some_and(|count| count % 2 == 0), "`network.ring_neighbours` must be even")?;
    let radio = network.radio.ok_or_else(|| missing("network.radio"))?;
    let fields = [
        ("edge_share", radio.edge_share, UNIT),
        ("power_capacity_loss", radio.power_capacity_loss, UNIT),
        ("antenna_capacity_loss", radio.antenna_capacity_loss, UNIT),
        ("deep_sleep_power", radio.deep_sleep_power, MAGNITUDE),
        ("light_sleep_power", radio.light_sleep_power, MAGNITUDE),
        ("micro_sleep_power", radio.micro_sleep_power, MAGNITUDE),
        ("active_power", radio.active_power, radio.micro_sleep_power..=*MAGNITUDE.end()),
        ("coverage_loss", radio.coverage_loss, UNIT),
        ("sleep_share", radio.sleep_share, UNIT),
        ("idle_w", radio.idle_w, WATTS),
        ("slope_w", radio.slope_w, WATTS),
        ("full_power_dbm", radio.full_power_dbm, 0.0..=100.0),
        // At 1, the users of a full cell would never be served.
        ("slowdown", radio.slowdown, 0.0..=0.99),
        ("slope_share", radio.slope_share, 0.0..=100.0),
    ];
    needed("network.busy_above", network.busy_above, 0.0..=10.0)?;
    needed("network.slow_limit", network.slow_limit, UNIT)?;
    needed("network.min_mbps", network.min_mbps, 0.0..=1e6)?;
    within(
        "network.wake_delay_s",
        network.wake_delay_s.unwrap_or_default().as_secs_f64(),
        SECONDS,
    )?;
    layout(network)?;
    fields.into_iter().try_for_each(|(field, value, bounds)| {
        within(&format!("network.radio.{field}"), value, bounds)
    })
}

fn layout(network: &NetworkKeys) -> Checked {
    for (cell, site) in network.sites.iter().flatten() {
        let fields = [
            ("x", site.x, -1e9..=1e9),
            ("y", site.y, -1e9..=1e9),
            ("azimuth", site.azimuth, -360.0..=360.0),
            ("frequency_mhz", site.frequency_mhz, 1.0..=1e6),
            ("capacity", site.capacity, 0.001..=1e6),
            ("idle_w", site.idle_w, WATTS),
            ("slope_w", site.slope_w, WATTS),
            ("top_mbps", site.top_mbps, 0.001..=1e6),
        ];
        for (field, value, bounds) in fields {
            if let Some(value) = value.filter(|value| !bounds.contains(value)) {
                within(&format!("network.sites.{cell}.{field}"), value, bounds)?;
            }
        }
        if site.x.is_some() != site.y.is_some() {
            return Err(ScenarioError(format!("`network.sites.{cell}` has only one of x and y")));
        }
    }
    for (cell, others) in network.relations.iter().flatten() {
        if let Some((other, weight)) = others.iter().find(|(_, it)| !MAGNITUDE.contains(it)) {
            within(&format!("network.relations.{cell}.{other}"), *weight, MAGNITUDE)?;
        }
    }
    require(
        network.neighbours.iter().flatten().next().is_none()
            || network.relations.iter().flatten().next().is_none(),
        "`network.neighbours` and `network.relations` both give the neighbours; keep one",
    )
}

fn slices(Settings { network, verifiers, .. }: &Settings) -> Checked {
    needed("verifiers.min_fairness", verifiers.min_fairness, UNIT)?;
    needed("network.blocking_weight", network.blocking_weight, UNIT)?;
    let slices = network.slices.as_ref().ok_or_else(|| missing("network.slices"))?;
    for slice in slices {
        let key = |field| format!("network.slices.{}.{field}", slice.name);
        within(&key("max_ratio"), slice.max_ratio, 0.0001..=1.0)?;
        within(&key("min_ratio"), slice.min_ratio, 0.0..=slice.max_ratio)?;
        within(&key("dedicated_ratio"), slice.dedicated_ratio, 0.0..=slice.min_ratio)?;
        within(&key("priority"), slice.priority, 0.001..=1000.0)?;
    }
    let guaranteed: f64 = slices.iter().map(|slice| slice.min_ratio).sum();
    require(
        guaranteed <= 1.0 + 1e-9,
        &format!("the slices' `min_ratio`s add up to {guaranteed:.3}, more than the carrier"),
    )
}

fn inputs(settings: &Settings) -> Checked {
    let Settings { load, planner, bridge, link, faults, .. } = settings;
    check!(load: mean, burst_size in 0.0..=6.0);
    check!(load: daily_swing, level_spread, noise, noise_memory, noise_shared, burst_probability, burst_memory in UNIT);
    check!(load: peak_hour in 0.0..=24.0);

    check!(planner: intents_per_epoch in 0.0..=f64::from(limits::INTENTS_PER_EPOCH));
    check!(planner: care, score_noise, upgrade_above, blocking, trust_tolerance in UNIT);
    check!(planner: sleep_below, wake_above in 0.0..=10.0);
    require(
        planner.sleep_below <= planner.wake_above,
        "`planner.sleep_below` is above `planner.wake_above`, so cells would sleep and \
         wake by turns",
    )?;
    check!(planner: max_staleness_s in POSITIVE_SECONDS, by Time::as_secs_f64);
    check!(planner: live_lag_s in SECONDS, by Time::as_secs_f64);
    weights("planner", &planner.weights)?;
    range("planner.amount", planner.amount, UNIT)?;
    range("planner.hold_s", planner.hold_s, SECONDS)?;
    range("planner.snapshot_age_s", planner.snapshot_age_s, SECONDS)?;
    range("planner.deadline_s", planner.deadline_s, SECONDS)?;
    for (action, weight) in &planner.mix {
        within(&format!("planner.mix.{action}"), *weight, MAGNITUDE)?;
    }
    let proposed = settings
        .use_case
        .actions()
        .iter()
        .filter_map(|action| planner.mix.get(&action.name().to_lowercase()));
    require(proposed.sum::<f64>() > 0.0, "`planner.mix` gives no action a weight above 0")?;

    check!(bridge: carrier_mhz in 0.001..=1e6);
    check!(bridge: carrier_prbs in 0.0..=1e6);
    check!(bridge: allocation_hold_s in SECONDS, by Time::as_secs_f64);
    range("link.fetch_ms", link.fetch_ms, LATENCY)?;
    range("link.verifier_ms", link.verifier_ms, LATENCY)?;
    check!(link: forecast_error in UNIT);
    check!(faults: stale, conflict, deadline_squeeze, bandwidth_squeeze, verifier in UNIT);
    check!(faults: risk_divergence, rollback_corruption, c1_loss in UNIT);
    range("faults.squeezed_deadline_s", faults.squeezed_deadline_s, -YEAR_S..=YEAR_S)
}
