//! Bounds on a paired difference that keep their 95% with few samples and rare events. The
//! percentile bootstrap does not: with three seeds its bound holds three times in four.

use statrs::distribution::{ChiSquared, ContinuousCDF, StudentsT};

use super::{Paired, Spread};

/// A value for each sample whose mean is the ratio of the totals, and whose spread is that ratio's
/// to first order. A mean of the samples' own ratios would give a day of few commits too much say.
pub(crate) fn pooled(samples: &[[f64; 2]]) -> Vec<Option<f64>> {
    let [parts, total] = [0, 1].map(|side| samples.iter().map(|it| it[side]).sum::<f64>());
    let (ratio, mean) = (parts / total, total / samples.len() as f64);
    samples
        .iter()
        .map(|[part, whole]| (total > 0.0).then(|| ratio + (part - ratio * whole) / mean))
        .collect()
}

/// Student's interval and bound for one pooled ratio less another. Each sample is a part and a whole.
pub fn ratio_change(own: &[[f64; 2]], reference: &[[f64; 2]]) -> Paired {
    let (own, reference) = (pooled(own), pooled(reference));
    let spread =
        Spread::of(own.iter().zip(&reference).map(|(own, other)| Some((*own)? - (*other)?)));
    let reach = |level: f64| {
        let student = StudentsT::new(0.0, 1.0, spread.runs as f64 - 1.0).ok()?;
        Some((spread.mean?, student.inverse_cdf(level) * spread.sd? / (spread.runs as f64).sqrt()))
    };
    let base = Spread::of(reference).mean.filter(|base| *base != 0.0);
    Paired {
        pairs: spread.runs,
        difference: spread.mean,
        interval: reach(0.975).map(|(mean, reach)| [mean - reach, mean + reach]),
        upper_bound: reach(0.95).map(|(mean, reach)| mean + reach),
        change_pct: spread.mean.zip(base).map(|(change, base)| 100.0 * change / base.abs()),
    }
}

/// How one setting's unsafe rate differs from another's on the same inputs, in points. Each sample
/// is its unsafe commits and its commits.
///
/// Harm comes in bursts, so a few samples that miss one show both too low a rate and too little
/// spread. Student's bound is therefore moved out by the reach of the exact one for a Poisson count
/// of the commits in which the two differ. The larger of the two alone holds as little as 88%.
pub fn unsafe_change(own: &[[f64; 2]], reference: &[[f64; 2]]) -> Paired {
    let in_points = |samples: &[[f64; 2]]| {
        Vec::from_iter(samples.iter().map(|[part, whole]| [100.0 * part, *whole]))
    };
    let mut change = ratio_change(&in_points(own), &in_points(reference));
    let differing: f64 =
        own.iter().zip(reference).map(|(own, other)| (own[0] - other[0]).abs()).sum();
    let commits: f64 = own.iter().map(|it| it[1]).sum();
    let reach = |level: f64| {
        let most = ChiSquared::new(2.0 * differing + 2.0)
            .map_or(f64::INFINITY, |it| it.inverse_cdf(level) / 2.0);
        100.0 * (most - differing) / commits
    };
    change.upper_bound = change.upper_bound.map(|bound| bound + reach(0.95));
    change.interval = change.interval.map(|[low, high]| [low - reach(0.975), high + reach(0.975)]);
    change
}
