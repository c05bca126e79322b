//! The rules of ColorTrace and its packet format, with nothing of Solana but its SHA-256.
//!
//! Each rule is written once, here. The programs check accounts, call these functions and move
//! tokens. A rule that returns an error may leave its arguments half changed: a transaction rolls
//! back, and any other caller works on a copy.
//!
//! Amounts are in base units, of which a token has 10⁶, and `now` is in Unix seconds.

#![cfg_attr(not(any(test, feature = "idl-build")), no_std)]
#![warn(missing_docs)]
#![deny(clippy::arithmetic_side_effects, clippy::indexing_slicing, clippy::unwrap_used)]

extern crate alloc;

pub mod attestation;
mod book;
mod bucket;
pub mod coloring;
mod commitment;
pub mod defaults;
mod deficits;
mod error;
pub mod fees;
#[cfg(feature = "idl-build")]
mod idl;
mod inflow;
mod ledger;
mod meter;
pub mod packet;
pub mod payouts;
pub mod planner;
mod pool;
pub mod price;
mod receipt;
pub mod reserves;
mod scale;
mod stream;
pub mod synchronization;
mod units;

pub use book::Book;
pub use bucket::{Bucket, Limit};
pub use commitment::Commitment;
pub use deficits::{Deficit, MAX_DEFICITS};
pub use error::{Result, RuleError};
pub use inflow::Inflow;
pub use ledger::ColorLedger;
pub use meter::{Meter, Moment};
pub use pool::{Attribution, VaultLedger};
pub use price::PriceFeed;
pub use receipt::Receipt;
pub use scale::{Scale, DECIMALS, MAX_DECIMALS};
pub use stream::{is_sweep_due, Earnings, Stream, MAX_FUNDINGS};
pub use units::{ChainId, ColorId, ColorName, Delta, Flag, Wide, WireAddress};

// Anchor's derive writes the same bytes as borsh's, and describes the type for the IDL as well.
#[cfg(feature = "idl-build")]
use anchor_lang::AnchorSerialize as Encode;
use borsh::BorshDeserialize as Decode;
#[cfg(not(feature = "idl-build"))]
use borsh::BorshSerialize as Encode;
