//! What a cell draws, and what a cut in its power or antennas does.

use super::{least, ratio, share_of};
use crate::scenario::{Radio, median};
use crate::{Correction, Scenario};

/// A cell keeps at least this share of its power and of its antennas while it is awake.
const LEAST_FRACTION: f64 = 0.1;

/// TR 38.864 splits a cell's dynamic power into a part that only antennas change, and the rest.
const ANTENNA_POWER_SHARE: f64 = 0.4;

/// What an awake cell of the paper's world draws, by TR 38.864, for the shares of its antennas, its
/// bandwidth and its transmit power that are in use.
pub(super) fn active_power(radio: &Radio, antennas: f64, bandwidth: f64, power: f64) -> f64 {
    let Radio { micro_sleep_power, active_power, .. } = *radio;
    let scale = ANTENNA_POWER_SHARE + (1.0 - ANTENNA_POWER_SHARE) * least(bandwidth, 1.0) * power;
    micro_sleep_power + antennas * (active_power - micro_sleep_power) * scale
}

impl Scenario {
    /// Watts times epochs as kWh, unless power is in relative units.
    #[doc(hidden)]
    pub fn kwh(&self, watt_epochs: f64) -> Option<f64> {
        let has_watts = self.world().has_sectors && self.layout().has_watts;
        has_watts.then(|| watt_epochs * self.clock().minutes(1) / 60e3)
    }
}

/// What the operator's own sleeps save.
#[derive(Clone, Debug)]
pub(crate) struct OperatorsSleeps {
    scenario: Scenario,
    lines: Vec<Line>,
}

impl OperatorsSleeps {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        Self { scenario: scenario.clone(), lines: Line::of_cells(scenario) }
    }

    /// The power saved while the cells in `off` are off. A whole sector that is off is an outage,
    /// and saves nothing.
    pub(crate) fn saving(&self, off: &[u32]) -> f64 {
        let layout = self.scenario.layout();
        let is_slept = |&cell: &u32| layout.mates(cell).any(|it| off.binary_search(&it).is_err());

        let cells = off.iter().copied().filter(|&cell| (cell as usize) < self.lines.len());
        cells.filter(is_slept).map(|cell| self.of_cell(cell)).sum::<f64>() + 0.0
    }

    /// What an empty cell saves by sleeping.
    pub(crate) fn of_cell(&self, cell: u32) -> f64 {
        let line = &self.lines[cell as usize];
        line.awake(0.0, &Strength::WHOLE) - line.asleep
    }
}

/// What is left of a cell that is awake, as shares of the whole.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strength {
    pub(super) power: f64,
    pub(super) antennas: f64,
    /// The share of its offered load that it still reaches.
    pub(super) reach: f64,
    pub(super) capacity: f64,
}

impl Strength {
    pub(super) const WHOLE: Self = Self { power: 1.0, antennas: 1.0, reach: 1.0, capacity: 1.0 };

    pub(super) fn new(radio: &Radio, power_cut: i64, antenna_cut: i64) -> Self {
        let [power_cut, antenna_cut] =
            [power_cut, antenna_cut].map(|cut| least(share_of(cut), 1.0 - LEAST_FRACTION));
        Self {
            power: 1.0 - power_cut,
            antennas: 1.0 - antenna_cut,
            reach: 1.0 - radio.edge_share * power_cut,
            capacity: (1.0 - radio.power_capacity_loss * power_cut)
                * (1.0 - radio.antenna_capacity_loss * antenna_cut),
        }
    }
}

/// A cell's power as a straight line in its utilization.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    idle: f64,
    pub(super) slope: f64,
    /// The part of `idle` that no antenna cut saves.
    floor: f64,
    pub(super) asleep: f64,
}

impl Line {
    /// Each cell's own watts, or else the scenario's, or else those of the median cell. With no
    /// watts at all, the idle power of TR 38.864, and its slope unless `slope_share` gives one.
    pub(super) fn of_cells(scenario: &Scenario) -> Vec<Self> {
        let (radio, layout) =
            (scenario.settings().network.radio.unwrap_or_default(), scenario.layout());
        let dynamic = radio.active_power - radio.micro_sleep_power;
        let idle = radio.micro_sleep_power + ANTENNA_POWER_SHARE * dynamic;
        let floor_share = match scenario.corrects(Correction::CutsAboveSleep) {
            true => radio.sleep_share,
            false => ratio(radio.micro_sleep_power, idle),
        };
        let line = |idle: f64, slope: f64| Self {
            idle,
            slope,
            floor: floor_share * idle,
            asleep: radio.sleep_share * idle,
        };
        if !layout.has_watts {
            let slope = match radio.slope_share {
                0.0 => (1.0 - ANTENNA_POWER_SHARE) * dynamic,
                share => share * idle,
            };
            return vec![line(idle, slope); layout.sites.len()];
        }
        let usual =
            |stated: f64, median: Option<f64>| median.filter(|_| stated == 0.0).unwrap_or(stated);
        let idle = usual(radio.idle_w, median(&layout.sites, |site| site.idle_w));
        let slope = usual(radio.slope_w, median(&layout.sites, |site| site.slope_w));
        layout
            .sites
            .iter()
            .map(|it| line(it.idle_w.unwrap_or(idle), it.slope_w.unwrap_or(slope)))
            .collect()
    }

    pub(super) fn awake(&self, utilization: f64, strength: &Strength) -> f64 {
        let carrying = self.slope * least(utilization, 1.0) * strength.power;
        self.floor + strength.antennas * (self.idle - self.floor + carrying)
    }
}

/// Fits `idle + slope × min(load, 1)` to a cell's measured power, by least squares.
#[derive(Clone, Copy, Debug, Default)]
pub struct PowerFit {
    count: f64,
    mean_load: f64,
    mean_power: f64,
    load_squares: f64,
    power_squares: f64,
    products: f64,
}

impl PowerFit {
    /// A load that varies less than this says nothing of the slope.
    const LEAST_VARIANCE: f64 = 1e-8;

    /// Takes one reading.
    pub fn add(&mut self, load: f64, power: f64) {
        let load = least(load, 1.0);
        let (from_mean, from_mean_power) = (load - self.mean_load, power - self.mean_power);
        self.count += 1.0;
        self.mean_load += from_mean / self.count;
        self.mean_power += (power - self.mean_power) / self.count;
        self.load_squares += from_mean * (load - self.mean_load);
        self.power_squares += from_mean_power * (power - self.mean_power);
        self.products += from_mean * (power - self.mean_power);
    }

    /// The slope, unless the load hardly varies. It is never negative.
    pub fn slope(&self) -> Option<f64> {
        let varies = self.load_squares > Self::LEAST_VARIANCE * self.count;
        varies.then(|| (self.products / self.load_squares).max(0.0))
    }

    /// The sum of the squares of the line's errors, and the number of readings.
    pub fn misfit(&self) -> [f64; 2] {
        let explained = self.slope().unwrap_or_default() * self.products;
        [(self.power_squares - explained).max(0.0), self.count]
    }

    /// The idle power and the slope, if there was a reading. `usual_slope` stands in for one that
    /// the readings do not show.
    pub fn line(&self, usual_slope: f64) -> Option<(f64, f64)> {
        let mut slope = self.slope().unwrap_or(usual_slope);
        if slope * self.mean_load > self.mean_power {
            slope = self.mean_power / self.mean_load;
        }
        (self.count > 0.0).then(|| ((self.mean_power - slope * self.mean_load).max(0.0), slope))
    }
}
