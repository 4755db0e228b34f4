//! A cell's measured power, held against its load.

use prga_model::PowerFit;

/// Another reading's power fits better if its mean squared error is under this share.
const BETTER: f64 = 0.7;
/// Fewer pairs for each cell may fit better by chance.
const LEAST_PAIRS: f64 = 8.0;

/// One row's time, its load as written, and its watts.
#[derive(Clone, Copy)]
pub(super) struct Measured {
    pub(super) time_ns: i64,
    pub(super) load: f64,
    pub(super) watts: f64,
}

/// How to pair a cell's rows.
#[derive(Clone, Copy)]
pub(super) struct Pairing {
    /// The load that means full.
    pub(super) full: f64,
    pub(super) step_ns: i64,
    /// The power stamped T belongs to the load stamped so many readings later.
    pub(super) shift: i32,
}

impl Pairing {
    /// `rows` are in the order of time.
    pub(super) fn fit(self, rows: &[Measured]) -> PowerFit {
        let load_of = |row: &Measured| {
            let wanted = row.time_ns.saturating_add(self.step_ns.saturating_mul(self.shift.into()));
            let slack = self.step_ns / 20;
            let near =
                rows.get(rows.partition_point(|it| it.time_ns < wanted.saturating_sub(slack)));
            near.filter(|it| it.time_ns <= wanted.saturating_add(slack)).map(|it| it.load)
        };
        let pair = |row: &Measured| {
            Some([if self.shift == 0 { row.load } else { load_of(row)? }, row.watts])
        };
        let mut pairs = Vec::from_iter(rows.iter().filter_map(pair));
        // Sorted, so that the order of rows cannot change the last bit of a sum.
        pairs.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        let mut fit = PowerFit::default();
        pairs.iter().for_each(|[load, watts]| fit.add(load / self.full, *watts));
        fit
    }

    /// Says so if power follows the load of the next reading, or of the last, clearly better.
    pub(super) fn doubt(self, cells: &[&[Measured]]) -> Option<String> {
        let error = |shift: i32| {
            let misfits = cells.iter().map(|rows| Self { shift, ..self }.fit(rows).misfit());
            let [squares, pairs] =
                misfits.fold([0.0; 2], |sum, it| [sum[0] + it[0], sum[1] + it[1]]);
            (pairs > 0.0 && pairs >= LEAST_PAIRS * cells.len() as f64).then(|| squares / pairs)
        };
        let own = error(self.shift).filter(|error| *error > 1e-9)?;
        let others = [(1, "later"), (-1, "earlier")].into_iter().filter_map(|(by, side)| {
            let shift = self.shift.saturating_add(by);
            Some((error(shift)?, shift, side))
        });
        let (least, shift, side) = others.min_by(|a, b| a.0.total_cmp(&b.0))?;
        (least < BETTER * own).then(|| {
            format!(
                "measured power follows the load of one reading {side} better, with a typical \
                 error of {:.3} W and not {:.3} W; if the two are stamped apart, pass \
                 `--load-power-shift {shift}`",
                least.sqrt(),
                own.sqrt()
            )
        })
    }
}
