//! The files of a local network.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{bail, Context, Result};
use colortrace_client::Keypair;
use colortrace_indexer::Database;
use colortrace_network::{read_keypair, write_keypair, Key};

const CONFIG: &str = "colortrace.toml";
const NETWORK: &str = "network.json";
const DATABASE: &str = "localnet.sqlite";
/// Only a config that starts with this line is ever replaced.
const HEADER: &str = "# Written by `colortrace localnet`, which replaces it at each start.\n";

pub(super) struct Folder {
    pub path: PathBuf,
    _lock: File,
}

impl Folder {
    /// Claims the folder, and removes an earlier run's config, whose presence would mean "ready".
    pub fn open(path: &Path) -> Result<Self> {
        let unusable = || format!("cannot use the folder {path:?}");
        fs::create_dir_all(path).with_context(unusable)?;
        let lock = File::create(path.join("localnet.lock")).with_context(unusable)?;
        if lock.try_lock().is_err() {
            bail!("another localnet is running in {path:?}: stop it, or choose another --dir");
        }
        let folder = Self { path: path.into(), _lock: lock };
        let config = folder.config_path();
        match fs::read(&config) {
            Ok(text) if text.starts_with(HEADER.as_bytes()) => fs::remove_file(&config)?,
            Ok(_) => bail!("{config:?} is not a localnet's config: choose another --dir"),
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(error).with_context(unusable),
        }
        Ok(folder)
    }

    pub fn config_path(&self) -> PathBuf {
        self.path.join(CONFIG)
    }

    /// Removes an earlier run's history, whose chains are gone.
    pub fn empty_database(&self) -> Result<Database> {
        for suffix in ["", "-wal", "-shm"] {
            let path = self.path.join(format!("{DATABASE}{suffix}"));
            if path.exists() {
                fs::remove_file(&path).with_context(|| format!("cannot remove {path:?}"))?;
            }
        }
        Ok(Database::File(self.path.join(DATABASE)))
    }

    /// Keys outlive a run, so that a wallet which imported one goes on working.
    pub fn keypair(&self, name: &str, generate: impl FnOnce() -> Keypair) -> Result<Keypair> {
        let path = self.path.join(key_path(name));
        if !path.exists() {
            write_keypair(&path, &generate())?;
        }
        Ok(read_keypair(&path)?)
    }

    /// The config comes last, and all at once.
    pub fn publish(&self, config: &str, network: &str) -> Result<()> {
        let draft = self.path.join(format!("{CONFIG}.new"));
        let write = || -> Result<()> {
            fs::write(self.path.join(NETWORK), network)?;
            fs::write(&draft, format!("{HEADER}{config}"))?;
            Ok(fs::rename(&draft, self.config_path())?)
        };
        write().with_context(|| format!("cannot write to {:?}", self.path))
    }
}

/// How the config refers to a keypair file.
pub(super) fn key(name: &str) -> Key {
    Key::File(key_path(name))
}

/// A color's name is anybody's text, so it is escaped on its way into a path.
fn key_path(name: &str) -> PathBuf {
    let name: String = url::form_urlencoded::byte_serialize(name.as_bytes()).collect();
    format!("keys/{name}.json").into()
}
