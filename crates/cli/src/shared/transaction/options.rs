//! The flags that commands which send a transaction share.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context as _, Result};
use clap::{value_parser, Args};
use colortrace_client::rpc::RpcConfig;
use colortrace_client::{Signer, WarningKind};
use colortrace_host::exit::bad_input;
use colortrace_network::{Address, Chain, ChainTable, Config, Key, RoleField};

use super::{Mode, Sender};
use crate::shared::default_key::default_keypair;
use crate::shared::Context;

/// A day, in seconds.
const LONGEST_TIMEOUT: u64 = 86_400;

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Transaction options")]
pub struct Sending {
    /// The keypair file that pays fees and rent [default: the signer]
    #[arg(long, value_name = "KEY")]
    pub fee_payer: Option<Key>,
    /// A fixed price for a compute unit [default: services.priority_fee, or else the market's]
    #[arg(long, value_name = "MICRO_LAMPORTS", alias = "with-compute-unit-price")]
    priority_fee: Option<u64>,
    /// The most that the price may follow the market [default: priority_fees.cap, or else 100000]
    #[arg(long, value_name = "MICRO_LAMPORTS")]
    max_priority_fee: Option<u64>,
    #[command(flatten)]
    pub waiting: Waiting,
    /// Go on despite the warning of this name. Can be repeated
    #[arg(long, value_name = "WARNING")]
    pub allow: Vec<WarningKind>,
    /// Refuse whatever draws a warning, even one that is allowed
    #[arg(long)]
    pub strict: bool,
    /// Show what would happen, and send nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Print the transaction for a multisig to sign, and send nothing
    #[arg(long, conflicts_with = "dry_run")]
    pub unsigned: bool,
    /// With --unsigned, a durable nonce account, so that the transaction does not expire
    #[arg(long, value_name = "ADDRESS", requires = "unsigned")]
    pub nonce: Option<Address>,
}

#[derive(Args, Clone, Debug)]
pub struct Waiting {
    /// How long to wait for a confirmation
    #[arg(long, value_name = "SECONDS", default_value_t = 120)]
    #[arg(value_parser = value_parser!(u64).range(1..=LONGEST_TIMEOUT))]
    timeout: u64,
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Transaction options")]
pub struct Signing {
    /// The keypair file that signs. With --dry-run or --unsigned, an address will do [default: the
    /// config's key for the role, or the Solana CLI's]
    #[arg(long, short, value_name = "KEY")]
    pub keypair: Option<Key>,
    #[command(flatten)]
    pub sending: Sending,
}

/// For an action that any chain can take.
#[derive(Args, Clone, Debug)]
pub struct OnChain {
    /// The chain, by name or id [default: the primary chain]
    #[arg(long, short)]
    pub chain: Option<String>,
    #[command(flatten)]
    pub signing: Signing,
}

impl Waiting {
    pub fn timeout(&self) -> Duration {
        Duration::from_secs(self.timeout)
    }

    pub fn adjust(&self, config: &Config, rpc: &mut RpcConfig) {
        rpc.confirm_timeout = self.timeout();
        rpc.poll_interval =
            config.file.services.poll_ms.map_or(rpc.poll_interval, Duration::from_millis);
    }
}

impl Sending {
    /// A connection with these timings and fees, after `adjust` has changed its checks.
    pub(crate) fn connect(
        &self,
        context: &Context,
        chain: &ChainTable,
        adjust: impl FnOnce(&mut RpcConfig),
    ) -> Result<Chain> {
        let chain = context.config.connect(chain, |rpc| {
            self.waiting.adjust(&context.config, rpc);
            rpc.micro_lamports_per_unit = self.priority_fee.unwrap_or(rpc.micro_lamports_per_unit);
            adjust(rpc);
        })?;
        if let Some(cap) = self.max_priority_fee.or(self.priority_fee) {
            chain.rpc.set_fee_cap(cap);
        }
        Ok(chain)
    }

    fn mode(&self) -> Mode {
        match (self.dry_run, self.unsigned) {
            (true, _) => Mode::DryRun,
            (_, true) => Mode::Unsigned,
            _ => Mode::Send,
        }
    }
}

impl Signing {
    /// Signs with `--keypair`, or else with `usual` from the config, or else as the Solana CLI.
    pub(crate) fn sender<'a>(
        &self,
        context: &'a Context,
        chain: Option<&str>,
        usual: Option<&Key>,
    ) -> Result<Sender<'a>> {
        let (config, mode, mut keys) = (&context.config, self.sending.mode(), Vec::new());
        let chain = self.sending.connect(context, config.chain(chain)?, |_| {})?;
        let mut load = |key: &Key, directory: &Path| match key {
            Key::File(_) => {
                let keypair = key.keypair(directory)?;
                let address = keypair.pubkey();
                keys.push(keypair);
                Ok(address)
            }
            Key::Address(address) if mode != Mode::Send => Ok(*address),
            Key::Address(address) => Err(bad_input(format!(
                "{address} must sign: give its keypair file, or print the transaction for a \
                 multisig with --unsigned"
            ))),
        };
        let here = Path::new("");
        let signer = match (&self.keypair, usual) {
            (Some(key), _) => load(key, here),
            (None, Some(key)) => load(key, &config.directory),
            (None, None) => default_keypair().and_then(|key| load(&key, here)),
        };
        let signer = signer.context("no usable signer (name one with --keypair)")?;
        let payer = self.sending.fee_payer.as_ref().map_or(Ok(signer), |key| load(key, here));
        let payer = payer.context("no usable --fee-payer")?;
        let (sending, warnings) = (self.sending.clone(), Default::default());
        Ok(Sender { chain, signer, payer, context, mode, sending, keys, warnings })
    }

    /// Signs with `--keypair`, or else with the key that the config gives `role` on the chain.
    pub(crate) fn as_role<'a>(
        &self,
        context: &'a Context,
        chain: Option<&str>,
        role: RoleField,
    ) -> Result<Sender<'a>> {
        self.sender(context, chain, context.config.role(context.config.chain(chain)?, role).ok())
    }
}

impl OnChain {
    pub(crate) fn sender<'a>(&self, context: &'a Context) -> Result<Sender<'a>> {
        self.signing.sender(context, self.chain.as_deref(), None)
    }

    pub(crate) fn as_role<'a>(&self, context: &'a Context, role: RoleField) -> Result<Sender<'a>> {
        self.signing.as_role(context, self.chain.as_deref(), role)
    }
}
