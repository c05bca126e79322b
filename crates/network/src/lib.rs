//! A network as its files describe it: colortrace.toml, keys, `network.json` and scenarios. With
//! them go the connections to its chains, and the plan that makes those match.

mod chain;
mod check;
mod colors;
mod config;
mod error;
mod file;
mod keys;
mod layout;
mod links;
mod parse;
mod published;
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
pub use error::{Error, Result};
pub use file::*;
pub use keys::{read_keypair, write_keypair, Address, Key};
pub use layout::{ChainLayout, LayoutFlags, LayoutTable, Ledger};
pub use links::LinksTable;
pub use reserves::{CollateralTable, PriceSource, ReservesTable};
pub use values::{Decimal, RateLimit, Sol, Tokens};
