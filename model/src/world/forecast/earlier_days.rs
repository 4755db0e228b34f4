//! The last week's readings, for each object's usual load at a time of day.

use std::collections::VecDeque;
use std::sync::Arc;

use prga_sim::Time;

use super::DAY;
use crate::records::Share;
use crate::world::readings::Snapshot;

const DAYS: i64 = 7;
/// Stands for a load that was not measured.
const UNKNOWN: u16 = u16::MAX;

#[derive(Clone, Debug)]
struct Reading {
    from: Time,
    until: Time,
    load: Arc<[u16]>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct EarlierDays {
    readings: VecDeque<Reading>,
}

fn days_before(at: Time, days: i64) -> Time {
    at.saturating_sub(Time::from_nanos(days * DAY.as_nanos()))
}

impl EarlierDays {
    pub(super) fn add(&mut self, ended: Snapshot<'_>, until: Time) {
        let oldest_needed = days_before(ended.began_at, DAYS);
        while self.readings.pop_front_if(|it| it.until <= oldest_needed).is_some() {}
        let mut load = Vec::from_iter(ended.load.iter().map(|it| it.0.min(UNKNOWN - 1)));
        ended.filled.iter().for_each(|&object| load[object as usize] = UNKNOWN);
        self.readings.push_back(Reading { from: ended.began_at, until, load: load.into() });
    }

    /// Each object's mean load at this time of day, over the earlier days that measured it.
    pub(super) fn means(&self, at: Time, objects: usize) -> Vec<Option<f32>> {
        let (mut sums, mut counts) = (vec![0_u32; objects], vec![0_u32; objects]);
        for then in (1..=DAYS).map(|days| days_before(at, days)) {
            let place = self.readings.partition_point(|it| it.until <= then);
            let Some(reading) = self.readings.get(place).filter(|it| it.from <= then) else {
                continue;
            };
            for ((sum, count), &load) in sums.iter_mut().zip(&mut counts).zip(&*reading.load) {
                *sum += if load == UNKNOWN { 0 } else { u32::from(load) };
                *count += u32::from(load != UNKNOWN);
            }
        }
        let mean = |(sum, count): (u32, u32)| {
            (count > 0).then(|| sum as f32 / (count as f32 * Share::STEPS as f32))
        };
        sums.into_iter().zip(counts).map(mean).collect()
    }
}
