//! Keeping the reserves' books: losses at once, and gains on a schedule.

use colortrace_client::rpc::locked;
use colortrace_client::{Addresses, Draft, Instruction, Pubkey, Signer, VaultState};
use colortrace_core::fees::WHOLE_BPS;

use super::snapshot::Found;
use super::{transaction_lamports, Keeper};
use crate::Result;

impl Keeper {
    pub(super) async fn tend_reserves(&self, found: &Found) {
        if let Err(error) = self.tend(found).await {
            tracing::warn!(kind = "reserves", %error, "failed; will try again");
        }
    }

    async fn tend(&self, found: &Found) -> Result<()> {
        let Some(state) = &found.reserves else { return Ok(()) };
        let (chain, key) = (self.network.chain(found.primary)?, self.key.pubkey());
        for (kind, instruction) in chores(&chain.client.at, key, state, found.now) {
            if locked(&self.purse).spend(0, transaction_lamports(chain), found.now).is_err() {
                break;
            }
            let signature =
                chain.rpc.send(&Draft::new(key, [instruction]), &[&self.key]).await?.signature;
            tracing::info!(kind, chain = chain.name, %signature, "landed");
            self.metrics.attempted(&chain.name, kind, "landed");
        }
        Ok(())
    }
}

fn chores(
    at: &Addresses,
    keeper: Pubkey,
    state: &VaultState,
    now: i64,
) -> Vec<(&'static str, Instruction)> {
    let reserves = || state.collaterals.iter();
    let gains: i128 = reserves().map(|held| held.unbooked().max(0)).sum();
    // Gains grow every second, so they are booked only once they can end a shortfall, or would
    // raise what redemptions pay by a hundredth of a percent.
    let raises_payouts = (state.vault.coverage())
        .is_ok_and(|it| !it.is_full() && gains > i128::from(it.supply / u64::from(WHOLE_BPS)));
    let can_repay = raises_payouts || (1..=gains).contains(&state.shortfall());
    let stale = reserves().filter(|held| held.unbooked() < 0 || (can_repay && held.unbooked() > 0));
    let mut chores: Vec<_> = stale.map(|held| ("revalue", at.revalue(&held.collateral))).collect();

    let earners = reserves().filter(|held| held.collateral.is_priced() && held.gain() > 0);
    let is_due = state.shortfall() == 0 && state.vault.is_sweep_due(now);
    let best = earners.max_by_key(|held| held.gain()).filter(|_| is_due);
    chores.extend(best.map(|held| ("sweep", at.sweep(keeper, &held.collateral))));
    chores
}
