//! For minters.

pub mod attribution;
pub mod claim;
pub mod colors;
pub mod statement;
