//! The services' commands.

mod agenda;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::builder::RangedU64ValueParser;
use clap::{Args, Subcommand};
use colortrace_client::{amount, Keypair, Signer};
use colortrace_core::planner::Budget;
use colortrace_host::exit::bad_input;
use colortrace_host::http::listen;
use colortrace_host::{show_waits, start_logging, stop_on_signal, CancellationToken, Exit, Global};
use colortrace_network::{read_keypair, Config, Key, Sol};

use self::agenda::{Names, Report};
use crate::pay::PayServer;
use crate::{service, Agenda, Keeper, KeeperOptions, RelayerOptions};

/// More would wait for their turn at the endpoint until their blockhash expired.
const MAX_CONCURRENCY: u64 = 1_024;

#[derive(Debug, Subcommand)]
pub enum ServiceCommand {
    /// Sign finalized packets with one key, and serve the signatures over HTTP
    Attester {
        /// The attester's keypair file
        #[arg(long, short, value_name = "FILE")]
        keypair: PathBuf,
        /// Where to serve signatures, /health, /ready and /metrics [default: where its entry in
        /// the config says, or else 127.0.0.1:7401]
        #[arg(long, value_name = "IP:PORT")]
        listen: Option<SocketAddr>,
    },
    /// Deliver packets, release those that are held, and reclaim their rent
    Relayer {
        /// The fee payer's keypair file [default: services.relayer in the config]
        #[arg(long, short, value_name = "FILE")]
        keypair: Option<PathBuf>,
        /// Where to serve /health, /ready and /metrics
        #[arg(long, value_name = "IP:PORT", default_value = "127.0.0.1:7402")]
        listen: SocketAddr,
        /// The most packets under way from one chain to another
        #[arg(long, value_name = "COUNT", default_value_t = RelayerOptions::CONCURRENCY)]
        #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_CONCURRENCY))]
        concurrency: usize,
    },
    /// Report meters, and sync, remint and settle so that attribution follows circulation
    Keeper(KeeperArgs),
    PayServer(PayServer),
}

#[derive(Args, Debug)]
pub struct KeeperArgs {
    /// The keypair file that signs and pays [default: roles.keeper in the config]
    #[arg(long, short, value_name = "FILE")]
    keypair: Option<PathBuf>,
    /// Where to serve /health, /ready and /metrics
    #[arg(long, value_name = "IP:PORT", default_value = "127.0.0.1:7403")]
    listen: SocketAddr,
    /// Act for this color alone, by name or id
    #[arg(long)]
    color: Option<String>,
    /// Skip a remint that would move fewer tokens
    #[arg(long, value_name = "AMOUNT", default_value = "0", value_parser = amount::parse_tokens)]
    min_remint: u64,
    /// Trim a remint whose fee could be higher
    #[arg(long, value_name = "AMOUNT", value_parser = amount::parse_tokens)]
    max_fee: Option<u64>,
    /// The most to pay in remint fees in any 24 hours. The keeper role pays none [default: 100]
    #[arg(long, value_name = "AMOUNT", value_parser = amount::parse_tokens)]
    daily_fees: Option<u64>,
    /// The most to pay in transaction and delivery fees in any 24 hours, over all chains [default: 1]
    #[arg(long, value_name = "SOL")]
    daily_sol: Option<Sol>,
    /// Pay a fee only if the yield would repay it in this many days. 0 pays any fee [default: 7]
    #[arg(long, value_name = "DAYS")]
    payback_days: Option<u16>,
    /// Print the plan, and send nothing
    #[arg(long)]
    dry_run: bool,
    /// Carry out one plan, print it, and exit
    #[arg(long, conflicts_with = "dry_run")]
    once: bool,
}

impl ServiceCommand {
    pub async fn run(self, global: &Global) -> Result<Exit> {
        let config = &Config::open(&global.config).await?;
        let start = || -> Result<CancellationToken> {
            start_logging("info", global.json)?;
            stop_on_signal()
        };
        match self {
            Self::Attester { keypair, listen: address } => {
                let (stop, key) = (start()?, read_keypair(&keypair)?);
                let address = address.map_or_else(|| config.attester_address(key.pubkey()), Ok)?;
                service::run_attester(config, key, listen(address).await?, stop).await?;
            }
            Self::Relayer { keypair, listen: address, concurrency } => {
                let stop = start()?;
                config.ensure_whole("a relayer")?;
                let payer = match (keypair, &config.file.services.relayer) {
                    (Some(path), _) => read_keypair(&path)?,
                    (None, Some(key)) => config.keypair(key)?,
                    (None, None) => {
                        let why = "name the fee payer with --keypair, or as services.relayer";
                        return Err(bad_input(why));
                    }
                };
                service::run_relayer(config, payer, concurrency, listen(address).await?, stop)
                    .await?;
            }
            Self::Keeper(args) if args.dry_run || args.once => {
                show_waits(global.json);
                args.run_once(config, global.json).await?;
            }
            Self::Keeper(args) => {
                let (stop, key) = (start()?, args.keypair(config)?);
                if let Some(options) = stop.run_until_cancelled(args.options(config)).await {
                    service::run_keeper(config, key, options?, listen(args.listen).await?, stop)
                        .await?;
                }
            }
            Self::PayServer(server) => server.run(config, global.json).await?,
        }
        Ok(Exit::Success)
    }
}

impl KeeperArgs {
    async fn run_once(&self, config: &Config, json: bool) -> Result<()> {
        let (network, options) = (service::connect(config)?, self.options(config).await?);
        let (agenda, outcomes) = if self.dry_run {
            let caller = match &self.keypair {
                Some(path) => read_keypair(path)?.pubkey(),
                None => config.address(role(config)?)?,
            };
            (Agenda::read(&network, caller, options).await?, Vec::new())
        } else {
            let keeper = Keeper::new(network, Arc::new(self.keypair(config)?), options);
            let round = keeper.round().await?;
            (round.agenda, round.outcomes)
        };
        Report::new(&Names::read(config).await?, &agenda, &outcomes).print(json)?;
        match outcomes.into_iter().find_map(|(_, result)| result.err()) {
            Some(error) => Err(error).context("an action failed"),
            None => Ok(()),
        }
    }

    fn budget(&self) -> Budget {
        let mut budget = Budget::default();
        budget.daily_fees = self.daily_fees.unwrap_or(budget.daily_fees);
        budget.daily_lamports = self.daily_sol.map_or(budget.daily_lamports, |sol| sol.0);
        if let Some(days) = self.payback_days {
            budget.payback_seconds = (days > 0).then(|| u64::from(days) * 86_400);
        }
        budget
    }

    fn keypair(&self, config: &Config) -> colortrace_network::Result<Keypair> {
        self.keypair.as_deref().map_or_else(|| config.keypair(role(config)?), read_keypair)
    }

    async fn options(&self, config: &Config) -> Result<KeeperOptions> {
        let color = match &self.color {
            Some(name) => Some(Names::read(config).await?.colors.find(name)?),
            None => None,
        };
        Ok(KeeperOptions {
            color,
            minimum_remint: self.min_remint,
            max_fee: self.max_fee,
            budget: self.budget(),
        })
    }
}

fn role(config: &Config) -> colortrace_network::Result<&Key> {
    config.role(config.chain(None)?, |roles| &roles.keeper)
}
