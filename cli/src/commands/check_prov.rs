use std::path::PathBuf;

use clap::Args;
use prga_traces::export::{PublicKey, check_prov};

use crate::report::Report;
use crate::report::numbers::counted;
use crate::shell::failure::{Result, Status};
use crate::shell::presenter::Presenter;

/// Check the signatures of a PROV export
#[derive(Args, Debug)]
#[command(after_help = "\
Example:
  prga export night.prga --format prov --key key.pem -o night.json
  openssl pkey -in key.pem -pubout -out public.pem
  prga check-prov night.json --key public.pem

It exits 1 unless that key signed the whole document as it stands.")]
pub(crate) struct CheckProv {
    /// The output of `export --format prov`
    document: PathBuf,
    /// The signer's Ed25519 public key, as PEM or 64 hexadecimal digits
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl CheckProv {
    pub(super) fn execute(self) -> Result<Status> {
        let checked = check_prov(&self.document, &PublicKey::read(&self.key)?)?;
        let answer = match &checked.fault {
            Some(fault) => format!("Failed: {fault}."),
            None => format!(
                "This key signed {} and {} of the trace {}.",
                counted(checked.decisions, "decision"),
                counted(checked.digests, "C2 digest"),
                checked.trace,
            ),
        };
        let report = Report::new(format!("Signatures of {}", self.document.display()), answer);
        Presenter::new(self.json).present(&checked, &report)?;
        Ok(Status::of_check(checked.fault.is_none()))
    }
}
