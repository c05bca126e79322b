//! Reporting meters, and what the admin may change of the dues that they show.

use color_token::state::{Deployment, Route};
use color_vault::{accounts, instruction};
use colortrace_core::ColorId;
use solana_sdk_ids::system_program;

use super::{with_remaining, with_shared_ledger};
use crate::{AccountMeta, Addresses, Instruction, Pubkey};

impl Addresses {
    /// Reports 1 to 8 colors on the primary chain, and trues up each in turn.
    pub fn report(
        &self,
        payer: Pubkey,
        deployment: &Deployment,
        colors: &[ColorId],
    ) -> Instruction {
        let call =
            self.vault_call(self.reporting(payer), instruction::Report { colors: colors.into() });
        with_remaining(call, [self.ledgers(deployment, colors), self.payees(colors)].concat())
    }

    /// Reports 1 to 3 colors elsewhere, over the `route` to the primary chain. It caps the delivery
    /// fee at the one that `route` shows.
    pub fn send_report(
        &self,
        payer: Pubkey,
        deployment: &Deployment,
        route: &Route,
        colors: &[ColorId],
    ) -> Instruction {
        let call = self.token_call(
            color_token::accounts::SendReport { departure: self.departure(payer, route) },
            color_token::instruction::SendReport {
                colors: colors.into(),
                max_delivery_fee: route.delivery_fee,
            },
        );
        with_remaining(call, self.ledgers(deployment, colors))
    }

    /// Gives a color its own issuer's share. `None` is the vault's default.
    pub fn set_issuer_share(&self, admin: Pubkey, color: ColorId, bps: Option<u16>) -> Instruction {
        self.vault_call(self.administer_color(admin, color), instruction::SetIssuerShare { bps })
    }

    /// Takes back `amount` that a false report showed for a color.
    pub fn lower_earned(&self, admin: Pubkey, color: ColorId, amount: u64) -> Instruction {
        self.vault_call(self.administer_color(admin, color), instruction::LowerEarned { amount })
    }

    /// Streams `amount` of the arrears again.
    pub fn stream_arrears(&self, admin: Pubkey, amount: u64) -> Instruction {
        self.vault_call(self.administer(admin), instruction::StreamArrears { amount })
    }

    fn administer_color(&self, admin: Pubkey, color: ColorId) -> accounts::AdministerColor {
        let (administer, vault_color) = (self.administer(admin), self.vault_color(color));
        accounts::AdministerColor { administer, vault_color }
    }

    pub(super) fn reporting(&self, payer: Pubkey) -> accounts::Report {
        accounts::Report {
            payer,
            vault: self.vault(),
            deployment: self.deployment(),
            color_token_program: self.programs.token,
            system_program: system_program::ID,
        }
    }

    pub(super) fn payees(&self, colors: &[ColorId]) -> Vec<AccountMeta> {
        colors.iter().map(|&color| AccountMeta::new(self.vault_color(color), false)).collect()
    }

    fn ledgers(&self, deployment: &Deployment, colors: &[ColorId]) -> Vec<AccountMeta> {
        let own = colors.iter().filter(|_| deployment.ledger().is_none());
        let own = own.map(|&color| AccountMeta::new(self.color_delta(color), false));
        with_shared_ledger(own.collect(), deployment)
    }
}
