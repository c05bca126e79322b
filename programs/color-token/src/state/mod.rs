//! The accounts. Each has a version, the mint of its deployment, and room to grow.

mod batch;
mod color;
mod deltas;
mod deployment;
mod held;
mod inbox;
mod notes;
mod outbox;
mod ring;
mod roles;
mod route;
mod settings;
mod shared_ledger;
mod tag;
mod theta;

pub use batch::*;
pub use color::*;
pub(crate) use deltas::*;
pub use deployment::*;
pub use held::*;
pub use inbox::*;
pub use notes::*;
pub use outbox::*;
pub use ring::*;
pub use roles::*;
pub use route::*;
pub use settings::*;
pub use shared_ledger::*;
pub use tag::*;
pub use theta::*;

/// The version of every account that is not [`Versioned`](crate::versions::Versioned).
pub const ACCOUNT_VERSION: u8 = 1;
