//! Steps that several topics share.

use anchor_spl::token_2022;
use colortrace_client::audit::Invariant;
use colortrace_client::token::state::Role;
use colortrace_client::Pubkey;
use colortrace_core::packet::{Body, Packet, TransferBody};
use colortrace_core::{ChainId, ColorId, Limit, WireAddress};
use colortrace_tests::{key, Chain, Network, Setup, Tx, Who, BLUE, EAST, PRIMARY, RED};
use spl_token_2022_interface::instruction as token;

/// The seconds in which each of these tests' buckets refills.
pub const PERIOD: i64 = 100;
pub const SOL: u64 = 1_000_000_000;

pub fn limit(capacity: u64) -> Limit {
    Limit { capacity, period_seconds: PERIOD.unsigned_abs() }
}

/// On the primary, `ann` holds 1,000 blue that were minted red, so her sends carry a surplus.
pub fn with_surplus() -> Network {
    with_surplus_on(Setup::default())
}

pub fn with_surplus_on(setup: Setup) -> Network {
    let net = Network::with(setup);
    net[PRIMARY].mint("ann", RED, 1_000).ok();
    net[PRIMARY].pin("ann", BLUE).ok();
    net.advance_slots(1);
    net
}

/// `ann`'s send from the primary to `ben` on the east chain, not yet delivered.
pub fn send_east(net: &Network, amount: u64) -> Packet {
    net[PRIMARY].send("ann", EAST, "ben", amount).ok().packet()
}

/// What a rate limit holds of a packet, and what waits for a frozen wallet.
pub fn waiting(net: &Network, packet: &Packet) -> Option<(u64, u64)> {
    net.held(packet).map(|held| held.pending.amounts().unwrap())
}

pub fn transfer_body(to: impl Who, color: ColorId, amount: u64, surplus: u64) -> Body {
    let recipient = WireAddress(to.address().to_bytes());
    Body::Transfer(TransferBody { recipient, color, amount, surplus })
}

pub fn reclaim(net: &Network, packet: &Packet) -> Tx {
    net.reclaim(std::slice::from_ref(packet))
}

/// Runs one of the admin's steps that need the route paused.
pub fn while_paused(chain: &Chain, far: ChainId, step: Tx) {
    chain.set_route_paused(far, true).then(step).then(chain.set_route_paused(far, false)).ok();
}

/// What the audit says of false and erased packets.
pub fn findings(net: &Network) -> Vec<String> {
    let found = net.report().violations.into_iter();
    found.filter(|it| it.invariant == Invariant::Finality).map(|it| it.detail).collect()
}

/// Both steps of a handover, while `admin` still holds its role.
pub fn hand_over(chain: &Chain, role: Role, successor: Pubkey) {
    let propose = chain.at.propose_role(key("admin"), role, successor);
    chain.tx([propose, chain.at.accept_role(successor, role)]).ok();
}

pub fn approve(chain: &Chain, owner: impl Who, delegate: impl Who, amount: u64) -> Tx {
    let (owner, delegate) = (owner.address(), delegate.address());
    let wallet = chain.at.wallet(owner);
    chain.tx([token::approve(&token_2022::ID, &wallet, &delegate, &owner, &[], amount).unwrap()])
}

/// Closes a token account, which our programs do not see.
pub fn close_account(chain: &Chain, account: Pubkey, owner: impl Who) -> Tx {
    let (owner, payer) = (owner.address(), key("payer"));
    chain.tx([token::close_account(&token_2022::ID, &account, &payer, &owner, &[]).unwrap()])
}
