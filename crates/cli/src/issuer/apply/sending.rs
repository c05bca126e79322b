//! Sending one step over RPC.

use std::sync::OnceLock;

use anyhow::{Context, Result};
use async_trait::async_trait;
use colortrace_client::{Draft, Error, Pubkey, Signature};
use colortrace_core::ChainId;
use colortrace_network::setup::{self, Executor, Step};
use colortrace_network::{Chain, Chains};

use super::keys::Keys;
use crate::shared::transaction::explain;

struct OverRpc<'a> {
    chain: &'a Chain,
    keys: &'a Keys,
    landed: OnceLock<Signature>,
}

pub async fn send(network: &Chains, step: &Step, keys: &Keys) -> Result<Signature> {
    let chain = network.chain(step.chain)?;
    let executor = OverRpc { chain, keys, landed: OnceLock::new() };
    if let Err(failure) = setup::execute(network, std::slice::from_ref(step), &executor).await {
        let (signer, payer) = (executor.authority(step), executor.payer(step));
        return Err(explain(*failure.cause, &step.change.to_string(), chain, signer, payer));
    }
    executor.landed.into_inner().context("the step sent no transaction")
}

#[async_trait]
impl Executor for OverRpc<'_> {
    async fn send(&self, _: &Step, draft: Draft) -> colortrace_client::Result<()> {
        let signers: Vec<_> = self.keys.all.iter().collect();
        let landed = self.chain.rpc.send(&draft, &signers).await?;
        self.landed.get_or_init(|| landed.signature);
        Ok(())
    }

    async fn next_slot(&self, _: ChainId) -> colortrace_client::Result<()> {
        let (client, timings) = (&self.chain.client, self.chain.rpc.config());
        let wait = async {
            let start = client.clock().await?.slot;
            while client.clock().await?.slot <= start {
                tokio::time::sleep(timings.poll_interval).await;
            }
            Ok(())
        };
        let stalled = |_| Error::Unreachable("it has stopped making blocks".into());
        tokio::time::timeout(timings.confirm_timeout, wait).await.map_err(stalled)?
    }

    fn authority(&self, step: &Step) -> Pubkey {
        self.keys.authority(step)
    }

    fn payer(&self, step: &Step) -> Pubkey {
        self.keys.payer(self.authority(step))
    }
}
