use anchor_lang::prelude::*;
use colortrace_core::{coloring, ColorId};

use crate::errors::{refusal, ColorTraceError};
use crate::instructions::wallet::*;
use crate::state::{Deltas, Deployment};

/// What the vault needs to know about redeemed tokens.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug)]
pub struct RedeemedTokens {
    pub color: ColorId,
    pub surplus: u64,
}

#[derive(Accounts)]
pub struct BurnRedeemed<'info> {
    pub vault: Signer<'info>,
    #[account(
        has_one = vault @ ColorTraceError::Unauthorized,
        constraint = !deployment.load()?.paused.is_set() @ ColorTraceError::Paused,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    pub debit: Debit<'info>,
    /// CHECK: found by its contents.
    #[account(mut)]
    pub redeemed: UncheckedAccount<'info>,
}

impl BurnRedeemed<'_> {
    pub(crate) fn run(&self, amount: u64) -> Result<RedeemedTokens> {
        let (color, surplus) = self.debit.burn(&self.deployment, amount, |color| {
            let deployment = self.deployment.load()?;
            let accounts = [self.debit.wallet_color.as_ref(), &self.redeemed];
            let mut colors = Deltas::new(deployment.mint, accounts);
            coloring::redeem(&mut colors, deployment.moment()?, color, amount).map_err(refusal)
        })?;
        Ok(RedeemedTokens { color, surplus })
    }
}
