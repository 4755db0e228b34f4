//! Decisions as the O-RAN A1-P v2 calls that would carry them. Nothing is sent anywhere.

mod ledger;
mod policy;
mod schemas;

use std::io::Write;
use std::str::FromStr;

use prga_model::IntentRecord;
use prga_model::records::RejectReason;
use serde::Serialize;
use serde_json::{Value, json};

use self::ledger::Ledger;
use self::policy::Policies;
pub use self::schemas::a1_policy_types;
use super::ExportError;
use super::enforcement::{Event, follow, write_call};
use crate::Trace;

/// What a standard policy needs and a scenario lacks.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct A1Options {
    /// The network that the slices belong to.
    pub plmn: Plmn,
    /// The carrier's downlink capacity. Without it, 5 bit/s/Hz of the scenario's carrier.
    pub capacity_mbps: Option<f64>,
    /// Whether to use `ORAN_SliceSLATarget_4.0.0` and `ORAN_LoadBalancing_2.0.0` where they fit.
    pub current_types: bool,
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

/// Writes a line for each call, in time order: a `PUT` when a change comes into force, and a
/// `DELETE` when it ends. A line whose `to` is `notificationDestination` is no call to the RIC: it
/// tells a policy's owner of an intent that never took effect. A human gate makes no line.
pub fn a1(trace: &Trace, options: &A1Options, mut out: impl Write) -> Result<(), ExportError> {
    write_a1(trace, options, &mut out)
}

fn write_a1(trace: &Trace, options: &A1Options, out: &mut dyn Write) -> Result<(), ExportError> {
    let reader = trace.reader()?;
    let scenario = reader.header().scenario().clone();
    let policies = Policies::new(&scenario, options);
    let mut ledger = Ledger::new(&policies);
    follow(reader, &mut |event| match event {
        Event::Refused(at, record) => {
            write_call(out, &scenario, at, notification(record, &policies))
        }
        Event::Changed(at, touched, enforced) => {
            let mut calls = ledger.update(touched, enforced).into_iter();
            calls.try_for_each(|call| write_call(out, &scenario, at, call))
        }
    })?;
    Ok(out.flush()?)
}

/// A1 has only three reasons, so the contract's own goes beside the body.
fn notification(record: &IntentRecord, policies: &Policies) -> Value {
    let (number, intent) = (record.arrival.intent, record.arrival.proposal.intent());
    let has_foreign_scope = intent.is_some_and(|intent| {
        let mut named = intent.target_scope.iter().chain(&intent.to);
        intent.target_scope.is_empty() || named.any(|target| target.managed().is_none())
    });
    let reason = record.verdict().and_then(|verdict| verdict.reject_reason);
    let enforce_reason = match reason {
        Some(RejectReason::Schema) if has_foreign_scope => "SCOPE_NOT_APPLICABLE",
        Some(RejectReason::Schema | RejectReason::RiskFloor | RejectReason::Veto) | None => {
            "STATEMENT_NOT_APPLICABLE"
        }
        Some(_) => "OTHER_REASON",
    };
    let mut line = json!({
        "intent": number,
        "to": "notificationDestination",
        "method": "POST",
        "path": policy::path(policies.type_of(intent), &format!("intent-{number}/status")),
        "body": {"enforceStatus": "NOT_ENFORCED", "enforceReason": enforce_reason},
        "reject_reason": reason,
    });
    if let Some(life) = record.life {
        line["ended_by"] = json!(life.ended_by);
    }
    line
}
