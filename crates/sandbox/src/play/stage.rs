//! The network that a scenario is played on.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use colortrace_client::vault::state::Collateral;
use colortrace_client::{Client, Keypair, Programs, Signer, Spender};
use colortrace_core::ChainId;
use colortrace_network::{
    AttesterTable, Chain, ChainTable, Chains, ColorTable, Config, Key, LayoutTable, RolesTable,
};
use colortrace_relayer::{Keeper, KeeperOptions, Lane, Relayer};
use futures::future::try_join_all;

use super::keys;
use crate::embedded::{ChainOptions, EmbeddedChain};
use crate::setup::{self, Members, TestCollateral};
use colortrace_network::scenario::{ChainIndex, Names, PRIMARY};

/// A transaction is confirmed before its sender is answered, so there is nothing to wait for.
const POLL_INTERVAL: Duration = Duration::from_millis(1);
/// Yield accrues in whole seconds, so where a second starts decides what a step costs.
const START_SECONDS: u64 = 1_767_225_600;

pub struct Stage {
    /// The player's view: it sends over RPC, and reads straight from each chain's memory.
    pub chains: Vec<Chain>,
    pub embedded: Vec<EmbeddedChain>,
    pub relayer: Relayer,
    pub keeper: Keeper,
    /// Holds every role, and pays for all but deliveries.
    pub issuer: Arc<Keypair>,
    pub relayer_key: Arc<Keypair>,
    /// The issuer's collateral, which is all that there is.
    pub bank: Spender,
    pub collateral: Collateral,
}

impl Stage {
    pub async fn start(names: &Names, layout: LayoutTable) -> Result<Self> {
        let starts = names.chains().map(|_| EmbeddedChain::start(ChainOptions::default()));
        let embedded = try_join_all(starts).await?;
        let [issuer, relayer_key] = ["issuer", "relayer"].map(|n| Arc::new(keys::named("role", n)));
        for chain in &embedded {
            chain.set_time(START_SECONDS).await?;
            chain.airdrop(issuer.pubkey(), setup::LAMPORTS).await?;
            chain.airdrop(relayer_key.pubkey(), setup::LAMPORTS).await?;
        }
        let mints: Vec<Keypair> = (0..embedded.len()).map(mint_key).collect();
        let attesters = (0..setup::ATTESTERS).map(|n| keys::named("attester", &n.to_string()));
        let attesters: Vec<Keypair> = attesters.collect();
        let token = TestCollateral::new(keys::named("mint", "collateral"), issuer.clone());
        let members = members(names, &embedded, &mints, &attesters, &issuer, layout)?;
        let config = Config { file: setup::config(members, &token), directory: PathBuf::new() };
        // The other checks would refuse names that a scenario may have.
        config.file.check_house_colors()?;
        let chains = config.connect_all(&[], |rpc| {
            rpc.deployment = None;
            rpc.poll_interval = POLL_INTERVAL;
            // These chains make no blocks of their own accord.
            rpc.blockhash_reuse = Duration::MAX;
        })?;
        // Nobody else bids on these chains.
        chains.iter().for_each(|chain| chain.rpc.set_fee_cap(0));

        let (primary, authority) = (&chains[PRIMARY], issuer.pubkey());
        token.create(&primary.rpc).await?;
        token.give(&primary.rpc, authority, u64::MAX).await?;
        let signers: Vec<&Keypair> = mints.iter().chain([&*issuer]).collect();
        setup::deploy(&config, &chains, &embedded, &signers).await?;

        let network = Chains::new(chains.clone());
        // Finding a signer costs more the later it is listed, so a race between spare attesters
        // would change a delivery's cost from run to run.
        let quorum = &attesters[..config.file.attestation.threshold.into()];
        let relayer = setup::local_relayer(&network, &relayer_key, quorum);
        setup::announce_colors(&relayer, &embedded).await?;
        // The issuer's key pays for every step, and those would count against a budget.
        let mut options = KeeperOptions::default();
        options.budget.daily_lamports = u64::MAX;
        Ok(Self {
            bank: Spender { authority, token_account: token.account(authority) },
            collateral: primary.client.collateral(token.mint).await?,
            keeper: Keeper::new(network, issuer.clone(), options),
            chains: chains.iter().zip(&embedded).map(read_directly).collect(),
            embedded,
            relayer,
            issuer,
            relayer_key,
        })
    }

    pub fn index_of(&self, id: ChainId) -> Result<ChainIndex> {
        let index = self.chains.iter().position(|chain| chain.id == id);
        index.with_context(|| format!("chain {id} is not running"))
    }

    /// The source and the destination.
    pub fn ends(&self, lane: Lane) -> Result<(ChainIndex, ChainIndex)> {
        Ok((self.index_of(lane.source)?, self.index_of(lane.destination)?))
    }

    /// Sets every clock to `seconds` after the latest of them.
    pub async fn pass(&self, seconds: u64) -> Result<()> {
        let clocks = try_join_all(self.chains.iter().map(|chain| chain.client.clock())).await?;
        let latest = clocks.iter().map(|clock| clock.unix_timestamp).max().unwrap_or(0);
        let time = u64::try_from(latest)?.saturating_add(seconds);
        try_join_all(self.embedded.iter().map(|chain| chain.set_time(time))).await.map(drop)
    }

    /// A remint or a sync takes only what a slot has ended with.
    pub async fn end_slot(&self, chain: ChainIndex) -> Result<()> {
        self.embedded[chain].advance_slots(1).await
    }
}

fn read_directly((chain, embedded): (&Chain, &EmbeddedChain)) -> Chain {
    Chain { client: Client::new(embedded.memory(), chain.client.at), ..chain.clone() }
}

fn mint_key(chain: ChainIndex) -> Keypair {
    let mut attempt = 0_u64;
    Programs::default().cheap_mint(|| {
        attempt = attempt.wrapping_add(1);
        keys::named("mint", &format!("{chain}-{attempt}"))
    })
}

fn members(
    names: &Names,
    embedded: &[EmbeddedChain],
    mints: &[Keypair],
    attesters: &[Keypair],
    issuer: &Keypair,
    mut layout: LayoutTable,
) -> Result<Members> {
    let address = |key: &Keypair| Key::Address(key.pubkey());
    let chains = (1..).zip(names.chains()).zip(embedded.iter().zip(mints));
    // In quotes, because a config would take a name such as `2` for a chain's id.
    let chains = chains.map(|((id, name), (chain, mint))| {
        Ok(ChainTable::new(id, format!("{name:?}"), chain.rpc_url().parse()?, address(mint)))
    });
    layout.chains =
        layout.chains.into_iter().map(|(name, own)| (format!("{name:?}"), own)).collect();
    // These attesters are called directly.
    let attesters = (attesters.iter())
        .map(|key| Ok(AttesterTable::new(address(key), "http://unused.invalid".parse()?)));
    let color = |(_, name): (_, &str)| ColorTable::new(name, address(issuer), true);
    Ok(Members {
        chains: chains.collect::<Result<_>>()?,
        roles: RolesTable { admin: Some(address(issuer)), ..RolesTable::default() },
        attesters: attesters.collect::<Result<_>>()?,
        colors: names.colors().map(color).collect(),
        layout,
    })
}
