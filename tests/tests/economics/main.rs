//! Yield and the countermeasures, on the bytecode. Each attack is played out, and fails to profit.

mod attribution;
mod deficits;
mod exact_yield;
mod false_reports;
mod fees;
mod free_riding;
mod loans;
mod meters;
mod replay;
mod reports;
mod shares;
mod streaming;
mod timelock;

use colortrace_client::token::instructions::RemintArgs;
use colortrace_client::token::state::Layout;
use colortrace_core::ColorId;
use colortrace_tests::{
    deficits, Chain, Network, Setup, Tx, BLUE, EAST, PER_COLOR, PRIMARY, RED, SHARED,
};

const TOKEN: u64 = 1_000_000;
const DAY: u64 = 86_400;
const WEEK: u64 = 7 * DAY;
const LEDGERS: [Layout; 2] = [PER_COLOR, SHARED];

/// A network with the production defaults, where `eve` can pay any remint fee.
fn production() -> Network {
    production_on(PER_COLOR)
}

fn production_on(layout: Layout) -> Network {
    let net = Network::with(Setup::production().on(layout));
    net.usdc.give("eve", 10_000 * TOKEN);
    net.usdc.give("treasury", 0);
    net
}

/// Ann holds 600 base units of blue on the primary chain, and Ben 400 of red in the east. For a
/// week each earns one base unit a second, so a color's fair share is its meter.
fn earning(layout: Layout) -> Network {
    let net = production_on(layout);
    let primary = &net[PRIMARY];
    primary.mint("ann", BLUE, 600).ok();
    primary.pin("ben", RED).ok();
    primary.mint("ben", RED, 400).ok();
    net[EAST].pin("ben", RED).ok();
    net.deliver(&primary.send("ben", EAST, "ben", 400).ok().packet()).ok();
    primary.fund(1_000 * WEEK).ok();
    net
}

/// Lets time pass, with a slot every 0.4 s.
fn pass(net: &Network, seconds: u64) {
    net.bank.advance(seconds * 5 / 2, seconds.try_into().unwrap());
}

/// What blue's, red's and green's reports have shown, net of the issuer's share.
fn shown(net: &Network) -> [u64; 3] {
    [1, 2, 3].map(|color| net[PRIMARY].payee(ColorId(color)).dues.earned())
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
