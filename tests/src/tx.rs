//! A transaction that a test can alter, and then expect to succeed or to be refused.

use std::collections::BTreeSet;
use std::sync::Arc;

use anchor_lang::error::ErrorCode;
use anchor_lang::InstructionData;
use colortrace_client::token::events::PacketSent;
use colortrace_client::{
    AccountMeta, Addresses, Client, ColorTraceError, Draft, Instruction, Programs, Pubkey, Refusal,
};
use solana_sdk_ids::ed25519_program;
use spl_token_2022_interface::error::TokenError;

use crate::keys::pda_name;
use crate::{pda, Bank, Now, Outcome, Who};

const LAMPORTS_PER_SIGNATURE: u64 = 5_000;

/// An error of our programs, of Anchor or of Token-2022, or any other by its name.
pub trait Expected {
    fn name(&self) -> String;
}

macro_rules! named_by_debug {
    ($($error:ty),*) => {$(
        impl Expected for $error {
            fn name(&self) -> String {
                format!("{self:?}")
            }
        }
    )*};
}

named_by_debug!(ColorTraceError, ErrorCode, TokenError);

impl Expected for &str {
    fn name(&self) -> String {
        self.to_string()
    }
}

/// It can be run any number of times. Each run is a new transaction.
#[derive(Clone)]
#[must_use = "nothing happens until `ok` or `refused` runs it"]
pub struct Tx {
    bank: Arc<Bank>,
    pub draft: Draft,
}

impl Tx {
    pub fn new(bank: Arc<Bank>, draft: Draft) -> Self {
        Self { bank, draft }
    }

    /// Both, in one transaction.
    pub fn then(mut self, next: Tx) -> Self {
        self.draft.instructions.extend(next.draft.instructions);
        self
    }

    /// Puts `new` wherever an instruction names `old`.
    #[track_caller]
    pub fn swap(mut self, old: impl Who, new: impl Who) -> Self {
        let (old, new) = (old.address(), new.address());
        assert!(self.addresses().contains(&old), "{old} is not in the transaction");
        self.metas().filter(|meta| meta.pubkey == old).for_each(|meta| meta.pubkey = new);
        self
    }

    /// Names `who` as before, but without its signature.
    pub fn unsigned_by(mut self, who: impl Who) -> Self {
        let address = who.address();
        self.metas().filter(|meta| meta.pubkey == address).for_each(|meta| meta.is_signer = false);
        self
    }

    /// Makes `who` pay the fee and all rent.
    pub fn paid_by(mut self, who: impl Who) -> Self {
        let old = std::mem::replace(&mut self.draft.payer, who.address());
        self.swap(old, who)
    }

    /// Changes the last instruction.
    pub fn edit(mut self, change: impl FnOnce(&mut Instruction)) -> Self {
        change(self.draft.instructions.last_mut().unwrap());
        self
    }

    /// Makes all of its calls from one instruction of `caller`, which signs for `pda(name)`.
    pub fn by_cpi(mut self, name: &str) -> Self {
        let (mut outside, calls): (Vec<_>, Vec<_>) = (self.draft.instructions.into_iter())
            .partition(|instruction| instruction.program_id == ed25519_program::ID);
        outside.push(relay(name, &calls));
        self.draft.instructions = outside;
        self
    }

    /// Runs it, whatever comes of it.
    pub fn run(&self) -> Result<Outcome, Refusal> {
        let mut outcome = self.bank.process(&self.relayed())?;
        outcome.packets = (outcome.events().into_iter())
            .map(|PacketSent { mint, destination_chain, sequence, .. }| {
                let at = Addresses::new(Programs::default(), mint);
                let client = Client::new(self.bank.clone(), at);
                client.outbox(destination_chain, sequence).now().unwrap().packet
            })
            .collect();
        Ok(outcome)
    }

    /// What running it would do. Nothing changes.
    pub fn simulate(&self) -> Result<Outcome, Refusal> {
        self.bank.simulate(&self.relayed())
    }

    #[track_caller]
    pub fn ok(&self) -> Outcome {
        match self.run() {
            Ok(outcome) => outcome,
            Err(refusal) => panic!("refused: {refusal}\n{}", refusal.logs.join("\n")),
        }
    }

    /// Expects exactly this error, and no change to any account but for the payer's fee.
    #[track_caller]
    pub fn refused(&self, expected: impl Expected) -> Refusal {
        let refusal = self.refused_somehow();
        assert_eq!(refusal.name, expected.name(), "{refusal}\n{}", refusal.logs.join("\n"));
        refusal
    }

    /// As `refused`, for a caller that checks the error itself.
    #[track_caller]
    pub fn refused_somehow(&self) -> Refusal {
        let payer = self.draft.payer;
        let mut watched = self.writable_addresses();
        watched.remove(&payer);
        let read = || watched.iter().map(|&address| self.bank.account(address)).collect::<Vec<_>>();
        let (before, funds) = (read(), self.bank.lamports(payer));
        let refusal = match self.run() {
            Ok(outcome) => panic!("not refused:\n{}", outcome.logs.join("\n")),
            Err(refusal) => refusal,
        };
        assert!(before == read(), "a refused transaction changed an account");
        let paid = funds - self.bank.lamports(payer);
        assert!(paid <= 16 * LAMPORTS_PER_SIGNATURE, "a refusal cost {paid} lamports");
        refusal
    }

    pub fn addresses(&self) -> BTreeSet<Pubkey> {
        let metas = self.draft.instructions.iter().flat_map(|instruction| &instruction.accounts);
        metas.map(|meta| meta.pubkey).collect()
    }

    pub fn writable_addresses(&self) -> BTreeSet<Pubkey> {
        let metas = self.draft.instructions.iter().flat_map(|instruction| &instruction.accounts);
        metas.filter(|meta| meta.is_writable).map(|meta| meta.pubkey).collect()
    }

    fn metas(&mut self) -> impl Iterator<Item = &mut AccountMeta> {
        self.draft.instructions.iter_mut().flat_map(|instruction| &mut instruction.accounts)
    }

    /// The draft, with `caller` making each call that a PDA must sign.
    fn relayed(&self) -> Draft {
        let mut draft = self.draft.clone();
        for instruction in &mut draft.instructions {
            let mut signers = instruction.accounts.iter().filter(|meta| meta.is_signer);
            if let Some(name) = signers.find_map(|meta| pda_name(&meta.pubkey)) {
                *instruction = relay(&name, std::slice::from_ref(instruction));
            }
        }
        draft
    }
}

fn relay(name: &str, instructions: &[Instruction]) -> Instruction {
    let (signer, mut accounts) = (pda(name), Vec::<AccountMeta>::new());
    let mut position = |meta: &AccountMeta| {
        let known = accounts.iter().position(|account| account.pubkey == meta.pubkey);
        let position = known.unwrap_or_else(|| {
            accounts.push(AccountMeta::new_readonly(meta.pubkey, false));
            accounts.len() - 1
        });
        accounts[position].is_writable |= meta.is_writable;
        accounts[position].is_signer |= meta.is_signer && meta.pubkey != signer;
        u8::try_from(position).unwrap()
    };
    let calls = instructions.iter().map(|instruction| caller::Call {
        program: position(&AccountMeta::new_readonly(instruction.program_id, false)),
        accounts: instruction.accounts.iter().map(&mut position).collect(),
        data: instruction.data.clone(),
    });
    let data = caller::instruction::Relay { name: name.into(), calls: calls.collect() }.data();
    Instruction { program_id: caller::ID, accounts, data }
}
