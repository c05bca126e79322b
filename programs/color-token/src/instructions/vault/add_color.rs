use anchor_lang::prelude::*;
use colortrace_core::{ColorId, ColorName};

use crate::errors::ColorTraceError;
use crate::pda::Funder;
use crate::state::{ColorDelta, Deployment};

#[derive(Accounts)]
pub struct AddColor<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub vault: Signer<'info>,
    #[account(has_one = vault @ ColorTraceError::Unauthorized)]
    pub deployment: AccountLoader<'info, Deployment>,
    /// CHECK: checked, or created at its derived address, by `ColorDelta::ensure`.
    #[account(mut)]
    pub color_delta: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

impl AddColor<'_> {
    pub(crate) fn run(&self, color: ColorId, name: ColorName) -> Result<()> {
        let mint = self.deployment.load()?.mint;
        ColorDelta::ensure_named(&self.color_delta, Funder(&self.payer), mint, color, name)
    }
}
