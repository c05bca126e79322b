//! Measures who is paid the yield, against each color's fair share.
//!
//! A [`World`] is three chains wired to the rules of `colortrace-core` as the programs wire them,
//! with the stock keeper and relayer. [`play()`] runs a [`Strategy`] in it, [`search()`] breeds better
//! ones, and [`honest`] runs ordinary traffic. [`prices`] trades around a rise in a collateral's price.
//! docs/design/economics.md has the results.

mod chains;
mod fair;
pub mod honest;
mod keeper;
mod moves;
mod play;
pub mod prices;
mod routes;
mod schedule;
mod search;
mod step;
pub mod strategies;
mod trial;
mod world;

pub use keeper::{KeeperKind, Spending};
pub use moves::{Ambush, Move, Phase, Strategy, Target};
pub use play::{play, Family, Outcome, ALLOWED_RATIO, ATTACKER_COLORS, LEAST_RIVAL_RATIO};
pub use schedule::Schedule;
pub use search::search;
pub use step::{Chain, Owner, PacketId, Step};
pub use trial::{Repair, Trial};
pub use world::{World, FIRST_SLOT};

pub const SLOT_MS: u64 = 400;
/// In base units.
pub const TOKEN: u64 = 1_000_000;
/// In slots.
pub const DAY: u64 = 86_400_000 / SLOT_MS;
pub const HOUR: u64 = DAY / 24;
pub const CHAINS: usize = 3;
pub const PRIMARY: Chain = 0;
pub const EAST: Chain = 1;
pub const WEST: Chain = 2;

/// Unix seconds at a slot.
pub fn seconds_at(slot: u64) -> i64 {
    i64::try_from(slot.saturating_mul(SLOT_MS) / 1_000).unwrap_or(i64::MAX)
}
