//! Reports. The token program reads the meters or lands their packet, and the vault prices them.

use anchor_lang::prelude::*;
use color_token::cpi::accounts::{LandForVault, Landing, ReadMeters};
use color_token::errors::{refusal, ColorTraceError};
use color_token::pda::{borrow_as, Funder};
use color_token::program::ColorToken;
use color_token::state::Deployment;
use color_token::versions::convert;
use colortrace_core::packet::ReportBody;
use colortrace_core::{ChainId, ColorId};

use crate::events::Reported;
use crate::state::{Vault, VaultColor};

#[derive(Accounts)]
pub struct Report<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    #[account(mut, has_one = deployment @ ColorTraceError::WrongDeployment)]
    pub vault: AccountLoader<'info, Vault>,
    pub deployment: AccountLoader<'info, Deployment>,
    pub color_token_program: Program<'info, ColorToken>,
    pub system_program: Program<'info, System>,
}

impl<'info> Report<'info> {
    pub(crate) fn run(&self, rest: &[AccountInfo<'info>], colors: Vec<ColorId>) -> Result<()> {
        let accounts = ReadMeters {
            vault: self.vault.to_account_info(),
            deployment: self.deployment.to_account_info(),
        };
        let ledgers = rest.iter().filter(|account| *account.owner == color_token::ID);
        let report = Vault::sign(&self.vault, |seeds| {
            let context = CpiContext::new_with_signer(color_token::ID, accounts, seeds)
                .with_remaining_accounts(ledgers.cloned().collect());
            Ok(color_token::cpi::read_meters(context, colors)?.get())
        })?;
        let chain = self.deployment.load()?.chain;
        self.apply(rest, chain, report)
    }

    fn apply(&self, rest: &[AccountInfo<'info>], chain: ChainId, report: ReportBody) -> Result<()> {
        let ((mut vault, _), funder) = (Vault::accrued(&self.vault)?, Funder(&self.payer));
        let (mint, last) = (vault.mint, ColorId(vault.color_count));
        let sums = (vault.ledger.supply().map_err(refusal)?.surplus(), vault.issuer_share_bps);
        // A false packet can name a color that was never registered.
        for reading in report.readings.into_iter().filter(|reading| reading.color <= last) {
            let color = reading.color;
            let is_its_own = |account: &&AccountInfo| {
                borrow_as::<VaultColor>(account)
                    .is_some_and(|it| it.color == color && it.mint == mint)
            };
            let account = rest.iter().find(is_its_own).ok_or(ColorTraceError::MissingColor)?;
            convert::<VaultColor>(account, funder)?;
            VaultColor::update_payee(account, &mut vault, funder, |vault, payee, attribution| {
                payee.show(&vault.payouts, sums, (chain, report.time), reading);
                vault.true_up(payee, attribution)?;
                let entry = payee.entry(&vault.payouts, chain, reading.opening.tokens());
                emit!(Reported { mint, color, entry, dues: payee.dues });
                Ok(())
            })?;
        }
        Ok(())
    }
}

#[derive(Accounts)]
pub struct ReceiveReport<'info> {
    pub reporting: Report<'info>,
    /// CHECK: by the token program.
    #[account(mut)]
    pub route: UncheckedAccount<'info>,
    /// CHECK: by the token program.
    #[account(mut)]
    pub inbox: UncheckedAccount<'info>,
    /// CHECK: by the token program.
    pub proof: UncheckedAccount<'info>,
}

impl<'info> ReceiveReport<'info> {
    pub(crate) fn run(
        &self,
        rest: &[AccountInfo<'info>],
        sequence: u64,
        report: ReportBody,
    ) -> Result<()> {
        let Report { payer, vault, deployment, system_program, .. } = &self.reporting;
        let accounts = LandForVault {
            vault: vault.to_account_info(),
            landing: Landing {
                payer: payer.to_account_info(),
                deployment: deployment.to_account_info(),
                route: self.route.to_account_info(),
                inbox: self.inbox.to_account_info(),
                // A report is never held, and five signatures leave no room for another address.
                held: self.inbox.to_account_info(),
                proof: self.proof.to_account_info(),
                system_program: system_program.to_account_info(),
            },
        };
        let chain = Vault::sign(vault, |seeds| {
            let context = CpiContext::new_with_signer(color_token::ID, accounts, seeds);
            Ok(color_token::cpi::land_report(context, sequence, report.clone())?.get())
        })?;
        self.reporting.apply(rest, chain, report)
    }
}
