//! What a chain tells the books. Entries are stored in borsh, so a new variant goes last, and so
//! does a new field of a reading.

use std::collections::BTreeMap;
use std::io::{self, Read};

use borsh::{BorshDeserialize, BorshSerialize};
use colortrace_client::ChainState;
use colortrace_core::coloring::Recolor;
use colortrace_core::packet::ReportBody;
use colortrace_core::payouts::{self, Dues, Terms};
use colortrace_core::{ChainId, ColorId, Delta};

use crate::books::Vault;

/// A packet that has landed: its source, and its number.
pub type Arrival = (ChainId, u64);

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub enum Entry {
    /// The deployment begins here, with nothing.
    Created,
    /// Something happened that cannot be read. With `vault`, it may have touched the vault.
    Lost {
        cause: Cause,
        vault: bool,
    },
    Read(Box<Reading>),
    /// Tokens began to circulate on the chain.
    Issued {
        color: ColorId,
        amount: u64,
    },
    Burned {
        color: ColorId,
        amount: u64,
    },
    Recolored(Recolor),
    /// Part of a transfer waits. What is `throttled` does not circulate yet.
    Held {
        packet: Arrival,
        color: ColorId,
        throttled: u64,
    },
    /// `paid` is what reached the wallet, and the color that it came in.
    Released {
        packet: Arrival,
        throttled: u64,
        paid: Option<(ColorId, u64)>,
    },
    /// Nothing of the packet is held any more.
    Closed(Arrival),
    Registered(ColorId),
    StreamSeconds(u32),
    Funded(u64),
    Attributed {
        color: ColorId,
        mint: u64,
    },
    Claimed {
        color: ColorId,
        amount: u64,
    },
    RemintFee {
        color: ColorId,
        fee: u64,
    },
    RedeemFee {
        color: ColorId,
        fee: u64,
    },
    /// The vault pays by the meter from this second on. The share is as its account was read later.
    Started {
        default_share_bps: u16,
    },
    /// Tokens were minted or redeemed.
    Supply(Delta),
    DefaultShare(u16),
    OwnShare {
        color: ColorId,
        terms: Terms,
    },
    /// What this chain's meters showed.
    ReportSent(ReportBody),
    /// What a report from any chain left of a color.
    Reported {
        color: ColorId,
        entry: payouts::Entry,
        dues: Dues,
    },
    Lowered {
        color: ColorId,
        amount: u64,
    },
    Restreamed(u64),
}

/// Why history has a gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub enum Cause {
    Pruned,
    Truncated,
    Mismatch,
    Unfollowed,
    HeldAcrossGap,
}

/// A chain's accounts, which the books must agree with, and start again from after a gap.
#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct Reading {
    /// Of every color that was asked for, known to the chain or not.
    pub circulation: BTreeMap<ColorId, u64>,
    /// The far end of each route that is not retired.
    pub peers: Vec<ChainId>,
    pub vault: Option<Vault>,
    pub meters: ReportBody,
}

impl Entry {
    /// What an earlier release's entry lacks at its end reads as zeros, as in an account.
    pub fn decode(bytes: &[u8]) -> io::Result<Self> {
        Self::deserialize_reader(&mut bytes.chain(io::repeat(0)))
    }
}

impl Cause {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Pruned => "the node no longer has these transactions",
            Self::Truncated => "the node has only part of a transaction",
            Self::Mismatch => "the node's transactions do not add up to the accounts",
            Self::Unfollowed => "the indexer's config did not list this chain",
            Self::HeldAcrossGap => "a packet was released that had been held across an earlier gap",
        }
    }
}

impl Reading {
    /// `last` is the highest color that `state` was asked for.
    pub fn of(state: &ChainState, last: ColorId) -> Self {
        let circulation = |color| state.colors.get(&color).map_or(0, |it| it.ledger.circulation);
        let open = state.routes.values().filter(|route| !route.retired.is_set());
        Self {
            circulation: (1..=last.0).map(ColorId).map(|it| (it, circulation(it))).collect(),
            peers: open.map(|route| route.chain).collect(),
            vault: state.vault.as_ref().map(Vault::of),
            meters: state.meters(),
        }
    }
}
