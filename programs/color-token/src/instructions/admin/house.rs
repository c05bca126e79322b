use anchor_lang::prelude::*;
use colortrace_core::ColorId;

use crate::errors::ColorTraceError;
use crate::events::HouseColorChanged;
use crate::pda::{borrow_as, Funder};
use crate::state::{ColorDelta, Deployment, House, Registry};

#[derive(Accounts)]
pub struct SetHouseColor<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub admin: Signer<'info>,
    #[account(
        mut,
        constraint = deployment.load()?.roles.is_admin(&admin) @ ColorTraceError::Unauthorized,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    /// CHECK: checked, or created at its derived address, by `Registry::ensure`.
    #[account(mut)]
    pub color_delta: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

impl SetHouseColor<'_> {
    pub(crate) fn run(&self, color: ColorId) -> Result<()> {
        let mut deployment = self.deployment.load_mut()?;
        require!(!deployment.shared_ledger.is_set(), ColorTraceError::HouseIsFixed);
        let mint = deployment.mint;
        // Elsewhere the announcement may be on its way, and the first pool must not beat it.
        let is_known = borrow_as::<ColorDelta>(&self.color_delta).is_some();
        require!(is_known || !deployment.is_primary(), ColorTraceError::MissingColor);
        Registry::new(&deployment, Funder(&self.payer), &[])?.ensure(&self.color_delta, color)?;
        deployment.house = House { color, padding: [0; 4], color_account: self.color_delta.key() };
        emit!(HouseColorChanged { mint, color });
        Ok(())
    }
}
