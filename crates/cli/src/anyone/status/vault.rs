//! The vault's part of the status.

use anyhow::Result;
use colortrace_client::amount::{self, tokens};
use colortrace_client::vault::state::{Vault, VaultColor};
use colortrace_client::{ChainState, CollateralState, ColorTraceError, Yields};
use colortrace_core::payouts::Outlook;
use colortrace_core::price::PRICE_DECIMALS;
use colortrace_core::DECIMALS;
use colortrace_network::Config;
use serde::Serialize;

use super::chain::{optional, room, settings, Settings};
use crate::shared::names::collateral_name;

#[derive(Serialize)]
pub struct VaultStatus {
    pub supply: String,
    pool_redeemed: String,
    pub yield_funded: String,
    pub yield_claimed: String,
    issuer_owed: String,
    /// With the share that reports on the primary chain would add.
    pub issuer_claimable: String,
    /// Yield that was set aside for colors beyond their due, and that no other has drawn yet.
    pub arrears: String,
    pub shortfall: String,
    /// What a token redeems for before the fee: 1, unless the reserves do not cover the supply.
    pub token_worth: String,
    /// What the issuer has put in to cover losses, which gains repay first.
    advanced: String,
    pub redemptions_paused: bool,
    mint_room: String,
    redeem_room: String,
    pub colors: Vec<ColorStatus>,
    pub collaterals: Vec<CollateralStatus>,
    settings: Settings,
    reserves: Settings,
}

#[derive(Serialize)]
pub struct ColorStatus {
    pub id: u32,
    pub color: String,
    pub mint: String,
    pub pool: String,
    /// Unknown while any chain cannot be read.
    pub circulation: Option<String>,
    /// All that it has been or will be paid for the time up to `as_of`.
    pub earned: String,
    pub claimed: String,
    unclaimed: String,
    pub claimable: String,
    pub waiting: String,
    as_of: i64,
    /// How old `as_of` is.
    #[serde(skip)]
    pub age_seconds: u64,
    pub set_aside: String,
    pub issuer_share_bps: u16,
    pub open: bool,
    pub paused: bool,
    pub claims_held: bool,
    pub minter: String,
    successor: Option<String>,
}

#[derive(Serialize)]
pub struct CollateralStatus {
    pub collateral: String,
    mint: String,
    pub reserve: String,
    pub balance: String,
    pub backing: String,
    pub cap: String,
    pub paused: bool,
    /// The accepted price, and the latest word from its source.
    pub price: String,
    quoted_price: String,
    /// `ok`, `stale` or `jumped`.
    pub price_state: &'static str,
    pub value: String,
    pub written_down_bps: u16,
    pub frozen: bool,
    /// Whether its terms let anyone mint against it.
    pub open: bool,
    pub inflow_room: String,
    pub trust_issuer: bool,
    terms: Settings,
}

impl VaultStatus {
    /// None without the primary chain. `is_complete` says whether `states` has every chain.
    pub fn new(config: &Config, states: &[ChainState], is_complete: bool) -> Result<Option<Self>> {
        let primary = states.iter().find_map(|it| Some((it, it.vault.as_ref()?)));
        let Some((primary, state)) = primary else { return Ok(None) };
        let (vault, now) = (&state.vault, primary.clock.unix_timestamp);
        let yields = Yields::new(primary, states)?;
        let color = |(color, outlook): (&VaultColor, Outlook)| {
            let (attribution, id) = (&color.attribution, color.color);
            let own_share = state.payees.get(&id).and_then(|payee| payee.terms.own_share());
            let ledgers = states.iter().filter_map(|state| state.colors.get(&id));
            let circulation: i128 = ledgers.map(|it| i128::from(it.ledger.circulation)).sum();
            Ok(ColorStatus {
                id: id.0,
                color: color.name.as_str().into(),
                mint: tokens(attribution.mint),
                pool: tokens(attribution.pool),
                circulation: is_complete.then(|| tokens(circulation)),
                earned: tokens(outlook.earned),
                claimed: tokens(outlook.claimed),
                unclaimed: tokens(outlook.earned.saturating_sub(outlook.claimed)),
                claimable: tokens(outlook.claimable),
                waiting: tokens(outlook.waiting()),
                as_of: outlook.as_of,
                age_seconds: now.saturating_sub(outlook.as_of).try_into().unwrap_or(0),
                set_aside: tokens(vault.ledger.set_aside(attribution, now)?),
                issuer_share_bps: own_share.unwrap_or(vault.issuer_share_bps),
                open: color.open.is_set(),
                paused: color.paused.is_set(),
                claims_held: color.claims_held.is_set(),
                minter: color.minter.to_string(),
                successor: optional(color.successor),
            })
        };
        let colors = state.colors.values().zip(yields.outlooks()?.into_values());
        let collaterals =
            state.collaterals.iter().map(|it| CollateralStatus::new(config, it, vault, now));
        Ok(Some(Self {
            supply: tokens(vault.ledger.supply()?),
            pool_redeemed: tokens(vault.ledger.pool_redeemed),
            yield_funded: tokens(vault.ledger.stream.funded),
            yield_claimed: tokens(vault.yield_claimed),
            issuer_owed: tokens(vault.issuer_owed),
            issuer_claimable: tokens(yields.issuer_claimable()?),
            arrears: tokens(vault.payouts.arrears),
            mint_room: room(vault.mint_bucket, now)?,
            redeem_room: room(vault.redeem_bucket, now)?,
            colors: colors.map(color).collect::<Result<_>>()?,
            collaterals: collaterals.collect::<Result<_>>()?,
            shortfall: tokens(state.shortfall()),
            token_worth: tokens(state.coverage()?.worth_down(10u64.pow(DECIMALS.into()))?),
            advanced: tokens(vault.advanced),
            redemptions_paused: vault.redemptions_paused.is_set(),
            reserves: settings(&vault.policy()),
            settings: settings(&vault.settings()),
        }))
    }
}

impl CollateralStatus {
    fn new(config: &Config, state: &CollateralState, vault: &Vault, now: i64) -> Result<Self> {
        let collateral = &state.collateral;
        let [price, quoted_price] =
            collateral.prices().map(|price| amount::format(price, PRICE_DECIMALS));
        Ok(Self {
            price,
            quoted_price,
            price_state: match collateral.price_fault(now) {
                None => "ok",
                Some(ColorTraceError::PriceJumped) => "jumped",
                Some(_) => "stale",
            },
            value: tokens(state.value()),
            written_down_bps: state.tail.written_down_bps,
            frozen: state.is_frozen,
            open: collateral.is_open(&state.tail),
            inflow_room: room(vault.inflow_bucket(collateral), now)?,
            trust_issuer: collateral.trust_issuer.is_set(),
            terms: settings(&collateral.terms()),
            collateral: collateral_name(config, collateral.collateral_mint),
            mint: collateral.collateral_mint.to_string(),
            reserve: collateral.reserve.to_string(),
            balance: amount::format(state.reserve_balance, collateral.decimals),
            backing: tokens(collateral.backing),
            cap: tokens(collateral.cap),
            paused: collateral.paused.is_set(),
        })
    }
}
