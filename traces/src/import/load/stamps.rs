//! The times that a series' order of rows settles.

use super::series::Series;
use super::{LoadOptions, LoadRemarks};
use crate::import::clock::{DAY_NS, Kind, SECOND_NS, Stamp, days};

/// Moves the readings of the second of two like hours to where they belong.
pub(super) fn follow_clocks_back(all: &mut [Series]) {
    for series in all.iter_mut().filter(|it| !it.in_repeated_hour.is_empty()) {
        let (mut open, readings) =
            (std::mem::take(&mut series.in_repeated_hour), &mut series.readings);
        if readings.first().map(|it| it.time_ns) > readings.last().map(|it| it.time_ns) {
            open.reverse();
        }
        let times = Vec::from_iter(open.iter().map(|(place, _)| readings[*place].time_ns));
        for ((place, again_s), _) in
            open.into_iter().zip(days::second_pass(&times)).filter(|it| it.1)
        {
            readings[place].time_ns += i64::from(again_s) * SECOND_NS;
        }
    }
}

/// Gives times of day their days. `first` is the first row's time.
pub(super) fn count_days(
    all: &mut [Series],
    first: Stamp,
    options: &LoadOptions,
    remarks: &mut LoadRemarks,
) {
    if first.kind != Kind::TimeOfDay {
        return;
    }
    let (mut latest_ns, mut passes_midnight) = (0, false);
    let mut within_a_day = Vec::new();
    for series in all {
        let mut times = Vec::from_iter(series.readings.iter().map(|it| it.time_ns));
        days::count_days(&mut times, options.repeats.is_none());
        series.readings.iter_mut().zip(&times).for_each(|(reading, time)| reading.time_ns = *time);
        series.check_evenness();
        let (start_ns, end_ns) =
            (times.iter().min().copied().unwrap_or(0), times.iter().max().copied().unwrap_or(0));
        latest_ns = latest_ns.max(end_ns);
        passes_midnight |= end_ns >= DAY_NS && end_ns - start_ns < DAY_NS;
        within_a_day.extend((end_ns < first.ns).then_some(series));
    }
    // A series that only begins after midnight has no step back of its own.
    for series in within_a_day.into_iter().filter(|_| passes_midnight) {
        series.readings.iter_mut().for_each(|it| it.time_ns += DAY_NS);
    }
    if latest_ns > DAY_NS || passes_midnight {
        let days = latest_ns / DAY_NS + 1;
        remarks.assume(format!(
            "times have no dates, so each step back is taken for the next day, which makes \
            {days} days"
        ));
    }
}
