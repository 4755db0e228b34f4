use prga_model::System;
use prga_traces::export::{self, PublicKey, SigningKey};
use prga_traces::{ReadError, Trace};
use serde_json::{Value, json};

use crate::recording::*;
use crate::support::{assert_refused, saved};

/// The key pair of the first test in RFC 8032.
const SECRET: &str = "9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60";
const PUBLIC: &str = "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a";

fn sample() -> Trace {
    Run::generated(System::Ours, 30, &[("faults.c1_loss", "0.3")]).trace()
}

fn document(secret: Option<&str>) -> Value {
    let key = secret.map(|secret| SigningKey::read(&saved(secret).1).unwrap());
    serde_json::from_str(&exported(|out| export::prov(&sample(), key.as_ref(), out))).unwrap()
}

fn check(text: impl ToString) -> Result<export::ProvCheck, ReadError> {
    export::check_prov(&saved(text.to_string()).1, &PublicKey::read(&saved(PUBLIC).1).unwrap())
}

#[track_caller]
fn assert_fault(document: &Value, part: &str) {
    let fault = check(document).unwrap().fault.unwrap();
    assert!(fault.contains(part), "{fault}");
}

fn digests(document: &Value) -> Vec<String> {
    let entities = document["entity"].as_object().unwrap().keys();
    entities.filter(|id| id.starts_with("run:c2-")).cloned().collect()
}

#[test]
fn a_signed_document_holds_in_any_layout() {
    let mut document = document(Some(SECRET));
    let checked = check(&document).unwrap();
    assert_eq!(checked.fault, None);
    assert_eq!(checked.trace, sample().verify().unwrap().hash);
    assert_eq!((checked.decisions, checked.digests), (30, digests(&document).len() as u64));
    assert!(checked.digests > 0);
    document.sort_all_objects();
    assert_eq!(check(format!("{document:#}")).unwrap(), checked);
}

#[test]
fn a_changed_digest_is_named() {
    let signed = document(Some(SECRET));
    let id = &digests(&signed)[1];
    for field in signed["entity"][id].as_object().unwrap().keys() {
        let mut changed = signed.clone();
        changed["entity"][id][field] = json!("other");
        assert_fault(&changed, id);
    }
}

#[test]
fn no_statement_can_be_changed_dropped_or_added() {
    let signed = document(Some(SECRET));
    for (section, statements) in signed.as_object().unwrap() {
        let (id, _) = statements.as_object().unwrap().iter().next_back().unwrap();
        let mut copies = [signed.clone(), signed.clone(), signed.clone()];
        copies[0][section][id] = json!({"prov:label": "other"});
        copies[1][section].as_object_mut().unwrap().remove(id);
        copies[2][section]["run:more"] = json!({});
        copies.iter().for_each(|copy| assert_fault(copy, ""));
    }
    let mut changed = signed.clone();
    changed["entity"]["run:decision-1"]["prga:outcome"] = json!("other");
    assert_fault(&changed, "changed, added or removed");
    let mut relabelled = signed;
    relabelled["agent"]["run:signer"]["prov:label"] = json!("someone else");
    assert_fault(&relabelled, "changed, added or removed");
}

#[test]
fn another_key_or_none_does_not_pass() {
    assert_fault(&document(Some(&"07".repeat(32))), "another key");
    assert_fault(&document(None), "not signed");
    let mut forged = document(Some(&"07".repeat(32)));
    forged["agent"]["run:signer"]["prga:public_key"] = json!(PUBLIC);
    assert_fault(&forged, "signature");
}

#[test]
fn a_file_of_another_kind_is_an_error() {
    assert_refused(check("a,b"), &["line 1", "PROV-JSON"]);
    assert_refused(check("{}"), &["prga export"]);
}

#[test]
fn a_key_that_cannot_be_used_is_not_quoted() {
    let message = SigningKey::read(&saved(&SECRET[1..]).1).unwrap_err().to_string();
    assert!(message.contains("openssl genpkey") && !message.contains(&SECRET[1..9]), "{message}");
    let key = SigningKey::read(&saved(format!("\u{feff}{SECRET}\r\n")).1).unwrap();
    assert_eq!(key.public().to_string(), PUBLIC);
}
