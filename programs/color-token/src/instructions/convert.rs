use anchor_lang::prelude::*;

use crate::errors::ColorTraceError;
use crate::pda::Funder;
use crate::state::{Deployment, Ring, Route};
use crate::versions::convert;

#[derive(Accounts)]
pub struct Convert<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    /// CHECK: found by its contents.
    #[account(mut)]
    pub account: UncheckedAccount<'info>,
    /// CHECK: its address.
    #[account(address = solana_sdk_ids::sysvar::slot_hashes::ID)]
    pub slot_hashes: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

impl Convert<'_> {
    pub(crate) fn run(&self, salt: [u8; 32]) -> Result<()> {
        let funder = Funder(&self.payer);
        if let Some(mut deployment) = convert::<Deployment>(&self.account, funder)? {
            return deployment.bind(&self.slot_hashes, salt);
        }
        let is_route = convert::<Route>(&self.account, funder)?.is_some();
        require!(is_route || Ring::convert(&self.account)?, ColorTraceError::WrongAddress);
        Ok(())
    }
}
