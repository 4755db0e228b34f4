//! Where and when two runs on the same load part, cell by cell.

use std::sync::mpsc::channel;

use prga_model::records::Share;
use prga_model::{Scenario, Time};
use serde::Serialize;

use super::history::{self, Reading};
use crate::run::error::refuse;
use crate::{Error, Subject, When};

/// So many are kept, the largest first.
const MOST_KEPT: usize = 10_000;
const ROUNDING: f64 = 1e-9;

/// The keys that say what the network is.
const LAYOUT: [&str; 9] = [
    "use_case",
    "clock.start_unix_s",
    "network.lasting",
    "network.cells",
    "network.sites",
    "network.relations",
    "network.neighbours",
    "network.ring_neighbours",
    "network.slices",
];

/// Readings in a row in which one cell or slice fares otherwise in a run than in an earlier one.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Divergence {
    /// Its name.
    pub cell: String,
    /// When the first reading begins.
    pub from: When,
    /// When the last ends.
    pub until: When,
    /// The change in its minutes of harm.
    pub harm_min: f64,
    /// The change in its minutes asleep.
    pub asleep_min: f64,
    /// The change in the energy that it saves, as a share of what it would have used in that time.
    pub energy_saving_pct: Option<f64>,
}

/// Each is a sum over minutes.
#[derive(Clone, Copy, Default)]
struct Sums {
    harm: f64,
    asleep: f64,
    saved: f64,
    baseline: f64,
}

/// One reading of one run.
struct ReadingSums {
    span: [Time; 2],
    load: Vec<Share>,
    cells: Vec<Sums>,
}

impl ReadingSums {
    fn new(reading: &Reading, scenario: &Scenario) -> Self {
        let (clock, mut cells) = (scenario.clock(), vec![Sums::default(); reading.load.len()]);
        reading.each_interval(|it| {
            let (sums, minutes) = (&mut cells[it.object], clock.minutes(it.epochs));
            let (kpis, baseline) = (it.state.kpis, it.state.baseline);
            sums.harm += minutes * f64::from(kpis.is_harmed(&baseline));
            sums.asleep += minutes * f64::from(kpis.is_asleep);
            sums.saved += minutes * (baseline.power - kpis.power);
            sums.baseline += minutes * baseline.power;
        });
        let span = [0, reading.epochs].map(|it| clock.start_of(reading.first_epoch + it));
        Self { span, load: reading.load.clone(), cells }
    }
}

#[derive(Clone, Copy)]
struct Span {
    cell: u32,
    span: [Time; 2],
    change: Sums,
}

impl Span {
    /// A cell that only takes more traffic draws more, which says nothing new.
    fn is_telling(&self) -> bool {
        self.change.harm.abs().max(self.change.asleep.abs()) > ROUNDING
    }

    fn size(&self) -> [f64; 3] {
        [self.change.harm, self.change.asleep, self.change.saved].map(f64::abs)
    }

    fn goes_on_as(&self, next: &Self) -> bool {
        self.span[1] == next.span[0]
            && self.is_telling() == next.is_telling()
            && self.change.harm * next.change.harm >= 0.0
            && self.change.asleep * next.change.asleep >= 0.0
    }
}

/// Joins each cell's differences over the readings.
struct Spans {
    open: Vec<Option<Span>>,
    closed: Vec<Span>,
}

impl Spans {
    fn add(&mut self, before: &ReadingSums, after: &ReadingSums) {
        for (cell, (old, new)) in (0..).zip(before.cells.iter().zip(&after.cells)) {
            let (harm, asleep, saved) =
                (new.harm - old.harm, new.asleep - old.asleep, new.saved - old.saved);
            let change = Sums { harm, asleep, saved, baseline: new.baseline };
            let next = Span { cell, span: after.span, change };
            match &mut self.open[cell as usize] {
                _ if !next.is_telling() && saved.abs() <= ROUNDING * new.baseline => {}
                Some(open) if open.goes_on_as(&next) => {
                    open.span[1] = next.span[1];
                    open.change.harm += harm;
                    open.change.asleep += asleep;
                    open.change.saved += saved;
                    open.change.baseline += new.baseline;
                }
                open => self.closed.extend(open.replace(next)),
            }
        }
        if self.closed.len() > 2 * MOST_KEPT {
            self.trim();
        }
    }

    fn trim(&mut self) {
        self.closed.sort_by(|a, b| {
            let by_size = b.size().partial_cmp(&a.size()).unwrap_or(std::cmp::Ordering::Equal);
            by_size.then((a.span, a.cell).cmp(&(b.span, b.cell)))
        });
        self.closed.truncate(MOST_KEPT);
    }

    fn finish(mut self, scenario: &Scenario) -> Vec<Divergence> {
        self.closed.extend(self.open.iter().flatten());
        if self.closed.iter().any(Span::is_telling) {
            self.closed.retain(Span::is_telling);
        }
        self.trim();
        let rounded = |value: f64| (value * 1e6).round() / 1e6 + 0.0;
        let divergence = |Span { cell, span: [from, until], change }| Divergence {
            cell: scenario.directory().name(cell).to_owned(),
            from: When::of(scenario, from),
            until: When::of(scenario, until),
            harm_min: rounded(change.harm),
            asleep_min: rounded(change.asleep),
            energy_saving_pct: (change.baseline > 0.0)
                .then(|| rounded(100.0 * change.saved / change.baseline)),
        };
        self.closed.into_iter().map(divergence).collect()
    }
}

/// Says how two readings are not of the same load, if they are not.
fn mismatch(pair: [Option<&ReadingSums>; 2], scenario: &Scenario) -> Option<String> {
    let when = |it: &ReadingSums| When::of(scenario, it.span[0]);
    let remedy = "give both runs the same --from and --until";
    let [before, after] = match pair {
        [Some(before), Some(after)] if before.span == after.span => [before, after],
        [one, other] => {
            let first = one.into_iter().chain(other).min_by_key(|it| it.span)?;
            return Some(format!("they cover different times from {} on; {remedy}", when(first)));
        }
    };
    let cell = before.load.iter().zip(&after.load).position(|(old, new)| old != new)?;
    Some(format!(
        "at {} the load of `{}` is {} in one and {} in the other; give both runs the same load, \
         seed and stress",
        when(after),
        scenario.directory().name(cell as u32),
        before.load[cell].fraction(),
        after.load[cell].fraction()
    ))
}

fn compare(
    after: &Subject,
    earlier: impl Fn() -> Option<ReadingSums>,
) -> Result<Vec<Divergence>, Error> {
    let scenario = after.scenario();
    let mut spans =
        Spans { open: vec![None; scenario.directory().names().len()], closed: Vec::new() };
    let require_alike = |pair: [Option<&ReadingSums>; 2]| {
        mismatch(pair, scenario)
            .map_or(Ok(()), |why| refuse(format!("the two runs are not of the same load: {why}")))
    };
    history::walk(after, (), |reading| {
        let (before, after) = (earlier(), ReadingSums::new(reading, scenario));
        require_alike([before.as_ref(), Some(&after)])?;
        before.iter().for_each(|before| spans.add(before, &after));
        Ok(())
    })?;
    require_alike([earlier().as_ref(), None])?;
    Ok(spans.finish(scenario))
}

/// The largest first. Runs that are not of the same load and layout are refused.
pub(crate) fn divergences(before: &Subject, after: &Subject) -> Result<Vec<Divergence>, Error> {
    let differing = before.scenario().differences(after.scenario()).into_iter().map(|it| it.0);
    if let Some(key) = differing.into_iter().find(|key| LAYOUT.contains(&key.as_str())) {
        return refuse(format!(
            "the two runs are not of the same load and layout, since `{key}` differs; run both \
             on the same files"
        ));
    }
    // The two go side by side, so memory does not grow with their length.
    std::thread::scope(|scope| {
        let ((sender, earlier), (request, requests)) = (channel(), channel());
        let walking = scope.spawn(move || {
            // The other side asks for no more once it has failed.
            let await_request = || requests.recv().or(Err(Error::Interrupted));
            await_request()?;
            history::walk(before, (), |reading| {
                drop(sender.send(ReadingSums::new(reading, before.scenario())));
                await_request()
            })
        });
        // With no request in advance, only one of the two threads works at a time.
        let in_advance = if after.monitor().threads() > 1 { 2 } else { 0 };
        (0..in_advance).for_each(|_| _ = request.send(()));
        let found = compare(after, move || {
            _ = request.send(());
            earlier.recv().ok()
        });
        match walking.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)) {
            Err(Error::Interrupted) if !before.monitor().is_cancelled() => found,
            walked => walked.and(found),
        }
    })
}
