//! Each color's figures, as the journal's entries change them.

mod fair;
mod meter;
mod replay;
mod vault;

pub use replay::Books;
pub use vault::Vault;
