use anchor_lang::prelude::*;
use anchor_spl::token_interface::TokenInterface;
use color_token::errors::ColorTraceError;

use super::custody::*;
use crate::events::Exchanged;
use crate::state::Collateral;

#[derive(Accounts)]
pub struct Exchange<'info> {
    #[account(
        constraint = custody.deployment.load()?.roles.is_admin(&admin) @ ColorTraceError::Unauthorized,
    )]
    pub admin: Signer<'info>,
    /// CHECK: the incoming collateral's program checks that the admin may spend from it.
    #[account(mut)]
    pub source: UncheckedAccount<'info>,
    /// CHECK: the admin chooses it, and the outgoing collateral's program checks it.
    #[account(mut)]
    pub destination: UncheckedAccount<'info>,
    /// With the collateral that comes in.
    pub custody: Custody<'info>,
    #[account(
        mut,
        constraint = outgoing.load()?.mint == custody.vault.load()?.mint @ ColorTraceError::WrongDeployment,
        constraint = outgoing.key() != custody.collateral.key() @ ColorTraceError::WrongAddress,
    )]
    pub outgoing: AccountLoader<'info, Collateral>,
    /// CHECK: the outgoing collateral names it.
    #[account(address = outgoing.load()?.collateral_mint @ ColorTraceError::WrongAddress)]
    pub outgoing_mint: UncheckedAccount<'info>,
    /// CHECK: the outgoing collateral names it.
    #[account(mut, address = outgoing.load()?.reserve @ ColorTraceError::WrongAddress)]
    pub outgoing_reserve: UncheckedAccount<'info>,
    #[account(address = outgoing.load()?.token_program @ ColorTraceError::WrongAddress)]
    pub outgoing_program: Interface<'info, TokenInterface>,
}

impl Exchange<'_> {
    pub(crate) fn run(&self, amount: u64) -> Result<()> {
        let incoming = &self.custody;
        let outgoing = Custody {
            vault: incoming.vault.clone(),
            deployment: incoming.deployment.clone(),
            collateral: self.outgoing.clone(),
            collateral_mint: self.outgoing_mint.clone(),
            reserve: self.outgoing_reserve.clone(),
            collateral_program: self.outgoing_program.clone(),
        };
        incoming.require_running()?;
        let amount = outgoing.exact_part(incoming.exact_part(amount)?)?;
        incoming.revalue()?;
        outgoing.revalue()?;
        // Neither price may be in doubt, or the two sides might not be of equal value.
        outgoing.require_sound_price()?;
        let was_priced = incoming.vault.load()?.priced_backing;
        incoming.deposit(&self.source, &self.admin, amount)?;
        incoming.require_room()?;
        outgoing.pay(&self.destination, amount)?;

        let vault = incoming.vault.load()?;
        vault.require_par_floor(was_priced, 0)?;
        let (incoming_mint, outgoing_mint) =
            (incoming.collateral_mint.key(), self.outgoing_mint.key());
        emit!(Exchanged { mint: vault.mint, incoming_mint, outgoing_mint, amount });
        Ok(())
    }
}
