use anchor_lang::prelude::*;
use colortrace_core::packet::{Body, TransferBody};
use colortrace_core::synchronization::Caller;
use colortrace_core::{coloring, WireAddress};

use super::departure::*;
use crate::errors::{refusal, ColorTraceError};
use crate::instructions::wallet::*;
use crate::state::{Deltas, Theta};

#[derive(Accounts)]
pub struct SendTransfer<'info> {
    pub departure: Departure<'info>,
    pub debit: Debit<'info>,
    #[account(mut, constraint = theta.load()?.mint == debit.mint.key() @ ColorTraceError::WrongDeployment)]
    pub theta: AccountLoader<'info, Theta>,
}

impl SendTransfer<'_> {
    pub(crate) fn run(
        &self,
        recipient: Pubkey,
        amount: u64,
        max_delivery_fee: u64,
        memo: String,
    ) -> Result<()> {
        let Departure { deployment, route, .. } = &self.departure;
        let clock = Clock::get()?;
        let (color, surplus) = self.debit.burn(deployment, amount, |color| {
            let mut colors = Deltas::new(self.debit.mint.key(), [self.debit.wallet_color.as_ref()]);
            let moment = deployment.load()?.moment_at(&clock);
            let theta = &mut self.theta.load_mut()?.delta;
            coloring::transfer_send(&mut colors, theta, moment, color, amount).map_err(refusal)
        })?;

        let mut state = route.load_mut()?;
        require!(!state.retired.is_set(), ColorTraceError::RouteRetired);
        let unusable = [Pubkey::default(), solana_sdk_ids::incinerator::ID, state.remote_mint];
        require!(!unusable.contains(&recipient), ColorTraceError::InvalidRecipient);
        state.outbound.take(amount, clock.unix_timestamp).map_err(refusal)?;
        state.inbound.give_back(amount);
        drop(state);

        let recipient = WireAddress(recipient.to_bytes());
        let transfer = TransferBody { recipient, color, amount, surplus };
        // Its delivery may open a wallet, so the keeper prepays a transfer as any holder does.
        let (sender, caller) = (self.debit.wallet.owner, Caller::Anyone);
        let postage = Postage { sender, caller, max_delivery_fee };
        self.departure.send((Body::Transfer(transfer), memo), postage, &clock)
    }
}
