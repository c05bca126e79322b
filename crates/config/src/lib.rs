//! colortrace.toml, the one file that describes a network, and what else every command shares:
//! global options, color names, exit codes, the terminal and text files.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use colortrace_client::{Keypair, Pubkey};

mod additions;
mod chain;
mod check;
mod colors;
pub mod exit;
mod file;
mod global;
mod keys;
mod layout;
mod links;
mod network_file;
mod parse;
mod published;
mod reserves;
mod resolve;
pub mod terminal;
pub mod text_file;
mod values;
mod waits;

pub use additions::{Additions, HouseTable, PriorityFeesTable};
pub use chain::Chain;
pub use check::check_color_name;
pub use colors::{color_name, Colors};
pub use exit::{Exit, OrExit};
pub use file::*;
pub use global::Global;
pub use keys::{read_keypair, write_keypair, Address, Key};
pub use layout::{ChainLayout, LayoutFlags, LayoutTable, Ledger};
pub use links::LinksTable;
pub use network_file::NetworkFile;
pub use reserves::{PriceSource, ReservesTable, TermsTable};
pub use resolve::RoleField;
pub use values::{Decimal, RateLimit, Sol, Tokens};
pub use waits::show_waits;

use crate::text_file::read_text;

/// A checked config file, and the directory where its relative paths start.
#[derive(Clone, Debug)]
pub struct Config {
    pub file: ConfigFile,
    pub directory: PathBuf,
}

impl Config {
    pub fn load(path: &Path) -> Result<Self> {
        Ok(Self::load_with_additions(path)?.0)
    }

    /// Reads a colortrace.toml or a network.json.
    pub fn load_with_additions(path: &Path) -> Result<(Self, Additions)> {
        let text = read_text(path).context("no usable config (name one with --config)");
        let text = text.or_exit(Exit::BadInput)?;
        let is_json = text.trim_start().starts_with('{');
        let file = if is_json {
            ConfigFile::from_network(&text)
        } else {
            ConfigFile::parse_with_additions(&text)
        };
        let (file, additions) =
            file.with_context(|| path.display().to_string()).or_exit(Exit::BadInput)?;
        Ok((Self { file, directory: path.parent().unwrap_or(Path::new("")).to_owned() }, additions))
    }

    pub fn address(&self, key: &Key) -> Result<Pubkey> {
        key.address(&self.directory)
    }

    pub fn keypair(&self, key: &Key) -> Result<Keypair> {
        key.keypair(&self.directory)
    }
}
