//! One event for every change. Each starts with the mint, which names the deployment.

use anchor_lang::prelude::*;
use colortrace_core::coloring::Recolor;
use colortrace_core::packet::Body;
use colortrace_core::{ChainId, ColorId, Commitment, Deficit, Receipt};

use crate::instructions::Metadata;
use crate::state::{Role, RouteSettings, Settings};

#[event]
pub struct Initialized {
    pub mint: Pubkey,
    pub chain: ChainId,
    pub primary_chain: ChainId,
    pub admin: Pubkey,
}

#[event]
pub struct SettingsChanged {
    pub mint: Pubkey,
    pub settings: Settings,
}

#[event]
pub struct MetadataChanged {
    pub mint: Pubkey,
    pub metadata: Metadata,
}

#[event]
pub struct AttestersChanged {
    pub mint: Pubkey,
    pub attesters: Vec<Pubkey>,
    pub threshold: u8,
}

#[event]
pub struct RoleProposed {
    pub mint: Pubkey,
    pub role: Role,
    pub successor: Pubkey,
}

#[event]
pub struct RoleAccepted {
    pub mint: Pubkey,
    pub role: Role,
    pub holder: Pubkey,
}

#[event]
pub struct PauseChanged {
    pub mint: Pubkey,
    /// The far end of a route, or none for the whole deployment.
    pub route: Option<ChainId>,
    pub paused: bool,
}

#[event]
pub struct FreezeChanged {
    pub mint: Pubkey,
    pub wallet: Pubkey,
    pub frozen: bool,
}

#[event]
pub struct RouteConfigured {
    pub mint: Pubkey,
    pub chain: ChainId,
    pub remote_mint: Pubkey,
    pub settings: RouteSettings,
}

#[event]
pub struct DeliveryFeesCollected {
    pub mint: Pubkey,
    pub chain: ChainId,
    pub lamports: u64,
}

#[event]
pub struct ColorNamed {
    pub mint: Pubkey,
    pub color: ColorId,
    pub name: String,
}

#[event]
pub struct WalletOpened {
    pub mint: Pubkey,
    pub wallet: Pubkey,
    pub owner: Pubkey,
}

#[event]
pub struct WalletClosed {
    pub mint: Pubkey,
    pub wallet: Pubkey,
}

#[event]
pub struct Pinned {
    pub mint: Pubkey,
    pub wallet: Pubkey,
    pub color: ColorId,
    pub recolor: Recolor,
}

#[event]
pub struct Unpinned {
    pub mint: Pubkey,
    pub wallet: Pubkey,
}

#[event]
pub struct ColorerChanged {
    pub mint: Pubkey,
    pub wallet: Pubkey,
    pub colorer: Option<Pubkey>,
}

/// Tokens reached a wallet by mint or packet, or by a transfer that changed a color or a tag.
#[event]
pub struct Credited {
    pub mint: Pubkey,
    pub wallet: Pubkey,
    pub color: ColorId,
    pub amount: u64,
    pub recolor: Recolor,
}

/// Tokens left a wallet and the chain, by a send or a redemption.
#[event]
pub struct Burned {
    pub mint: Pubkey,
    pub wallet: Pubkey,
    pub color: ColorId,
    pub amount: u64,
    pub surplus: u64,
}

#[event]
pub struct Reminted {
    pub mint: Pubkey,
    pub color: ColorId,
    pub deficits: Vec<Deficit>,
    pub fee: u64,
}

#[event]
pub struct PacketSent {
    pub mint: Pubkey,
    pub destination_chain: ChainId,
    pub sequence: u64,
    pub body: Body,
}

#[event]
pub struct PacketReceived {
    pub mint: Pubkey,
    pub source_chain: ChainId,
    pub sequence: u64,
    pub body: Body,
}

/// Part of a packet waits: `throttled` for the rate limit, and `unpaid` tokens for a frozen wallet.
#[event]
pub struct PacketHeld {
    pub mint: Pubkey,
    pub source_chain: ChainId,
    pub sequence: u64,
    pub throttled: u64,
    pub unpaid: u64,
}

/// Part of a held packet was applied. The amounts are what still waits.
#[event]
pub struct PacketReleased {
    pub mint: Pubkey,
    pub source_chain: ChainId,
    pub sequence: u64,
    pub throttled: u64,
    pub unpaid: u64,
}

#[event]
pub struct PacketVoided {
    pub mint: Pubkey,
    pub source_chain: ChainId,
    pub sequence: u64,
    pub throttled: Body,
    pub unpaid: u64,
}

#[event]
pub struct PacketsReclaimed {
    pub mint: Pubkey,
    pub destination_chain: ChainId,
    pub receipt: Receipt,
    /// How many of its packets were still in the outbox.
    pub count: u64,
}

#[event]
pub struct BatchPosted {
    pub mint: Pubkey,
    pub batch: Pubkey,
}

#[event]
pub struct BatchClosed {
    pub mint: Pubkey,
    pub batch: Pubkey,
}

#[event]
pub struct RouteBound {
    pub mint: Pubkey,
    pub chain: ChainId,
    pub network_id: [u8; 32],
}

#[event]
pub struct HouseColorChanged {
    pub mint: Pubkey,
    /// `redeemed` for none.
    pub color: ColorId,
}

#[event]
pub struct NetworkBound {
    pub mint: Pubkey,
    pub network_id: [u8; 32],
}

#[event]
pub struct RingGrown {
    pub mint: Pubkey,
    pub chain: ChainId,
    pub places: u32,
}

/// A false packet had taken this number, and another may now land under it.
#[event]
pub struct NumberReopened {
    pub mint: Pubkey,
    pub source_chain: ChainId,
    pub sequence: u64,
}

/// A false receipt had erased this packet.
#[event]
pub struct PacketRestored {
    pub mint: Pubkey,
    pub destination_chain: ChainId,
    pub sequence: u64,
    pub body: Body,
}

/// The admin has given up on what made the two ends of a route disagree.
#[event]
pub struct CommitmentReset {
    pub mint: Pubkey,
    pub source_chain: ChainId,
    pub was: Commitment,
    pub commitment: Commitment,
}

#[event]
pub struct InboxTrimmed {
    pub mint: Pubkey,
    pub source_chain: ChainId,
    pub commitment: Commitment,
}

#[event]
pub struct Seized {
    pub mint: Pubkey,
    pub wallet: Pubkey,
    pub destination: Pubkey,
    pub color: ColorId,
    pub amount: u64,
    /// The issuer's reference to the lawful order.
    pub order: String,
}

/// An account of either program has been brought to this release's version.
#[event]
pub struct Converted {
    pub mint: Pubkey,
    pub account: Pubkey,
    pub version: u8,
}
