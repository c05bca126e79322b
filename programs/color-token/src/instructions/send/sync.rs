use anchor_lang::prelude::*;
use colortrace_core::packet::{Body, SyncBody};
use colortrace_core::synchronization::{sync_send, trim_sync, Caller};
use colortrace_core::Deficit;

use super::departure::*;
use crate::errors::{refusal, ColorTraceError};
use crate::state::{Deltas, Theta};

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Debug, PartialEq, Eq)]
pub struct SyncArgs {
    pub deficits: Vec<Deficit>,
    /// Take what can be synced now, even if that is less than the list.
    pub allow_partial: bool,
}

/// A plain list is synced exactly.
impl From<Vec<Deficit>> for SyncArgs {
    fn from(deficits: Vec<Deficit>) -> Self {
        Self { deficits, allow_partial: false }
    }
}

#[derive(Accounts)]
pub struct SendSync<'info> {
    pub departure: Departure<'info>,
    pub caller: Signer<'info>,
    #[account(
        mut,
        constraint = theta.load()?.mint == departure.deployment.load()?.mint
            @ ColorTraceError::WrongDeployment,
    )]
    pub theta: AccountLoader<'info, Theta>,
}

impl SendSync<'_> {
    pub(crate) fn run(
        &self,
        color_accounts: &[AccountInfo],
        args: SyncArgs,
        max_delivery_fee: u64,
    ) -> Result<()> {
        let deployment = self.departure.deployment.load()?;
        let postage = Postage::of(&deployment, self.caller.key(), max_delivery_fee);
        let caller = postage.caller;
        let is_allowed = self.departure.route.load()?.sync_policy().allows(caller);
        require!(is_allowed, ColorTraceError::SyncNotAllowed);
        let clock = Clock::get()?;
        let mut colors = Deltas::new(deployment.mint, color_accounts);
        let moment = deployment.moment_at(&clock);
        let theta = &mut self.theta.load_mut()?.delta;
        let deficits = if args.allow_partial {
            trim_sync(&mut colors, *theta, moment, &args.deficits).map_err(refusal)?
        } else {
            args.deficits
        };
        let total = sync_send(&mut colors, theta, moment, &deficits).map_err(refusal)?;
        if caller == Caller::Anyone {
            require_gte!(total, deployment.settings.sync_minimum, ColorTraceError::SyncTooSmall);
        }
        self.departure.send((Body::Sync(SyncBody { deficits }), String::new()), postage, &clock)
    }
}
