//! What only the vault may call, on the primary chain.

mod add_color;
mod burn;
mod issue;
mod remint;
mod report;

pub use add_color::*;
pub use burn::*;
pub use issue::*;
pub use remint::*;
pub use report::*;
