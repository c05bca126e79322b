//! The wire format, in borsh. A digest is the SHA-256 of a domain followed by these bytes.

use alloc::string::String;
use alloc::vec::Vec;

use solana_sha256_hasher::hashv;

use crate::attestation::{fingerprint, Digest, Fingerprint};
use crate::error::ensure;
use crate::{
    ChainId, ColorId, ColorName, Decode, Deficit, Delta, Encode, Result, RuleError, Wide,
    WireAddress,
};

/// The first byte of every packet. A packet with another is refused.
pub const PACKET_VERSION: u8 = 1;
/// The longest memo that a transfer's packet carries, in bytes.
pub const MAX_PACKET_MEMO_BYTES: usize = 32;
/// The most colors in a report's packet, which must fit a place in a ring.
pub const MAX_READINGS: usize = 3;
/// The most in a report on the primary chain, which needs no packet.
pub const MAX_LOCAL_READINGS: usize = 8;
const PACKET_DOMAIN: &[u8] = b"colortrace:packet";

/// Both ends of a route, in the direction of travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct Path {
    /// The chain whose outbox holds the packet.
    pub source_chain: ChainId,
    /// The chain whose inbox records it.
    pub destination_chain: ChainId,
    /// The sending deployment. Chain ids alone are not unique across networks.
    pub source_mint: WireAddress,
    /// The only deployment that can accept the signatures.
    pub destination_mint: WireAddress,
}

/// One message between two deployments. It is applied exactly once, in any order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packet {
    /// Always `PACKET_VERSION`.
    pub version: u8,
    /// Signed with the rest, so that the packet cannot land elsewhere.
    pub path: Path,
    /// Packets are numbered from 0 on each path.
    pub sequence: u64,
    /// What the destination applies.
    pub body: Body,
    /// For the recipient of a transfer. Its bytes follow the body, so an empty one adds none.
    pub memo: String,
}

/// What a packet carries. The order of the variants is their tag on the wire.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub enum Body {
    /// Tokens, with any surplus that travels with them.
    Transfer(TransferBody),
    /// Deficits, on their way to a surplus.
    Sync(SyncBody),
    /// A change of attribution, for the vault.
    Remint(RemintBody),
    /// A new color's name, from the primary chain.
    Announce(AnnounceBody),
    /// Meters, for the vault.
    Report(ReportBody),
}

/// Tokens that were burned at the source, to be minted at the destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct TransferBody {
    /// The owner whose associated token account is paid.
    pub recipient: WireAddress,
    /// The sending wallet's color. Never `redeemed`.
    pub color: ColorId,
    /// In base units, and above zero.
    pub amount: u64,
    /// The part of `amount` that the vault has not been told about.
    pub surplus: u64,
}

/// Deficits that have left the source, with as much of its Δθ.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct SyncBody {
    /// 1 to 8, of distinct colors.
    pub deficits: Vec<Deficit>,
}

/// A surplus that the source has cancelled against deficits.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct RemintBody {
    /// The color that gains their total as mint. It may be `redeemed`.
    pub color: ColorId,
    /// The colors that lose mint: 1 to 8, distinct, and none of them `color`.
    pub deficits: Vec<Deficit>,
}

/// A color that the vault has registered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct AnnounceBody {
    /// Its id on every chain.
    pub color: ColorId,
    /// Ignored if the destination has a name for it already.
    pub name: ColorName,
}

/// What some colors' meters showed on the source. Meters are totals, so a lost report loses nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct ReportBody {
    /// By the source's clock, in Unix seconds.
    pub time: i64,
    /// Of distinct colors, and never of `redeemed`.
    pub readings: Vec<Reading>,
}

/// One color's meter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct Reading {
    /// Whose it is.
    pub color: ColorId,
    /// Its circulation × time, in base units and seconds.
    pub meter: Wide,
    /// Where its first report starts from.
    pub opening: Opening,
}

/// How a meter began.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub enum Opening {
    /// With this circulation from before there were meters, which it counts since 1970.
    Tokens(u64),
    /// At zero, where it stood until this time at least.
    EmptyUntil(i64),
}

impl Opening {
    /// The circulation that the meter began with.
    pub fn tokens(self) -> u64 {
        match self {
            Self::Tokens(tokens) => tokens,
            Self::EmptyUntil(_) => 0,
        }
    }
}

impl ReportBody {
    /// The colors that it reads, in order.
    pub fn colors(&self) -> Vec<ColorId> {
        self.readings.iter().map(|reading| reading.color).collect()
    }

    pub(crate) fn validate(colors: &[ColorId], most: usize) -> Result<()> {
        ensure((1..=most).contains(&colors.len()), RuleError::ReadingCount)?;
        for (index, color) in colors.iter().enumerate() {
            color.ensure_mintable()?;
            ensure(!colors.iter().take(index).any(|it| it == color), RuleError::RepeatedColor)?;
        }
        Ok(())
    }
}

impl Packet {
    /// A packet of the current version, with no memo. The body is not validated.
    pub fn new(path: Path, sequence: u64, body: Body) -> Self {
        Self { version: PACKET_VERSION, path, sequence, body, memo: String::new() }
    }

    /// Its bytes on the wire.
    pub fn encode(&self) -> Result<Vec<u8>> {
        /// The longest packet takes 182, and growing a list is costly on chain.
        const ROOM: usize = 192;
        let Self { version, path, sequence, body, memo } = self;
        let mut bytes = Vec::with_capacity(ROOM);
        borsh::to_writer(&mut bytes, &(version, path, sequence, body))
            .map_err(|_| RuleError::MalformedPacket)?;
        bytes.extend_from_slice(memo.as_bytes());
        Ok(bytes)
    }

    /// The same on every network, until a [batch](crate::attestation::Audience) ties it to one.
    pub fn digest(&self) -> Result<Digest> {
        Ok(Self::digest_of(&self.encode()?))
    }

    /// The digest of a packet that is already encoded.
    pub fn digest_of(bytes: &[u8]) -> Digest {
        hashv(&[PACKET_DOMAIN, bytes]).to_bytes()
    }

    /// What an inbox keeps of it.
    pub fn fingerprint(&self) -> Result<Fingerprint> {
        Ok(fingerprint(&self.digest()?))
    }

    /// Accepts only what an honest chain can have sent.
    pub fn decode(mut bytes: &[u8]) -> Result<Self> {
        let (version, path, sequence, body) =
            Decode::deserialize(&mut bytes).map_err(|_| RuleError::MalformedPacket)?;
        ensure(version == PACKET_VERSION, RuleError::MalformedPacket)?;
        let memo = core::str::from_utf8(bytes).map_err(|_| RuleError::InvalidMemo)?.into();
        let packet = Self { version, path, sequence, body, memo };
        packet.validate().map(|()| packet)
    }

    /// As [`Body::validate`]. Only a transfer may have a memo.
    pub fn validate(&self) -> Result<()> {
        self.body.validate()?;
        ensure(self.memo.is_empty() || self.body.tokens() > 0, RuleError::MalformedPacket)?;
        validate_memo(&self.memo)
    }
}

/// Takes up to 32 bytes of text without control characters.
pub fn validate_memo(memo: &str) -> Result<()> {
    let is_text = memo.len() <= MAX_PACKET_MEMO_BYTES && !memo.contains(char::is_control);
    ensure(is_text, RuleError::InvalidMemo)
}

impl Body {
    /// Refuses what no honest chain sends, such as no tokens, a repeated color or a bad name.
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
            Self::Report(report) => ReportBody::validate(&report.colors(), MAX_READINGS)?,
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
            Self::Announce(_) | Self::Report(_) => Ok(0),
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
            Self::Remint(_) | Self::Announce(_) | Self::Report(_) => Ok(Delta::ZERO),
        }
    }

    /// The attribution on board: what the vault counts for a color, and no chain does meanwhile.
    pub fn attribution(&self) -> Result<Vec<(ColorId, Delta)>> {
        let listed = |deficits: &[Deficit]| -> Vec<_> {
            deficits.iter().map(|deficit| (deficit.color, Delta(deficit.amount.into()))).collect()
        };
        Ok(match self {
            Self::Transfer(TransferBody { color, amount, surplus, .. }) => {
                alloc::vec![(*color, Delta((*amount).into()).minus(*surplus)?)]
            }
            Self::Sync(sync) => listed(&sync.deficits),
            Self::Remint(remint) => {
                let mut parts = listed(&remint.deficits);
                parts.push((remint.color, Delta::ZERO.minus(self.size()?)?));
                parts
            }
            Self::Announce(_) | Self::Report(_) => Vec::new(),
        })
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
            Self::Announce(_) | Self::Report(_) => self.clone(),
        }
    }
}
