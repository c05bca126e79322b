use anchor_lang::prelude::*;
use color_token::cpi::accounts::{BurnRedeemed, Debit};
use color_token::errors::{difference, refusal, sum, ColorTraceError};
use color_token::instructions::RedeemedTokens;
use colortrace_core::fees::Redemption;
use colortrace_core::{Attribution, Book};

use super::custody::*;
use super::mint::*;
use crate::events::{LossBorne, Redeemed};
use crate::state::{emit_attribution, Vault, VaultColors};

#[derive(Accounts)]
pub struct Redeem<'info> {
    /// The wallet's owner or delegate.
    pub holder: Signer<'info>,
    /// CHECK: the holder chooses it, and the collateral's program checks it.
    #[account(mut)]
    pub destination: UncheckedAccount<'info>,
    pub custody: Custody<'info>,
    /// CHECK: found by its contents, once the token program has named the wallet's color.
    #[account(mut)]
    pub vault_color: UncheckedAccount<'info>,
    /// CHECK: by the token program.
    #[account(mut)]
    pub redeemed: UncheckedAccount<'info>,
    pub holding: WalletAccounts<'info>,
}

impl Redeem<'_> {
    pub(crate) fn run(&self, amount: u64, min_payout: u64) -> Result<()> {
        self.custody.require_running()?;
        self.custody.require_not_written_down()?;
        self.custody.revalue()?;
        let Redemption { burned, loss, fee, payout } = self.quote(amount)?;
        require_gte!(payout, min_payout, ColorTraceError::PayoutBelowMinimum);
        let RedeemedTokens { color, surplus } = self.burn(burned)?;

        let (mut vault, now) = Vault::accrued(&self.custody.vault)?;
        let mint = vault.mint;
        vault.redeem_bucket.take(burned, now).map_err(refusal)?;
        vault.mint_bucket.give_back(burned);
        self.custody.collateral.load_mut()?.inflow.give_back(burned);
        vault.issuer_owed = sum(vault.issuer_owed, fee)?;
        vault.booked_shortfall = difference(vault.booked_shortfall, loss)?;
        VaultColors::new(&vault, std::slice::from_ref(&self.vault_color))
            .update(color, |attribution: &mut Attribution| {
                vault.ledger.redeem(attribution, burned, surplus)?;
                emit_attribution(mint, color, attribution);
                Ok(())
            })
            .map_err(refusal)?;
        drop(vault);
        let collateral_mint = self.custody.collateral_mint.key();
        emit!(Redeemed { mint, color, amount: burned, fee, collateral_mint });
        if loss > 0 {
            emit!(LossBorne { mint, amount: loss });
        }
        let worth = self.custody.pay(&self.destination, payout)?;
        require_gte!(worth, min_payout, ColorTraceError::PayoutBelowMinimum);
        Ok(())
    }

    fn quote(&self, amount: u64) -> Result<Redemption> {
        let (vault, scale) = (self.custody.vault.load()?, self.custody.valuation()?.books);
        require!(!vault.redemptions_paused.is_set(), ColorTraceError::RedemptionsPaused);
        let coverage = vault.coverage().map_err(refusal)?;
        Redemption::quote(amount, vault.redeem_fee_bps, scale, coverage).map_err(refusal)
    }

    fn burn(&self, amount: u64) -> Result<RedeemedTokens> {
        let accounts = BurnRedeemed {
            vault: self.custody.vault.to_account_info(),
            deployment: self.custody.deployment.to_account_info(),
            debit: Debit {
                holder: self.holder.to_account_info(),
                mint: self.holding.mint.to_account_info(),
                wallet: self.holding.wallet.to_account_info(),
                tag: self.holding.tag.to_account_info(),
                wallet_color: self.holding.wallet_color.to_account_info(),
                token_program: self.holding.token_program.to_account_info(),
            },
            redeemed: self.redeemed.to_account_info(),
        };
        Vault::sign(&self.custody.vault, |seeds| {
            let context = CpiContext::new_with_signer(color_token::ID, accounts, seeds);
            Ok(color_token::cpi::burn_redeemed(context, amount)?.get())
        })
    }
}
