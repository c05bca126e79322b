//! Which key signs each step of a plan.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{ensure, Result};
use colortrace_client::setup::{NetworkSpec, Plan, Step};
use colortrace_client::{Keypair, Pubkey, Signer};
use colortrace_core::ChainId;
use colortrace_host::exit::bad_input;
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
    pub fn read(config: &Config, given: &[Key], sending: &Sending) -> Result<Self> {
        let is_file = |key: &&Key| matches!(key, Key::File(_));
        let (mut all, mut keepers) = (Vec::new(), BTreeMap::new());
        for key in given.iter().chain(&sending.fee_payer).filter(is_file) {
            all.push(key.keypair(Path::new(""))?);
        }
        for chain in &config.file.chains {
            let keeper = config.role(chain, |roles| &roles.keeper)?;
            keepers.insert(ChainId(chain.id), config.address(keeper)?);
            let listed = [config.role(chain, |roles| &roles.admin)?, keeper, &chain.mint];
            for key in listed.into_iter().filter(is_file) {
                all.push(config.keypair(key)?);
            }
        }
        Ok(Self {
            all,
            deployer: given.first().map(names::address).transpose()?,
            fee_payer: sending.fee_payer.as_ref().map(names::address).transpose()?,
            keepers,
        })
    }

    /// Where the admin cannot sign here, a new deployment starts under the first `--keypair`.
    pub fn choose_deployers(&self, spec: &mut NetworkSpec) {
        for chain in spec.chains.iter_mut().filter(|chain| !self.has(chain.deployer)) {
            chain.deployer = self.deployer.unwrap_or(chain.deployer);
        }
    }

    /// The admin. Some steps cannot wait for a multisig, and the keeper stands in for it there.
    pub fn authority(&self, step: &Step) -> Pubkey {
        let keeper = self.keepers.get(&step.chain).filter(|&&keeper| self.has(keeper));
        match keeper {
            Some(&keeper) if step.change.suits_the_keeper() && !self.has(step.admin) => keeper,
            _ => step.admin,
        }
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
