//! Carries out a config on embedded chains, without waiting for their clocks.

use std::sync::Arc;

use anyhow::{Context, Result};
use async_trait::async_trait;
use colortrace_client::{Draft, Error, Keypair};
use colortrace_core::ChainId;
use colortrace_network::setup::{self, Executor, Step};
use colortrace_network::{Chain, Chains, Config};
use colortrace_relayer::{Attester, LocalAttester, Relayer, RelayerOptions};

use crate::embedded::EmbeddedChain;

struct Deployer<'a> {
    chains: &'a [Chain],
    embedded: &'a [EmbeddedChain],
    signers: &'a [&'a Keypair],
}

/// `chains` and `embedded` are in the config's order. `signers` are the admin and the mints.
pub async fn deploy(
    config: &Config,
    chains: &[Chain],
    embedded: &[EmbeddedChain],
    signers: &[&Keypair],
) -> Result<()> {
    let (plan, all) =
        (config.plan(chains, &[], |admin| admin).await?, Chains::new(chains.to_vec()));
    Ok(setup::execute(&all, &plan.steps, &Deployer { chains, embedded, signers }).await?)
}

/// A relayer whose attesters are in this process.
pub fn local_relayer(network: &Chains, payer: &Keypair, attesters: &[Keypair]) -> Relayer {
    let copy = |key: &Keypair| Arc::new(key.insecure_clone());
    let attester =
        |key| Arc::new(LocalAttester::new(network.clone(), copy(key))) as Arc<dyn Attester>;
    let attesters = attesters.iter().map(attester).collect();
    Relayer::new(network.clone(), copy(payer), attesters, RelayerOptions::default())
}

/// Delivers the announcements that deploying has sent.
pub async fn announce_colors(relayer: &Relayer, embedded: &[EmbeddedChain]) -> Result<()> {
    for chain in embedded {
        chain.finalize().await?;
    }
    loop {
        let outcomes = relayer.deliver_due().await?;
        if outcomes.is_empty() {
            return Ok(());
        }
        for outcome in outcomes {
            outcome.result.context("cannot announce a color")?;
        }
    }
}

impl Deployer<'_> {
    fn find(&self, id: ChainId) -> Result<(&Chain, &EmbeddedChain), Error> {
        let found = self.chains.iter().zip(self.embedded).find(|(chain, _)| chain.id == id);
        found.ok_or_else(|| Error::Invalid(format!("chain {id} is not running")))
    }
}

#[async_trait]
impl Executor for Deployer<'_> {
    async fn send(&self, step: &Step, draft: Draft) -> Result<(), Error> {
        self.find(step.chain)?.0.rpc.send(&draft, self.signers).await.map(drop)
    }

    async fn next_slot(&self, chain: ChainId) -> Result<(), Error> {
        let advanced = self.find(chain)?.1.advance_slots(1).await;
        advanced.map_err(|error| Error::Invalid(format!("{error:#}")))
    }
}
