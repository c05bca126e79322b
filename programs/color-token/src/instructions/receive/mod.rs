//! Packets that reach this chain.

mod announce;
mod landing;
mod payout;
mod release;
mod sync;
mod transfer;

pub use announce::*;
pub use landing::*;
pub use payout::*;
pub use release::*;
pub use sync::*;
pub use transfer::*;
