//! Keys by name. A name always gives the same key, so addresses and compute units repeat.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use colortrace_client::{Keypair, Pubkey, Signer};
use colortrace_core::ColorId;
use solana_sha256_hasher::hash;

static KEYPAIRS: Mutex<BTreeMap<Pubkey, Arc<Keypair>>> = Mutex::new(BTreeMap::new());
static PDA_NAMES: Mutex<BTreeMap<Pubkey, String>> = Mutex::new(BTreeMap::new());

/// The key of `name`. A transaction that needs its signature gets it.
pub fn key(name: &str) -> Pubkey {
    let keypair = Keypair::new_from_array(hash(name.as_bytes()).to_bytes());
    let address = keypair.pubkey();
    KEYPAIRS.lock().unwrap().insert(address, Arc::new(keypair));
    address
}

/// A PDA of the `caller` program. An instruction that needs its signature goes through `caller`.
pub fn pda(name: &str) -> Pubkey {
    let address = Pubkey::find_program_address(&[name.as_bytes()], &caller::ID).0;
    PDA_NAMES.lock().unwrap().insert(address, name.into());
    address
}

pub fn minter(color: ColorId) -> Pubkey {
    key(&format!("minter-{color}"))
}

pub fn attester(index: usize) -> Pubkey {
    key(&format!("attester-{index}"))
}

pub(crate) fn keypair(address: &Pubkey) -> Option<Arc<Keypair>> {
    KEYPAIRS.lock().unwrap().get(address).cloned()
}

pub(crate) fn pda_name(address: &Pubkey) -> Option<String> {
    PDA_NAMES.lock().unwrap().get(address).cloned()
}

/// A name or an address.
pub trait Who: Copy {
    fn address(self) -> Pubkey;
}

impl Who for &str {
    fn address(self) -> Pubkey {
        key(self)
    }
}

impl Who for Pubkey {
    fn address(self) -> Pubkey {
        self
    }
}
