//! Which key signs each step of a plan.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{ensure, Result};
use colortrace_client::{Keypair, Pubkey, Signer};
use colortrace_core::ChainId;
use colortrace_host::exit::bad_input;
use colortrace_network::setup::{Plan, Step};
use colortrace_network::{Chains, Config, Key};

use crate::shared::names;
use crate::shared::transaction::Sending;

pub struct Keys {
    pub all: Vec<Keypair>,
    /// The first `--keypair`.
    deployer: Option<Pubkey>,
    fee_payer: Option<Pubkey>,
    keepers: BTreeMap<ChainId, Pubkey>,
}

impl Keys {
    /// Those of the command line.
    pub fn given(given: &[Key], sending: &Sending) -> Result<Self> {
        let files = given.iter().chain(&sending.fee_payer).filter(is_file);
        Ok(Self {
            all: files.map(|key| key.keypair(Path::new(""))).collect::<Result<_, _>>()?,
            deployer: given.first().map(names::address).transpose()?,
            fee_payer: sending.fee_payer.as_ref().map(names::address).transpose()?,
            keepers: BTreeMap::new(),
        })
    }

    /// Adds each chain's admin, keeper and mint, where the config has their files.
    pub fn and_those_of(mut self, config: &Config) -> Result<Self> {
        for chain in &config.file.chains {
            let keeper = config.role(chain, |roles| &roles.keeper)?;
            self.keepers.insert(ChainId(chain.id), config.address(keeper)?);
            let listed = [config.role(chain, |roles| &roles.admin)?, keeper, &chain.mint];
            for key in listed.into_iter().filter(is_file) {
                self.all.push(config.keypair(key)?);
            }
        }
        Ok(self)
    }

    /// Where the admin cannot sign here, a new deployment starts under the first `--keypair`.
    pub fn deployer(&self, admin: Pubkey) -> Pubkey {
        self.deployer.filter(|_| !self.has(admin)).unwrap_or(admin)
    }

    /// The admin. Some steps cannot wait for a multisig, and the keeper stands in for it there, or
    /// the first `--keypair` if they need no role.
    pub fn authority(&self, step: &Step) -> Pubkey {
        let keeper =
            self.keepers.get(&step.chain).copied().filter(|_| step.change.suits_the_keeper());
        let anyone = self.deployer.filter(|_| step.change.suits_anyone());
        let mut fit = [Some(step.admin), keeper, anyone].into_iter().flatten();
        fit.find(|&key| self.has(key)).or(anyone).unwrap_or(step.admin)
    }

    pub fn payer(&self, authority: Pubkey) -> Pubkey {
        self.fee_payer.unwrap_or(authority)
    }

    /// Refuses a plan that would stop halfway for want of a key, or of any SOL at all.
    pub async fn check(&self, plan: &Plan, network: &Chains) -> Result<()> {
        let mut payers = BTreeSet::new();
        for step in &plan.steps {
            let (authority, chain) = (self.authority(step), &network.chain(step.chain)?.name);
            let mut needed = vec![
                (authority, "give its file with --keypair, or use --unsigned for a multisig"),
                (self.payer(authority), "give --fee-payer a keypair file"),
            ];
            if let Some(mint) = step.change.new_mint() {
                needed.push((mint, "set the chain's `mint` to its keypair file, or check `rpc`"));
            }
            if let Some((key, advice)) = needed.into_iter().find(|&(key, _)| !self.has(key)) {
                let change = &step.change;
                return Err(bad_input(format!(
                    "nothing was sent: {key} must sign to {change} on chain {chain}; {advice}"
                )));
            }
            payers.insert((step.chain, self.payer(authority)));
        }
        for (chain, payer) in payers {
            let chain = network.chain(chain)?;
            ensure!(
                chain.rpc.balance(&payer).await? > 0,
                "nothing was sent: {payer} has no SOL on chain {}; send it some, or name a \
                 --fee-payer",
                chain.name
            );
        }
        Ok(())
    }

    fn has(&self, address: Pubkey) -> bool {
        self.all.iter().any(|key| key.pubkey() == address)
    }
}

fn is_file(key: &&Key) -> bool {
    matches!(key, Key::File(_))
}
