//! Where the load comes from. What is not measured is generated from a daily curve, a level for each
//! object, correlated noise and bursts.

use std::f64::consts::TAU;
use std::sync::Arc;

use prga_sim::{Stream, Time};

use super::MeasuredLoad;
use crate::Scenario;
use crate::records::Share;
use crate::scenario::LoadKeys;

const DAY: Time = Time::from_secs(86_400);

/// A burst smaller than this is over. Letting it decay for ever would reach subnormal numbers,
/// which are slow.
const SPENT_BURST: f64 = 1e-6;

/// Measured load where there is any, and generated load for the other objects.
#[derive(Clone)]
pub(super) struct LoadSource {
    generator: LoadGenerator,
    measured: Option<Arc<MeasuredLoad>>,
}

impl LoadSource {
    pub(super) fn new(scenario: &Scenario, seed: u64, measured: Option<Arc<MeasuredLoad>>) -> Self {
        let (start, objects) =
            (scenario.clock().start_of_day(), scenario.directory().names().len());
        Self {
            generator: LoadGenerator::new(&scenario.settings().load, start, objects, seed),
            measured,
        }
    }

    pub(super) fn measured(&self) -> Option<&MeasuredLoad> {
        self.measured.as_deref()
    }

    /// Fills in the load from `start` on, which is `row` of the measurements.
    pub(super) fn fill(&mut self, row: u64, start: Time, load: &mut [Share]) {
        if !self.measured().is_some_and(MeasuredLoad::covers_all) {
            self.generator.fill(start, load);
        }
        if let Some(measured) = self.measured() {
            measured.fill(row, load);
        }
    }
}

#[derive(Clone, Copy)]
struct ObjectLoad {
    level: f64,
    noise: f64,
    burst: f64,
}

#[derive(Clone)]
struct LoadGenerator {
    settings: LoadKeys,
    /// The time of day at which the run starts.
    start: Time,
    sources: Vec<ObjectLoad>,
    noise: Stream,
    bursts: Stream,
    /// The weights of the shared and the own innovation that keep the noise's variance at 1.
    innovation: (f64, f64),
}

impl LoadGenerator {
    fn new(settings: &LoadKeys, start: Time, objects: usize, seed: u64) -> Self {
        // The levels belong to the network, not to the seed, and the golden ratio spreads any
        // number of them evenly.
        const GOLDEN_STEP: f64 = 0.618_033_988_749_894_9;
        let level = |object: usize| {
            1.0 + settings.level_spread * (2.0 * ((0.5 + object as f64 * GOLDEN_STEP) % 1.0) - 1.0)
        };
        let fresh = 1.0 - settings.noise_memory * settings.noise_memory;
        Self {
            settings: settings.clone(),
            start,
            sources: (0..objects)
                .map(|object| ObjectLoad { level: level(object), noise: 0.0, burst: 0.0 })
                .collect(),
            noise: Stream::new(seed, "load-noise"),
            bursts: Stream::new(seed, "load-bursts"),
            innovation: (
                (fresh * settings.noise_shared).sqrt(),
                (fresh * (1.0 - settings.noise_shared)).sqrt(),
            ),
        }
    }

    fn fill(&mut self, at: Time, load: &mut [Share]) {
        // Local copies stay in registers through the loop.
        let (settings, mut noise, mut bursts) =
            (self.settings.clone(), self.noise.clone(), self.bursts.clone());
        let time_of_day = (at.saturating_add(self.start).as_nanos() % DAY.as_nanos()) as f64
            / DAY.as_nanos() as f64;
        let curve = settings.mean
            * (1.0
                + settings.daily_swing
                    * libm::cos(TAU * (time_of_day - settings.peak_hour / 24.0)));
        let shared = self.innovation.0 * noise.bell();
        for (source, load) in self.sources.iter_mut().zip(load) {
            source.noise =
                settings.noise_memory * source.noise + shared + self.innovation.1 * noise.bell();
            source.burst =
                if source.burst > SPENT_BURST { settings.burst_memory * source.burst } else { 0.0 };
            if bursts.chance(settings.burst_probability) {
                source.burst += settings.burst_size;
            }
            *load = Share::from_fraction(
                curve * source.level * (1.0 + settings.noise * source.noise) + source.burst,
            );
        }
        (self.noise, self.bursts) = (noise, bursts);
    }
}
