//! RemintReceive. The token program does the chain's side first, and returns what to apply.

use anchor_lang::prelude::*;
use color_token::cpi::accounts::{
    Hold, LandForVault, Landing, Reminter, TakeHeldRemint, TakeRemint,
};
use color_token::errors::{refusal, ColorTraceError};
use color_token::instructions::RemintArgs;
use color_token::program::ColorToken;
use colortrace_core::packet::RemintBody;
use colortrace_core::{Attribution, Book, ColorId};

use crate::state::{emit_attribution, Vault, VaultColors};

/// The vault and its deployment. The token program checks every other account of a remint.
#[derive(Accounts)]
pub struct Reminting<'info> {
    #[account(mut, has_one = deployment @ ColorTraceError::WrongDeployment)]
    pub vault: AccountLoader<'info, Vault>,
    /// CHECK: the vault names it.
    pub deployment: UncheckedAccount<'info>,
    pub color_token_program: Program<'info, ColorToken>,
}

impl Reminting<'_> {
    fn apply(&self, color_accounts: &[AccountInfo], remint: RemintBody) -> Result<()> {
        if remint.deficits.is_empty() {
            return Ok(());
        }
        let (mut vault, _) = Vault::accrued(&self.vault)?;
        let mint = vault.mint;
        let mut colors = VaultColors::new(&vault, color_accounts);
        let RemintBody { color, deficits } = remint;
        vault.ledger.remint_receive(&mut colors, color, &deficits).map_err(refusal)?;
        let changed = deficits.iter().map(|deficit| deficit.color).chain([color]);
        changed
            .filter(|color| *color != ColorId::REDEEMED)
            .try_for_each(|color| {
                colors.update(color, |attribution: &mut Attribution| {
                    emit_attribution(mint, color, attribution);
                    Ok(())
                })
            })
            .map_err(refusal)
    }
}

#[derive(Accounts)]
pub struct Remint<'info> {
    pub reminting: Reminting<'info>,
    pub caller: Signer<'info>,
    /// CHECK: by the token program.
    #[account(mut)]
    pub fee_source: Option<UncheckedAccount<'info>>,
    /// CHECK: by the token program.
    #[account(mut)]
    pub fee_destination: Option<UncheckedAccount<'info>>,
    /// CHECK: by the token program.
    pub fee_mint: Option<UncheckedAccount<'info>>,
    /// CHECK: by the token program.
    pub fee_token_program: Option<UncheckedAccount<'info>>,
}

impl<'info> Remint<'info> {
    pub(crate) fn run(
        &self,
        color_accounts: &[AccountInfo<'info>],
        args: RemintArgs,
    ) -> Result<()> {
        let optional = |account: &Option<UncheckedAccount<'info>>| account.as_deref().cloned();
        let accounts = TakeRemint {
            vault: self.reminting.vault.to_account_info(),
            deployment: self.reminting.deployment.to_account_info(),
            reminter: Reminter {
                caller: self.caller.to_account_info(),
                fee_source: optional(&self.fee_source),
                fee_destination: optional(&self.fee_destination),
                fee_mint: optional(&self.fee_mint),
                fee_token_program: optional(&self.fee_token_program),
            },
        };
        let deltas = color_accounts.iter().filter(|account| *account.owner == color_token::ID);
        let remint = Vault::sign(&self.reminting.vault, |seeds| {
            let context = CpiContext::new_with_signer(color_token::ID, accounts, seeds)
                .with_remaining_accounts(deltas.cloned().collect());
            Ok(color_token::cpi::take_remint(context, args)?.get())
        })?;
        self.reminting.apply(color_accounts, remint)
    }
}

/// Where a packet from one route is recorded.
#[derive(Accounts)]
pub struct PacketAccounts<'info> {
    /// CHECK: by the token program.
    #[account(mut)]
    pub route: UncheckedAccount<'info>,
    /// CHECK: by the token program.
    #[account(mut)]
    pub inbox: UncheckedAccount<'info>,
    /// CHECK: by the token program.
    #[account(mut)]
    pub held: UncheckedAccount<'info>,
}

#[derive(Accounts)]
pub struct ReceiveRemint<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub reminting: Reminting<'info>,
    pub packet: PacketAccounts<'info>,
    /// CHECK: by the token program.
    pub proof: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

impl ReceiveRemint<'_> {
    pub(crate) fn run(
        &self,
        color_accounts: &[AccountInfo],
        sequence: u64,
        remint: RemintBody,
    ) -> Result<()> {
        let accounts = LandForVault {
            vault: self.reminting.vault.to_account_info(),
            landing: Landing {
                payer: self.payer.to_account_info(),
                deployment: self.reminting.deployment.to_account_info(),
                route: self.packet.route.to_account_info(),
                inbox: self.packet.inbox.to_account_info(),
                held: self.packet.held.to_account_info(),
                proof: self.proof.to_account_info(),
                system_program: self.system_program.to_account_info(),
            },
        };
        let admitted = Vault::sign(&self.reminting.vault, |seeds| {
            let context = CpiContext::new_with_signer(color_token::ID, accounts, seeds);
            Ok(color_token::cpi::land_remint(context, sequence, remint)?.get())
        })?;
        self.reminting.apply(color_accounts, admitted)
    }
}

#[derive(Accounts)]
pub struct ReleaseRemint<'info> {
    pub reminting: Reminting<'info>,
    pub packet: PacketAccounts<'info>,
    /// CHECK: by the token program.
    #[account(mut)]
    pub held_payer: UncheckedAccount<'info>,
}

impl ReleaseRemint<'_> {
    pub(crate) fn run(&self, color_accounts: &[AccountInfo]) -> Result<()> {
        let accounts = TakeHeldRemint {
            vault: self.reminting.vault.to_account_info(),
            hold: Hold {
                deployment: self.reminting.deployment.to_account_info(),
                route: self.packet.route.to_account_info(),
                held: self.packet.held.to_account_info(),
                inbox: self.packet.inbox.to_account_info(),
                held_payer: self.held_payer.to_account_info(),
            },
        };
        let admitted = Vault::sign(&self.reminting.vault, |seeds| {
            let context = CpiContext::new_with_signer(color_token::ID, accounts, seeds);
            Ok(color_token::cpi::take_held_remint(context)?.get())
        })?;
        self.reminting.apply(color_accounts, admitted)
    }
}
