//! Systems or planners side by side, over common seeds.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::Serialize;

use super::group::series;
use super::stats::{self, LEAST_PAIRS, Paired};
use super::{Group, Seeds, Study, check_size};
use crate::run::error::refuse;
use crate::{Error, Setup, Subject, Summary};

/// Below this many seeds a percentile bootstrap's intervals are known to run narrow.
const AMPLE_SEEDS: usize = 10;

/// What to compare.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lineup {
    /// Each contender with its label. The first is held against each of the others.
    pub entries: Vec<(String, Setup)>,
    /// The seeds that all of them get.
    pub seeds: Seeds,
    /// The rise in the unsafe rate that still counts as non-inferior, in percentage points.
    pub margin_pp: f64,
    /// Keys to change for a second round, to see how each gap moves under stress.
    pub stress: Vec<(String, String)>,
}

impl Lineup {
    /// Over the paper's seeds, with its margin of 0.5 points.
    pub fn new(entries: Vec<(String, Setup)>) -> Self {
        Self { entries, seeds: Seeds::default(), margin_pp: 0.5, stress: Vec::new() }
    }
}

/// Contenders side by side.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The seeds.
    pub seeds: Seeds,
    /// The margin of non-inferiority, in percentage points.
    pub margin_pp: f64,
    /// Each contender's figures.
    pub groups: Vec<Group>,
    /// Each one's place by safe commits for each intent, and then by unsafe rate. Ties share one.
    pub ranks: Vec<usize>,
    /// The first contender against each of the others.
    pub contrasts: Vec<Contrast>,
    /// What the data cannot bear.
    pub notes: Vec<String>,
    /// Every run, by contender and then by seed.
    pub runs: Vec<Summary>,
    /// The same under stress, if any was asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stressed_runs: Vec<Summary>,
}

/// One contender less another.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Contrast {
    /// The first one's label.
    pub subject: String,
    /// The second's.
    pub baseline: String,
    /// Each metric's paired difference.
    pub metrics: BTreeMap<&'static str, Paired>,
    /// The tests of the unsafe rate.
    #[serde(rename = "unsafe")]
    pub unsafe_commits: UnsafeContrast,
    /// How much each metric's difference grows under stress, if any was asked for.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub delta_of_deltas: BTreeMap<&'static str, Paired>,
}

/// How two unsafe rates differ, in percentage points.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct UnsafeContrast {
    /// Of the rates pooled over seeds.
    pub difference_pp: Option<f64>,
    /// Its Agresti–Caffo interval.
    pub agresti_caffo: Option<[f64; 2]>,
    /// The two-sided p-value of Fisher's exact test.
    pub fisher_p: Option<f64>,
    /// The one-sided upper bound of the paired bootstrap over seeds.
    pub upper_bound_pp: Option<f64>,
    /// Whether that is below the margin. None if there are too few seeds or commits to tell.
    pub non_inferior: Option<bool>,
}

pub(crate) fn check_margin(margin_pp: f64) -> Result<(), Error> {
    if margin_pp > 0.0 && margin_pp <= 100.0 {
        return Ok(());
    }
    refuse(format!("the margin is {margin_pp}, but must be above 0 and at most 100 points"))
}

impl Study {
    /// Runs every contender on every seed.
    pub fn compare(&self, lineup: &Lineup) -> Result<Comparison, Error> {
        let Lineup { entries, seeds, margin_pp, stress } = lineup;
        check_margin(*margin_pp)?;
        if entries.is_empty() {
            return refuse("there is nothing to compare");
        }
        let mut subjects = Vec::from_iter(entries.iter().map(|(_, it)| Subject::from(it.clone())));
        if !stress.is_empty() {
            for place in 0..entries.len() {
                subjects.push(subjects[place].with(subjects[place].system(), stress)?);
            }
        }
        let count = check_size(subjects.len().checked_mul(seeds.len()))?;
        let mut runs = self.run_all(count, |place| {
            Ok(subjects[place / seeds.len()].seeded(seeds[place % seeds.len()]))
        })?;
        let stressed_runs = runs.split_off(entries.len() * seeds.len());

        let calm: Vec<&[Summary]> = runs.chunks(seeds.len()).collect();
        let stressed: Vec<&[Summary]> = stressed_runs.chunks(seeds.len()).collect();
        let groups: Vec<Group> = entries
            .iter()
            .zip(&calm)
            .map(|((label, _), it)| Group::new(label.clone(), it))
            .collect();
        let contrast = |other: usize| {
            let stressed = stressed.get(other).map(|runs| [stressed[0], runs]);
            Contrast::new(
                [&groups[0], &groups[other]],
                [calm[0], calm[other]],
                stressed,
                *margin_pp,
            )
        };
        let contrasts: Vec<Contrast> =
            self.in_pool(|| (1..groups.len()).into_par_iter().map(contrast).collect())?;
        Ok(Comparison {
            seeds: seeds.clone(),
            margin_pp: *margin_pp,
            ranks: ranks(&groups),
            notes: notes(lineup, &groups, &runs),
            groups,
            contrasts,
            runs,
            stressed_runs,
        })
    }
}

impl Contrast {
    fn new(
        [subject, baseline]: [&Group; 2],
        runs: [&[Summary]; 2],
        stressed: Option<[&[Summary]; 2]>,
        margin_pp: f64,
    ) -> Self {
        let (mut metrics, mut delta_of_deltas) = (BTreeMap::new(), BTreeMap::new());
        for name in subject.metrics.keys().filter(|name| baseline.metrics.contains_key(*name)) {
            let [a, b] = runs.map(|runs| series(runs, name));
            metrics.insert(*name, stats::paired(&a, &b));
            if let Some([c, d]) = stressed.map(|runs| runs.map(|runs| series(runs, name))) {
                delta_of_deltas.insert(*name, stats::delta_of_deltas([&c, &d], [&a, &b]));
            }
        }
        let (a, b) = (subject.unsafe_commits, baseline.unsafe_commits);
        let upper_bound_pp = metrics.get("unsafe_pct").and_then(|paired| paired.upper_bound);
        let enough = a.of.min(b.of) >= stats::commits_needed(margin_pp);
        let unsafe_commits = UnsafeContrast {
            difference_pp: a.pct.zip(b.pct).map(|(a, b)| a - b),
            agresti_caffo: stats::agresti_caffo((a.count, a.of), (b.count, b.of)),
            fisher_p: stats::fisher_exact((a.count, a.of), (b.count, b.of)),
            upper_bound_pp,
            non_inferior: upper_bound_pp.filter(|_| enough).map(|bound| bound < margin_pp),
        };
        let (subject, baseline) = (subject.label.clone(), baseline.label.clone());
        Self { subject, baseline, metrics, unsafe_commits, delta_of_deltas }
    }
}

fn ranks(groups: &[Group]) -> Vec<usize> {
    let merit = |group: &Group| {
        let yield_pct = group.metric("yield_pct").mean.unwrap_or_default();
        (yield_pct, -group.unsafe_commits.pct.unwrap_or_default())
    };
    let rank = |own| 1 + groups.iter().filter(|other| merit(other) > merit(own)).count();
    groups.iter().map(rank).collect()
}

fn notes(lineup: &Lineup, groups: &[Group], runs: &[Summary]) -> Vec<String> {
    let (seeds, needed) = (lineup.seeds.len(), stats::commits_needed(lineup.margin_pp));
    let mut notes = Vec::new();
    if seeds < LEAST_PAIRS {
        notes.push(format!(
            "Too few seeds for an interval over seeds: it takes {LEAST_PAIRS}, and there are {seeds}."
        ));
    } else if seeds < AMPLE_SEEDS {
        notes.push(format!("With only {seeds} seeds, bootstrap intervals are too narrow."));
    }
    for group in groups {
        let (label, commits) = (&group.label, group.committed.count);
        if commits == 0 {
            notes.push(format!("{label} commits nothing, so it has no TTFSA or unsafe rate."));
        } else if commits < needed && groups.len() > 1 {
            notes.push(format!(
                "{label} has {commits} commits, too few to judge a margin of {} points: it takes {needed}.",
                lineup.margin_pp
            ));
        }
    }
    if seeds > 1 && runs.iter().any(|it| it.sources.capture.is_some() && it.sources.load.is_some())
    {
        notes.push(
            "Every seed has the same intents and load, so the intervals cover only the luck of \
             the link and the bridge."
                .to_owned(),
        );
    }
    notes
}
