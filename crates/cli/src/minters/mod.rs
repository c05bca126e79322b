//! For minters.

pub mod attribution;
pub mod colors;
pub mod statement;
