//! Packets that leave this chain.

mod announce;
mod departure;
mod reclaim;
mod remint;
mod report;
mod sync;
mod transfer;

pub use announce::*;
pub use departure::*;
pub use reclaim::*;
pub use remint::*;
pub use report::*;
pub use sync::*;
pub use transfer::*;
