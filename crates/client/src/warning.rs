//! What is suspect about an action, and which of it stops the action.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use crate::{Error, Result};

/// Something that the signer may not have meant.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// For programs.
    pub kind: WarningKind,
    /// For people.
    pub message: String,
}

/// In JSON the names are in kebab case, as in the TypeScript client.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WarningKind {
    /// The recipient has no SOL and no account of the token, as after a typing mistake.
    UnusedAddress,
    /// As `UnusedAddress`, and off the curve, so that only a program could ever spend from it.
    KeylessAddress,
    /// A program owns the recipient on the source, and the destination knows nothing of it.
    OnlyOnSource,
    /// The destination, or its end of the route, is paused, missing or not converted. The packet will wait.
    DestinationPaused,
    /// The recipient is frozen on the destination. The packet will be held.
    RecipientFrozen,
    /// The destination did not answer, so the recipient was not checked there.
    DestinationUnchecked,
    /// The minted tokens will take the wallet's color.
    KeepsColor,
    /// A redemption bears its share of a loss in the reserves.
    ReducedPayout,
    /// A reserve is frozen, or its price has fallen, and the books do not show it yet.
    UnbookedLoss,
    /// A transaction that is printed for others to sign would fail now.
    WouldFail,
    /// A transaction that is printed for others to sign needs a lookup table.
    LookupTable,
    /// A transaction that was signed elsewhere had landed before.
    AlreadyLanded,
}

impl Warning {
    /// A warning of the caller's own.
    pub fn new(kind: WarningKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    /// Fails with those of a review's warnings that are [refused](WarningKind::REFUSED) and not
    /// `allowed`.
    pub fn refuse(warnings: &[Self], allowed: &[WarningKind]) -> Result<()> {
        let stops =
            |it: &&Self| WarningKind::REFUSED.contains(&it.kind) && !allowed.contains(&it.kind);
        let refused: Vec<_> = warnings.iter().filter(stops).cloned().collect();
        refused.is_empty().then_some(()).ok_or(Error::Warned(refused))
    }
}

impl WarningKind {
    /// With these, tokens or yield are lost or held. Each stops an action unless it is allowed.
    pub const REFUSED: [Self; 7] = [
        Self::OnlyOnSource,
        Self::RecipientFrozen,
        Self::DestinationUnchecked,
        Self::KeepsColor,
        Self::KeylessAddress,
        Self::ReducedPayout,
        Self::UnbookedLoss,
    ];
}

impl fmt::Display for WarningKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

/// Reads the name of a kind that can be allowed.
impl FromStr for WarningKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::REFUSED.into_iter().find(|kind| kind.to_string() == name).ok_or_else(|| {
            let names = Self::REFUSED.map(|kind| kind.to_string()).join(", ");
            Error::Invalid(format!("`{name:.40}` is not one of {names}"))
        })
    }
}
