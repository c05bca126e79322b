use anchor_lang::prelude::*;
use colortrace_core::packet::{Body, TransferBody};
use colortrace_core::{ColorId, WireAddress};

use super::landing::*;
use super::payout::*;
use super::release::*;
use crate::state::Held;

/// A transfer's packet without its recipient, whom the accounts name already.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Debug, PartialEq, Eq)]
pub struct TransferArgs {
    pub color: ColorId,
    pub amount: u64,
    pub surplus: u64,
    pub memo: String,
}

#[derive(Accounts)]
pub struct ReceiveTransfer<'info> {
    pub landing: Landing<'info>,
    pub payout: Payout<'info>,
}

impl ReceiveTransfer<'_> {
    pub(crate) fn run(&self, sequence: u64, args: TransferArgs) -> Result<()> {
        let Landing { payer, deployment, route, system_program, .. } = &self.landing;
        let TransferArgs { color, amount, surplus, ref memo } = args;
        let recipient = WireAddress(self.payout.recipient.key().to_bytes());
        let body = Body::Transfer(TransferBody { recipient, color, amount, surplus });
        let arrival = Arrival { payer, deployment, route, system_program, memo };
        self.landing.land(sequence, (body, memo), |pending| self.payout.apply(arrival, pending))
    }
}

#[derive(Accounts)]
pub struct ReleaseTransfer<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub hold: Hold<'info>,
    pub payout: Payout<'info>,
    pub system_program: Program<'info, System>,
}

impl ReleaseTransfer<'_> {
    pub(crate) fn run(&mut self) -> Result<()> {
        let Self { payer, hold, payout, system_program } = self;
        hold.release(|Hold { deployment, route, held, .. }, pending| {
            let memo = &String::from(Held::memo(&held.to_account_info().try_borrow_data()?));
            payout.apply(Arrival { payer, deployment, route, system_program, memo }, pending)
        })
    }
}
