//! The role's care of routes: binding a new one, and dropping the fingerprints of packets that have
//! matched their source, which returns their rent.

use colortrace_client::rpc::locked;
use colortrace_client::token::state::{Deployment, RouteTail};
use colortrace_client::{Draft, Instruction, Signer};
use colortrace_network::Chain;

use super::snapshot::Found;
use super::{transaction_lamports, Keeper};
use crate::{Lane, Result};

/// With fewer, the rent is not worth a transaction, and a page is still cheap to read.
const FEWEST_FINGERPRINTS: u32 = 256;

impl Keeper {
    pub(super) async fn tend_routes(&self, found: &Found) {
        for &(lane, network_id) in &found.unbound {
            if let Err(error) = self.bind(lane, network_id, found.now).await {
                tracing::warn!(kind = "bind", %lane, %error, "failed; will try again");
            }
        }
        for &(lane, _) in found.inboxes.iter().filter(|(_, count)| *count >= FEWEST_FINGERPRINTS) {
            if let Err(error) = self.trim(lane, found.now).await {
                tracing::warn!(kind = "trim", %lane, %error, "failed; will try again");
            }
        }
    }

    /// Only the admin can correct an id, so one that a fork may yet take back has to wait.
    async fn bind(&self, lane: Lane, network_id: [u8; 32], now: i64) -> Result<()> {
        let source = self.network.chain(lane.source)?.client.finalized();
        let deployment = source.read_optional::<Deployment>(source.at.deployment()).await?;
        if deployment.is_some_and(|it| it.network_id == network_id) {
            let chain = self.network.chain(lane.destination)?;
            let call = chain.client.at.bind_route(self.key.pubkey(), lane.source, network_id);
            self.upkeep(chain, "bind", call, now).await?;
        }
        Ok(())
    }

    async fn trim(&self, lane: Lane, now: i64) -> Result<()> {
        let source = self.network.chain(lane.source)?.client.finalized();
        let chain = self.network.chain(lane.destination)?;
        let found =
            source.compare((lane.source, lane.destination), &chain.client.finalized()).await?;
        if !found.is_sound() {
            tracing::warn!(%lane, "the two ends disagree, so all evidence stays; run the audit");
        }
        // Until the last round's trims are final, they would be made again.
        let latest: RouteTail = chain.client.read(chain.client.at.route(lane.source)).await?;
        if !found.starts_at(latest.landed) {
            return Ok(());
        }
        // Fingerprints from before the commitments stay for good, and may make up most of the count.
        let trims = found.trims()?;
        let worthwhile = latest.landed.end.saturating_add(u64::from(FEWEST_FINGERPRINTS) / 2);
        if trims.iter().all(|(_, it)| it.end < worthwhile && *it != latest.landed) {
            return Ok(());
        }
        for trim in trims {
            let call = chain.client.at.trim_inbox(self.key.pubkey(), lane.source, trim);
            if !self.upkeep(chain, "trim", call, now).await? {
                break;
            }
        }
        Ok(())
    }

    /// Returns false if the budget does not allow it.
    async fn upkeep(&self, chain: &Chain, kind: &str, call: Instruction, now: i64) -> Result<bool> {
        if locked(&self.purse).spend(0, transaction_lamports(chain), now).is_err() {
            return Ok(false);
        }
        chain.rpc.send(&Draft::new(self.key.pubkey(), [call]), &[&self.key]).await?;
        self.metrics.attempted(&chain.name, kind, "landed");
        Ok(true)
    }
}
