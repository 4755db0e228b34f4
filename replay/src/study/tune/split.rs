//! The paired samples that settings are judged on: whole runs under some seeds, or days of one run.

use crate::study::search::{Halves, Ladder, Sample, Setting};
use crate::{Error, Seeds, Study, Subject};

#[derive(Clone, Copy)]
pub(super) enum Half {
    Search,
    Confirm,
}

enum Data {
    Seeds([Seeds; 2]),
    Days(Halves),
}

/// The data of a tuning, in its two halves.
pub(super) struct Split<'a> {
    study: &'a Study,
    pub(super) subject: Subject,
    data: Data,
    /// If the halves are days, which need not be alike.
    pub(super) commits_to_confirm: Option<f64>,
    hasher: blake3::Hasher,
}

impl<'a> Split<'a> {
    /// A trace, or a capture on measured load, would meet the same intents and load under any seed.
    pub(super) fn new(study: &'a Study, subject: &Subject, seeds: &Seeds) -> Result<Self, Error> {
        let varies = matches!(subject, Subject::Setup(setup)
            if setup.sources.capture.is_none() || setup.sources.load.is_none());
        let subject = subject.seeded(seeds[0]);
        let (data, commits_to_confirm) = if varies {
            (Data::Seeds([seeds.clone(), seeds.fresh()]), None)
        } else {
            let trial = study.trial(&subject, false)?;
            let halves = Halves::new(&trial.days);
            let commits = trial.on(&halves.confirm).map(|it| it.commits).sum();
            (Data::Days(halves), Some(commits))
        };
        Ok(Self { study, subject, data, commits_to_confirm, hasher: blake3::Hasher::new() })
    }

    pub(super) fn names(&self) -> [String; 2] {
        match &self.data {
            Data::Seeds(halves) => halves
                .each_ref()
                .map(|seeds| format!("seed{} {seeds}", if seeds.len() == 1 { "" } else { "s" })),
            Data::Days(halves) => halves.names(),
        }
    }

    /// How many whole days have intents, if the halves are days.
    pub(super) fn whole_days(&self) -> Option<usize> {
        if let Data::Days(halves) = &self.data { Some(halves.whole_days) } else { None }
    }

    pub(super) fn runs_hash(&self) -> String {
        self.hasher.finalize().to_hex().to_string()
    }

    /// The samples of each of some rising thresholds under the weights of `setting`.
    pub(super) fn samples(
        &mut self,
        setting: Setting,
        thresholds: &[f64],
        half: Half,
    ) -> Result<Vec<Vec<Sample>>, Error> {
        let (samples, hashes) = self.run(&self.subject, setting, thresholds, half, true)?;
        hashes.iter().for_each(|hash| _ = self.hasher.update(hash.as_bytes()));
        Ok(samples)
    }

    /// The same from the half that chooses, for runs that are only looked at on the way.
    pub(super) fn probe(
        &self,
        subject: &Subject,
        setting: Setting,
        thresholds: &[f64],
    ) -> Result<Vec<Vec<Sample>>, Error> {
        Ok(self.run(subject, setting, thresholds, Half::Search, false)?.0)
    }

    fn run(
        &self,
        subject: &Subject,
        setting: Setting,
        thresholds: &[f64],
        half: Half,
        is_hashed: bool,
    ) -> Result<(Vec<Vec<Sample>>, Vec<String>), Error> {
        let subjects = match &self.data {
            Data::Seeds(halves) => {
                halves[half as usize].iter().map(|seed| subject.seeded(*seed)).collect()
            }
            Data::Days(_) => vec![subject.clone()],
        };
        let ladders = self.study.map(subjects.len(), |place| {
            let mut ladder = Ladder::new(self.study, &subjects[place], setting, thresholds);
            ladder.is_hashed = is_hashed;
            ladder.climb()
        })?;
        let samples = (0..thresholds.len()).map(|rung| match &self.data {
            Data::Seeds(_) => ladders.iter().map(|ladder| ladder[rung].whole).collect(),
            Data::Days(halves) => {
                ladders[0][rung].on([&halves.search, &halves.confirm][half as usize]).collect()
            }
        });
        Ok((samples.collect(), ladders.iter().flatten().filter_map(|it| it.hash.clone()).collect()))
    }
}
