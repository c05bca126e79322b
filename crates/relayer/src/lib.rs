//! The ColorTrace attester, relayer, keeper and pay server.
//!
//! The first three are values that can be stepped by hand. [`service`] runs each from a config, and
//! [`ServiceCommand`] from the command line. None keeps anything that the chains lack, so any of
//! them can be killed at any moment, or run twice.

mod attester;
pub mod checks;
mod commands;
mod error;
mod exit;
mod keeper;
mod lane;
mod metrics;
mod pace;
pub mod pay;
pub mod problem;
mod reads;
mod relayer;
pub mod service;

pub use attester::{Answer, Attester, HttpAttester, LocalAttester, Subject};
pub use commands::ServiceCommand;
pub use error::{Error, Result};
pub use exit::exit_code;
pub use keeper::{Agenda, Keeper, KeeperOptions, Round};
pub use lane::{Lane, PacketId};
pub use relayer::{Delivery, Outcome, Relayer, RelayerOptions};
