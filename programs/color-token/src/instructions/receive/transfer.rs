use anchor_lang::prelude::*;
use colortrace_core::packet::{Body, TransferBody};

use super::landing::*;
use super::payout::*;
use super::release::*;

#[derive(Accounts)]
pub struct ReceiveTransfer<'info> {
    pub landing: Landing<'info>,
    pub payout: Payout<'info>,
}

impl ReceiveTransfer<'_> {
    pub(crate) fn run(&self, sequence: u64, transfer: TransferBody) -> Result<()> {
        let Landing { payer, deployment, route, system_program, .. } = &self.landing;
        let arrival = Arrival { payer, deployment, route, system_program };
        self.landing
            .land(sequence, Body::Transfer(transfer), |pending| self.payout.apply(arrival, pending))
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
        hold.release(|Hold { deployment, route, .. }, pending| {
            payout.apply(Arrival { payer, deployment, route, system_program }, pending)
        })
    }
}
