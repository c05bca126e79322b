//! A network as anyone may know it: as a `network.json`, or as a config with no keys.

use colortrace_client::Network;

use url::Url;

use crate::endpoint::is_bare;
use crate::{
    AttesterTable, ChainTable, Config, ConfigFile, Error, Key, ProgramsTable, Result, RolesTable,
};

impl Config {
    /// The contents of `network.json`.
    pub fn to_network(&self) -> Result<Network> {
        let (file, primary) = (&self.file, self.chain(None)?);
        let mut network = Network::new(self.addresses(primary)?.programs);
        network.name = Some(file.token.name.clone());
        network.symbol = Some(file.token.symbol.clone());
        network.indexer = file.links.indexer.as_ref().map(ToString::to_string);
        for chain in &file.chains {
            let (name, at) = (&chain.name, self.addresses(chain)?);
            if at.programs.token != network.programs.token {
                let why =
                    format!("network.json names one token program, and chain {name} has another");
                return Err(colortrace_client::Error::Invalid(why).into());
            }
            let url = public_rpc(chain)?;
            let rpc = if is_bare(&url) { url.origin().ascii_serialization() } else { url.into() };
            let listed = network.add_chain(name.clone(), rpc, at.mint);
            (listed.id, listed.primary) = (Some(chain.id), Some(chain.id == primary.id));
            listed.max_priority_fee = file.priority_fees.of(name);
            listed.explorer = file.links.explorers.get(name).cloned();
        }
        for collateral in &file.collaterals {
            network.add_collateral(collateral.name.clone(), collateral.mint.0);
        }
        Ok(network)
    }

    /// Whether it was read from a `network.json`. Every config lists an attester.
    pub fn is_published(&self) -> bool {
        self.file.attestation.attesters.is_empty()
    }

    /// Refuses `what` unless this is a whole config.
    pub fn ensure_whole(&self, what: &str) -> Result<()> {
        if self.is_published() {
            return Err(Error::BadInput(format!(
                "{what} needs the issuer's colortrace.toml, and this is a network.json"
            )));
        }
        Ok(())
    }

    /// The same file, with an address in place of each keypair file, and only public endpoints.
    pub fn without_secrets(&self) -> Result<ConfigFile> {
        let mut file = self.file.clone();
        for chain in &mut file.chains {
            chain.rpc = vec![public_rpc(chain)?.into()];
        }
        for AttesterTable { url, rpc, .. } in &mut file.attestation.attesters {
            let bare = format!("{}{}", url.origin().ascii_serialization(), url.path());
            *url = bare.parse().map_err(Error::bad_input)?;
            rpc.clear();
        }
        let mut keys: Vec<&mut Key> = file.services.relayer.iter_mut().collect();
        keys.extend(&mut file.reserves.pricer);
        keys.extend(keys_of(&mut file.programs, &mut file.roles));
        keys.extend(file.attestation.attesters.iter_mut().map(|attester| &mut attester.key));
        keys.extend(file.colors.iter_mut().map(|color| &mut color.minter));
        for chain in &mut file.chains {
            keys.push(&mut chain.mint);
            keys.extend(keys_of(&mut chain.programs, &mut chain.roles));
        }
        for key in keys {
            *key = Key::Address(self.address(key)?);
        }
        Ok(file)
    }
}

/// No look at a URL can tell whether its node is private.
fn public_rpc(ChainTable { name, public_rpc, .. }: &ChainTable) -> Result<Url> {
    public_rpc.clone().ok_or_else(|| {
        Error::BadInput(format!(
            "chain {name} names no endpoint as public: give it a `public_rpc`, or use --rpc \
             {name}=URL"
        ))
    })
}

fn keys_of<'a>(
    programs: &'a mut ProgramsTable,
    roles: &'a mut RolesTable,
) -> impl Iterator<Item = &'a mut Key> {
    let (
        ProgramsTable { token, vault },
        RolesTable { admin, pauser, compliance, keeper, treasury, funder },
    ) = (programs, roles);
    [token, vault, admin, pauser, compliance, keeper, treasury, funder].into_iter().flatten()
}
