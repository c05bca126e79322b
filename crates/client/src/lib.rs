//! The Rust client for ColorTrace.
//!
//! [`Network`] connects to a token from its `network.json`, and pays in one call. Below it,
//! [`Addresses`] derives a deployment's addresses and builds its instructions. [`Client`] reads
//! its accounts, and builds the instructions that depend on them. A [`Draft`] turns instructions
//! into a transaction, and [`rpc::Rpc`] sends it. [`Yields`] reads what colors have earned across a
//! whole network, and [`audit()`] checks one.
//!
//! Amounts are in base units, of which a token has 10⁶. A `payer` signs, and pays any rent. The
//! errors of each instruction are listed in [`token::color_token`] and [`vault::color_vault`].

#![warn(missing_docs)]

mod addresses;
pub mod amount;
pub mod audit;
mod batch;
mod client;
mod cluster;
mod draft;
mod error;
pub mod events;
mod instructions;
pub mod names;
mod network;
pub mod payment;
pub mod policy;
pub mod record;
mod refusal;
pub mod rpc;
pub mod sends;
mod warning;
mod yields;

pub use addresses::{Addresses, Programs};
pub use audit::audit;
pub use batch::{Attested, Verifier, SIGNED_BEFORE};
pub use client::{
    ChainState, Client, CollateralState, Comparison, Inbox, LedgerState, Outboxes, PacketState,
    Payout, RingState, Seizure, SentPacket, Stored, VaultState, WalletState, YieldPlan, YieldStep,
};
pub use cluster::{Cluster, Commitment, Snapshot, MAX_ACCOUNTS_PER_CALL};
pub use draft::{ComputeBudget, Draft, MAX_TRANSACTION_BYTES};
pub use error::{Error, Result};
pub use instructions::{signature_instruction, with_memo, FeeAccounts, Spender};
pub use network::{Connection, ListedChain, ListedCollateral, LocalServices, Network};
pub use refusal::Refusal;
pub use warning::{Warning, WarningKind};
pub use yields::Yields;

pub use anchor_lang::prelude::{Clock, Pubkey};
pub use anchor_lang::solana_program::instruction::{AccountMeta, Instruction};
pub use color_token::errors::ColorTraceError;
pub use solana_account::Account;
pub use solana_hash::Hash;
pub use solana_keypair::{read_keypair_file, Keypair};
pub use solana_message::AddressLookupTableAccount;
pub use solana_signature::Signature;
pub use solana_signer::Signer;
pub use {color_token as token, color_vault as vault, colortrace_core as rules};
