//! The part of a plan that accepts collaterals, on their terms.

use colortrace_client::token::errors::ColorTraceError::{
    CollateralHasTransferFee, CollateralHasTransferHook,
};
use colortrace_client::vault::extensions;
use colortrace_client::vault::state::{Collateral, CollateralTerms, Pricing, ReservePolicy, Vault};
use colortrace_core::{defaults, Limit};
use spl_token_2022_interface::state::Mint;

use super::differences::Differences;
use super::invalid;
use super::{Change, CollateralSpec, NetworkSpec};
use colortrace_client::{Client, Error, Pubkey, Result};

/// What fits in a claim's transaction, with a fee payer, a recipient and no lookup table.
pub const MAX_CLAIM_ACCOUNTS: usize = 16;

/// A collateral's terms, as far as they are stated. The rest stay as they are, or start as defaults.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(missing_docs, reason = "they are those of `CollateralTerms`")]
pub struct StatedTerms {
    pub pricing: Option<Pricing>,
    pub trust_issuer: Option<bool>,
    pub max_move_bps: Option<u16>,
    pub max_age_seconds: Option<u32>,
    pub inflow_limit: Option<Limit>,
    pub open: Option<bool>,
}

impl StatedTerms {
    fn over(self, was: Option<CollateralTerms>) -> CollateralTerms {
        let was = was.unwrap_or_else(|| {
            let pricing = self.pricing.unwrap_or_default();
            let max_move_bps = if pricing == Pricing::Par { 0 } else { defaults::MAX_MOVE_BPS };
            let max_age_seconds =
                if pricing == Pricing::Posted { defaults::MAX_PRICE_AGE_SECONDS } else { 0 };
            CollateralTerms { pricing, max_move_bps, max_age_seconds, ..Default::default() }
        });
        CollateralTerms {
            pricing: self.pricing.unwrap_or(was.pricing),
            trust_issuer: self.trust_issuer.unwrap_or(was.trust_issuer),
            max_move_bps: self.max_move_bps.unwrap_or(was.max_move_bps),
            max_age_seconds: self.max_age_seconds.unwrap_or(was.max_age_seconds),
            inflow_limit: self.inflow_limit.or(was.inflow_limit),
            open: self.open.unwrap_or(was.open),
        }
    }
}

impl Differences {
    pub(super) async fn collaterals(
        &mut self,
        spec: &NetworkSpec,
        client: &Client,
        vault: Option<&Vault>,
    ) -> Result<()> {
        let mut claim_accounts = 0;
        for &collateral in &spec.collaterals {
            let stored: Option<Collateral> =
                client.read_optional(client.at.collateral(collateral.mint)).await?;
            let terms = collateral.terms.over(stored.map(|stored| stored.terms()));
            claim_accounts += if terms.pricing == Pricing::Mint { 3 } else { 2 };
            match stored {
                None if claim_accounts > MAX_CLAIM_ACCOUNTS => {
                    return Err(Error::Invalid(format!(
                        "collateral {} is one too many: a claim names 2 accounts for each, or 3 \
                         with `price = \"mint\"`, and has room for {MAX_CLAIM_ACCOUNTS}",
                        collateral.mint
                    )))
                }
                Some(stored) => self.changed_collateral(&stored, collateral, terms)?,
                None => self.new_collateral(client, collateral, terms).await?,
            }
            if terms.pricing == Pricing::Posted && stored.is_none_or(|it| it.price.accepted == 0) {
                self.notes.push(format!(
                    "collateral {} has no price until the admin runs `colortrace price accept`",
                    collateral.mint
                ));
            }
        }
        let is_listed = |mint: &Pubkey| spec.collaterals.iter().any(|listed| listed.mint == *mint);
        for mint in
            vault.map_or(&[][..], Vault::collateral_mints).iter().filter(|mint| !is_listed(mint))
        {
            self.notes.push(format!(
                "collateral {mint} is not listed; it can be capped at 0, but not removed"
            ));
        }
        let was = vault.map(Vault::policy).unwrap_or_default();
        let policy = ReservePolicy {
            pricer: spec.pricer.unwrap_or(was.pricer),
            par_floor_bps: spec.par_floor_bps.unwrap_or(was.par_floor_bps),
        };
        self.changes.extend((policy != was).then_some(Change::SetReservePolicy { was, policy }));
        Ok(())
    }

    fn changed_collateral(
        &mut self,
        stored: &Collateral,
        collateral: CollateralSpec,
        terms: CollateralTerms,
    ) -> Result<()> {
        let (mint, was) = (collateral.mint, stored.terms());
        if terms.pricing != was.pricing || (was.trust_issuer && !terms.trust_issuer) {
            let fact = "keeps the kind of price and the trust that it was accepted with";
            return Err(Error::Invalid(format!("collateral {mint} {fact}")));
        }
        check_limits(mint, &terms)?;
        self.changes.extend(
            (stored.cap != collateral.cap)
                .then_some(Change::SetCollateralCap { was: stored.cap, collateral }),
        );
        self.changes.extend((was != terms).then_some(Change::SetCollateralTerms {
            mint,
            was,
            terms,
        }));
        Ok(())
    }

    async fn new_collateral(
        &mut self,
        client: &Client,
        collateral: CollateralSpec,
        terms: CollateralTerms,
    ) -> Result<()> {
        let (mint, account) = (collateral.mint, client.account(collateral.mint).await?);
        let (Mint { decimals, .. }, account) =
            (client.decode(mint, account.as_ref())?.zip(account))
                .ok_or(Error::NotFound { kind: "collateral mint", address: mint })?;
        check_extensions(mint, &account.data, terms)?;
        check_limits(mint, &terms)?;
        if !terms.can_price(decimals, &account.data) {
            let need = "a price needs 6 decimals or more, and `price = \"mint\"` a scaled or interest-bearing mint";
            return Err(Error::Invalid(format!("collateral {mint} cannot be priced so: {need}")));
        }
        let token_program = account.owner;
        self.changes.push(Change::AddCollateral { collateral, token_program, terms });
        Ok(())
    }
}

fn check_limits(mint: Pubkey, terms: &CollateralTerms) -> Result<()> {
    let rule = "max_move_bps is 1 to 10000 and only for a price, and max_age_seconds is above 0 and only for a posted one";
    terms.is_valid().then_some(()).ok_or(Error::Invalid(format!("collateral {mint}: {rule}")))
}

/// Names what the vault would refuse, and the keys that would make it accept the token.
fn check_extensions(mint: Pubkey, data: &[u8], terms: CollateralTerms) -> Result<()> {
    let refused = |terms| extensions::refused(data, &terms).map_err(invalid);
    let found = refused(terms)?;
    if found.is_empty() {
        return Ok(());
    }
    let helps = |terms| Ok::<_, Error>(refused(terms)?.len() < found.len());
    let mut advice = Vec::new();
    if helps(CollateralTerms { trust_issuer: true, ..terms })? {
        advice.push("; set `trust_issuer = true` to rely on its issuer not to misuse them");
    } else if found
        .iter()
        .any(|(_, error)| [CollateralHasTransferFee, CollateralHasTransferHook].contains(error))
    {
        advice.push("; even a trusted issuer's fee must be 0, and its hook must have no program");
    }
    if helps(CollateralTerms { pricing: Pricing::Mint, ..terms })? {
        advice.push("; set `price = \"mint\"` to take it at its own rate");
    }
    let names: Vec<_> = found.iter().map(|(extension, _)| format!("{extension:?}")).collect();
    let (names, advice) = (names.join(", "), advice.concat());
    Err(Error::Invalid(format!(
        "collateral {mint} has extensions that the vault refuses: {names}{advice}"
    )))
}
