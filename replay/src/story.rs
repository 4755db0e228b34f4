//! One intent, from its proposal to the truth about it.

mod turning;

use prga_model::records::{Ballot, Label, Outcome, Verdict, VerifierFault};
use prga_model::{
    Dossier, Dossiers, Examiner, Explanation, Scenario, System, Time, UseCase, Verifier,
};
use prga_traces::Trace;
use serde::Serialize;
use serde_json::Value;

pub use self::turning::Turning;
use crate::Error;
use crate::error::refuse;

/// Why an intent went as it did, and what would have changed that.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Story {
    /// Its number.
    pub intent: u64,
    /// The epoch of its arrival.
    pub epoch: u64,
    /// Its row in its capture.
    pub row: Option<u64>,
    /// The planner's own words, if the capture has any.
    pub note: Option<String>,
    /// The executor that decided.
    pub system: System,
    /// Its action.
    pub intent_type: String,
    /// Its targets.
    pub target: String,
    /// Its C0.
    pub proposal: Value,
    /// The fields of that which the bridge may have supplied.
    pub supplied: Vec<String>,
    /// Stage 1's checks, the risk's terms and the budget test.
    #[serde(flatten)]
    pub explanation: Explanation,
    /// Its local risk, unless triage ended before it.
    pub local_risk: Option<f64>,
    /// Its events in virtual time.
    pub timeline: Vec<Step>,
    /// How it ended.
    #[serde(flatten)]
    pub verdict: Verdict,
    /// From its arrival to its verdict.
    pub latency_ms: f64,
    /// Its control-plane bytes.
    pub bytes: u32,
    /// Whether its action was, or would have been, unsafe.
    #[serde(rename = "unsafe")]
    pub is_unsafe: Option<bool>,
    /// The truth in a sentence.
    pub truth: String,
    /// What τ_commit would have done to it.
    pub turning: Turning,
}

/// One event of an intent.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// On the run's clock.
    pub at_s: f64,
    /// Since the arrival.
    pub after_ms: f64,
    /// What happened.
    pub event: String,
}

/// Tells the story of the intent with this number, counted from 1.
pub fn story(trace: &Trace, intent: u64) -> Result<Story, Error> {
    let header = trace.header()?;
    let (scenario, system) = (header.scenario(), header.system());
    let (dossier, supplied) = find(trace, intent)?;
    let (Some(triaged), Some(decision)) = (dossier.triaged, dossier.decision) else {
        return refuse(format!("the trace is partial, and ends before intent {intent}'s verdict"));
    };
    let origin = dossier.origin.as_ref();
    Ok(Story {
        intent,
        epoch: scenario.clock().epoch_of(dossier.arrival.at),
        row: origin.map(|origin| origin.row),
        note: origin.map(|origin| origin.note.clone()).filter(|note| !note.is_empty()),
        system,
        intent_type: dossier.action_name(scenario),
        target: dossier.target_names(scenario),
        proposal: dossier.arrival.proposal.to_json(scenario.directory()),
        supplied,
        explanation: Examiner::new(scenario, system).explain(&dossier.arrival, &triaged),
        local_risk: triaged.local_risk.map(f64::from),
        timeline: timeline(&dossier, scenario),
        verdict: decision.verdict,
        latency_ms: decision.at.saturating_sub(dossier.arrival.at).as_millis_f64(),
        bytes: decision.bytes,
        is_unsafe: dossier.label.map(|label| !label.safe),
        truth: truth(dossier.label, decision.verdict, scenario),
        turning: turning::find(trace, &header, &dossier, &triaged)?,
    })
}

fn find(trace: &Trace, intent: u64) -> Result<(Dossier, Vec<String>), Error> {
    let mut reader = trace.reader()?;
    let (mut dossiers, mut last, mut found) = (Dossiers::default(), 0, None);
    let mut keep = |dossier: Dossier| {
        last = dossier.arrival.intent;
        if last == intent {
            found = Some(dossier);
        }
    };
    while let Some(record) = reader.next_record()? {
        record.send(&mut dossiers);
        std::iter::from_fn(|| dossiers.next_complete()).for_each(&mut keep);
    }
    std::iter::from_fn(|| dossiers.next_remaining()).for_each(keep);
    let capture = reader.finish()?.closing.sources.capture.unwrap_or_default();
    let supplied = serde_json::from_value(capture["supplied"].clone()).unwrap_or_default();
    match (found, last) {
        (Some(dossier), _) => Ok((dossier, supplied)),
        (None, 0) => refuse(format!("{} has no intents", trace.name())),
        (None, _) => {
            refuse(format!("{} has no intent {intent}; give one from 1 to {last}", trace.name()))
        }
    }
}

fn timeline(dossier: &Dossier, scenario: &Scenario) -> Vec<Step> {
    let mut events = vec![(dossier.arrival.at, "it arrives".to_owned())];
    if let Some(triaged) = dossier.triaged {
        let fetch = if triaged.fetches { ", and the C1 fetch starts" } else { "" };
        events.push((triaged.at, format!("Stage 1 ends{fetch}")));
    }
    events.extend(dossier.fetched_at.map(|at| (at, "the C1 evidence comes".to_owned())));
    events.extend(dossier.timed_out_at.map(|at| (at, "the C1 fetch times out".to_owned())));
    let ballots = dossier.ballots.iter().flatten();
    events.extend(ballots.map(|ballot| (ballot.at, vote(ballot, dossier, scenario))));
    if let Some(decision) = dossier.decision {
        let reason =
            decision.verdict.reject_reason.map(|it| format!(" ({it})")).unwrap_or_default();
        let late = if decision.late { ", after it expired or went stale" } else { "" };
        events.push((decision.at, format!("verdict: {}{reason}{late}", decision.verdict.outcome)));
    }
    events.sort_by_key(|(at, _)| *at);
    let step = |(at, event): (Time, String)| Step {
        at_s: at.as_secs_f64(),
        after_ms: at.saturating_sub(dossier.arrival.at).as_millis_f64(),
        event,
    };
    events.into_iter().map(step).collect()
}

fn vote(ballot: &Ballot, dossier: &Dossier, scenario: &Scenario) -> String {
    let place = usize::from(ballot.verifier);
    let verifier = scenario.use_case().verifiers()[place];
    let said = format!("the {verifier} verifier votes {}", ballot.vote);
    let Some(reading) = ballot.reading else { return said };
    let (figure, side) = match verifier {
        Verifier::Load => ("a peak utilization", "at most"),
        Verifier::Sla => ("an unserved share", "at most"),
        Verifier::Fairness => ("a Jain index", "at least"),
        _ => ("a breach of a slice's guarantee", "at most"),
    };
    let luck = dossier.arrival.luck.verifiers[place];
    let fault = match luck.fault {
        VerifierFault::None => "",
        VerifierFault::Wrong => "; an injected fault reversed its vote",
        _ => "; an injected fault silenced it",
    };
    format!(
        "{said}: on a forecast of {:.2} × the present load, plus its margin, it saw {figure} of \
         {reading:.3}, and allows {side} {}{fault}",
        luck.forecast_factor.fraction(),
        scenario.verifier_limit(verifier),
    )
}

fn truth(label: Option<Label>, verdict: Verdict, scenario: &Scenario) -> String {
    let Some(label) = label else {
        return "Unknown: it is malformed, or the trace ends before its label.".to_owned();
    };
    let judged = match (verdict.outcome == Outcome::Commit, label.safe) {
        (true, true) => "It was safe",
        (true, false) => "It was unsafe, so committing it was an error",
        (false, true) => "It would have been safe, so refusing it was the gate's price",
        (false, false) => "It would have been unsafe, so refusing it was right",
    };
    let whose = if scenario.use_case() == UseCase::EnergySaving { "the affected" } else { "its" };
    format!(
        "{judged}. With the action, on the next epoch's true load and without the earlier changes that \
         end by then, the worst {} is {} at {:.1}% utilization, and {:.1}% of {whose} traffic goes \
         unserved.",
        scenario.use_case().object_noun(),
        scenario.directory().name(label.worst_object),
        100.0 * label.utilization.fraction(),
        100.0 * label.shortfall.fraction(),
    )
}
