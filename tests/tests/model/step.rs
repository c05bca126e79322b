//! The steps. Chains, colors, wallets and reserves are indexes; color 0 is `redeemed`.

use crate::payouts::Report;
use crate::plain::{Cargo, Model};
use crate::signed_step::{self, SignedStep};

pub const KINDS: usize = 47 + signed_step::KINDS;

pub type List = Vec<(usize, i64)>;

#[derive(Clone, Debug)]
pub enum Step {
    Mint {
        wallet: usize,
        color: usize,
        reserve: usize,
        amount: i64,
    },
    Redeem {
        wallet: usize,
        reserve: usize,
        amount: i64,
    },
    Transfer {
        chain: usize,
        wallet: usize,
        to: usize,
        amount: i64,
    },
    /// As `Transfer`, without opening the recipient.
    StockTransfer {
        chain: usize,
        wallet: usize,
        to: usize,
        amount: i64,
    },
    /// Closes an empty wallet's tag, on a shared ledger.
    Untag {
        chain: usize,
        wallet: usize,
    },
    Open {
        chain: usize,
        wallet: usize,
    },
    /// The owner closes its token account, the tag's payer closes the tag, and both are made again.
    Evict {
        chain: usize,
        wallet: usize,
    },
    Seize {
        chain: usize,
        wallet: usize,
        to: usize,
        amount: i64,
    },
    /// Converts accounts that are of this release already.
    Convert {
        chain: usize,
        far: usize,
    },
    Revalue {
        reserve: usize,
    },
    Donate {
        reserve: usize,
        units: i64,
    },
    /// The fund's issuer burns from the reserve.
    Confiscate {
        units: i64,
    },
    /// By the collateral's issuer.
    FreezeReserve {
        reserve: usize,
        frozen: bool,
    },
    Burn {
        chain: usize,
        wallet: usize,
        amount: i64,
    },
    Pin {
        chain: usize,
        wallet: usize,
        color: usize,
    },
    Unpin {
        chain: usize,
        wallet: usize,
    },
    Send {
        chain: usize,
        wallet: usize,
        to_chain: usize,
        to: usize,
        amount: i64,
        memo: &'static str,
    },
    Sync {
        chain: usize,
        to_chain: usize,
        list: List,
    },
    Remint {
        chain: usize,
        color: usize,
        list: List,
        by_keeper: bool,
    },
    Settle {
        color: usize,
    },
    /// On the primary chain.
    Report {
        colors: Vec<usize>,
    },
    SendReport {
        chain: usize,
        far: usize,
        colors: Vec<usize>,
    },
    /// As a batch of one, which is signed for it now.
    Deliver {
        packet: usize,
    },
    /// Packets of one route, in rising order, at one of the relayer's addresses at their destination.
    PostBatch {
        place: usize,
        packets: Vec<usize>,
    },
    DeliverFromBatch {
        place: usize,
        packet: usize,
    },
    CloseBatch {
        chain: usize,
        place: usize,
    },
    Release {
        packet: usize,
    },
    Void {
        packet: usize,
    },
    /// On one receipt.
    Reclaim {
        packets: Vec<usize>,
    },
    GrowRing {
        chain: usize,
        far: usize,
        places: usize,
    },
    /// The stock keeper drops the fingerprints from `far` that it has matched.
    Trim {
        chain: usize,
        far: usize,
    },
    /// A stolen quorum lands a transfer of its own under the number of a packet in flight.
    Forge {
        victim: usize,
        to: usize,
        color: usize,
        amount: i64,
        surplus: i64,
    },
    /// It does the same with a report.
    ForgeReport {
        victim: usize,
        report: Report,
    },
    /// It lands a copy of a true transfer, with another recipient. No total can tell.
    Redirect {
        victim: usize,
        to: usize,
    },
    /// It signs a receipt for a packet that has not landed, or whose number it has taken.
    Erase {
        packet: usize,
    },
    ReopenNumber {
        packet: usize,
    },
    Restore {
        packet: usize,
    },
    Pause {
        chain: usize,
        paused: bool,
    },
    PauseRoute {
        chain: usize,
        far: usize,
        paused: bool,
    },
    PauseColor {
        color: usize,
        paused: bool,
    },
    Freeze {
        chain: usize,
        wallet: usize,
        frozen: bool,
    },
    /// The capacities are outbound, inbound and attribution.
    Configure {
        chain: usize,
        far: usize,
        retired: bool,
        capacities: [i64; 3],
    },
    Rotate {
        chain: usize,
        first: usize,
        count: u8,
        threshold: u8,
    },
    Fund {
        reserve: usize,
        amount: i64,
    },
    Signed {
        step: SignedStep,
        chain: usize,
        by: usize,
    },
    NextSlot,
    /// The next slot, in which the clock has ticked.
    NextSecond,
}

impl Step {
    pub fn kind(&self, model: &Model) -> String {
        let text = match self {
            Self::Signed { step, .. } => format!("{step:?}"),
            &Self::Deliver { packet }
                if matches!(model.packets[packet].cargo, Cargo::Report(_)) =>
            {
                "DeliverReport".into()
            }
            step => format!("{step:?}"),
        };
        text.split(' ').next().unwrap().into()
    }
}
