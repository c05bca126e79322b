//! What each attester reads, and where it listens.

use std::collections::{BTreeMap, BTreeSet};
use std::net::{Ipv4Addr, SocketAddr};

use colortrace_client::rpc::public_name;
use colortrace_client::Pubkey;

use crate::{AttesterTable, ChainTable, Config, Endpoint, Error, Result};

/// For an attester behind a proxy, or with no entry.
const USUAL_ADDRESS: (Ipv4Addr, u16) = (Ipv4Addr::LOCALHOST, 7401);

impl AttesterTable {
    fn endpoints<'a>(&'a self, chain: &'a ChainTable) -> &'a [Endpoint] {
        self.rpc.get(&chain.name).unwrap_or(&chain.rpc)
    }
}

impl Config {
    /// `None` for a key that is not listed, as before a rotation. A machine has only its own key.
    fn attester(&self, key: Pubkey) -> Result<Option<&AttesterTable>> {
        let mut doubt = None;
        for entry in &self.file.attestation.attesters {
            match self.address(&entry.key) {
                Ok(address) if address == key => return Ok(Some(entry)),
                Err(error) if !entry.rpc.is_empty() || entry.listen.is_some() => {
                    doubt = Some(error)
                }
                _ => {}
            }
        }
        doubt.map_or(Ok(None), |error| {
            let advice = "give its address as the entry's `key`";
            Err(Error::BadInput(format!("no entry is attester {key}'s: {advice} ({error})")))
        })
    }

    /// The same config, with this attester's endpoints in place of the chains'.
    pub fn for_attester(&self, key: Pubkey) -> Result<Self> {
        let mut own = self.clone();
        let Some(entry) = self.attester(key)? else { return Ok(own) };
        for chain in &mut own.file.chains {
            // It never meets the others' endpoints, so only the record can show that it is astray.
            if entry.rpc.contains_key(&chain.name) && chain.genesis_hash.is_none() {
                return Err(Error::BadInput(format!(
                    "an attester with its own endpoints needs the genesis_hash of chain {}, which \
                     `colortrace apply` records",
                    chain.name
                )));
            }
            chain.rpc = entry.endpoints(chain).to_vec();
        }
        Ok(own)
    }

    /// Its entry's `listen`, or else its `url`. One with TLS or a path is that of a proxy.
    pub fn attester_address(&self, key: Pubkey) -> Result<SocketAddr> {
        match self.attester(key)? {
            Some(AttesterTable { listen: Some(address), .. }) => Ok(*address),
            Some(AttesterTable { url, .. }) if url.scheme() == "http" && url.path() == "/" => {
                let found = url.socket_addrs(|| None).unwrap_or_default().into_iter().min();
                found.ok_or_else(|| {
                    let (name, advice) = (public_name(url), "give the attester's entry a `listen`");
                    Error::BadInput(format!("{name} has no address: {advice}"))
                })
            }
            _ => Ok(USUAL_ADDRESS.into()),
        }
    }

    /// Each host that several attesters read a chain from, in words. Two API keys of one provider
    /// are one witness.
    pub fn shared_endpoints(&self) -> Result<Vec<String>> {
        let mut found = Vec::new();
        for chain in &self.file.chains {
            let mut readers = BTreeMap::<String, BTreeSet<(usize, String)>>::new();
            for (entry, number) in self.file.attestation.attesters.iter().zip(1..) {
                for url in self.urls(entry.endpoints(chain))? {
                    let reader = (number, public_name(&entry.url));
                    readers.entry(public_name(&url)).or_default().insert(reader);
                }
            }
            for (host, readers) in readers.into_iter().filter(|(_, readers)| readers.len() > 1) {
                let names = readers.iter().map(|(number, url)| format!("{number} ({url})"));
                let (names, chain) = (names.collect::<Vec<_>>().join(", "), &chain.name);
                found.push(format!("attesters {names} all read chain {chain} from {host}"));
            }
        }
        Ok(found)
    }
}
