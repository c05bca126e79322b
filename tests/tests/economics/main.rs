//! Yield and the countermeasures, on the bytecode. Each attack is played out, and fails to profit.

mod attribution;
mod deficits;
mod exact_yield;
mod fees;
mod free_riding;
mod loans;
mod replay;
mod streaming;
mod timelock;

use colortrace_client::token::instructions::RemintArgs;
use colortrace_core::ColorId;
use colortrace_tests::{deficits, Chain, Network, Setup, Tx, PRIMARY};

const TOKEN: u64 = 1_000_000;
const TIMELOCK: u64 = 9_000;
const WEEK: i64 = 7 * 86_400;

/// A network with the production defaults, where `eve` can pay any remint fee.
fn production() -> Network {
    let net = Network::with(Setup::production());
    assert_eq!(net.setup.settings.timelock_slots, TIMELOCK);
    net.usdc.give("eve", 10_000 * TOKEN);
    net.usdc.give("treasury", 0);
    net
}

/// Blue's, red's and green's mint at the vault.
fn mints(net: &Network) -> [u64; 3] {
    [1, 2, 3].map(|color| net[PRIMARY].attribution(ColorId(color)).mint)
}

/// A remint that takes whatever it can of the list.
fn remint_up_to(chain: &Chain, caller: &str, color: ColorId, list: &[(ColorId, u64)]) -> Tx {
    let args =
        RemintArgs { color, deficits: deficits(list), allow_partial: true, max_fee: u64::MAX };
    chain.remint_with(caller, args)
}
