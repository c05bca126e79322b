//! Each color's ledger, whichever layout the deployment has.

use std::collections::BTreeMap;

use color_token::state::{ColorDelta, SharedLedger, ACCOUNT_VERSION};
use colortrace_core::{ColorId, ColorLedger};

use crate::{Account, Client, Programs, Result, Stored};

/// A shared ledger with what follows it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LedgerState {
    /// The index of `ledgers`.
    pub head: Box<SharedLedger>,
    /// In the order that they were added.
    pub ledgers: Vec<ColorLedger>,
}

impl LedgerState {
    /// Gives each of `ids` its ledger from here. The house color has one before it has an account.
    pub fn fill(
        &self,
        colors: &mut BTreeMap<ColorId, ColorDelta>,
        ids: impl IntoIterator<Item = ColorId>,
    ) {
        for color in ids {
            let Some(ledger) = self.head.position(color).and_then(|at| self.ledgers.get(at)) else {
                continue;
            };
            let (version, mint, is_shared) = (ACCOUNT_VERSION, self.head.mint, true.into());
            let blank =
                ColorDelta { version, color, mint, is_shared, ..bytemuck::Zeroable::zeroed() };
            colors.entry(color).or_insert(blank).ledger = *ledger;
        }
    }
}

impl Stored for LedgerState {
    const KIND: &'static str = SharedLedger::KIND;

    fn decode(programs: &Programs, account: &Account) -> Option<Self> {
        let ledgers =
            account.data.get(SharedLedger::space(0)..)?.chunks_exact(size_of::<ColorLedger>());
        let ledgers = ledgers.map(bytemuck::pod_read_unaligned).collect();
        Some(Self { head: Box::new(SharedLedger::decode(programs, account)?), ledgers })
    }
}

impl Client {
    /// Those of `ids` that the chain has heard of, each with its name and its ledger.
    pub async fn colors(&self, ids: &[ColorId]) -> Result<BTreeMap<ColorId, ColorDelta>> {
        let addresses = ids.iter().map(|&color| self.at.color_delta(color));
        let addresses: Vec<_> = [self.at.ledger()].into_iter().chain(addresses).collect();
        let (accounts, mut colors) = (self.accounts(&addresses).await?.accounts, BTreeMap::new());
        for (&address, account) in addresses.iter().zip(&accounts).skip(1) {
            let color: Option<ColorDelta> = self.decode(address, account.as_ref())?;
            colors.extend(color.map(|color| (color.color, color)));
        }
        if let Some(shared) = self.decode::<LedgerState>(addresses[0], accounts[0].as_ref())? {
            shared.fill(&mut colors, ids.iter().copied());
        }
        Ok(colors)
    }
}
