//! Telling the vault what meters show, and the steps that need it done first.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use colortrace_core::packet::MAX_LOCAL_READINGS;
use colortrace_core::payouts::VaultBooks;
use colortrace_core::ColorId;

use super::holder::collateral_account;
use crate::{Client, Draft, Instruction, Pubkey, Result, Yields};

/// What reports leave free in a transaction: enough for a durable nonce, or the random address.
const SPARE_BYTES: usize = 48;

/// A step at the vault that depends on what reports have shown. Collateral moves to or from its
/// owner's associated account.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum YieldStep {
    /// Follows reports of the color, and of the debtors that hold its cover.
    Claim { minter: Pubkey, color: ColorId, collateral_mint: Pubkey, recipient: Pubkey },
    /// Follows reports of the colors that owe the issuer a share.
    ClaimIssuer { admin: Pubkey, collateral_mint: Pubkey, recipient: Pubkey },
    /// Follows reports of every color. [`Yields::due_reports`] has those of the other chains.
    Fund { funder: Pubkey, collateral_mint: Pubkey, amount: u64 },
    /// The same, for what a reserve has gained.
    Sweep { funder: Pubkey, collateral_mint: Pubkey },
    /// Follows reports of the debtors that hold `amount`. See [`Yields::spare_arrears`].
    StreamArrears { admin: Pubkey, amount: u64 },
}

/// The transactions of a [`YieldStep`], all on the primary chain.
#[derive(Clone, Debug)]
pub struct YieldPlan {
    /// What has no room beside the step. Send each list through [`Client::report`] first, in order.
    pub earlier: Vec<Vec<ColorId>>,
    /// The reports that matter most, and then the step.
    pub instructions: Vec<Instruction>,
}

impl Client {
    /// Reports up to 8 colors on the primary chain. Elsewhere it sends a packet with up to 3, whose
    /// delivery `payer` prepays unless it is the keeper.
    pub async fn report(&self, payer: Pubkey, colors: &[ColorId]) -> Result<Vec<Instruction>> {
        let deployment = self.deployment().await?;
        if deployment.is_primary() {
            return Ok(vec![self.at.report(payer, &deployment, colors)]);
        }
        let route = self.route(deployment.primary_chain).await?;
        Ok(vec![self.at.send_report(payer, &deployment, &route, colors)])
    }

    /// Builds `step`, with the primary chain's reports that it needs.
    pub async fn plan(&self, payer: Pubkey, step: YieldStep, yields: &Yields) -> Result<YieldPlan> {
        let (bare, deployment) = (self.bare(payer, step).await?, &yields.primary()?.deployment);
        let near = yields.near()?;
        let excess: BTreeMap<ColorId, u64> = near.debtors().into_iter().collect();
        // Debtors go first, so that the others find their cover in the arrears.
        let in_order = |colors: &[ColorId]| {
            let mut colors = colors.to_vec();
            colors.sort_by_key(|color| !excess.contains_key(color));
            colors
        };
        let with = |colors: &[ColorId]| {
            let report = self.at.report(payer, deployment, &in_order(colors));
            Vec::from_iter((!colors.is_empty()).then_some(report).into_iter().chain(bare.clone()))
        };
        let fits = |colors: &&[ColorId]| {
            let spare = vec![0; if colors.len() > 1 { SPARE_BYTES } else { 0 }];
            let spare = Instruction::new_with_bytes(self.at.programs.vault, &spare, Vec::new());
            Draft::new(payer, with(colors).into_iter().chain([spare])).fits()
        };
        let colors = match step {
            YieldStep::Claim { color, .. } => {
                [vec![color], yields.outlook(color)?.debtors].concat()
            }
            YieldStep::ClaimIssuer { .. } => sharing(&near, &excess),
            YieldStep::Fund { .. } | YieldStep::Sweep { .. } => {
                yields.due_reports(payer)?.remove(&deployment.chain).unwrap_or_default()
            }
            YieldStep::StreamArrears { amount, .. } => {
                let mut lacking = amount.saturating_sub(near.payouts.arrears);
                let needed = near.debtors().into_iter().map_while(|(color, excess)| {
                    let is_needed = lacking > 0;
                    lacking = lacking.saturating_sub(excess);
                    is_needed.then_some(color)
                });
                needed.collect()
            }
        };
        let mut heads = (1..=MAX_LOCAL_READINGS).rev().filter_map(|count| colors.get(..count));
        let (head, rest) = colors.split_at(heads.find(fits).map_or(0, <[_]>::len));
        // A share that is collected early may need the cover of a debtor in the head.
        let is_repeated = matches!(step, YieldStep::ClaimIssuer { .. }) && !rest.is_empty();
        let earlier = in_order(if is_repeated { &colors } else { rest });
        let earlier = earlier.chunks(MAX_LOCAL_READINGS).map(Vec::from).collect();
        Ok(YieldPlan { earlier, instructions: with(head) })
    }

    /// Claims a color's yield in one transaction, and needs no keeper. If its debtors do not all
    /// fit, the next claim pays more. [`Self::plan`] pays it all at once.
    pub async fn claim_yield(
        &self,
        payer: Pubkey,
        minter: Pubkey,
        color: ColorId,
        collateral_mint: Pubkey,
        recipient: Pubkey,
    ) -> Result<Vec<Instruction>> {
        self.alone(payer, YieldStep::Claim { minter, color, collateral_mint, recipient }).await
    }

    /// Claims the issuer's share and fees, in the same way.
    pub async fn claim_issuer(
        &self,
        payer: Pubkey,
        admin: Pubkey,
        collateral_mint: Pubkey,
        recipient: Pubkey,
    ) -> Result<Vec<Instruction>> {
        self.alone(payer, YieldStep::ClaimIssuer { admin, collateral_mint, recipient }).await
    }

    /// Funds yield in one transaction, which first reports the largest colors.
    pub async fn fund(
        &self,
        funder: Pubkey,
        collateral_mint: Pubkey,
        amount: u64,
    ) -> Result<Vec<Instruction>> {
        self.alone(funder, YieldStep::Fund { funder, collateral_mint, amount }).await
    }

    async fn alone(&self, payer: Pubkey, step: YieldStep) -> Result<Vec<Instruction>> {
        Ok(self.plan(payer, step, &Yields::read(self, &[]).await?).await?.instructions)
    }

    /// The step without its reports.
    async fn bare(&self, payer: Pubkey, step: YieldStep) -> Result<Vec<Instruction>> {
        let at = &self.at;
        match step {
            YieldStep::Claim { minter, color, collateral_mint, recipient } => {
                let all = self.collaterals().await?;
                self.paying_out(payer, recipient, collateral_mint, |collateral, destination| {
                    at.claim_yield(minter, color, collateral, destination, &all)
                })
                .await
            }
            YieldStep::ClaimIssuer { admin, collateral_mint, recipient } => {
                let all = self.collaterals().await?;
                self.paying_out(payer, recipient, collateral_mint, |collateral, destination| {
                    at.claim_issuer(admin, collateral, destination, &all)
                })
                .await
            }
            YieldStep::Fund { funder, collateral_mint: mint, amount } => {
                let (collateral, losses) =
                    futures::try_join!(self.collateral(mint), self.booking_losses(mint))?;
                let fund = at.fund(collateral_account(funder, &collateral), &collateral, amount);
                Ok([losses, vec![fund]].concat())
            }
            YieldStep::Sweep { funder, collateral_mint } => {
                Ok(vec![at.sweep(funder, &self.collateral(collateral_mint).await?)])
            }
            YieldStep::StreamArrears { admin, amount } => {
                Ok(vec![at.stream_arrears(admin, amount)])
            }
        }
    }
}

/// The colors that owe the issuer a share, with the debtors if one lacks the cover for it. The
/// most money is first.
fn sharing(near: &VaultBooks, excess: &BTreeMap<ColorId, u64>) -> Vec<ColorId> {
    let is_short = near.payees.values().zip(near.colors.values()).any(|(payee, attribution)| {
        let share = payee.dues.share_due();
        share > 0 && payee.dues.cover(attribution) < payee.dues.earned().saturating_add(share)
    });
    let stakes = near.payees.iter().map(|(&color, payee)| {
        let freed = excess.get(&color).copied().filter(|_| is_short).unwrap_or(0);
        (color, payee.dues.share_due().saturating_add(freed))
    });
    let mut stakes: Vec<_> = stakes.filter(|&(_, stake)| stake > 0).collect();
    stakes.sort_by_key(|&(_, stake)| Reverse(stake));
    stakes.into_iter().map(|(color, _)| color).collect()
}
