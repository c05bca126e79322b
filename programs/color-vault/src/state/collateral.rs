use anchor_lang::prelude::*;
use bytemuck::{Pod, Zeroable};
use color_token::errors::{refusal, ColorTraceError};
use color_token::versions::Versioned;
use colortrace_core::fees::WHOLE_BPS;
use colortrace_core::price::{Quote, PAR};
use colortrace_core::reserves::Valuation;
use colortrace_core::{Flag, Inflow, Limit, PriceFeed, DECIMALS};
use num_enum::{FromPrimitive, IntoPrimitive};

use crate::events::CollateralConfigured;
use crate::extensions;

/// Where a collateral's price comes from. It never changes.
#[derive(
    AnchorSerialize,
    AnchorDeserialize,
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    FromPrimitive,
    IntoPrimitive,
)]
#[repr(u8)]
pub enum Pricing {
    /// It is worth one of ours.
    #[default]
    Par,
    /// Its mint is scaled or interest-bearing.
    Mint,
    /// The vault's pricer posts it.
    Posted,
}

/// The default is a par token with no risky extension.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CollateralTerms {
    pub pricing: Pricing,
    /// Its issuer may be able to take from the reserve, or to switch on a fee or a hook.
    pub trust_issuer: bool,
    /// How far the price may move in a day: 1 to 10,000, and zero at par.
    pub max_move_bps: u16,
    /// How long a posted price is fresh. Zero for the other kinds.
    pub max_age_seconds: u32,
    /// On what is minted against it, less what is redeemed for it. With none, the vault's mint limit.
    pub inflow_limit: Option<Limit>,
    /// Whether a priced token may be minted against, by people who may know its next price.
    pub open: bool,
}

/// One token that the vault accepts. Amounts are in our units.
#[account(zero_copy)]
#[derive(Debug)]
pub struct Collateral {
    pub version: u8,
    /// Stops minting against it. Holders can still redeem for it.
    pub paused: Flag,
    pub decimals: u8,
    /// A `Pricing`.
    pub pricing: u8,
    pub trust_issuer: Flag,
    pub open: Flag,
    pub max_move_bps: u16,
    pub mint: Pubkey,
    pub collateral_mint: Pubkey,
    pub token_program: Pubkey,
    /// The vault's token account.
    pub reserve: Pubkey,
    /// No mint may take `backing` above this.
    pub cap: u64,
    /// The part of the reserve's value that is on the books. The rest is a gain, to be swept.
    pub backing: u64,
    /// Unused at par.
    pub price: PriceFeed,
    pub inflow: Inflow,
}

/// What follows a `Collateral` in its account.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct CollateralTail {
    /// The part of its worth that the admin has taken off the books.
    pub written_down_bps: u16,
    pub reserved: [u8; 62],
}

impl Versioned for Collateral {
    const VERSION: u8 = 2;
    type Tail = CollateralTail;

    fn header(&mut self) -> (&mut u8, Pubkey) {
        (&mut self.version, self.mint)
    }
}

impl Collateral {
    pub const SEED: &'static [u8] = b"collateral";
    pub const RESERVE_SEED: &'static [u8] = b"reserve";

    pub fn pricing(&self) -> Pricing {
        self.pricing.into()
    }

    pub fn is_priced(&self) -> bool {
        self.pricing() != Pricing::Par
    }

    pub fn terms(&self) -> CollateralTerms {
        CollateralTerms {
            pricing: self.pricing(),
            trust_issuer: self.trust_issuer.is_set(),
            max_move_bps: self.max_move_bps,
            max_age_seconds: self.price.max_age_seconds,
            inflow_limit: self.inflow.limit(),
            open: self.open.is_set(),
        }
    }

    /// The accepted price, and the quoted one.
    pub fn prices(&self) -> [u64; 2] {
        if self.is_priced() {
            [self.price.accepted, self.price.quoted]
        } else {
            [PAR; 2]
        }
    }

    pub fn valuation(&self, tail: &CollateralTail) -> colortrace_core::Result<Valuation> {
        Valuation::new(self.decimals, self.prices(), tail.written_down_bps)
    }

    /// Whether its terms let anyone mint against it.
    pub fn is_open(&self, tail: &CollateralTail) -> bool {
        tail.written_down_bps == 0 && (self.open.is_set() || !self.is_priced())
    }

    /// Brings a price that the mint sets up to `now`, from the mint's data.
    pub fn observe(&mut self, mint: &[u8], now: i64) {
        if self.pricing() == Pricing::Mint {
            let quote = extensions::quote(mint, now).unwrap_or(Quote::of(0));
            self.price.observe(quote, self.max_move_bps, now);
        }
    }

    pub fn has_jumped(&self) -> bool {
        self.is_priced() && self.price.has_jumped(self.max_move_bps)
    }

    /// Why its price is not one to take it in at.
    pub fn price_fault(&self, now: i64) -> Option<ColorTraceError> {
        let is_stale = self.is_priced() && self.price.is_stale(now);
        (self.has_jumped().then_some(ColorTraceError::PriceJumped))
            .or(is_stale.then_some(ColorTraceError::PriceStale))
    }

    pub(crate) fn configure(&mut self, terms: CollateralTerms) -> Result<()> {
        require!(
            terms.pricing == self.pricing() && terms.is_valid(),
            ColorTraceError::InvalidSetting
        );
        self.trust_issuer = terms.trust_issuer.into();
        self.open = terms.open.into();
        self.max_move_bps = terms.max_move_bps;
        self.price.max_age_seconds = terms.max_age_seconds;
        self.inflow.configure(terms.inflow_limit).map_err(refusal)
    }

    pub(crate) fn emit_configured(&self) {
        let Self { mint, collateral_mint, cap, .. } = *self;
        emit!(CollateralConfigured { mint, collateral_mint, cap, paused: self.paused.is_set() });
    }
}

impl CollateralTerms {
    /// Whether a token with this mint can have its kind of price. With fewer decimals than ours,
    /// rounding for the vault would cost a holder too much.
    pub fn can_price(&self, decimals: u8, mint: &[u8]) -> bool {
        let has_source = self.pricing != Pricing::Mint || extensions::quote(mint, 0).is_some();
        self.pricing == Pricing::Par || (decimals >= DECIMALS && has_source)
    }

    /// Whether it has the limits that its kind of price needs, and no others.
    pub fn is_valid(&self) -> bool {
        (self.max_move_bps > 0) == (self.pricing != Pricing::Par)
            && self.max_move_bps <= WHOLE_BPS
            && (self.max_age_seconds > 0) == (self.pricing == Pricing::Posted)
    }
}
