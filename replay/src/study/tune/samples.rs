//! The paired samples that thresholds are judged on: whole runs, or blocks of one run.

use std::sync::atomic::Ordering;

use prga_model::records::{Input, Output, Sink};
use prga_model::{Counts, Metrics, Tally};
use prga_traces::TraceWriter;

use crate::{Error, Seeds, Study, Subject};

/// Half of them search and half confirm, like the paper's ten seeds each.
const BLOCKS: u64 = 20;

/// Sums over some intents.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sample {
    pub(super) intents: f64,
    pub(super) commits: f64,
    pub(super) unsafe_commits: f64,
    pub(super) latency_ms: f64,
    pub(super) bytes: f64,
    pub(super) recovery_cost: f64,
    pub(super) harm_min: Option<f64>,
}

impl Sample {
    fn new(counts: &Counts, metrics: &Metrics) -> Self {
        let commits = counts.commits as f64;
        // Both are sums of whole numbers, so rounding takes away only the mean's error.
        let sum = |mean: Option<f64>| (mean.unwrap_or_default() * commits).round();
        Self {
            intents: counts.intents as f64,
            commits,
            unsafe_commits: counts.unsafe_commits as f64,
            latency_ms: sum(metrics.ttfsa_ms),
            bytes: sum(metrics.bytes_per_commit),
            recovery_cost: metrics.recovery_cost.unwrap_or_default(),
            harm_min: metrics.harm_min,
        }
    }

    fn since(self, earlier: Self) -> Self {
        Self {
            intents: self.intents - earlier.intents,
            commits: self.commits - earlier.commits,
            unsafe_commits: self.unsafe_commits - earlier.unsafe_commits,
            latency_ms: self.latency_ms - earlier.latency_ms,
            bytes: self.bytes - earlier.bytes,
            recovery_cost: self.recovery_cost - earlier.recovery_cost,
            harm_min: self.harm_min.map(|it| it - earlier.harm_min.unwrap_or_default()),
        }
    }
}

/// A tally that notes its sums at the end of each block.
struct Blocks {
    tally: Tally,
    first_epoch: u64,
    epochs: u64,
    so_far: Sample,
    samples: Vec<Sample>,
}

impl Blocks {
    fn close(&mut self) {
        let sums = Sample::new(self.tally.counts(), &self.tally.metrics());
        self.samples.push(sums.since(std::mem::replace(&mut self.so_far, sums)));
    }
}

impl Sink for Blocks {
    fn input(&mut self, input: &Input) {
        self.tally.input(input);
    }

    fn output(&mut self, output: &Output) {
        self.tally.output(output);
        if let Some(epoch) = output.epoch() {
            let counted = self.epochs.saturating_sub(self.first_epoch).max(1);
            let due = (epoch.saturating_sub(self.first_epoch) * BLOCKS / counted).min(BLOCKS - 1);
            while (self.samples.len() as u64) < due {
                self.close();
            }
        }
    }
}

/// The data of a tuning, in its two halves.
pub(super) struct Split<'a> {
    study: &'a Study,
    subject: Subject,
    /// None where the halves are blocks of time.
    seeds: Option<[Seeds; 2]>,
    /// The confirming blocks of each threshold that was searched.
    held_back: Vec<(f64, Vec<Sample>)>,
    hasher: blake3::Hasher,
}

impl<'a> Split<'a> {
    pub(super) fn new(study: &'a Study, subject: &Subject, seeds: &Seeds) -> Self {
        let varies = matches!(subject, Subject::Setup(setup)
            if setup.sources.capture.is_none() || setup.sources.load.is_none());
        Self {
            study,
            subject: subject.seeded(seeds[0]),
            seeds: varies.then(|| [seeds.clone(), seeds.fresh()]),
            held_back: Vec::new(),
            hasher: blake3::Hasher::new(),
        }
    }

    pub(super) fn names(&self) -> [String; 2] {
        match &self.seeds {
            Some(halves) => halves
                .each_ref()
                .map(|seeds| format!("seed{} {seeds}", if seeds.len() == 1 { "" } else { "s" })),
            None => ["odd", "even"].map(|half| {
                let seed = self.subject.header().seed();
                format!("the {half}-numbered of {BLOCKS} blocks of time under seed {seed}")
            }),
        }
    }

    pub(super) fn remedy(&self) -> &'static str {
        match self.seeds {
            Some(_) => "Give more seeds, or a wider margin.",
            None => {
                "Record a longer run, or widen the margin. With a scenario and only one of \
                 --intents and --load, seeds add evidence too."
            }
        }
    }

    pub(super) fn runs_hash(&self) -> String {
        self.hasher.finalize().to_hex().to_string()
    }

    /// Each threshold's samples, from the half that chooses.
    pub(super) fn search(&mut self, thresholds: &[f64]) -> Result<Vec<Vec<Sample>>, Error> {
        if let Some([seeds, _]) = self.seeds.clone() {
            return self.over_seeds(thresholds, &seeds);
        }
        let runs = self.study.map(thresholds.len(), |place| self.in_blocks(thresholds[place]))?;
        let mut searched = Vec::new();
        for (threshold, (samples, hash)) in thresholds.iter().zip(runs) {
            self.hasher.update(hash.as_bytes());
            let half = |first: usize| samples.iter().copied().skip(first).step_by(2).collect();
            searched.push(half(0));
            self.held_back.push((*threshold, half(1)));
        }
        Ok(searched)
    }

    /// The same from the other half, for thresholds that were searched.
    pub(super) fn confirm(&mut self, thresholds: &[f64]) -> Result<Vec<Vec<Sample>>, Error> {
        if let Some([_, seeds]) = self.seeds.clone() {
            return self.over_seeds(thresholds, &seeds);
        }
        let held = |wanted: &f64| self.held_back.iter().find(|(threshold, _)| threshold == wanted);
        Ok(thresholds.iter().filter_map(held).map(|(_, samples)| samples.clone()).collect())
    }

    fn at(&self, threshold: f64) -> Result<Subject, Error> {
        self.subject.with(self.subject.system(), &[("executor.tau_commit", threshold.to_string())])
    }

    fn over_seeds(&mut self, thresholds: &[f64], seeds: &Seeds) -> Result<Vec<Vec<Sample>>, Error> {
        let subjects: Vec<_> =
            thresholds.iter().map(|it| self.at(*it)).collect::<Result<_, _>>()?;
        let runs = self.study.run_all(subjects.len() * seeds.len(), |place| {
            Ok(subjects[place / seeds.len()].seeded(seeds[place % seeds.len()]))
        })?;
        for run in &runs {
            self.hasher.update(run.hashes.trace.as_bytes());
        }
        let samples = Vec::from_iter(runs.iter().map(|run| Sample::new(&run.counts, &run.metrics)));
        Ok(samples.chunks(seeds.len()).map(<[Sample]>::to_vec).collect())
    }

    fn in_blocks(&self, threshold: f64) -> Result<(Vec<Sample>, String), Error> {
        let subject = self.at(threshold)?;
        if self.study.keep.is_some() {
            self.study.keep_one(&subject)?;
        }
        let blocks = Blocks {
            tally: Tally::new(subject.scenario()),
            first_epoch: subject.scenario().clock().first_counted_epoch(),
            epochs: subject.epochs(),
            so_far: Sample::default(),
            samples: Vec::new(),
        };
        let mut sink = (TraceWriter::new(std::io::sink(), &subject.header())?, blocks);
        let (partial, sources) = subject.drive(&mut sink, |_| {
            if self.study.stop.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(true) }
        })?;
        let (writer, mut blocks) = sink;
        blocks.close();
        Ok((blocks.samples, writer.finish(partial, &sources)?.1.hashes.trace))
    }
}
