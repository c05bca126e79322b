//! Endpoints that others on this machine can read.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::endpoint::is_bare;
use crate::keys::expand_home;
use crate::{Config, Endpoint};

impl Config {
    /// Each `.url` file that anyone can read, and the config at `path` if it holds an API key too.
    pub fn exposed_files(&self, path: &Path) -> BTreeSet<PathBuf> {
        let (chains, attesters) = (&self.file.chains, &self.file.attestation.attesters);
        let own = attesters.iter().flat_map(|attester| attester.rpc.values());
        let is_public = |url| chains.iter().any(|chain| chain.public_rpc.as_ref() == Some(url));
        let endpoints = chains.iter().map(|chain| &chain.rpc).chain(own).flatten();
        let files = endpoints.filter_map(|endpoint| match endpoint {
            Endpoint::File(file) => Some(self.directory.join(expand_home(file))),
            Endpoint::Url(url) => (!is_bare(url) && !is_public(url)).then(|| path.to_owned()),
        });
        files.filter(|file| is_open_to_all(file)).collect()
    }
}

#[cfg(unix)]
fn is_open_to_all(file: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;
    file.metadata().is_ok_and(|metadata| metadata.permissions().mode() & 0o004 != 0)
}

#[cfg(not(unix))]
fn is_open_to_all(_: &Path) -> bool {
    false
}
