//! The transactions of a simulation, in a form that can be played again on the bytecode.

use colortrace_core::synchronization::Caller;
use colortrace_core::{ColorId, Deficit};

/// An index, with the primary chain first.
pub type Chain = usize;
/// An index. Each owner has one wallet on each chain.
pub type Owner = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PacketId {
    pub source: Chain,
    pub destination: Chain,
    /// Counted from the first step.
    pub number: u64,
}

/// A sync or a remint takes what it can of its list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Mint {
        owner: Owner,
        color: ColorId,
        amount: u64,
    },
    Redeem {
        owner: Owner,
        amount: u64,
    },
    Transfer {
        chain: Chain,
        from: Owner,
        to: Owner,
        amount: u64,
    },
    Pin {
        chain: Chain,
        owner: Owner,
        color: ColorId,
    },
    Send {
        chain: Chain,
        from: Owner,
        to_chain: Chain,
        to: Owner,
        amount: u64,
    },
    Sync {
        chain: Chain,
        to_chain: Chain,
        caller: Caller,
        deficits: Vec<Deficit>,
    },
    Remint {
        chain: Chain,
        color: ColorId,
        caller: Caller,
        deficits: Vec<Deficit>,
    },
    Settle {
        color: ColorId,
    },
    Report {
        chain: Chain,
        caller: Caller,
        colors: Vec<ColorId>,
    },
    Fund {
        amount: u64,
    },
    /// Pays what can be claimed, with no report before it.
    Claim {
        color: ColorId,
    },
    Deliver(PacketId),
    Release(PacketId),
    /// Switches on the routes' default limits. A network starts without, so that it can be filled.
    LimitRoutes,
    /// The same for minting and redeeming.
    LimitVault,
}
