//! The load that is expected in the coming reading, and a bound that it stays under with the
//! probability `verifiers.confidence`. docs/model.md has the method.
//!
//! A [`Forecaster`] is given nothing but [`Snapshot`]s, so it cannot see the future.
//!
//! A bound on each sector's sum, a spread for each cell and a regression on more terms save little more
//! on real load at the same harm, and are not worth their complexity.

mod earlier_days;
mod errors;
mod follower;

use std::collections::VecDeque;
use std::sync::LazyLock;

use prga_sim::Time;

use self::earlier_days::EarlierDays;
use self::errors::{Quantiles, RecentErrors};
pub use self::follower::ForecastFollower;
use super::readings::Snapshot;
use super::{least, most};
use crate::Scenario;
use crate::records::{Bounds, Share};

const DAY: Time = Time::from_secs(86_400);
/// The share of the latest reading's departure from its usual load that is expected to last.
const PERSISTENCE: f64 = 0.5;
/// Keeps an empty cell's spread above 0.
const LEAST_VARIANCE: f64 = 0.02;

/// What is expected of each cell's or slice's load, by its position in the directory.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Forecast {
    /// The likely load in the coming reading.
    pub load: Vec<Share>,
    /// What that stays under, with the probability `verifiers.confidence`.
    pub bound: Vec<Share>,
    /// The bound that the gate goes by, if a wake delay makes that look further.
    delayed_bound: Option<Vec<Share>>,
    quantile: f64,
    /// False in the first reading, which stands in for one that has ended.
    pub is_from_ended_readings: bool,
}

impl Forecast {
    /// The load on which the gate tries changes.
    pub fn gate_bound(&self) -> &[Share] {
        self.delayed_bound.as_ref().unwrap_or(&self.bound)
    }

    /// How the bounds fared against the load that came, leaving out values that were `filled` in.
    fn checked_against(&self, load: &[Share], filled: &[u32]) -> Bounds {
        let held = load.iter().zip(&self.bound).filter(|(load, bound)| load <= bound).count();
        let idle =
            filled.iter().filter(|&&it| load[it as usize] <= self.bound[it as usize]).count();
        let (measured, held) = ((load.len() - filled.len()) as u32, (held - idle) as u32);
        Bounds { measured, held, quantile: self.quantile }
    }
}

/// The likely load some readings ahead, and how far it errs at each of some confidences.
#[derive(Debug)]
struct Likely {
    load: Vec<Share>,
    quantiles: Quantiles,
}

impl Likely {
    /// With its quantile.
    fn bound(&self, confidence: f64) -> Option<(Vec<Share>, f64)> {
        let &(_, quantile) = self.quantiles.iter().find(|it| it.0 == confidence)?;
        let bound = |it: Level| Share::from_fraction(it.fraction + quantile * it.spread);
        Some((self.load.iter().map(levels()).map(bound).collect(), quantile))
    }
}

/// What the forecasts of one reading share, whatever their confidence.
#[derive(Debug)]
pub(crate) struct Prediction {
    next: Likely,
    after_next: Option<Likely>,
    is_from_ended_readings: bool,
}

impl Prediction {
    /// None unless it was made for the scenario's confidence.
    pub(super) fn forecast(&self, scenario: &Scenario) -> Option<Forecast> {
        let (confidence, delay) = (scenario.confidence()?, wake_delay_share(scenario));
        let (bound, quantile) = self.next.bound(confidence)?;
        let between = |(next, later): (&Share, Share)| {
            let rise = most(later.fraction() - next.fraction(), 0.0);
            Share::from_fraction(next.fraction() + delay * rise)
        };
        let later = self.after_next.as_ref().and_then(|it| it.bound(confidence));
        Some(Forecast {
            load: self.next.load.clone(),
            delayed_bound: later.map(|(it, _)| bound.iter().zip(it).map(between).collect()),
            bound,
            quantile,
            is_from_ended_readings: self.is_from_ended_readings,
        })
    }
}

/// The wake delay as a share of a reading, and at most 1.
fn wake_delay_share(scenario: &Scenario) -> f64 {
    let delay = scenario.settings().network.wake_delay_s.unwrap_or_default();
    least(delay.as_secs_f64() / scenario.reading().as_secs_f64(), 1.0)
}

/// A load as a fraction, and how far the errors of a forecast of that load spread.
#[derive(Clone, Copy)]
struct Level {
    fraction: f64,
    spread: f64,
}

/// That of each [`Share`], since its divisions and roots would be half of a forecast's time.
static LEVELS: LazyLock<Vec<Level>> = LazyLock::new(|| {
    // Errors grow with the square root of the load, as the sum of many users' demands does.
    let level = |fraction: f64| Level { fraction, spread: (fraction + LEAST_VARIANCE).sqrt() };
    (0..=u16::MAX).map(|steps| level(Share(steps).fraction())).collect()
});

fn levels() -> impl Fn(&Share) -> Level + Copy {
    let all = &LEVELS[..=usize::from(u16::MAX)];
    |load| all[usize::from(load.0)]
}

/// The forecasts for one reading, until that has ended.
#[derive(Clone, Debug)]
struct Pending {
    by_time_of_day: Vec<Share>,
    by_latest: Vec<Share>,
    is_latest_chosen: bool,
}

impl Pending {
    fn chosen(&self) -> &[Share] {
        if self.is_latest_chosen { &self.by_latest } else { &self.by_time_of_day }
    }
}

/// The forecasts so many readings ahead, and their errors.
#[derive(Clone, Debug)]
struct Horizon {
    readings: usize,
    pending: VecDeque<Pending>,
    /// The absolute errors by the time of day, less those by the latest reading.
    error_difference: i64,
    errors: RecentErrors,
}

impl Horizon {
    fn new(readings: usize, confidences: &[f64]) -> Self {
        let errors = RecentErrors::new(confidences);
        Self { readings, pending: VecDeque::new(), error_difference: 0, errors }
    }

    fn learn(&mut self, ended: Snapshot<'_>, now: Time) {
        if self.pending.len() < self.readings {
            return;
        }
        let Some(made) = self.pending.pop_front() else { return };
        let (level, mut bins) = (levels(), Vec::with_capacity(ended.load.len()));
        for objects in ended.measured() {
            let against = |forecast| ended.load[objects.clone()].iter().zip(forecast);
            let miss = |forecast| {
                against(forecast).map(|(load, it): (_, &Share)| i64::from(load.0.abs_diff(it.0)))
            };
            self.error_difference += miss(&made.by_time_of_day[objects.clone()]).sum::<i64>()
                - miss(&made.by_latest[objects.clone()]).sum::<i64>();
            bins.extend(against(&made.chosen()[objects.clone()]).map(|(load, forecast)| {
                let Level { fraction, spread } = level(forecast);
                errors::bin_of((level(load).fraction - fraction) / spread)
            }));
        }
        self.errors.add(now, bins);
    }

    /// `usual` has each object's mean load at the latest reading's time of day, and at the coming
    /// one's, or NaN.
    fn predict(&mut self, latest: &[Share], usual: [&[f32]; 2]) -> Likely {
        let level = levels();
        let by_time_of_day =
            latest.iter().zip(usual[0]).zip(usual[1]).map(|((latest, &then), &next)| {
                let departure = level(latest).fraction - f64::from(then);
                let expected = f64::from(next) + PERSISTENCE * departure;
                if expected.is_nan() { *latest } else { Share::from_fraction(expected) }
            });
        let made = Pending {
            by_time_of_day: by_time_of_day.collect(),
            by_latest: latest.to_vec(),
            is_latest_chosen: self.error_difference > 0,
        };
        let load = made.chosen().to_vec();
        self.pending.push_back(made);
        Likely { load, quantiles: self.errors.quantiles() }
    }
}

/// Makes a [`Prediction`] as each reading begins.
#[derive(Clone, Debug)]
pub(crate) struct Forecaster {
    reading: Time,
    earlier_days: EarlierDays,
    next: Horizon,
    /// Needed only with a wake delay.
    after_next: Option<Horizon>,
    /// That of its last forecast.
    is_from_ended_readings: bool,
}

impl Forecaster {
    /// None if there is no confidence to make it for.
    pub(crate) fn new(scenario: &Scenario, confidences: &[f64]) -> Option<Self> {
        (!confidences.is_empty()).then(|| Self {
            reading: scenario.reading(),
            earlier_days: EarlierDays::default(),
            next: Horizon::new(1, confidences),
            after_next: (wake_delay_share(scenario) > 0.0).then(|| Horizon::new(2, confidences)),
            is_from_ended_readings: false,
        })
    }

    /// A reading or a gap begins `now`.
    pub(crate) fn advance(&mut self, known: Snapshot<'_>, now: Time) -> Prediction {
        let has_just_ended = known.ended_at == Some(now);
        for horizon in [&mut self.next].into_iter().chain(&mut self.after_next) {
            // Those made in the first reading knew it, and those before a gap are for no reading.
            if !has_just_ended || !self.is_from_ended_readings {
                horizon.pending.clear();
            }
            horizon.learn(known, now);
        }
        if has_just_ended {
            self.earlier_days.add(known, now);
        }
        let (objects, half) = (known.load.len(), Time::from_nanos(self.reading.as_nanos() / 2));
        let mut usual = |start: Time| self.earlier_days.means(start.saturating_add(half), objects);
        let then = usual(known.began_at);
        let next = self.next.predict(known.load, [&then, &usual(now)]);
        let after_next = self.after_next.as_mut().map(|horizon| {
            horizon.predict(known.load, [&then, &usual(now.saturating_add(self.reading))])
        });
        self.is_from_ended_readings = known.ended_at.is_some();
        Prediction { next, after_next, is_from_ended_readings: self.is_from_ended_readings }
    }
}

impl Scenario {
    /// `verifiers.confidence`, if the gate goes by a forecast's bound.
    #[doc(hidden)]
    pub fn confidence(&self) -> Option<f64> {
        self.world().reading.and(Some(self.settings().verifiers.confidence).filter(|it| *it > 0.0))
    }

    /// Whether the executor undoes the changes that would do harm on that bound.
    #[doc(hidden)]
    pub fn watches(&self) -> bool {
        self.executor().watch && self.executor().rollback && self.confidence().is_some()
    }
}
