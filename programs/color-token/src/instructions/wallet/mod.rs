//! A wallet's tag, and burning from a wallet.

mod close;
mod colorer;
mod debit;
mod open;
mod pin;

pub use close::*;
pub use debit::*;
pub use open::*;
pub use pin::*;
