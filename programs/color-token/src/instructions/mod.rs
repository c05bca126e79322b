mod admin;
mod hook;
mod initialize;
mod metadata;
mod receive;
mod remint;
mod send;
mod vault;
mod wallet;

pub use admin::*;
pub use hook::*;
pub use initialize::*;
pub use metadata::*;
pub use receive::*;
pub use remint::*;
pub use send::*;
pub use vault::*;
pub use wallet::*;
