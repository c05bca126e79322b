//! The wire format, in borsh. Attesters sign the SHA-256 of a domain followed by these bytes.

use alloc::vec::Vec;

use crate::error::ensure;
use crate::{
    ChainId, ColorId, ColorName, Decode, Deficit, Delta, Encode, Result, RuleError, WireAddress,
};

pub const PACKET_VERSION: u8 = 1;
/// Neither domain is a prefix of the other, so a receipt can never pass as a packet.
pub const PACKET_DOMAIN: &[u8] = b"colortrace:packet";
pub const RECEIPT_DOMAIN: &[u8] = b"colortrace:receipt";

/// Both ends of a route, in the direction of travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct Path {
    pub source_chain: ChainId,
    pub destination_chain: ChainId,
    pub source_mint: WireAddress,
    pub destination_mint: WireAddress,
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Packet {
    pub version: u8,
    pub path: Path,
    /// Packets are numbered from 0 on each path.
    pub sequence: u64,
    pub body: Body,
}

/// States that the packets from `first` up to, but not including, `end` have landed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Receipt {
    pub version: u8,
    pub path: Path,
    pub first: u64,
    pub end: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub enum Body {
    Transfer(TransferBody),
    Sync(SyncBody),
    Remint(RemintBody),
    Announce(AnnounceBody),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct TransferBody {
    /// The owner whose associated token account is paid.
    pub recipient: WireAddress,
    pub color: ColorId,
    pub amount: u64,
    /// The part of `amount` that the vault has not been told about.
    pub surplus: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct SyncBody {
    pub deficits: Vec<Deficit>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct RemintBody {
    pub color: ColorId,
    pub deficits: Vec<Deficit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct AnnounceBody {
    pub color: ColorId,
    pub name: ColorName,
}

impl Packet {
    pub fn new(path: Path, sequence: u64, body: Body) -> Self {
        Self { version: PACKET_VERSION, path, sequence, body }
    }

    pub fn encode(&self) -> Result<Vec<u8>> {
        encode(self)
    }

    /// Accepts only what an honest chain can have sent, with no byte to spare.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let packet: Self = borsh::from_slice(bytes).map_err(|_| RuleError::MalformedPacket)?;
        ensure(packet.version == PACKET_VERSION, RuleError::MalformedPacket)?;
        packet.body.validate()?;
        Ok(packet)
    }
}

impl Receipt {
    pub fn new(path: Path, first: u64, end: u64) -> Self {
        Self { version: PACKET_VERSION, path, first, end }
    }

    pub fn encode(&self) -> Result<Vec<u8>> {
        encode(self)
    }
}

fn encode(value: &impl borsh::BorshSerialize) -> Result<Vec<u8>> {
    borsh::to_vec(value).map_err(|_| RuleError::MalformedPacket)
}

impl Body {
    pub fn validate(&self) -> Result<()> {
        match self {
            Self::Transfer(transfer) => {
                ensure(transfer.amount > 0, RuleError::ZeroAmount)?;
                ensure(transfer.surplus <= transfer.amount, RuleError::MalformedPacket)?;
                transfer.color.ensure_mintable()?;
            }
            Self::Sync(sync) => Deficit::validate(&sync.deficits)?,
            Self::Remint(RemintBody { color, deficits }) => {
                Deficit::validate(deficits)?;
                let repeated = deficits.iter().any(|deficit| deficit.color == *color);
                ensure(!repeated, RuleError::RepeatedColor)?;
            }
            Self::Announce(announce) => {
                announce.color.ensure_mintable()?;
                announce.name.validate()?;
            }
        }
        self.size().map(drop)
    }

    /// The amount that counts against a rate limit.
    pub fn size(&self) -> Result<u64> {
        match self {
            Self::Transfer(transfer) => Ok(transfer.amount),
            Self::Sync(SyncBody { deficits }) | Self::Remint(RemintBody { deficits, .. }) => {
                Deficit::total(deficits)
            }
            Self::Announce(_) => Ok(0),
        }
    }

    /// The tokens on board.
    pub fn tokens(&self) -> u64 {
        match self {
            Self::Transfer(transfer) => transfer.amount,
            _ => 0,
        }
    }

    /// The packet's Δθ, which the destination adds to its own. It cancels the colored deltas.
    pub fn theta(&self) -> Result<Delta> {
        match self {
            Self::Transfer(transfer) => Delta::ZERO.minus(transfer.surplus),
            Self::Sync(_) => Delta::ZERO.plus(self.size()?),
            Self::Remint(_) | Self::Announce(_) => Ok(Delta::ZERO),
        }
    }

    /// Splits off a part of size up to `limit`. Both parts are delta-zero, and add up to the whole.
    pub fn take_front(&mut self, limit: u64) -> Self {
        match self {
            Self::Transfer(transfer) => {
                let amount = transfer.amount.min(limit);
                let surplus = transfer.surplus.min(amount);
                transfer.amount = transfer.amount.saturating_sub(amount);
                transfer.surplus = transfer.surplus.saturating_sub(surplus);
                Self::Transfer(TransferBody { amount, surplus, ..*transfer })
            }
            Self::Sync(sync) => {
                Self::Sync(SyncBody { deficits: Deficit::take_front(&mut sync.deficits, limit) })
            }
            Self::Remint(remint) => Self::Remint(RemintBody {
                color: remint.color,
                deficits: Deficit::take_front(&mut remint.deficits, limit),
            }),
            Self::Announce(announce) => Self::Announce(*announce),
        }
    }
}
