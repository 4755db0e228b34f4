//! Ed25519 keys, from the files that OpenSSL writes or from hexadecimal.

use std::fmt;
use std::path::Path;

use ed25519_dalek::pkcs8::{DecodePrivateKey, DecodePublicKey};
use ed25519_dalek::{Signature, Signer, VerifyingKey};
use hex::FromHex;

use crate::{ReadError, read_text};

const SCHEME: &str = "ed25519:";

/// The private key that signs a PROV document.
#[derive(Debug)]
pub struct SigningKey(ed25519_dalek::SigningKey);

/// The public key that checks a PROV document. It displays as 64 hexadecimal digits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PublicKey(VerifyingKey);

impl SigningKey {
    /// Reads an unencrypted PKCS #8 PEM file, or the secret's 32 bytes in hexadecimal.
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        read_key(path, "private", "openssl genpkey -algorithm ed25519 -out key.pem", |text| {
            let bare = <[u8; 32]>::from_hex(text).ok().map(Into::into);
            bare.or_else(|| DecodePrivateKey::from_pkcs8_pem(text).ok()).map(Self)
        })
    }

    /// The key that checks its signatures.
    pub fn public(&self) -> PublicKey {
        PublicKey(self.0.verifying_key())
    }

    pub(super) fn sign(&self, message: &[u8]) -> String {
        format!("{SCHEME}{}", hex::encode(self.0.sign(message).to_bytes()))
    }
}

impl PublicKey {
    /// Reads a PEM file of the public or the private key, or the public key in hexadecimal.
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        read_key(path, "public", "openssl pkey -in key.pem -pubout -out public.pem", |text| {
            let private = || ed25519_dalek::SigningKey::from_pkcs8_pem(text).ok();
            let key = match <[u8; 32]>::from_hex(text) {
                Ok(bytes) => VerifyingKey::from_bytes(&bytes).ok(),
                Err(_) => VerifyingKey::from_public_key_pem(text).ok(),
            };
            key.or_else(|| Some(private()?.verifying_key())).map(Self)
        })
    }

    pub(super) fn has_signed(&self, message: &[u8], signature: &str) -> bool {
        let bytes = signature.strip_prefix(SCHEME).and_then(|hex| <[u8; 64]>::from_hex(hex).ok());
        bytes.is_some_and(|it| self.0.verify_strict(message, &Signature::from_bytes(&it)).is_ok())
    }
}

impl fmt::Display for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&hex::encode(self.0.as_bytes()))
    }
}

/// The error never quotes the file, which may hold a secret.
fn read_key<Key>(
    path: &Path,
    kind: &str,
    command: &str,
    parse: impl FnOnce(&str) -> Option<Key>,
) -> Result<Key, ReadError> {
    parse(read_text(path)?.trim()).ok_or_else(|| {
        let complaint = format!(
            "this is no Ed25519 {kind} key in unencrypted PEM or 64 hexadecimal digits; \
             make one with `{command}`"
        );
        ReadError::new(&path.display().to_string(), complaint)
    })
}
