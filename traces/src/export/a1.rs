//! Decisions as the O-RAN A1-P v2 calls that would carry them. Nothing is sent anywhere.

mod policy;
mod schemas;

use std::collections::BTreeMap;
use std::io::Write;
use std::str::FromStr;

use prga_model::records::{Decision, EndedBy, Outcome, Output, Proposal, RejectReason};
use prga_model::{Dossiers, Time};
use serde::Serialize;
use serde_json::{Value, json};

pub use self::schemas::a1_policy_types;
use super::{ExportError, write_line};
use crate::{Record, Trace};

/// What a standard policy needs and a scenario lacks.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct A1Options {
    /// The network that the slices belong to.
    pub plmn: Plmn,
    /// The carrier's downlink capacity. Without it, 5 bit/s/Hz of the scenario's carrier.
    pub capacity_mbps: Option<f64>,
}

/// A mobile network's identity, written `MCC-MNC`. The default is the test network, `001-01`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Plmn {
    mcc: String,
    mnc: String,
}

/// Text that is no [`Plmn`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a PLMN is three digits, a hyphen, and two or three digits, such as 001-01")]
#[non_exhaustive]
pub struct PlmnError;

impl Default for Plmn {
    fn default() -> Self {
        Self { mcc: "001".to_owned(), mnc: "01".to_owned() }
    }
}

impl FromStr for Plmn {
    type Err = PlmnError;

    fn from_str(text: &str) -> Result<Self, PlmnError> {
        let (mcc, mnc) = text.split_once('-').ok_or(PlmnError)?;
        let is_digits = mcc.bytes().chain(mnc.bytes()).all(|byte| byte.is_ascii_digit());
        let fits = is_digits && mcc.len() == 3 && matches!(mnc.len(), 2 | 3);
        fits.then(|| Self { mcc: mcc.to_owned(), mnc: mnc.to_owned() }).ok_or(PlmnError)
    }
}

/// Writes a line for each call, in time order: a `PUT` for a commit, a `DELETE` when its change
/// ends, and a status notification for a rejection. A human gate makes no call.
pub fn a1(trace: &Trace, options: &A1Options, mut out: impl Write) -> Result<(), ExportError> {
    write_a1(trace, options, &mut out)
}

fn write_a1(
    trace: &Trace,
    options: &A1Options,
    mut out: &mut dyn Write,
) -> Result<(), ExportError> {
    let mut reader = trace.reader()?;
    let scenario = reader.header().scenario().clone();
    let (mut dossiers, mut in_force) = (Dossiers::default(), BTreeMap::new());
    while let Some(record) = reader.next_record()? {
        let Record::Output(output) = &record else {
            record.send(&mut dossiers);
            continue;
        };
        let (epoch, ended) = match (output, dossiers.join(output)) {
            (&Output::Decided(Decision { intent, at, verdict, .. }), Some(dossier)) => {
                let proposal = &dossier.arrival.proposal;
                let policy_type = policy::type_of(proposal.intent(), &scenario);
                let call = Call { at, intent, policy_type };
                if let Some(reason) = verdict.reject_reason {
                    write_line(&mut out, &call.notification(reason, proposal))?;
                } else if let (Outcome::Commit, Some(c0)) = (verdict.outcome, proposal.intent()) {
                    let body = policy::body(c0, &scenario, options);
                    write_line(&mut out, &call.line("PUT", "", body))?;
                    in_force.insert(intent, policy_type);
                }
                (0, &[][..])
            }
            (Output::Ended(life), _) if life.ended_by != EndedBy::EndOfRun => {
                (life.until_epoch, std::slice::from_ref(&life.intent))
            }
            (Output::Network(state), _) => (state.epoch, &state.lapsed[..]),
            _ => (0, &[][..]),
        };
        for (intent, policy_type) in ended.iter().filter_map(|it| in_force.remove_entry(it)) {
            let call = Call { at: scenario.clock().start_of(epoch), intent, policy_type };
            write_line(&mut out, &call.line("DELETE", "", Value::Null))?;
        }
        dossiers.retire();
    }
    reader.finish()?;
    Ok(out.flush()?)
}

struct Call {
    at: Time,
    intent: u64,
    policy_type: &'static str,
}

impl Call {
    fn line(&self, method: &str, suffix: &str, body: Value) -> Value {
        let Self { at, intent, policy_type } = self;
        let path = format!("/A1-P/v2/policytypes/{policy_type}/policies/intent-{intent}{suffix}");
        json!({"time": at, "intent": intent, "method": method, "path": path, "body": body})
    }

    /// A1 has only three reasons, so the contract's own goes beside the body.
    fn notification(&self, reason: RejectReason, proposal: &Proposal) -> Value {
        let has_foreign_scope = proposal.intent().is_some_and(|intent| {
            let mut named = intent.target_scope.iter().chain(&intent.to);
            intent.target_scope.is_empty() || named.any(|target| target.managed().is_none())
        });
        let enforce_reason = match reason {
            RejectReason::Schema if has_foreign_scope => "SCOPE_NOT_APPLICABLE",
            RejectReason::Schema | RejectReason::RiskFloor | RejectReason::Veto => {
                "STATEMENT_NOT_APPLICABLE"
            }
            _ => "OTHER_REASON",
        };
        let status = json!({"enforceStatus": "NOT_ENFORCED", "enforceReason": enforce_reason});
        let mut line = self.line("POST", "/status", status);
        line["reject_reason"] = json!(reason);
        line
    }
}
