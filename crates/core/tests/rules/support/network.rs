//! Chains, wallets, packets and a vault, wired to the rules the way the programs wire them.

use std::collections::BTreeMap;

use colortrace_core::coloring::{self, Wallet};
use colortrace_core::packet::{Body, RemintBody, SyncBody, TransferBody};
use colortrace_core::payouts::VaultBooks;
use colortrace_core::synchronization::{remint_send, sync_receive, sync_send, Fill};
use colortrace_core::{ColorId, ColorLedger, Deficit, Delta, Moment, Result, WireAddress};

pub const PRIMARY: usize = 0;

#[derive(Clone, Debug, PartialEq)]
pub struct Chain {
    pub theta: Delta,
    pub colors: BTreeMap<ColorId, ColorLedger>,
    pub wallets: Vec<(Wallet, u64)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    pub moment: Moment,
    pub chains: Vec<Chain>,
    pub vault: VaultBooks,
    pub collateral: u64,
    /// Each packet on its way, with its destination.
    pub packets: Vec<(usize, Body)>,
}

/// Chains, wallets and packets are named by index.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Mint {
        wallet: usize,
        color: ColorId,
        amount: u64,
    },
    Redeem {
        wallet: usize,
        amount: u64,
    },
    Transfer {
        chain: usize,
        wallet: usize,
        to: usize,
        amount: u64,
    },
    Pin {
        chain: usize,
        wallet: usize,
        color: ColorId,
    },
    Unpin {
        chain: usize,
        wallet: usize,
    },
    Send {
        chain: usize,
        wallet: usize,
        to_chain: usize,
        amount: u64,
    },
    Sync {
        chain: usize,
        to_chain: usize,
        deficits: Vec<Deficit>,
    },
    Remint {
        chain: usize,
        color: ColorId,
        fill: Fill,
        deficits: Vec<Deficit>,
    },
    /// Any wallet may turn out to be a transfer's recipient.
    Deliver {
        packet: usize,
        wallet: usize,
    },
    Settle {
        color: ColorId,
    },
    Wait {
        slots: u64,
    },
}

impl Chain {
    fn credit(&mut self, moment: Moment, wallet: usize, color: ColorId, amount: u64) -> Result<()> {
        let (tag, balance) = &mut self.wallets[wallet];
        tag.credit(&mut self.colors, moment, *balance, color, amount)?;
        *balance += amount;
        Ok(())
    }

    fn debit(&mut self, wallet: usize, amount: u64) -> ColorId {
        let (tag, balance) = &mut self.wallets[wallet];
        *balance = balance.checked_sub(amount).expect("the token program checks balances");
        tag.color
    }
}

impl Network {
    /// Colors are numbered from 1, after `redeemed`.
    pub fn new(chains: usize, colors: u32, wallets: usize) -> Self {
        let chain = Chain {
            theta: Delta::ZERO,
            colors: (0..=colors).map(|id| (ColorId(id), ColorLedger::default())).collect(),
            wallets: vec![Default::default(); wallets],
        };
        let colors = (1..=colors).map(|id| (ColorId(id), Default::default())).collect();
        Self {
            moment: Moment { slot: 1_000, now: 1, span_seconds: 60 },
            chains: vec![chain; chains],
            vault: VaultBooks { colors, ..Default::default() },
            collateral: 0,
            packets: Vec::new(),
        }
    }

    /// A refused step may leave the network half changed.
    pub fn apply(&mut self, step: &Step) -> Result<()> {
        let moment = self.moment;
        match *step {
            Step::Mint { wallet, color, amount } => {
                coloring::mint(&mut self.chains[PRIMARY].colors, moment, color, amount)?;
                self.vault.ledger.mint(self.vault.colors.get_mut(&color).unwrap(), amount)?;
                self.collateral += amount;
                self.chains[PRIMARY].credit(moment, wallet, color, amount)?;
            }
            Step::Redeem { wallet, amount } => {
                let primary = &mut self.chains[PRIMARY];
                let color = primary.debit(wallet, amount);
                let surplus = coloring::redeem(&mut primary.colors, moment, color, amount)?;
                let attribution = self.vault.colors.get_mut(&color).unwrap();
                self.vault.ledger.redeem(attribution, amount, surplus)?;
                self.collateral -= amount;
            }
            Step::Transfer { wallet, to, .. } if wallet == to => {}
            Step::Transfer { chain, wallet, to, amount } => {
                let color = self.chains[chain].debit(wallet, amount);
                self.chains[chain].credit(moment, to, color, amount)?;
            }
            Step::Pin { chain, wallet, color } => {
                let Chain { colors, wallets, .. } = &mut self.chains[chain];
                let (tag, balance) = &mut wallets[wallet];
                tag.pin(colors, moment, *balance, color)?;
            }
            Step::Unpin { chain, wallet } => self.chains[chain].wallets[wallet].0.unpin(),
            Step::Send { chain, wallet, to_chain, amount } => {
                let color = self.chains[chain].debit(wallet, amount);
                let Chain { colors, theta, .. } = &mut self.chains[chain];
                let surplus = coloring::transfer_send(colors, theta, moment, color, amount)?;
                let recipient = WireAddress::default();
                let body = TransferBody { recipient, color, amount, surplus };
                self.packets.push((to_chain, Body::Transfer(body)));
            }
            Step::Sync { chain, to_chain, ref deficits } => {
                let Chain { colors, theta, .. } = &mut self.chains[chain];
                sync_send(colors, theta, moment, deficits)?;
                self.packets.push((to_chain, Body::Sync(SyncBody { deficits: deficits.clone() })));
            }
            Step::Remint { chain, color, fill, ref deficits } => {
                let colors = &mut self.chains[chain].colors;
                let deficits = remint_send(colors, moment, color, deficits, fill)?;
                let body = Body::Remint(RemintBody { color, deficits });
                match chain {
                    PRIMARY => self.receive(PRIMARY, body, 0)?,
                    _ => self.packets.push((PRIMARY, body)),
                }
            }
            Step::Deliver { packet, wallet } => {
                let (chain, body) = self.packets.remove(packet);
                self.receive(chain, body, wallet)?;
            }
            Step::Settle { color } => {
                self.vault.ledger.settle(self.vault.colors.get_mut(&color).unwrap())?;
            }
            Step::Wait { slots } => self.moment.slot += slots,
        }
        Ok(())
    }

    fn receive(&mut self, chain: usize, body: Body, wallet: usize) -> Result<()> {
        body.validate()?;
        let Chain { colors, theta, .. } = &mut self.chains[chain];
        match body {
            Body::Transfer(TransferBody { color, amount, surplus, .. }) => {
                coloring::transfer_receive(colors, theta, self.moment, color, amount, surplus)?;
                self.chains[chain].credit(self.moment, wallet, color, amount)
            }
            Body::Sync(SyncBody { deficits }) => sync_receive(colors, theta, &deficits),
            Body::Remint(RemintBody { color, deficits }) => {
                self.vault.ledger.remint_receive(&mut self.vault.colors, color, &deficits)
            }
            Body::Announce(_) | Body::Report(_) => Ok(()),
        }
    }

    pub fn deliver_all(&mut self) {
        while let Some(packet) = self.packets.len().checked_sub(1) {
            self.apply(&Step::Deliver { packet, wallet: 0 }).expect("no packet can be refused");
        }
    }

    /// Lets the slot end.
    pub fn wait(&mut self) {
        self.moment.slot += 1;
    }
}
