//! Addresses and keypair files.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{bail, Context};
use colortrace_client::{Hash, Keypair, Pubkey, Signer};
use serde::{Deserialize, Serialize};

use crate::text_file::read_text;
use crate::{Error, Result};

/// Thirty-two bytes in base58: an account's address, or a genesis hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub struct Address(pub Pubkey);

/// An address, or the keypair file that it is read from when it is needed.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub enum Key {
    Address(Pubkey),
    File(PathBuf),
}

impl FromStr for Address {
    type Err = String;

    /// The error does not repeat the text, which could be a secret key pasted by mistake.
    fn from_str(text: &str) -> Result<Self, String> {
        let problem = "this is not an address, which is 32 bytes in base58";
        text.trim().parse().map(Self).map_err(|_| problem.to_owned())
    }
}

impl From<Hash> for Address {
    fn from(hash: Hash) -> Self {
        Self(hash.to_bytes().into())
    }
}

impl FromStr for Key {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.contains(['/', '\\', '.']) {
            return Ok(Self::File(text.into()));
        }
        let Address(address) = text.parse().map_err(|problem| {
            format!("{problem}, nor a keypair file's path, which has a `/` or a `.` in it")
        })?;
        Ok(Self::Address(address))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Address(address) => address.fmt(formatter),
            Self::File(path) => path.display().fmt(formatter),
        }
    }
}

macro_rules! stored_as_text {
    ($($name:ident),*) => {$(
        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(text: String) -> Result<Self, String> {
                text.parse()
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> Self {
                value.to_string()
            }
        }
    )*};
}
stored_as_text!(Address, Key);

impl Key {
    /// The address. A relative path starts at `directory`.
    pub fn address(&self, directory: &Path) -> Result<Pubkey> {
        match self {
            Self::Address(address) => Ok(*address),
            Self::File(_) => Ok(self.keypair(directory)?.pubkey()),
        }
    }

    pub fn keypair(&self, directory: &Path) -> Result<Keypair> {
        match self {
            Self::File(path) => read_keypair(&directory.join(expand_home(path))),
            Self::Address(address) => Err(Error::BadInput(format!(
                "{address} must sign: give its keypair file, not its address"
            ))),
        }
    }
}

pub(crate) fn expand_home(path: &Path) -> PathBuf {
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.to_owned(),
    }
}

/// Reads a keypair file as `solana-keygen` writes it. No error repeats the file's contents.
pub fn read_keypair(path: &Path) -> Result<Keypair> {
    let read = || {
        let bytes = serde_json::from_str::<Vec<u8>>(&read_text(path)?).unwrap_or_default();
        if bytes.len() != 64 {
            bail!("{path:?} is not a keypair file, which is a JSON list of 64 bytes");
        }
        let keypair = Keypair::try_from(bytes.as_slice()).ok();
        keypair.with_context(|| format!("{path:?} is damaged: its two halves do not match"))
    };
    read().map_err(Error::bad_input)
}

/// Writes a keypair file as `write_secret` does.
pub fn write_keypair(path: &Path, keypair: &Keypair) -> Result<()> {
    let bytes = serde_json::to_string(keypair.to_bytes().as_slice()).map_err(Error::bad_input)?;
    write_secret(path, &bytes)
}

/// Writes a file that only its owner can read. It never replaces a file.
pub fn write_secret(path: &Path, text: &str) -> Result<()> {
    let write = || -> std::io::Result<()> {
        if let Some(directory) = path.parent() {
            std::fs::create_dir_all(directory)?;
        }
        let mut options = std::fs::File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let mut file = options.write(true).create_new(true).open(path)?;
        std::io::Write::write_all(&mut file, text.as_bytes())?;
        file.sync_all()
    };
    write().with_context(|| format!("cannot create {path:?}")).map_err(Error::bad_input)
}
