//! The key that signs when none is named: the Solana CLI's.

use std::io::ErrorKind;

use anyhow::Result;
use colortrace_host::exit::bad_input;
use colortrace_network::text_file::read_text;
use colortrace_network::Key;
use serde::Deserialize;

#[derive(Deserialize)]
struct SolanaConfig {
    keypair_path: String,
}

/// `id.json` is the key only where there is no config. One that cannot be used leaves no key.
pub fn default_keypair() -> Result<Key> {
    let folder = std::env::home_dir().unwrap_or_default().join(".config/solana");
    let (usual, config) = (folder.join("id.json"), folder.join("cli/config.yml"));
    if config.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::NotFound) {
        return Ok(Key::File(usual));
    }
    let text = read_text(&config).map_err(|error| bad_input(error.to_string()))?;
    // The parser's own message could quote the file, which may hold an API key.
    let SolanaConfig { keypair_path } = serde_yaml::from_str(&text).map_err(|error| {
        let line = error.location().map_or(1, |place| place.line());
        bad_input(format!("{config:?} has no usable `keypair_path` (line {line})"))
    })?;
    if keypair_path.contains("://") || keypair_path.starts_with("prompt:") {
        let why = "is a hardware wallet or a prompt: give its address, with --unsigned";
        return Err(bad_input(format!("the key in {config:?} {why}")));
    }
    Ok(Key::File(keypair_path.into()))
}
