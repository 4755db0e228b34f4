//! The τ_commit at which an intent's path turns. Another threshold also changes earlier intents,
//! and with them the view that this one meets, so every claim is tried by a what-if on each side.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use prga_model::records::{GateReason, Input, Output, RejectReason, Sink, Triage, Triaged};
use prga_model::{Examiner, IntentRecord, Subrun, SubrunBuilder, System};
use prga_traces::{Header, Trace};
use serde::Serialize;

use crate::run::supply::Supply;
use crate::{Error, Subject};

/// Thresholds are searched in the risk's own steps of 10⁻⁹.
const STEPS: u64 = 1_000_000_000;
/// The parts into which 0 to 1 is cut when the intent's own risk is no guide.
const GRID: u64 = 20;

/// What τ_commit would have done to an intent.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Turning {
    /// A threshold at which the intent passes Stage 1, and 10⁻⁹ below which it does not.
    pub tau_commit: Option<f64>,
    /// The same in a sentence, or why there is none.
    pub text: String,
}

/// What a run under one threshold shows.
struct Probe {
    intent: u64,
    triaged: Option<Triaged>,
    threshold: u64,
    /// The thresholds between the nearest risks on either side, which would have changed nothing.
    alike: Range<u64>,
}

/// Whether the intent passes Stage 1 under a threshold, and the risk that decided if one did.
type Finding = (bool, Option<u64>);

impl Sink for Probe {
    fn input(&mut self, _: &Input) {}

    fn output(&mut self, output: &Output) {
        if let Output::Triaged(triaged) = output {
            self.see(triaged);
            self.triaged = self.triaged.or(Some(*triaged).filter(|it| it.intent == self.intent));
        }
    }
}

impl Probe {
    fn see(&mut self, triaged: &Triaged) {
        match triaged.local_risk.map(|risk| steps(*risk)) {
            Some(risk) if risk > self.threshold => self.alike.end = self.alike.end.min(risk),
            Some(risk) => self.alike.start = self.alike.start.max(risk),
            None => {}
        }
    }
}

struct Search<'a> {
    subject: Subject,
    /// Where settings last, all of its inputs that can affect the intent.
    subrun: Option<Subrun>,
    examiner: Examiner,
    record: &'a IntentRecord,
    found: Mutex<Vec<(Range<u64>, Finding)>>,
}

fn threshold(steps: u64) -> f64 {
    steps as f64 / STEPS as f64
}

fn steps(threshold: f64) -> u64 {
    (threshold * STEPS as f64).round() as u64
}

impl Search<'_> {
    fn probe(&self, at: u64) -> Result<Finding, Error> {
        let found = || self.found.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, finding)) = found().iter().find(|(alike, _)| alike.contains(&at)) {
            return Ok(*finding);
        }
        let Probe { triaged, alike, .. } = self.run(at)?;
        let risk = triaged.and_then(|it| self.examiner.commit_threshold(&self.record.arrival, &it));
        let finding =
            (triaged.is_some_and(|it| it.triage == Triage::Commit), risk.map(|it| steps(*it)));
        // ST-INV holds another figure than the local risk against the threshold.
        if self.subject.system() != System::StInv {
            found().push((alike, finding));
        }
        Ok(finding)
    }

    fn run(&self, at: u64) -> Result<Probe, Error> {
        let change = [("executor.tau_commit", threshold(at).to_string())];
        let intent = self.record.arrival.intent;
        let mut probe = Probe { intent, triaged: None, threshold: at, alike: 0..u64::MAX };
        let subject = self.subject.with(self.subject.system(), &change)?;
        let Some(subrun) = &self.subrun else {
            let goes_on = |probe: &mut Probe, _| Ok(probe.triaged.is_none());
            return subject.simulate(Supply::InTurn, probe, goes_on)?.0.finish();
        };
        probe.triaged = subrun.triage(subject.scenario(), subject.system(), |it| probe.see(it))?;
        Ok(probe)
    }

    fn turns_at(&self, at: u64) -> Result<bool, Error> {
        if at > STEPS {
            return Ok(false);
        }
        let below = || at.checked_sub(1).map(|it| self.probe(it)).transpose();
        let (own, below) = match self.subject.monitor().threads() {
            1 => (self.probe(at), below()),
            _ => rayon::join(|| self.probe(at), below),
        };
        Ok(own?.0 && below?.is_none_or(|(passes, _)| !passes))
    }

    /// Looks outwards from the recorded threshold for one that passes above one that does not.
    fn bracket(&self, current: u64, passed: bool) -> Result<Option<(u64, u64)>, Error> {
        let grid = (0..=GRID).map(|part| part * (STEPS / GRID));
        if passed {
            let mut passing = current;
            for at in grid.rev().filter(|at| *at < current) {
                if !self.probe(at)?.0 {
                    return Ok(Some((at, passing)));
                }
                passing = at;
            }
            return Ok(Some((0, 0)));
        }
        let (below, above): (Vec<_>, Vec<_>) = grid.partition(|at| *at <= current);
        for (mut failing, side) in [(current, above), (0, below)] {
            for at in side {
                if self.probe(at)?.0 {
                    return Ok(Some((failing, at)));
                }
                failing = at;
            }
        }
        Ok(None)
    }

    fn bisect(&self, (mut failing, mut passing): (u64, u64)) -> Result<u64, Error> {
        // The risk that a probe met is most often the answer, so it is tried before halving.
        if let Some(risk) = self.probe(passing)?.1.filter(|risk| *risk > failing)
            && self.turns_at(risk)?
        {
            return Ok(risk);
        }
        while passing - failing > 1 {
            let middle = failing.midpoint(passing);
            *(if self.probe(middle)?.0 { &mut passing } else { &mut failing }) = middle;
        }
        Ok(passing)
    }
}

/// Why no threshold can help, whatever the earlier intents do.
fn settled_reason(system: System, record: &IntentRecord, triaged: &Triaged) -> Option<String> {
    let (arrival, view) = (&record.arrival, triaged.view);
    if system.is_control() {
        return Some(format!("{system} never reads it"));
    }
    if let Triage::Reject(reason) = triaged.triage
        && reason != RejectReason::RiskFloor
        && !(view.handle_taken || view.key_seen)
    {
        return Some(format!("Stage 1 rejects it ({reason}) before it looks at any risk"));
    }
    let intent = arrival.proposal.intent()?;
    let reasons = [
        (
            intent.needs_upgrade,
            "its planner asked for verification, which makes evidence mandatory",
        ),
        (arrival.rival_intents > 0, "another party's intent holds its resource key"),
        (!intent.blocking_req.is_empty(), "it has an open prerequisite"),
    ];
    reasons.into_iter().find_map(|(holds, reason)| holds.then(|| reason.to_owned()))
}

pub(super) fn find(
    trace: &Trace,
    header: &Header,
    record: &IntentRecord,
    triaged: &Triaged,
    builder: Option<SubrunBuilder>,
) -> Result<Turning, Error> {
    let never = |text: String| Ok(Turning { tau_commit: None, text });
    if let Some(reason) = settled_reason(header.system(), record, triaged) {
        return never(format!("No τ_commit would have committed it at C0: {reason}."));
    }
    let subject = Subject::recorded(trace)?;
    if header.scenario().clock().epoch_of(record.arrival.at) >= subject.epochs() {
        return never("The trace ends inside its epoch, so no what-if can reach it.".to_owned());
    }
    let examiner = Examiner::new(header.scenario(), header.system());
    let own = examiner.commit_threshold(&record.arrival, triaged).map(|risk| steps(*risk));
    let target = record.arrival.proposal.intent().and_then(|it| it.target_scope.first()?.managed());
    let subrun =
        builder.zip(target).map(|(builder, target)| builder.narrow(header.scenario(), target));
    let search = Search { subject, subrun, examiner, record, found: Mutex::default() };
    let current = steps(*header.scenario().executor().tau_commit);

    let turn = match own {
        Some(own) if search.turns_at(own)? => Some(own),
        _ => search
            .bracket(current, triaged.triage == Triage::Commit)?
            .map(|bracket| search.bisect(bracket))
            .transpose()?,
    };
    let Some(turn) = turn else {
        let obstacle = match triaged.triage {
            Triage::Reject(reason) => format!("Stage 1 rejects it ({reason}) before that test"),
            Triage::Gate(reason) if reason != GateReason::MidRisk => {
                format!("{reason} gates it before that test")
            }
            _ => "a threshold that high lets earlier intents commit, which then gate it".to_owned(),
        };
        return never(format!(
            "No τ_commit would have committed it at C0, of those tried from 0 to 1 in steps of \
             0.05: {obstacle}."
        ));
    };
    let is_eager = header.system().is_eager();
    let passes = if is_eager { "passes Stage 1, whatever the votes," } else { "commits at C0" };
    let mut text = format!("It {passes} from τ_commit {}, and not just below.", threshold(turn));
    if own != Some(turn) {
        text += " Earlier intents go otherwise there, which changes the view that it meets.";
    }
    if header.scenario().executor().revalidate {
        text += " Revalidation may still reject it.";
    }
    Ok(Turning { tau_commit: Some(threshold(turn)), text })
}
