//! Collateral that earns or whose issuer is trusted, and what the issuer does with it.

use std::sync::Arc;

use anchor_spl::{token, token_2022};
use colortrace_client::vault::state::{Collateral, CollateralTerms, Pricing};
use colortrace_client::{amount, Seizure};
use colortrace_core::price::PRICE_DECIMALS;
use spl_token_2022_interface::extension::{interest_bearing_mint, scaled_ui_amount, ExtensionType};

use crate::regulated::regulated_extensions;
use crate::{key, Bank, Chain, Now, Token, Tx, Who};

/// It may move 1% a day, and anyone may mint against it.
pub const BY_MINT: CollateralTerms = CollateralTerms {
    pricing: Pricing::Mint,
    trust_issuer: false,
    max_move_bps: 100,
    max_age_seconds: 0,
    inflow_limit: None,
    open: true,
};
pub const AT_PAR: CollateralTerms =
    CollateralTerms { pricing: Pricing::Par, max_move_bps: 0, ..BY_MINT };
/// As `BY_MINT`, and it is fresh for two days.
pub const POSTED: CollateralTerms =
    CollateralTerms { pricing: Pricing::Posted, max_age_seconds: 2 * 86_400, ..BY_MINT };

pub fn price(decimal: &str) -> u64 {
    amount::parse(decimal, PRICE_DECIMALS).unwrap()
}

impl Token {
    /// With the extensions of PYUSD and USDG, apart from the metadata itself.
    pub fn regulated(bank: &Arc<Bank>, name: &str, fee_bps: u16) -> Self {
        Self::create(
            bank,
            name,
            token_2022::ID,
            6,
            regulated_extensions(&key(name), &key("token-issuer"), fee_bps),
        )
    }

    pub fn plain(bank: &Arc<Bank>, name: &str, decimals: u8) -> Self {
        Self::create(bank, name, token::ID, decimals, Vec::new())
    }

    pub fn interest_bearing(bank: &Arc<Bank>, name: &str, decimals: u8, bps: i16) -> Self {
        let setup = interest_bearing_mint::instruction::initialize(
            &token_2022::ID,
            &key(name),
            Some(key("token-issuer")),
            bps,
        );
        Self::create(
            bank,
            name,
            token_2022::ID,
            decimals,
            vec![(ExtensionType::InterestBearingConfig, setup.unwrap())],
        )
    }

    pub fn scaled(bank: &Arc<Bank>, name: &str, decimals: u8, multiplier: f64) -> Self {
        let setup = scaled_ui_amount::instruction::initialize(
            &token_2022::ID,
            &key(name),
            Some(key("token-issuer")),
            multiplier,
        );
        Self::create(
            bank,
            name,
            token_2022::ID,
            decimals,
            vec![(ExtensionType::ScaledUiAmount, setup.unwrap())],
        )
    }
}

impl Chain {
    /// At its present price.
    pub fn collateral(&self, token: &Token) -> Collateral {
        self.client.collateral(token.mint).now()
    }

    pub fn reserve(&self, token: &Token) -> u64 {
        token.balance_at(self.at.reserve(token.mint))
    }

    /// What the issuer of a scaled token does. It takes effect in `seconds`.
    pub fn rescale(&self, token: &Token, multiplier: f64, seconds: i64) -> Tx {
        let (issuer, time) = (key("token-issuer"), self.bank.clock().unix_timestamp + seconds);
        self.tx([scaled_ui_amount::instruction::update_multiplier(
            &token.program,
            &token.mint,
            &issuer,
            &[],
            multiplier,
            time,
        )
        .unwrap()])
    }

    pub fn post_price(&self, token: &Token, price: u64) -> Tx {
        self.tx([self.at.post_price(key("admin"), &self.collateral(token), price)])
    }

    pub fn accept_price(&self, token: &Token, price: u64) -> Tx {
        self.tx([self.at.accept_price(key("admin"), &self.collateral(token), price)])
    }

    pub fn write_down(&self, token: &Token, bps: u16) -> Tx {
        self.tx([self.at.write_down(key("admin"), &self.collateral(token), bps)])
    }

    pub fn revalue(&self, token: &Token) -> Tx {
        self.tx([self.at.revalue(&self.collateral(token))])
    }

    pub fn sweep(&self, caller: impl Who, token: &Token) -> Tx {
        self.tx([self.at.sweep(caller.address(), &self.collateral(token))])
    }

    /// The admin gives `incoming`, which it holds already.
    pub fn exchange(&self, incoming: &Token, outgoing: &Token, amount: u64) -> Tx {
        self.tx(self
            .client
            .exchange(key("payer"), key("admin"), incoming.mint, outgoing.mint, amount)
            .now())
    }

    pub fn seize(&self, owner: impl Who, to: impl Who, amount: u64, order: &str) -> Tx {
        let seizure =
            Seizure { compliance: key("compliance"), admin: key("admin"), order: order.into() };
        self.tx(self
            .client
            .seize(key("payer"), &seizure, self.at.wallet(owner.address()), to.address(), amount)
            .now())
    }
}
