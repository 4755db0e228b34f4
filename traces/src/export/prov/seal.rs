//! The messages that are signed. Neither depends on the document's spacing or order of keys.

use serde_json::{Value, json};

pub(super) const TRACE: &str = "run:trace";
pub(super) const TRACE_HASH: &str = "prga:blake3";
pub(super) const SIGNER: &str = "run:signer";
pub(super) const SIGNATURE: &str = "prga:signature";
pub(super) const DECISION_PREFIX: &str = "run:decision-";
pub(super) const DIGEST_PREFIX: &str = "run:c2-";

fn canonical(mut value: Value) -> String {
    value.sort_all_objects();
    value.to_string()
}

/// What a digest's signature covers, given its other attributes.
pub(super) fn digest_message(digest: &Value) -> Vec<u8> {
    format!("prga c2 1\n{}", canonical(digest.clone())).into_bytes()
}

/// The hashes of a document's statements.
#[derive(Default)]
pub(super) struct Seal(Vec<[u8; blake3::OUT_LEN]>);

impl Seal {
    pub(super) fn add(&mut self, section: &str, id: &str, statement: &Value) {
        self.0.push(blake3::hash(canonical(json!([section, id, statement])).as_bytes()).into());
    }

    /// What the document's signature covers.
    pub(super) fn message(mut self) -> Vec<u8> {
        self.0.sort_unstable();
        format!("prga prov 1\n{}", blake3::hash(self.0.as_flattened())).into_bytes()
    }
}
