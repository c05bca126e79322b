//! A transaction in the forms that multisigs import.

use anyhow::Result;
use base64::prelude::{Engine, BASE64_STANDARD};
use colortrace_client::{AccountMeta, Draft, Hash, Instruction};
use serde_json::{json, Value};

use crate::output::text;

/// It has no compute budget, which a program that executes it by CPI could not pass on.
pub fn unsigned(draft: &Draft, blockhash: Hash) -> Result<Value> {
    let transaction = draft.unsigned(None, blockhash)?;
    let signers = transaction.message.static_account_keys().iter();
    let signers: Vec<_> =
        signers.take(transaction.signatures.len()).map(ToString::to_string).collect();
    Ok(json!({
        "signers": signers,
        "transaction_base64": BASE64_STANDARD.encode(bincode::serialize(&transaction)?),
        "message_base58": bs58::encode(transaction.message.serialize()).into_string(),
        "instructions": draft.instructions.iter().map(instruction).collect::<Vec<_>>(),
    }))
}

fn instruction(instruction: &Instruction) -> Value {
    let account = |meta: &AccountMeta| {
        let address = meta.pubkey.to_string();
        json!({ "address": address, "signer": meta.is_signer, "writable": meta.is_writable })
    };
    json!({
        "program": instruction.program_id.to_string(),
        "accounts": instruction.accounts.iter().map(account).collect::<Vec<_>>(),
        "data_base64": BASE64_STANDARD.encode(&instruction.data),
    })
}

pub fn describe_unsigned(unsigned: &Value) -> [String; 3] {
    [
        ("Signers", "signers"),
        ("Transaction (base64)", "transaction_base64"),
        ("Message (base58)", "message_base58"),
    ]
    .map(|(label, key)| format!("{label}: {}", text(&unsigned[key])))
}
