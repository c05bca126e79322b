//! Runs the programs' bytecode on solana-program-test, from `target/deploy` or
//! `$COLORTRACE_BYTECODE_DIR`.
//!
//! A [`Network`] is several deployments on one [`Bank`]. Its builders return a [`Tx`], which a
//! test expects to succeed or to be refused:
//!
//! ```text
//! let net = Network::new();
//! net[PRIMARY].mint("ann", BLUE, 100).ok();
//! net[PRIMARY].redeem("ann", 101).refused(InsufficientBalance);
//! let packet = net[PRIMARY].send("ann", EAST, "ben", 60).ok().packet();
//! net.deliver(&packet).ok();
//! net.audit();
//! ```
//!
//! Nothing is asynchronous: call [`Now::now`] on any future of the client.

mod bank;
mod chain;
mod keeper;
mod keys;
mod network;
mod outcome;
mod packets;
mod past;
mod payouts;
mod regulated;
mod reserves;
mod setup;
mod token;
mod tx;

pub use bank::{Bank, Now};
pub use chain::{deficits, Chain};
pub use keys::{attester, key, minter, pda, Who};
pub use network::Network;
pub use outcome::Outcome;
pub use packets::attest;
pub use reserves::{price, AT_PAR, BY_MINT, POSTED};
pub use setup::{
    Setup, BLUE, EAST, GREEN, HOUSE, PER_COLOR, PRIMARY, RED, SEIZABLE, SHARED, STOCK, WEST,
};
pub use token::Token;
pub use tx::{Expected, Tx};
