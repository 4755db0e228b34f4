//! The short story of an unsafe commit.

use prga_model::records::{GateReason, Harm};
use prga_model::{Examiner, IntentRecord, Scenario, System};

use super::{Preemption, truth};

/// An unsafe commit, in a few sentences for each of its parts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Incident {
    /// Its number.
    pub intent: u64,
    /// Its action and its target.
    pub title: String,
    /// Whom it hurt, and when.
    pub harm: Harm,
    /// What was proposed.
    pub proposal: String,
    /// What the gate saw.
    pub gate: Vec<String>,
    /// Which cell or slice it hurt.
    pub damage: String,
    /// What ended it.
    pub ending: String,
}

impl Incident {
    pub(crate) fn of(record: &IntentRecord, scenario: &Scenario, system: System) -> Option<Self> {
        let (life, verdict) = (record.life?, record.verdict()?);
        let (harm, at) = (life.harm?, record.arrival.at);
        let title = format!("{} {}", record.action_name(scenario), record.target_names(scenario));
        let amount =
            record.arrival.proposal.intent()?.amount.map(|it| format!(", with an amount of {it}"));
        let note = record
            .origin
            .as_ref()
            .filter(|it| !it.note.is_empty())
            .map(|it| format!(" Its words: “{}”", it.note));
        let proposal = format!(
            "At {} the planner proposed {title}{}.{}",
            truth::when(scenario.clock().epoch_of(at), scenario),
            amount.unwrap_or_default(),
            note.unwrap_or_default()
        );

        let explanation = Examiner::new(scenario, system).explain(record)?;
        let terms = explanation.risk_terms.iter().filter(|it| it.weight > 0.0);
        let terms =
            Vec::from_iter(terms.map(|it| format!("{} {} × {:.2}", it.name, it.weight, it.factor)));
        let risk = record.triaged?.local_risk.filter(|_| !terms.is_empty()).map(|risk| {
            format!(
                "Its local risk was {:.3} ({}), against a τ_commit of {}.",
                *risk,
                terms.join(" + "),
                scenario.executor().tau_commit
            )
        });
        let path = match verdict.gate_reason {
            GateReason::None => "It was committed at once, and no verifier was asked.".to_owned(),
            reason => {
                format!("It was held for {reason}, and committed on the {} path.", verdict.path)
            }
        };
        let votes = record
            .ballots
            .iter()
            .flatten()
            .map(|it| format!("Then {}.", super::vote(it, record, scenario)));
        let why = Preemption::of(record, scenario).map(|it| format!(" {}", it.text));
        Some(Self {
            intent: record.arrival.intent,
            gate: risk.into_iter().chain([path]).chain(votes).collect(),
            damage: truth::harmed(record, harm, true, scenario).trim_end().to_owned(),
            ending: truth::ending(record, life, true, scenario) + &why.unwrap_or_default(),
            title,
            harm,
            proposal,
        })
    }
}
