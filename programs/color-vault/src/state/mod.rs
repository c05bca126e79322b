//! The accounts. Each has a version, the mint of its deployment, and room to grow.

mod collateral;
mod color;
mod vault;

pub use collateral::*;
pub use color::*;
pub use vault::*;
