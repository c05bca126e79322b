//! Packets that leave this chain.

mod announce;
mod departure;
mod reclaim;
mod remint;
mod sync;
mod transfer;

pub use announce::*;
pub use departure::*;
pub use reclaim::*;
pub use remint::*;
pub use sync::*;
pub use transfer::*;
