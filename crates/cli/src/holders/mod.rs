//! For holders.

pub mod balance;
pub mod confirm;
pub mod send;
pub mod tokens;
pub mod wallet;
