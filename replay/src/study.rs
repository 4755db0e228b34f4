//! Many runs at once. The results never depend on the number of threads.

pub(crate) mod assess;
mod axis;
mod compare;
mod group;
mod ranking;
pub(crate) mod search;
mod seeds;
pub mod stats;
mod store;
mod sweep;
pub(crate) mod tune;

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use rayon::prelude::*;

pub use self::axis::Axis;
pub(crate) use self::compare::check_margin;
pub use self::compare::{Comparison, Contrast, Lineup, UnsafeContrast};
pub use self::group::Group;
pub(crate) use self::group::series;
pub use self::ranking::Budgeted;
pub use self::seeds::Seeds;
pub use self::sweep::{Point, Shard, Sweep};
use crate::run::error::refuse;
use crate::run::team::summarize_together;
use crate::{Error, Subject, Summary};

/// Told how many runs are done, and of how many.
type Progress = Arc<dyn Fn(usize, usize) + Send + Sync>;

/// How to carry out many runs.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Study {
    /// Threads, or 0 for one a core.
    pub jobs: usize,
    /// A folder that keeps each run's summary, under a key of all that determines the run. What
    /// is there is not run again.
    pub store: Option<PathBuf>,
    /// A folder that keeps each run's trace.
    pub keep: Option<PathBuf>,
    /// Told how many runs are done, and of how many, as each one ends. An assessment also tells it
    /// when its first begins.
    pub progress: Option<Progress>,
    /// Setting this ends the study with [`Error::Interrupted`].
    pub stop: Arc<AtomicBool>,
    reused: Arc<AtomicUsize>,
    /// Whether its threads have been started, and this is one of them.
    is_in_pool: bool,
    /// The trials that have ended and those expected, if `progress` counts trials and not steps.
    trials: Option<(Arc<AtomicUsize>, usize)>,
    /// The load of all its trials, if they share one.
    load: Option<Arc<prga_model::PreparedLoad>>,
}

impl Study {
    /// The most runs in one study.
    pub const MOST_RUNS: usize = 100_000;
    const MOST_JOBS: usize = 1_024;
    /// Each run of a team has its own network in memory.
    const LARGEST_TEAM: usize = 12;

    /// How many runs were found in the store so far, and not made again.
    pub fn reused(&self) -> usize {
        self.reused.load(Ordering::Relaxed)
    }

    /// Makes `count` runs, each hashed as if it were made alone, and gives them in order.
    pub(crate) fn run_all(
        &self,
        count: usize,
        subject: impl Fn(usize) -> Result<Subject, Error> + Sync,
    ) -> Result<Vec<Summary>, Error> {
        self.prepare_folders()?;
        self.map(count, |place| self.run_one(&subject(place)?))
    }

    /// The same, where runs with the same `kinds` have the same inputs, and can share them.
    pub(crate) fn run_in_teams(
        &self,
        kinds: &[usize],
        subject: impl Fn(usize) -> Result<Subject, Error> + Sync,
    ) -> Result<Vec<Summary>, Error> {
        let mut places = Vec::from_iter(0..kinds.len());
        places.sort_by_key(|&place| kinds[place]);
        let size = kinds
            .len()
            .div_ceil(self.in_pool(|_| rayon::current_num_threads())?)
            .clamp(1, Self::LARGEST_TEAM);
        let alike = places.chunk_by(|&one, &next| kinds[one] == kinds[next]);
        let teams = Vec::from_iter(
            alike.flat_map(|it| it.chunks(it.len().div_ceil(it.len().div_ceil(size)))),
        );
        let (quiet, done) = (Self { progress: None, ..self.clone() }, AtomicUsize::new(0));
        let summaries = quiet.map(teams.len(), |team| {
            let subjects =
                teams[team].iter().map(|&it| subject(it)).collect::<Result<Vec<_>, _>>()?;
            let summaries = summarize_together(&subjects, &self.stop)?;
            let done = done.fetch_add(subjects.len(), Ordering::Relaxed) + subjects.len();
            self.progress.iter().for_each(|progress| progress(done, kinds.len()));
            Ok(summaries)
        })?;
        let mut placed = Vec::from_iter(places.iter().zip(summaries.into_iter().flatten()));
        placed.sort_by_key(|(place, _)| **place);
        Ok(placed.into_iter().map(|(_, summary)| summary).collect())
    }

    /// Of several failures, it is always the earliest that is reported.
    pub(crate) fn map<T: Send>(
        &self,
        count: usize,
        work: impl Fn(usize) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        check_size(Some(count))?;
        let (done, first_failure) = (AtomicUsize::new(0), AtomicUsize::new(usize::MAX));
        let attempt = |place: usize| {
            if place > first_failure.load(Ordering::Relaxed) || self.stop.load(Ordering::Relaxed) {
                return Err(Error::Interrupted);
            }
            let result = work(place);
            if result.is_err() {
                first_failure.fetch_min(place, Ordering::Relaxed);
            } else if let (Some(progress), None) = (&self.progress, &self.trials) {
                progress(done.fetch_add(1, Ordering::Relaxed) + 1, count);
            }
            result
        };
        let places = (0..count).into_par_iter().with_max_len(1);
        let results: Vec<_> = self.in_pool(|_| places.map(attempt).collect())?;
        results.into_iter().collect()
    }

    /// A copy whose progress is that of all its trials, of which about `expected` will be made.
    pub(crate) fn counting_trials(&self, expected: usize) -> Self {
        self.progress.iter().for_each(|progress| progress(0, expected));
        Self { trials: Some((Arc::default(), expected)), ..self.clone() }
    }

    pub(crate) fn count_trial(&self) {
        if let (Some(progress), Some((done, expected))) = (&self.progress, &self.trials) {
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            progress(done, (done + 1).max(*expected));
        }
    }

    /// Does `work` on its threads. The study that `work` is given shares them.
    pub(crate) fn in_pool<T: Send>(
        &self,
        work: impl FnOnce(&Self) -> T + Send,
    ) -> Result<T, Error> {
        if self.is_in_pool {
            return Ok(work(self));
        } else if self.jobs > Self::MOST_JOBS {
            return refuse(format!("{} jobs are past the limit of {}", self.jobs, Self::MOST_JOBS));
        }
        match rayon::ThreadPoolBuilder::new().num_threads(self.jobs).build() {
            Ok(pool) => Ok(pool.install(|| work(&Self { is_in_pool: true, ..self.clone() }))),
            Err(error) => refuse(format!("cannot start the threads: {error}; lower --jobs")),
        }
    }
}

/// `None` stands for a number of runs too large to count.
pub(crate) fn check_size(runs: Option<usize>) -> Result<usize, Error> {
    match runs {
        Some(runs) if runs <= Study::MOST_RUNS => Ok(runs),
        _ => refuse(format!(
            "the study has {} runs, past the limit of {}; use fewer values or seeds",
            runs.map_or("too many".to_owned(), |runs| runs.to_string()),
            Study::MOST_RUNS
        )),
    }
}

impl fmt::Debug for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = f.debug_struct("Study");
        shown.field("jobs", &self.jobs).field("store", &self.store).field("keep", &self.keep);
        shown.finish_non_exhaustive()
    }
}
