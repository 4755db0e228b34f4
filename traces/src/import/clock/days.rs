//! What only the order of rows can tell: the day of a bare time, and which of two like hours is meant
//! when the clocks go back.

use std::cmp::Ordering;

use super::{DAY_NS, SECOND_NS, Stamp};
use crate::import::text::Set;

const HOUR_NS: i64 = 3600 * SECOND_NS;

/// Adds whole days to times of day, which are in the file's order. A step back of more than twelve
/// hours is a midnight. So is any other if `may_repeat` and the same times come round again.
pub(crate) fn count_days(times: &mut [i64], may_repeat: bool) {
    let steps = |test: fn(i64) -> bool| times.windows(2).filter(|it| test(it[1] - it[0])).count();
    let back = steps(|ns| (-DAY_NS / 2..0).contains(&ns));
    let on = steps(|ns| (1..DAY_NS / 2).contains(&ns));
    let is_newest_first = back > 2 * on;
    if is_newest_first {
        times.reverse();
    }
    let runs = Vec::from_iter(times.chunk_by(|a, b| a <= b));
    let changes = times.chunk_by(|a, b| a == b).count();
    let comes_round = may_repeat && Set::from_iter(&*times).len() < changes;
    // Rows in no order step back about every other time.
    let is_ordered = runs.len() <= 2
        || runs.len() * 3 <= changes
        || (comes_round && runs.iter().skip(1).all(|run| run[0] == runs[1][0]));
    let (mut day_ns, mut previous) = (0_i64, 0);
    for time in times.iter_mut().filter(|_| is_ordered) {
        if *time < previous && (comes_round || previous - *time > DAY_NS / 2) {
            day_ns = (day_ns + DAY_NS).min(i64::MAX / 4);
        }
        (previous, *time) = (*time, *time + day_ns);
    }
    if is_newest_first {
        times.reverse();
    }
}

/// Moves a log's times into the second of two like hours, from where they step back in the first.
pub(crate) fn follow_clocks_back(stamps: &mut [Stamp]) {
    let steps = |order| stamps.windows(2).filter(|it| it[0].ns.cmp(&it[1].ns) == order).count();
    let is_newest_first = steps(Ordering::Greater) > steps(Ordering::Less) + 1;
    for hour in stamps.chunk_by_mut(|a, b| a.again_s > 0 && b.again_s > 0) {
        let turns = |pair: &[Stamp]| {
            pair[1].ns != pair[0].ns && (pair[1].ns > pair[0].ns) == is_newest_first
        };
        let Some(last) = hour.windows(2).position(turns) else { continue };
        let (above, below) = hour.split_at_mut(last + 1);
        for stamp in if is_newest_first { above } else { below } {
            stamp.ns += i64::from(stamp.again_s) * SECOND_NS;
        }
    }
}

/// Which of one series' readings in such hours belong to the second, given their times in the order
/// of the clock. Of a time that is there twice, that is the second.
pub(crate) fn second_pass(times: &[i64]) -> Vec<bool> {
    let mut is_second = vec![false; times.len()];
    for place in 1..times.len() {
        let step_ns = times[place] - times[place - 1];
        is_second[place] = step_ns.abs() < 2 * HOUR_NS && (step_ns < 0 || is_second[place - 1]);
    }
    let mut places = Vec::from_iter(0..times.len());
    places.sort_by_key(|&place| times[place]);
    for alike in places.chunk_by(|&a, &b| times[a] == times[b]).filter(|it| it.len() % 2 == 0) {
        for (rank, &place) in alike.iter().enumerate() {
            is_second[place] = rank >= alike.len() / 2;
        }
    }
    is_second
}

/// Whether a time with no zone is in the small hours of a Sunday in spring or autumn, when clocks
/// go back.
pub(crate) fn may_be_put_back(local_ns: i64) -> bool {
    // Some zones go back at midnight, and so repeat the last hour of Saturday.
    let Ok(later) = jiff::Timestamp::from_nanosecond(i128::from(local_ns + HOUR_NS)) else {
        return false;
    };
    let shown = jiff::tz::Offset::UTC.to_datetime(later);
    shown.weekday() == jiff::civil::Weekday::Sunday
        && matches!(shown.month(), 3 | 4 | 10 | 11)
        && shown.hour() <= 5
}
