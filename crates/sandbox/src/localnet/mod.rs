//! `colortrace localnet`: a whole network in one process, which stays up until it is stopped.

mod faucet;
mod folder;
mod members;
mod options;
mod services;
mod site;

use std::future::pending;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use colortrace_client::{Keypair, Signer};
use colortrace_host::{
    http, start_logging, stop_on_signal, terminal, CancellationToken, Exit, Global, OrExit,
};
use colortrace_indexer::Indexer;
use colortrace_network::{Chain, Chains, Config};
use futures::future::try_join_all;
use serde::Serialize;
use tokio::net::TcpListener;
use tokio::task::JoinSet;

use crate::embedded::{self, ChainOptions, EmbeddedChain, Slots};
use crate::setup::{self, TestCollateral};
use faucet::{airdrop, Faucet};
use folder::Folder;
use members::Keys;
pub use options::Options;
use services::Services;

/// What each demo key starts with: 10,000 SOL, and 100 billion of each test collateral.
const DEMO_LAMPORTS: u64 = 10_000_000_000_000;
const DEMO_COLLATERAL: u64 = 100_000_000_000_000_000;
const SETUP_POLL: Duration = Duration::from_millis(10);

/// A running network. It stops when dropped.
pub struct Localnet {
    /// In the config's order.
    pub chains: Arc<[EmbeddedChain]>,
    pub config: Config,
    /// Where the dashboard, the faucet, the indexer and Solana Pay are served.
    pub site: SocketAddr,
    folder: Folder,
    stop: CancellationToken,
    tasks: JoinSet<Result<()>>,
}

/// What `--json` prints once the network is up.
#[derive(Serialize)]
struct Ready {
    config: String,
    dashboard: String,
}

pub async fn run(options: &Options, global: &Global) -> Result<Exit> {
    start_logging("colortrace=warn", global.json)?;
    let stop = stop_on_signal()?;
    let Some(started) = stop.run_until_cancelled(Localnet::start(options)).await else {
        return Ok(Exit::Success);
    };
    let mut localnet = started?;
    localnet.announce(global.json)?;
    if let Some(Some(ended)) = stop.run_until_cancelled(localnet.tasks.join_next()).await {
        ended?.context("a service of the local network failed")?;
    }
    Ok(Exit::Success)
}

impl Localnet {
    pub async fn start(options: &Options) -> Result<Self> {
        let ports = options.rpc_ports().or_exit(Exit::BadInput)?;
        let folder = Folder::open(&options.dir).or_exit(Exit::BadInput)?;
        let chains = start_chains(options, &ports).await?;
        let web = bind(options.web_port()).context("choose another --web-port");
        let web = web.or_exit(Exit::BadInput)?;
        let keys = Keys::load(&folder, options)?;
        let attesters = keys.attesters.iter().map(|_| bind(0)).collect::<Result<Vec<_>>>()?;
        let issuer = Arc::new(folder.keypair("collateral-authority", Keypair::new)?);
        airdrop(&chains, issuer.pubkey(), setup::LAMPORTS).await?;
        let accruing = TestCollateral::accruing(
            folder.keypair("accruing-mint", Keypair::new)?,
            issuer.clone(),
        );
        let collateral =
            TestCollateral::new(folder.keypair("collateral-mint", Keypair::new)?, issuer);
        let mut file = members::config(options, &chains, &attesters, [&collateral, &accruing])
            .or_exit(Exit::BadInput)?;
        let (site, mut history) = (web.local_addr()?, None);
        if !options.no_indexer {
            history = Some(Indexer::open(&folder.empty_database()?).await?);
            file.links.indexer = Some(format!("http://{site}{}", site::INDEXER).parse()?);
        }
        let mut config = Config { file, directory: folder.path.clone() };

        let connected = config
            .connect_all(&[], |rpc| (rpc.deployment, rpc.poll_interval) = (None, SETUP_POLL))?;
        for (listed, chain) in config.file.chains.iter_mut().zip(&connected) {
            listed.genesis_hash = Some(chain.rpc.genesis_hash().await?.into());
        }
        let primary = connected.first().context("there is no chain")?.rpc.clone();
        futures::try_join!(collateral.create(&primary), accruing.create(&primary))?;
        let faucet =
            Faucet { chains: chains.clone(), primary, collaterals: [collateral, accruing] };
        fund(&faucet, &keys).await?;
        if !options.empty {
            deploy(&config, &connected, &chains, &keys).await.context("cannot deploy")?;
        }

        let (stop, mut tasks) = (CancellationToken::new(), JoinSet::new());
        let network = site::describe(&config, site)?;
        let router = site::router(&config, network.clone(), faucet, history.as_ref())?;
        tasks.spawn(http::serve("localnet", web, router, stop.clone(), pending()));
        let services =
            Services { options: options.clone(), keys, attesters, history, stop: stop.clone() };
        if options.empty {
            tasks.spawn(services.run_once_deployed(folder.config_path(), chains.clone()));
        } else {
            tasks.spawn(services.run(config.clone()));
        }
        folder.publish(&config.file.to_toml()?, &network)?;
        Ok(Self { chains, config, site, folder, stop, tasks })
    }

    pub fn config_path(&self) -> PathBuf {
        self.folder.config_path()
    }

    /// The color and the chain go by id, since their names could be anything to a shell.
    fn next_commands(&self) -> String {
        let folder = terminal::safe(&self.folder.path.to_string_lossy()).replace('\'', r"'\''");
        let mut lines =
            vec![format!("cd '{folder}'"), "colortrace mint 1 100 -k keys/alice.json".into()];
        lines.extend(
            (self.chains.len() > 1)
                .then(|| "colortrace send 2 keys/bob.json 25 -k keys/alice.json --wait".into()),
        );
        lines.extend(
            ["balance keys/bob.json", "faucet keys/bob.json", "status", "doctor"]
                .map(|it| format!("colortrace {it}")),
        );
        lines.iter().map(|line| format!("  {line}")).collect::<Vec<_>>().join("\n")
    }

    fn announce(&self, json: bool) -> Result<()> {
        let (config, dashboard) = (self.config_path(), format!("http://{}", self.site));
        if json {
            let config = config.to_string_lossy().into_owned();
            return Ok(terminal::print_json_line(&Ready { config, dashboard })?);
        }
        let rows =
            (self.config.file.chains.iter().zip(self.chains.iter())).map(|(listed, chain)| {
                vec![listed.name.clone(), chain.rpc_url(), chain.websocket_url()]
            });
        let table = terminal::table(&["Chain", "RPC", "WebSocket"], rows);
        let config = terminal::safe(&config.to_string_lossy());
        let next = self.next_commands();
        Ok(terminal::print(format!(
            "{table}\n\nDashboard: {dashboard}\nConfig:    {config}\n\nTry, in another terminal:\n{next}\n\nReady. Ctrl-C stops it."
        ))?)
    }
}

impl Drop for Localnet {
    fn drop(&mut self) {
        self.stop.cancel();
    }
}

async fn start_chains(options: &Options, ports: &[u16]) -> Result<Arc<[EmbeddedChain]>> {
    let (slots, empty) = (Slots::Every(Duration::from_millis(options.slot_ms)), options.empty);
    let starts =
        ports.iter().map(|&port| EmbeddedChain::start(ChainOptions { port, slots, empty }));
    let chains = try_join_all(starts).await.context("cannot start a chain (see --port)");
    Ok(chains.or_exit(Exit::BadInput)?.into())
}

async fn fund(faucet: &Faucet, keys: &Keys) -> Result<()> {
    for key in [&keys.admin, &keys.relayer] {
        airdrop(&faucet.chains, key.pubkey(), DEMO_LAMPORTS).await?;
    }
    // However many there are, the faucet keeps most of what a mint can hold.
    let share = DEMO_COLLATERAL.min(u64::MAX / 4 / u64::try_from(keys.holders.len())?.max(1));
    try_join_all(keys.holders.iter().map(|&holder| faucet.give(holder, DEMO_LAMPORTS, share)))
        .await?;
    Ok(())
}

async fn deploy(
    config: &Config,
    connected: &[Chain],
    chains: &[EmbeddedChain],
    keys: &Keys,
) -> Result<()> {
    let signers: Vec<&Keypair> = keys.mints.iter().chain([&keys.admin]).collect();
    setup::deploy(config, connected, chains, &signers).await?;
    let network = Chains::new(connected.to_vec());
    let relayer = setup::local_relayer(&network, &keys.relayer, &keys.attesters);
    setup::announce_colors(&relayer, chains).await
}

fn bind(port: u16) -> Result<TcpListener> {
    let listener = embedded::listen(port)?;
    listener.set_nonblocking(true)?;
    Ok(TcpListener::from_std(listener)?)
}
