use anchor_lang::prelude::*;
use colortrace_core::packet::{Body, SyncBody};
use colortrace_core::synchronization::sync_receive;

use super::landing::*;
use super::release::*;
use crate::errors::{refusal, ColorTraceError};
use crate::pda::Funder;
use crate::state::{Deltas, Deployment, Pending, Registry, Route, Theta};

#[derive(Accounts)]
pub struct ReceiveSync<'info> {
    pub landing: Landing<'info>,
    #[account(
        mut,
        constraint = theta.load()?.mint == landing.deployment.load()?.mint
            @ ColorTraceError::WrongDeployment,
    )]
    pub theta: AccountLoader<'info, Theta>,
}

impl<'info> ReceiveSync<'info> {
    pub(crate) fn run(
        &self,
        color_accounts: &[AccountInfo<'info>],
        sequence: u64,
        sync: SyncBody,
    ) -> Result<()> {
        let Landing { payer, deployment, route, .. } = &self.landing;
        self.landing.land(sequence, (Body::Sync(sync), ""), |pending| {
            apply(Funder(payer), deployment, route, &self.theta, color_accounts, pending)
        })
    }
}

#[derive(Accounts)]
pub struct ReleaseSync<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub hold: Hold<'info>,
    #[account(mut, constraint = theta.load()?.mint == hold.held.mint @ ColorTraceError::WrongDeployment)]
    pub theta: AccountLoader<'info, Theta>,
    pub system_program: Program<'info, System>,
}

impl<'info> ReleaseSync<'info> {
    pub(crate) fn run(&mut self, color_accounts: &[AccountInfo<'info>]) -> Result<()> {
        let Self { payer, hold, theta, .. } = self;
        hold.release(|hold, pending| {
            apply(Funder(payer), &hold.deployment, &hold.route, theta, color_accounts, pending)
        })
    }
}

/// SyncReceive, for as much as the rate limit allows. `color_accounts` follow the list's order.
fn apply<'info>(
    funder: Funder<'_, 'info>,
    deployment: &AccountLoader<Deployment>,
    route: &AccountLoader<Route>,
    theta: &AccountLoader<Theta>,
    color_accounts: &[AccountInfo<'info>],
    pending: &mut Pending,
) -> Result<()> {
    let (deployment, now) = (deployment.load()?, Clock::get()?.unix_timestamp);
    let admitted = route.load_mut()?.admit(&mut pending.throttled, now);
    let Body::Sync(SyncBody { deficits }) = admitted.map_err(refusal)? else {
        return err!(ColorTraceError::WrongHeldPacket);
    };
    let registry = Registry::new(&deployment, funder, color_accounts)?;
    for (deficit, account) in deficits.iter().zip(color_accounts) {
        registry.ensure(account, deficit.color)?;
    }
    let mut colors = Deltas::new(deployment.mint, color_accounts);
    sync_receive(&mut colors, &mut theta.load_mut()?.delta, &deficits).map_err(refusal)
}
