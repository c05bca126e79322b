//! One event for every change. Each starts with the mint, which names the deployment.

use anchor_lang::prelude::*;
use colortrace_core::payouts::{Dues, Entry, Terms};
use colortrace_core::{ColorId, Delta};

use crate::state::{CollateralTail, CollateralTerms, ReservePolicy, VaultSettings};

#[event]
pub struct VaultConfigured {
    pub mint: Pubkey,
    pub settings: VaultSettings,
}

#[event]
pub struct CollateralConfigured {
    pub mint: Pubkey,
    pub collateral_mint: Pubkey,
    pub cap: u64,
    pub paused: bool,
}

#[event]
pub struct ColorConfigured {
    pub mint: Pubkey,
    pub color: ColorId,
    pub minter: Pubkey,
    pub successor: Pubkey,
    pub open: bool,
    pub paused: bool,
}

/// A color's mint and pool after a step that may have changed them.
#[event]
pub struct AttributionChanged {
    pub mint: Pubkey,
    pub color: ColorId,
    pub color_mint: u64,
    pub pool: Delta,
}

#[event]
pub struct Minted {
    pub mint: Pubkey,
    pub color: ColorId,
    pub amount: u64,
    pub collateral_mint: Pubkey,
}

#[event]
pub struct Redeemed {
    pub mint: Pubkey,
    pub color: ColorId,
    pub amount: u64,
    pub fee: u64,
    pub collateral_mint: Pubkey,
}

#[event]
pub struct Funded {
    pub mint: Pubkey,
    pub streamed: u64,
    /// Zero, unless release 1 or 2 wrote it. Those took the share before streaming.
    pub issuer_share: u64,
    pub collateral_mint: Pubkey,
}

#[event]
pub struct Claimed {
    pub mint: Pubkey,
    /// None for the issuer's share and fees.
    pub color: Option<ColorId>,
    pub amount: u64,
    pub destination: Pubkey,
}

#[event]
pub struct ClaimsHeldChanged {
    pub mint: Pubkey,
    pub color: ColorId,
    pub held: bool,
}

#[event]
pub struct TermsChanged {
    pub mint: Pubkey,
    pub collateral_mint: Pubkey,
    pub terms: CollateralTerms,
}

#[event]
pub struct ReservePolicyChanged {
    pub mint: Pubkey,
    pub policy: ReservePolicy,
}

/// A collateral's price and books, after a new price or a change to the vault's shortfall.
#[event]
pub struct Revalued {
    pub mint: Pubkey,
    pub collateral_mint: Pubkey,
    pub accepted: u64,
    pub quoted: u64,
    pub backing: u64,
    pub shortfall: u64,
}

#[event]
pub struct Exchanged {
    pub mint: Pubkey,
    pub incoming_mint: Pubkey,
    pub outgoing_mint: Pubkey,
    pub amount: u64,
}

/// The part of the tokens in the `Redeemed` before it that was neither paid out nor a fee.
#[event]
pub struct LossBorne {
    pub mint: Pubkey,
    pub amount: u64,
}

/// The part of a swept gain that is now owed to the issuer, for having covered a shortfall.
#[event]
pub struct AdvanceRepaid {
    pub mint: Pubkey,
    pub amount: u64,
}

#[event]
pub struct WrittenDown {
    pub mint: Pubkey,
    pub collateral_mint: Pubkey,
    pub tail: CollateralTail,
}

#[event]
pub struct RedemptionsPauseChanged {
    pub mint: Pubkey,
    pub paused: bool,
}

/// A color's entry for one chain, and its dues, after a report and its true-up.
#[event]
pub struct Reported {
    pub mint: Pubkey,
    pub color: ColorId,
    pub entry: Entry,
    pub dues: Dues,
}

#[event]
pub struct ShareChanged {
    pub mint: Pubkey,
    pub color: ColorId,
    pub terms: Terms,
}

#[event]
pub struct EarnedLowered {
    pub mint: Pubkey,
    pub color: ColorId,
    pub amount: u64,
}

#[event]
pub struct ArrearsStreamed {
    pub mint: Pubkey,
    pub amount: u64,
}
