//! Each color's figures, as the journal's entries change them.

mod replay;
mod shares;

pub use replay::Books;
