//! Checking the signatures of a PROV document, without its trace.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::PublicKey;
use super::seal::{
    DECISION_PREFIX, DIGEST_PREFIX, SIGNATURE, SIGNER, Seal, TRACE, TRACE_HASH, digest_message,
};
use crate::ReadError;
use crate::import::text::quoted;

/// What a PROV document holds, and whether a key vouches for it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ProvCheck {
    /// The hash of the trace that it describes.
    pub trace: String,
    /// Its minimal records.
    pub decisions: u64,
    /// Its C2 digests.
    pub digests: u64,
    /// The first thing wrong with it. None means that the key signed all of it as it stands.
    pub fault: Option<String>,
}

/// A statement kept as text, which takes a fraction of a [`Value`]'s memory.
#[derive(Deserialize)]
#[serde(from = "Value")]
struct Statement(Box<str>);

impl From<Value> for Statement {
    fn from(value: Value) -> Self {
        Self(value.to_string().into())
    }
}

impl Statement {
    fn value(&self) -> Value {
        serde_json::from_str(&self.0).unwrap_or_default()
    }

    /// Its other attributes, and its signature.
    fn signed(&self) -> (Value, String) {
        let mut value = self.value();
        let signature = value.as_object_mut().and_then(|fields| fields.remove(SIGNATURE));
        (value, signature.as_ref().and_then(Value::as_str).unwrap_or_default().to_owned())
    }
}

type Section = BTreeMap<String, Statement>;

/// Checks every signature in a document that [`prov`](super::prov) wrote.
///
/// # Errors
///
/// When the file cannot be read or is no such document. A failed check is a [`ProvCheck::fault`].
pub fn check_prov(path: &Path, key: &PublicKey) -> Result<ProvCheck, ReadError> {
    let name = path.display().to_string();
    let foreign = "this is not PROV-JSON from `prga export --format prov`";
    let file = File::open(path).map_err(|error| ReadError::io(&name, &error))?;
    let sections: BTreeMap<String, Section> = serde_json::from_reader(BufReader::new(file))
        .map_err(|error| match error.io_error_kind() {
            Some(_) => ReadError::io(&name, &error.into()),
            None if error.is_eof() => ReadError::new(&name, "it ends before its JSON does"),
            None => ReadError::at(&name, error.line() as u64, foreign),
        })?;
    let entities = sections.get("entity").ok_or_else(|| ReadError::new(&name, foreign))?;
    let trace = entities.get(TRACE).map(Statement::value).unwrap_or_default();
    let count = |prefix| entities.keys().filter(|id| id.starts_with(prefix)).count() as u64;
    Ok(ProvCheck {
        trace: trace[TRACE_HASH].as_str().unwrap_or_default().to_owned(),
        decisions: count(DECISION_PREFIX),
        digests: count(DIGEST_PREFIX),
        fault: check_signatures(&sections, entities, key).err(),
    })
}

fn check_signatures(
    sections: &BTreeMap<String, Section>,
    entities: &Section,
    key: &PublicKey,
) -> Result<(), String> {
    let signer = sections.get("agent").and_then(|agents| agents.get(SIGNER));
    let (signer, signature) = signer.ok_or("it is not signed; export it with `--key`")?.signed();
    let claimed = signer["prga:public_key"].as_str().unwrap_or_default();
    if claimed != key.to_string() {
        return Err(format!("it names another key as its signer, {}", quoted(claimed)));
    }
    for (id, digest) in entities.iter().filter(|(id, _)| id.starts_with(DIGEST_PREFIX)) {
        let (digest, signature) = digest.signed();
        if !key.has_signed(&digest_message(&digest), &signature) {
            return Err(format!("the digest {} does not match its signature", quoted(id)));
        }
    }
    let mut seal = Seal::default();
    for (section, statements) in sections {
        for (id, statement) in statements {
            let is_signer = section == "agent" && id == SIGNER;
            seal.add(section, id, &if is_signer { signer.clone() } else { statement.value() });
        }
    }
    if key.has_signed(&seal.message(), &signature) {
        return Ok(());
    }
    Err("it does not match its signature: a statement was changed, added or removed".to_owned())
}
