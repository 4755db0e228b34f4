//! One time line for the load and the log. The load's start is the run's, and the log is placed
//! against it here, whatever kind of time each has.

use prga_model::Time;

use super::{DAY_NS, Kind, SECOND_NS, Stamp, Zone, days};

/// Where a run's clock starts, among the times of the file that it starts with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    pub(crate) start: Stamp,
    /// How long the load lasts, if that is known.
    pub(crate) span_ns: Option<i64>,
    /// The load's usual time between readings.
    pub(crate) step_ns: Option<i64>,
    /// From the start to the first wrong clock that was cut out of the load.
    pub(crate) jump_ns: Option<i64>,
}

impl Origin {
    /// A start that is known from elsewhere than a file.
    pub fn at_unix_ns(ns: i64) -> Self {
        Self { start: Stamp { kind: Kind::Calendar, ns, ..Stamp::default() }, ..Self::default() }
    }

    /// That of a run with no dates.
    pub fn at_time_of_day(time: Time) -> Self {
        let start = Stamp { kind: Kind::TimeOfDay, ns: time.as_nanos(), ..Stamp::default() };
        Self { start, ..Self::default() }
    }

    /// The start, among times of its own kind.
    pub fn start_ns(self) -> i64 {
        self.start.ns
    }

    /// The time of its own kind that comes so long after the start.
    pub(crate) fn after(self, span: Time) -> Stamp {
        Stamp { ns: self.start.ns.saturating_add(span.as_nanos()), ..self.start }
    }

    /// The start, if it has a date.
    pub fn unix_ns(self) -> Option<i64> {
        self.start.is_calendar().then_some(self.start.ns)
    }

    /// What is added to the start's time of day in UTC, or to midnight if it has no date, to get
    /// the time of day on the file's own clock.
    pub fn day_offset(self) -> Time {
        Time::from_nanos(match self.start.kind {
            Kind::Calendar => self.start.offset_ns(),
            Kind::TimeOfDay => self.start.ns.rem_euclid(DAY_NS),
            Kind::Seconds | Kind::Steps => 0,
        })
    }

    /// The whole days by which rising times must move for the most of them to meet the load, and
    /// whether other days would do as well.
    fn best_day(self, times: &[i64]) -> (i64, bool) {
        let (Some(first), Some(last)) = (times.first(), times.last()) else { return (0, false) };
        let (start, end) =
            (self.start.ns, self.start.ns.saturating_add(self.span_ns.unwrap_or(DAY_NS)));
        let met = |day: i64| {
            let before =
                |edge: i64| times.partition_point(|it| it.saturating_add(day * DAY_NS) < edge);
            before(end) - before(start)
        };
        let days = (start - last).div_euclid(DAY_NS)..=(start - first).div_euclid(DAY_NS) + 2;
        let most = days.clone().map(met).max().unwrap_or(0);
        // Of equals, one on which the log does not begin before the load.
        let mut best = Vec::from_iter(days.filter(|day| met(*day) == most));
        best.sort_by_key(|day| first + day * DAY_NS < start);
        (best[0], most > 0 && best.len() > 1)
    }
}

/// A log's times on the run's clock.
pub(crate) struct Placement {
    pub(crate) origin: Origin,
    /// In the order of the stamps. Those before the start are negative.
    pub(crate) times_ns: Vec<i64>,
    /// What had to be assumed.
    pub(crate) caveats: Vec<String>,
}

/// Places a log's times, which are in the file's order and not none, against the `load`. With no
/// load, a log that has a date or a time of day starts the run, in the epoch of its first intent.
/// `zone` is that of its times of day. Seconds that `may_be_of_the_run` stay as they are if they
/// begin before the load's.
pub(crate) fn place(
    mut stamps: Vec<Stamp>,
    zone: Option<&Zone>,
    load: Option<Origin>,
    epoch_ns: i64,
    may_be_of_the_run: bool,
) -> Placement {
    days::follow_clocks_back(&mut stamps);
    // The earliest decides, so a run's own export stays on its clock however long it is.
    let mut first = stamps.iter().copied().min_by_key(|it| it.ns).unwrap_or_default();
    let mut times_ns = Vec::from_iter(stamps.iter().map(|it| it.ns));
    if first.kind == Kind::TimeOfDay {
        days::count_days(&mut times_ns, false);
        first.ns = times_ns.iter().copied().min().unwrap_or_default();
    }
    let whole_epochs_ns = first.ns - first.ns.rem_euclid(epoch_ns);
    let mut caveats = Vec::new();
    let mut assume = |caveat: &str| caveats.push(caveat.to_owned());
    let Some(origin) = load else {
        let is_counted = matches!(first.kind, Kind::Seconds | Kind::Steps);
        let start = Stamp { ns: if is_counted { 0 } else { whole_epochs_ns }, ..first };
        times_ns.iter_mut().for_each(|time| *time -= start.ns);
        return Placement { origin: Origin { start, ..Origin::default() }, times_ns, caveats };
    };

    use Kind::{Calendar, Seconds, Steps, TimeOfDay};
    let start = origin.start;
    let is_zoned = first.offset_s.is_some() || (first.kind == TimeOfDay && zone.is_some());
    if start.is_calendar() && matches!(first.kind, Calendar | TimeOfDay) && origin.span_ns.is_some()
    {
        match (start.offset_s.is_some(), is_zoned) {
            (true, false) => assume(&one_zone("load")),
            (false, true) => assume(&one_zone("log")),
            _ => {}
        }
    }
    // The instant of the log's own clock at which the run starts.
    let zero_ns = match (start.kind, first.kind) {
        (Calendar, Calendar) => start.ns,
        (Calendar, TimeOfDay) | (TimeOfDay, Calendar | TimeOfDay) => {
            let usual_s = zone.filter(|_| start.is_calendar()).map(|it| it.offset_s(start.ns));
            for (time, stamp) in times_ns.iter_mut().zip(&stamps) {
                *time += ahead_s(start, *stamp, usual_s) * SECOND_NS;
            }
            let mut rising = times_ns.clone();
            rising.sort_unstable();
            let (day, is_open) = origin.best_day(&rising);
            times_ns.iter_mut().for_each(|time| *time += day * DAY_NS);
            if let (Some(zone), Some(usual_s), None) = (zone, usual_s, first.offset_s) {
                follow_daylight_saving(&mut times_ns, zone, usual_s);
            }
            if is_open {
                assume(
                    "only times of day join it to the load, so it is placed on the first \
                     day on which it fits",
                );
            }
            start.ns
        }
        (Seconds | Steps, Seconds | Steps) if may_be_of_the_run && first.ns < start.ns => {
            assume("its times begin before the load's, so they count from the start of the run");
            0
        }
        (Seconds | Steps, Seconds | Steps) => start.ns,
        (Calendar | TimeOfDay, Seconds | Steps) => {
            assume("its times have no date or hour, so they count from the start of the load");
            0
        }
        (Seconds | Steps, TimeOfDay)
            if (0..origin.span_ns.unwrap_or(0)).contains(&(first.ns - start.ns)) =>
        {
            assume("the load has no date or hour, so its 0 is taken for midnight");
            start.ns
        }
        (Seconds | Steps, Calendar | TimeOfDay) => {
            assume("the load has no date or hour, so the two are taken to start together");
            whole_epochs_ns
        }
    };
    times_ns.iter_mut().for_each(|time| *time = time.saturating_sub(zero_ns));
    Placement { origin, times_ns, caveats }
}

fn one_zone(file: &str) -> String {
    format!(
        "times with no zone are taken as UTC, since only the {file} states a zone; --zone changes that"
    )
}

/// What takes a log's time to the load's clock, where one of the two has times of day alone.
fn ahead_s(load: Stamp, log: Stamp, usual_s: Option<i32>) -> i64 {
    i64::from(match (load.kind, log.kind) {
        (Kind::Calendar, _) => -log.offset_s.or(usual_s).unwrap_or(0),
        (_, Kind::Calendar) => load.offset_s.or(log.offset_s).unwrap_or(0),
        _ => load.offset_s.zip(log.offset_s).map_or(0, |(load, log)| load - log),
    })
}

/// Corrects times that were all taken to be `usual_s` ahead of UTC.
fn follow_daylight_saving(times_ns: &mut [i64], zone: &Zone, usual_s: i32) {
    for time in times_ns {
        let local_ns = *time + i64::from(usual_s) * SECOND_NS;
        *time = zone.instant(local_ns).map_or(*time, |it| it.ns);
    }
}
