//! The attester's HTTP interface, as both of its ends see it.

use colortrace_client::{Pubkey, Signature};
use colortrace_core::attestation::Attestation;
use colortrace_core::WireAddress;
use serde::{Deserialize, Serialize};

use super::Answer;

#[derive(Deserialize, Serialize)]
pub struct Numbers {
    /// Separated by commas.
    pub sequences: String,
}

#[derive(Deserialize, Serialize)]
pub struct Reply {
    /// It is null if any of the packets is `missing`.
    attestations: [Option<Signed>; 1],
    missing: Vec<u64>,
}

/// Both in base58.
#[derive(Deserialize, Serialize)]
struct Signed {
    attester: String,
    signature: String,
}

impl From<Answer> for Reply {
    fn from(answer: Answer) -> Self {
        match answer {
            Answer::Signed(Attestation { attester, signature }) => {
                let attester = Pubkey::from(attester.0).to_string();
                let signed = Signed { attester, signature: Signature::from(signature).to_string() };
                Self { attestations: [Some(signed)], missing: Vec::new() }
            }
            Answer::Lacks(missing) => Self { attestations: [None], missing },
        }
    }
}

impl Reply {
    pub fn decode(self) -> Option<Answer> {
        let [Some(signed)] = self.attestations else { return Some(Answer::Lacks(self.missing)) };
        Some(Answer::Signed(Attestation {
            attester: WireAddress(signed.attester.parse::<Pubkey>().ok()?.to_bytes()),
            signature: signed.signature.parse::<Signature>().ok()?.into(),
        }))
    }
}
