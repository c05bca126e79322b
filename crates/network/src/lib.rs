//! A network as its files describe it: colortrace.toml, keys, `network.json` and scenarios. With
//! them go the connections to its chains, and the plan that makes those match.

mod attesters;
mod chain;
mod check;
mod colors;
mod config;
mod endpoint;
mod error;
mod exposure;
mod file;
mod handover;
mod keys;
mod layout;
mod links;
mod parse;
mod published;
mod record;
mod reserves;
pub mod scenario;
pub mod setup;
mod spec;
pub mod text_file;
mod values;

pub use chain::{Chain, Chains, UnknownChain};
pub use check::check_color_name;
pub use colors::{color_name, Colors};
pub use config::{Config, RoleField, POLL_INTERVAL};
pub use endpoint::{is_local_port, Endpoint};
pub use error::{Error, Result};
pub use file::*;
pub use keys::{read_keypair, write_keypair, write_secret, Address, Key};
pub use layout::{ChainLayout, LayoutFlags, LayoutTable, Ledger};
pub use links::LinksTable;
pub use record::Record;
pub use reserves::{CollateralTable, PriceSource, ReservesTable};
pub use values::{Decimal, RateLimit, Sol, Tokens};
