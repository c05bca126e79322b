//! The main path of both programs, on the bytecode: what works, and what is refused.

mod amounts;
mod attestation;
mod batches;
mod binding;
mod calls;
mod conversion;
mod creation;
mod events;
mod goldens;
mod holder_burn;
mod hook;
mod idl;
mod lists;
mod memos;
mod minters;
mod old_outboxes;
mod packets;
mod prefunded;
mod ring;
mod shared_ledger;
mod sizes;
mod substitutions;
mod wallets;
mod world;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anchor_lang::prelude::Rent;
use anchor_spl::token_2022;
use colortrace_client::Pubkey;
use colortrace_core::packet::{Body, Packet, TransferBody};
use colortrace_core::{ColorId, WireAddress};
use colortrace_tests::{key, Bank, Chain, Network, Setup, Tx, Who, BLUE, EAST, PRIMARY, RED};
use solana_system_interface::instruction::create_account;
use spl_token_2022_interface::extension::ExtensionType;
use spl_token_2022_interface::instruction::initialize_account3;
use spl_token_2022_interface::state::Account;

/// A file of the checkout, or of the copy that `scripts/mutate-checks` names.
fn repository(path: &str) -> PathBuf {
    let tests = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into());
    Path::new(&tests).join("..").join(path)
}

/// Two chains and two colors. Ann holds 100 blue and Ben 100 red, on the primary chain.
fn two_holders() -> Network {
    two_holders_on(Bank::start(), "network")
}

fn two_holders_on(bank: Arc<Bank>, name: &str) -> Network {
    with_two_holders(Network::on(bank, name, Setup { chains: 2, colors: 2, ..Setup::default() }))
}

/// As `two_holders`. The two announcements have been sent, and not reclaimed.
fn with_ring_of(ring_places: u32) -> Network {
    with_two_holders(Network::with(Setup { chains: 2, colors: 2, ring_places, ..Setup::default() }))
}

fn with_two_holders(net: Network) -> Network {
    net[PRIMARY].mint("ann", BLUE, 100).ok();
    net[PRIMARY].mint("ben", RED, 100).ok();
    net
}

/// Ann's send to Cho in the east, not yet delivered.
fn send(net: &Network, amount: u64) -> Packet {
    net[PRIMARY].send("ann", EAST, "cho", amount).ok().packet()
}

fn rent(bytes: usize) -> u64 {
    Rent::default().minimum_balance(bytes)
}

/// Blue's and red's Δ.
fn deltas(chain: &Chain) -> [i128; 2] {
    [BLUE, RED].map(|color| chain.delta(color))
}

fn transfer_body(recipient: impl Who, color: ColorId, amount: u64, surplus: u64) -> Body {
    let recipient = WireAddress(recipient.address().to_bytes());
    Body::Transfer(TransferBody { recipient, color, amount, surplus })
}

/// Makes a token account at the key `name`, which unlike an associated one can change owner.
fn create_token_account(chain: &Chain, name: &str, mint: Pubkey, owner: impl Who) -> Tx {
    let (address, program) = (key(name), token_2022::ID);
    let extensions = [ExtensionType::TransferHookAccount];
    let space = ExtensionType::try_calculate_account_len::<Account>(&extensions).unwrap();
    chain.tx([
        create_account(&key("payer"), &address, rent(space), space as u64, &program),
        initialize_account3(&program, &address, &mint, &owner.address()).unwrap(),
    ])
}
