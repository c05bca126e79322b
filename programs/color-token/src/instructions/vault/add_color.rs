use anchor_lang::prelude::*;
use colortrace_core::{ColorId, ColorName};

use crate::errors::ColorTraceError;
use crate::pda::Funder;
use crate::state::{Deployment, Registry};

#[derive(Accounts)]
pub struct AddColor<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub vault: Signer<'info>,
    #[account(has_one = vault @ ColorTraceError::Unauthorized)]
    pub deployment: AccountLoader<'info, Deployment>,
    /// CHECK: checked, or created at its derived address, by `Registry::ensure`.
    #[account(mut)]
    pub color_delta: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

impl<'info> AddColor<'info> {
    pub(crate) fn run(
        &self,
        rest: &[AccountInfo<'info>],
        color: ColorId,
        name: ColorName,
    ) -> Result<()> {
        let registry = Registry::new(&*self.deployment.load()?, Funder(&self.payer), rest)?;
        require!(
            registry.announce(&self.color_delta, color, name)?,
            ColorTraceError::TooManyColors
        );
        Ok(())
    }
}
