//! The ColorTrace attester, relayer and keeper.
//!
//! Each is a value that can be stepped by hand, and [`service`] runs it as a process. None keeps
//! anything that the chains lack, so any of them can be killed at any moment, or run twice.

mod attester;
pub mod checks;
mod error;
mod keeper;
mod metrics;
mod network;
mod pace;
mod reads;
mod relayer;
pub mod service;

pub use attester::{Attester, HttpAttester, LocalAttester, MAX_BATCH};
pub use colortrace_core::planner::Budget;
pub use error::{Error, Result};
pub use keeper::{Agenda, Keeper, KeeperOptions, Round};
/// Another name for [`Chains`].
pub use network::Chains as Network;
pub use network::{Chain, Chains, Lane, PacketId};
pub use relayer::{Outcome, Relayer, RelayerOptions};
pub use tokio_util::sync::CancellationToken;
