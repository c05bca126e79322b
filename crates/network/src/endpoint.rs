//! RPC endpoints, whose URLs are secrets: they hold API keys, or name private nodes.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use url::{Host, Position, Url};

use crate::keys::expand_home;
use crate::text_file::read_text;
use crate::{Error, Result};

/// A URL, or the `.url` file that it is read from when it is needed.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub enum Endpoint {
    Url(Url),
    File(PathBuf),
}

impl Endpoint {
    /// The URL. A relative path starts at `directory`. No error repeats the file's contents.
    pub fn url(&self, directory: &Path) -> Result<Url> {
        let path = match self {
            Self::Url(url) => return Ok(url.clone()),
            Self::File(path) => directory.join(expand_home(path)),
        };
        let text = read_text(&path).map_err(Error::bad_input)?;
        let mut words = text.split_whitespace();
        let url = words.next().filter(|_| words.next().is_none()).and_then(|it| it.parse().ok());
        url.filter(is_http).ok_or_else(|| {
            Error::BadInput(format!("{path:?} must hold one URL, with http:// or https://"))
        })
    }
}

impl FromStr for Endpoint {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.ends_with(".url") && !text.contains("://") {
            return Ok(Self::File(text.into()));
        }
        let url = text.parse().ok().filter(is_http).map(Self::Url);
        url.ok_or("this is not a URL with http:// or https://, nor a `.url` file's path".into())
    }
}

impl TryFrom<String> for Endpoint {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Url> for Endpoint {
    fn from(url: Url) -> Self {
        Self::Url(url)
    }
}

impl From<Endpoint> for String {
    fn from(endpoint: Endpoint) -> Self {
        match endpoint {
            Endpoint::Url(url) => url.into(),
            Endpoint::File(path) => path.display().to_string(),
        }
    }
}

pub(crate) fn is_http(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https")
}

/// Whether it has only a host and a port. Providers put API keys in every other part.
pub(crate) fn is_bare(url: &Url) -> bool {
    &url[Position::BeforePath..] == "/" && url.username().is_empty() && url.password().is_none()
}

/// Whether it tells a reader nothing: it is a port of the reader's own machine.
pub fn is_local_port(url: &Url) -> bool {
    let is_loopback = match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    };
    is_loopback && is_bare(url)
}
