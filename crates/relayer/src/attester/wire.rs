//! The attester's HTTP interface, as both of its ends see it.

use colortrace_client::{Pubkey, Signature};
use colortrace_core::attestation::Attestation;
use colortrace_core::WireAddress;
use serde::{Deserialize, Serialize};

#[derive(Deserialize, Serialize)]
pub struct PacketsQuery {
    /// Numbers, separated by commas.
    pub sequences: String,
}

#[derive(Deserialize, Serialize)]
pub struct ReceiptQuery {
    pub first: u64,
    pub end: u64,
}

/// One entry for each thing asked about, in order. It is null for what is not final.
#[derive(Deserialize, Serialize)]
pub struct Answer {
    pub attestations: Vec<Option<Signed>>,
}

/// Both in base58.
#[derive(Deserialize, Serialize)]
pub struct Signed {
    pub attester: String,
    pub signature: String,
}

impl From<Attestation> for Signed {
    fn from(Attestation { attester, signature }: Attestation) -> Self {
        Self {
            attester: Pubkey::from(attester.0).to_string(),
            signature: Signature::from(signature).to_string(),
        }
    }
}

impl Signed {
    pub fn decode(&self) -> Option<Attestation> {
        Some(Attestation {
            attester: WireAddress(self.attester.parse::<Pubkey>().ok()?.to_bytes()),
            signature: self.signature.parse::<Signature>().ok()?.into(),
        })
    }
}
