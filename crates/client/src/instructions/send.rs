//! Packets that leave. Each goes into its route's ring, so it stays valid however many others land
//! first. Each caps the delivery fee at the one that `route` shows.

use anchor_spl::token_2022;
use color_token::instructions::{RemintArgs, SyncArgs};
use color_token::state::{Deployment, Route};
use color_token::{accounts, instruction};
use colortrace_core::ColorId;
use solana_sdk_ids::system_program;

use super::{with_remaining, with_shared_ledger};
use crate::{Addresses, Instruction, Pubkey, WalletState};

/// Where a remint's fee comes from and goes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FeeAccounts {
    /// A token account that the caller may spend from.
    pub source: Pubkey,
    /// A token account that the treasury owns.
    pub destination: Pubkey,
    /// The fee token that the deployment's settings name.
    pub mint: Pubkey,
    /// The owner of `mint`: SPL Token or Token-2022.
    pub token_program: Pubkey,
}

impl Addresses {
    /// Burns `amount` here, for `recipient` at the far end of `route`.
    pub fn send_transfer(
        &self,
        payer: Pubkey,
        holder: Pubkey,
        wallet: &WalletState,
        route: &Route,
        recipient: Pubkey,
        amount: u64,
    ) -> Instruction {
        self.send_with_memo(payer, holder, wallet, route, (recipient, ""), amount)
    }

    /// As `send_transfer`, with a memo of up to 32 bytes. An empty one is none.
    pub fn send_with_memo(
        &self,
        payer: Pubkey,
        holder: Pubkey,
        wallet: &WalletState,
        route: &Route,
        (recipient, memo): (Pubkey, &str),
        amount: u64,
    ) -> Instruction {
        let accounts = accounts::SendTransfer {
            departure: self.departure(payer, route),
            debit: accounts::Debit {
                holder,
                mint: self.mint,
                wallet: wallet.address,
                tag: wallet.tag_address,
                wallet_color: wallet.color_account(),
                token_program: token_2022::ID,
            },
            theta: self.theta(),
        };
        let (max_delivery_fee, memo) = (route.delivery_fee, memo.to_owned());
        if memo.is_empty() {
            self.token_call(
                accounts,
                instruction::SendTransfer { recipient, amount, max_delivery_fee },
            )
        } else {
            self.token_call(
                accounts,
                instruction::SendWithMemo { recipient, amount, max_delivery_fee, memo },
            )
        }
    }

    /// Moves deficits over `route`. Its policy says who may call.
    pub fn send_sync(
        &self,
        payer: Pubkey,
        caller: Pubkey,
        deployment: &Deployment,
        route: &Route,
        args: impl Into<SyncArgs>,
    ) -> Instruction {
        let departure = self.departure(payer, route);
        let accounts = accounts::SendSync { departure, caller, theta: self.theta() };
        let args = args.into();
        let colors = with_shared_ledger(self.color_deltas(None, &args.deficits), deployment);
        let call = instruction::SendSync { args, max_delivery_fee: route.delivery_fee };
        with_remaining(self.token_call(accounts, call), colors)
    }

    /// A remint away from the primary chain, over the `route` to it. `fee` may be `None`
    /// only if the remint is free.
    pub fn send_remint(
        &self,
        payer: Pubkey,
        caller: Pubkey,
        deployment: &Deployment,
        route: &Route,
        args: RemintArgs,
        fee: Option<FeeAccounts>,
    ) -> Instruction {
        let accounts = accounts::SendRemint {
            departure: self.departure(payer, route),
            reminter: accounts::Reminter {
                caller,
                fee_source: fee.map(|fee| fee.source),
                fee_destination: fee.map(|fee| fee.destination),
                fee_mint: fee.map(|fee| fee.mint),
                fee_token_program: fee.map(|fee| fee.token_program),
            },
        };
        let colors = self.reminted_deltas(deployment, &args);
        let call = instruction::SendRemint { args, max_delivery_fee: route.delivery_fee };
        with_remaining(self.token_call(accounts, call), colors)
    }

    /// Tells `route`'s far end a color's name. `authority` is the admin or the keeper.
    pub fn send_announcement(
        &self,
        payer: Pubkey,
        authority: Pubkey,
        route: &Route,
        color: ColorId,
    ) -> Instruction {
        let (departure, color) = (self.departure(payer, route), self.color_delta(color));
        let accounts = accounts::SendAnnouncement { departure, authority, color };
        self.token_call(
            accounts,
            instruction::SendAnnouncement { max_delivery_fee: route.delivery_fee },
        )
    }

    pub(super) fn departure(&self, payer: Pubkey, route: &Route) -> accounts::Departure {
        accounts::Departure {
            payer,
            deployment: self.deployment(),
            route: self.route(route.chain),
            outbox: self.ring(route.chain),
            system_program: system_program::ID,
        }
    }
}
