//! Keeping the reserves' books: losses at once, and gains on a schedule.

use colortrace_client::rpc::locked;
use colortrace_client::vault::state::Collateral;
use colortrace_client::{Draft, Signer, VaultState};
use colortrace_core::fees::WHOLE_BPS;

use super::snapshot::Found;
use super::{transaction_lamports, Keeper};
use crate::Result;

impl Keeper {
    /// Books the reserves that need it. Returns a sweep that is due, if the vault would take it:
    /// reports go before one, and would be wasted at every look on one that is refused.
    pub(super) async fn tend_reserves(&self, found: &Found) -> Option<Draft> {
        or_warn(self.tend(found).await).flatten()
    }

    pub(super) async fn sweep(&self, found: &Found, sweep: &Draft) {
        or_warn(self.do_chore(found, "sweep", sweep).await);
    }

    async fn tend(&self, found: &Found) -> Result<Option<Draft>> {
        let (chain, key) = (self.network.chain(found.primary)?, self.key.pubkey());
        for collateral in found.reserves.iter().flat_map(unbooked) {
            let revalue = Draft::new(key, [chain.client.at.revalue(collateral)]);
            self.do_chore(found, "revalue", &revalue).await?;
        }
        let Some(collateral) = due_sweep(found) else { return Ok(None) };
        let sweep = Draft::new(key, [chain.client.at.sweep(key, collateral)]);
        chain.rpc.simulate(&sweep).await?;
        Ok(Some(sweep))
    }

    async fn do_chore(&self, found: &Found, kind: &str, draft: &Draft) -> Result<()> {
        let chain = self.network.chain(found.primary)?;
        if locked(&self.purse).spend(0, transaction_lamports(chain), found.now).is_ok() {
            let signature = chain.rpc.send(draft, &[&self.key]).await?.signature;
            tracing::info!(kind, chain = chain.name, %signature, "landed");
            self.metrics.attempted(&chain.name, kind, "landed");
        }
        Ok(())
    }
}

fn or_warn<T>(result: Result<T>) -> Option<T> {
    let warn = |error: &_| tracing::warn!(kind = "reserves", %error, "failed; will try again");
    result.inspect_err(warn).ok()
}

/// The collaterals to revalue.
fn unbooked(state: &VaultState) -> Vec<&Collateral> {
    let reserves = || state.collaterals.iter();
    let gains: i128 = reserves().map(|held| held.unbooked().max(0)).sum();
    // Gains grow every second, so they are booked only once they can end a shortfall, or would
    // raise what redemptions pay by a hundredth of a percent.
    let raises_payouts = (state.vault.coverage())
        .is_ok_and(|it| !it.is_full() && gains > i128::from(it.supply / u64::from(WHOLE_BPS)));
    let can_repay = raises_payouts || (1..=gains).contains(&state.shortfall());
    let stale = reserves().filter(|held| held.unbooked() < 0 || (can_repay && held.unbooked() > 0));
    stale.map(|held| &held.collateral).collect()
}

/// The collateral with the largest gain, if it is time to sweep that.
pub(super) fn due_sweep(found: &Found) -> Option<&Collateral> {
    let state = found.reserves.as_ref()?;
    let earners = state.collaterals.iter().filter(|it| it.collateral.is_priced() && it.gain() > 0);
    let is_due = state.shortfall() == 0 && state.vault.is_sweep_due(found.now);
    earners.max_by_key(|held| held.gain()).filter(|_| is_due).map(|held| &held.collateral)
}
