//! A transaction in the forms that multisigs import.

use anyhow::Result;
use base64::prelude::{Engine, BASE64_STANDARD};
use colortrace_client::{AccountMeta, Draft, Hash, Instruction, Pubkey};
use colortrace_host::exit::bad_input;
use colortrace_network::{Address, Chain};
use serde::Serialize;
use solana_nonce::state::State;
use solana_nonce::versions::Versions;
use solana_system_interface::instruction::advance_nonce_account;
use solana_system_interface::program::ID as SYSTEM_PROGRAM;

/// It has no compute budget, which a program that executes it by CPI could not pass on.
#[derive(Serialize)]
pub struct Unsigned {
    signers: Vec<String>,
    transaction_base64: String,
    message_base58: String,
    instructions: Vec<ListedInstruction>,
    #[serde(skip)]
    pub uses_lookup_table: bool,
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
    /// It uses the draft's lookup table only if nothing else fits: Squads' client cannot import one.
    pub async fn new(draft: &Draft, chain: &Chain, nonce: Option<Address>) -> Result<Self> {
        let mut draft = draft.clone();
        let blockhash = match nonce {
            Some(Address(nonce)) => {
                let (authority, blockhash) = read_nonce(chain, nonce).await?;
                draft.instructions.insert(0, advance_nonce_account(&nonce, &authority));
                blockhash
            }
            None => chain.rpc.blockhash().await?,
        };
        let plain = draft.clone().with_lookup_table(None).unsigned(None, blockhash);
        let uses_lookup_table = plain.is_err();
        let transaction = plain.or_else(|_| draft.unsigned(None, blockhash))?;
        let keys = transaction.message.static_account_keys().iter();
        Ok(Self {
            signers: keys.take(transaction.signatures.len()).map(ToString::to_string).collect(),
            transaction_base64: BASE64_STANDARD.encode(bincode::serialize(&transaction)?),
            message_base58: bs58::encode(transaction.message.serialize()).into_string(),
            instructions: draft.instructions.iter().map(ListedInstruction::new).collect(),
            uses_lookup_table,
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

/// A nonce account's authority, and the value that stands in for a blockhash.
async fn read_nonce(chain: &Chain, nonce: Pubkey) -> Result<(Pubkey, Hash)> {
    let account = chain.client.account(nonce).await?.filter(|it| it.owner == SYSTEM_PROGRAM);
    let stored = account.and_then(|account| bincode::deserialize::<Versions>(&account.data).ok());
    match stored.as_ref().map(Versions::state) {
        Some(State::Initialized(data)) => Ok((data.authority, data.blockhash())),
        _ => Err(bad_input(format!("{nonce} is not a nonce account on chain {}", chain.name))),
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
