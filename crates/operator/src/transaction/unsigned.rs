//! A transaction in the forms that multisigs import.

use anyhow::Result;
use base64::prelude::{Engine, BASE64_STANDARD};
use colortrace_client::{AccountMeta, Draft, Hash, Instruction};
use serde::Serialize;

/// It has no compute budget, which a program that executes it by CPI could not pass on.
#[derive(Serialize)]
pub struct Unsigned {
    signers: Vec<String>,
    transaction_base64: String,
    message_base58: String,
    instructions: Vec<ListedInstruction>,
}

#[derive(Serialize)]
struct ListedInstruction {
    program: String,
    accounts: Vec<ListedAccount>,
    data_base64: String,
}

#[derive(Serialize)]
struct ListedAccount {
    address: String,
    signer: bool,
    writable: bool,
}

impl Unsigned {
    pub fn new(draft: &Draft, blockhash: Hash) -> Result<Self> {
        let transaction = draft.unsigned(None, blockhash)?;
        let keys = transaction.message.static_account_keys().iter();
        Ok(Self {
            signers: keys.take(transaction.signatures.len()).map(ToString::to_string).collect(),
            transaction_base64: BASE64_STANDARD.encode(bincode::serialize(&transaction)?),
            message_base58: bs58::encode(transaction.message.serialize()).into_string(),
            instructions: draft.instructions.iter().map(ListedInstruction::new).collect(),
        })
    }

    pub fn lines(&self) -> [String; 3] {
        [
            format!("Signers: {}", self.signers.join(", ")),
            format!("Transaction (base64): {}", self.transaction_base64),
            format!("Message (base58): {}", self.message_base58),
        ]
    }
}

impl ListedInstruction {
    fn new(instruction: &Instruction) -> Self {
        let account = |meta: &AccountMeta| ListedAccount {
            address: meta.pubkey.to_string(),
            signer: meta.is_signer,
            writable: meta.is_writable,
        };
        Self {
            program: instruction.program_id.to_string(),
            accounts: instruction.accounts.iter().map(account).collect(),
            data_base64: BASE64_STANDARD.encode(&instruction.data),
        }
    }
}
