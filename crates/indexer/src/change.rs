//! An amount of the token that may be below zero, written as any other.

use std::fmt;

use colortrace_client::amount::{parse_tokens, tokens};
use colortrace_network::Tokens;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// In base units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change(pub i128);

impl From<Tokens> for Change {
    fn from(amount: Tokens) -> Self {
        Self(amount.0.into())
    }
}

impl fmt::Display for Change {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&tokens(self.0))
    }
}

impl Serialize for Change {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Change {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let (sign, size) = text.strip_prefix('-').map_or((1, &*text), |size| (-1, size));
        Ok(Self(sign * i128::from(parse_tokens(size).map_err(D::Error::custom)?)))
    }
}
