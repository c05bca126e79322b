//! The chains and the vault, wired to the rules as the programs wire them. The replays in
//! `tests/tests/economics` hold this wiring to the bytecode's.

use std::collections::{BTreeMap, VecDeque};

use anyhow::{ensure, Context, Result};
use colortrace_core::coloring::{self, Wallet};
use colortrace_core::fees::{is_free_remint, remint_fee, Redemption};
use colortrace_core::packet::{Body, RemintBody, SyncBody, TransferBody};
use colortrace_core::planner::VaultSnapshot;
use colortrace_core::reserves::Coverage;
use colortrace_core::synchronization::{
    remint_send, sync_receive, sync_send, trim_sync, Caller, Fill,
};
use colortrace_core::{
    defaults, Bucket, ColorId, ColorLedger, Deficit, Delta, Drift, Limit, Place, Scale, Window,
    WireAddress, DECIMALS,
};

use crate::routes::{bucket, Packet, Route};
use crate::{seconds_at, Chain, Owner, PacketId, Step, CHAINS, FIRST_SLOT, PRIMARY};

#[derive(Clone)]
pub struct ChainState {
    pub theta: Delta,
    pub colors: BTreeMap<ColorId, ColorLedger>,
    /// By the far end.
    pub routes: [Route; CHAINS],
    wallets: BTreeMap<Owner, (Wallet, u64)>,
}

pub struct Chains {
    pub window: Window,
    pub chains: Vec<ChainState>,
    pub vault: VaultSnapshot,
    /// Oldest first, as are those that are held.
    pub in_flight: VecDeque<Packet>,
    pub held: Vec<Packet>,
    pub mint_bucket: Bucket,
    redeem_bucket: Bucket,
    drift: Drift,
    drifts: BTreeMap<ColorId, Drift>,
}

impl ChainState {
    pub fn balance(&self, owner: Owner) -> u64 {
        self.wallets.get(&owner).map_or(0, |wallet| wallet.1)
    }

    fn credit(&mut self, window: Window, owner: Owner, color: ColorId, amount: u64) -> Result<()> {
        let (wallet, balance) = self.wallets.entry(owner).or_default();
        wallet.credit(&mut self.colors, window, *balance, color, amount)?;
        *balance = balance.checked_add(amount).context("the balance overflows")?;
        Ok(())
    }

    fn debit(&mut self, owner: Owner, amount: u64) -> Result<ColorId> {
        let (wallet, balance) = self.wallets.entry(owner).or_default();
        *balance = balance.checked_sub(amount).context("the wallet holds too little")?;
        Ok(wallet.color)
    }
}

impl Chains {
    pub fn new(colors: u32) -> Self {
        let window = Window { slot: FIRST_SLOT, timelock_slots: defaults::TIMELOCK_SLOTS };
        fn blank<T: Default>(ids: std::ops::RangeInclusive<u32>) -> BTreeMap<ColorId, T> {
            ids.map(|id| (ColorId(id), T::default())).collect()
        }
        let chain = ChainState {
            theta: Delta::ZERO,
            colors: blank(0..=colors),
            routes: [Route::new(); CHAINS],
            wallets: BTreeMap::new(),
        };
        Self {
            window,
            chains: vec![chain; CHAINS],
            vault: VaultSnapshot { colors: blank(1..=colors), ..VaultSnapshot::default() },
            in_flight: VecDeque::new(),
            held: Vec::new(),
            mint_bucket: bucket(Limit::UNLIMITED),
            redeem_bucket: bucket(Limit::UNLIMITED),
            drift: Drift::default(),
            drifts: blank(1..=colors),
        }
    }

    pub fn now(&self) -> i64 {
        seconds_at(self.window.slot)
    }

    pub fn set_slot(&mut self, slot: u64) {
        self.window.slot = slot;
    }

    /// Returns the fee that the step cost in collateral, or `None` if the programs would refuse
    /// it. An error means that the step makes no sense, and ends the simulation.
    pub fn apply(&mut self, step: &Step) -> Result<Option<u64>> {
        let (window, now) = (self.window, self.now());
        match *step {
            Step::Mint { owner, color, amount } => {
                self.mint_bucket.take(amount, now)?;
                self.redeem_bucket.give_back(amount);
                let VaultSnapshot { ledger, colors } = self.accrued()?;
                ledger.mint(colors.get_mut(&color).context("no such color")?, amount)?;
                coloring::mint(&mut self.chains[PRIMARY].colors, color, amount)?;
                self.chains[PRIMARY].credit(window, owner, color, amount)?;
            }
            Step::Redeem { owner, amount } => return self.redeem(owner, amount),
            Step::Transfer { from, to, .. } if from == to => {}
            Step::Transfer { chain, from, to, amount } => {
                let color = self.chains[chain].debit(from, amount)?;
                self.chains[chain].credit(window, to, color, amount)?;
            }
            Step::Pin { chain, owner, color } => {
                let ChainState { colors, wallets, .. } = &mut self.chains[chain];
                let (wallet, balance) = wallets.entry(owner).or_default();
                wallet.pin(colors, window, *balance, color)?;
            }
            Step::Send { chain, from, to_chain, to, amount } => {
                let color = self.chains[chain].debit(from, amount)?;
                let ChainState { colors, theta, routes, .. } = &mut self.chains[chain];
                routes[to_chain].outbound.take(amount, now)?;
                routes[to_chain].inbound.give_back(amount);
                let surplus = coloring::transfer_send(colors, theta, window, color, amount)?;
                let body =
                    TransferBody { recipient: WireAddress::default(), color, amount, surplus };
                self.send(chain, to_chain, Body::Transfer(body), to);
            }
            Step::Sync { chain, to_chain, caller, ref deficits } => {
                let ChainState { colors, theta, .. } = &mut self.chains[chain];
                let Ok(deficits) = trim_sync(colors, *theta, window, caller, deficits) else {
                    return Ok(None);
                };
                if caller == Caller::Anyone && Deficit::total(&deficits)? < defaults::SYNC_MINIMUM {
                    return Ok(None);
                }
                sync_send(colors, theta, window, caller, &deficits)?;
                self.send(chain, to_chain, Body::Sync(SyncBody { deficits }), 0);
            }
            Step::Remint { chain, color, caller, ref deficits } => {
                return self.remint(chain, color, caller, deficits)
            }
            Step::Settle { color } => {
                let VaultSnapshot { ledger, colors } = self.accrued()?;
                ledger.settle(colors.get_mut(&color).context("no such color")?)?;
            }
            Step::Fund { amount } => {
                self.accrued()?.ledger.stream.fund(amount, defaults::STREAM_SECONDS)?;
            }
            Step::Deliver(id) => {
                let mut packet = self.in_flight.pop_front().filter(|packet| packet.id == id);
                let packet = packet.as_mut().context("packets land in the order sent")?;
                if packet.body.tokens() == 0 {
                    let route = &mut self.chains[id.destination].routes[id.source];
                    packet.place = route.backlog.join(packet.body.size()?)?;
                }
                self.held.push(packet.clone());
                self.release(id)?;
            }
            Step::Release(id) => return Ok(self.release(id)?.then_some(0)),
            Step::LimitTokens => {
                let limited = bucket(defaults::ROUTE_LIMIT);
                for route in self.chains.iter_mut().flat_map(|chain| &mut chain.routes) {
                    (route.outbound, route.inbound) = (limited, limited);
                }
                self.mint_bucket = bucket(defaults::VAULT_LIMIT);
                self.redeem_bucket = self.mint_bucket;
            }
        }
        Ok(Some(0))
    }

    fn accrued(&mut self) -> Result<&mut VaultSnapshot> {
        self.vault.ledger.accrue(self.now())?;
        Ok(&mut self.vault)
    }

    fn redeem(&mut self, owner: Owner, amount: u64) -> Result<Option<u64>> {
        let (window, now) = (self.window, self.now());
        let quote = Redemption::quote(
            amount,
            defaults::REDEEM_FEE_BPS,
            Scale::new(DECIMALS)?,
            Coverage::FULL,
        )
        .ok();
        let room = self.redeem_bucket.available(now)?;
        let Some(Redemption { burned, fee, .. }) = quote.filter(|quote| quote.burned <= room)
        else {
            return Ok(None);
        };
        self.redeem_bucket.take(burned, now)?;
        self.mint_bucket.give_back(burned);
        let color = self.chains[PRIMARY].debit(owner, burned)?;
        let surplus = coloring::redeem(&mut self.chains[PRIMARY].colors, window, color, burned)?;
        let VaultSnapshot { ledger, colors } = self.accrued()?;
        ledger.redeem(colors.get_mut(&color).context("no such color")?, burned, surplus)?;
        Ok(Some(fee))
    }

    fn remint(
        &mut self,
        chain: Chain,
        color: ColorId,
        caller: Caller,
        listed: &[Deficit],
    ) -> Result<Option<u64>> {
        let colors = &mut self.chains[chain].colors;
        let Ok(deficits) = remint_send(colors, self.window, color, listed, Fill::Partial) else {
            return Ok(None);
        };
        let total = Deficit::total(&deficits)?;
        let fee = remint_fee(total, defaults::REMINT_FEE_BPS, defaults::REMINT_FEE_MINIMUM)?;
        let remint = RemintBody { color, deficits };
        match chain {
            PRIMARY => drop(self.apply_remint(&remint)?),
            _ => self.send(chain, PRIMARY, Body::Remint(remint), 0),
        }
        Ok(Some(if is_free_remint(color, caller) { 0 } else { fee }))
    }

    fn apply_remint(&mut self, remint: &RemintBody) -> Result<u64> {
        let (now, VaultSnapshot { ledger, colors }) = (self.now(), self.accrued()?);
        ledger.remint_receive(colors, remint.color, &remint.deficits)?;
        Ok(self.drift.record(&mut self.drifts, remint, now)?)
    }

    fn send(&mut self, source: Chain, destination: Chain, body: Body, recipient: Owner) {
        let sent = &mut self.chains[source].routes[destination].sent;
        let id = PacketId { source, destination, number: *sent };
        *sent += 1;
        let (sent_slot, place) = (self.window.slot, Place::default());
        self.in_flight.push_back(Packet { id, body, recipient, sent_slot, place });
    }

    /// Applies what the limits allow of a packet that has landed. Returns whether that was any.
    fn release(&mut self, id: PacketId) -> Result<bool> {
        let (window, now) = (self.window, self.now());
        let index =
            self.held.iter().rposition(|packet| packet.id == id).context("it is not held")?;
        let (packet, chain) = (&mut self.held[index], &mut self.chains[id.destination]);
        let mut route = chain.routes[id.source];
        let allowed = route.admit(packet, chain.theta, now)?;
        let (admitted, recipient) = (packet.body.take_front(allowed), packet.recipient);
        if allowed == 0 {
            return Ok(false);
        }
        if packet.body.size()? == 0 {
            self.held.remove(index);
        }
        let ChainState { colors, theta, .. } = chain;
        match admitted {
            Body::Transfer(TransferBody { color, amount, surplus, .. }) => {
                coloring::transfer_receive(colors, theta, window, color, amount, surplus)?;
                chain.credit(window, recipient, color, amount)?;
            }
            Body::Sync(SyncBody { deficits }) => {
                sync_receive(colors, theta, window, defaults::COOLDOWN_SLOTS, &deficits)?;
            }
            Body::Remint(remint) => {
                ensure!(id.destination == PRIMARY, "a remint goes to the primary chain");
                let moved = self.apply_remint(&remint)?;
                route.backlog.net_remints(&mut route.attribution, moved);
            }
            Body::Announce(_) => {}
        }
        self.chains[id.destination].routes[id.source] = route;
        Ok(true)
    }

    /// A color's tokens in wallets and in packets.
    pub fn circulation(&self, color: ColorId) -> u64 {
        let held = self.chains.iter().filter_map(|chain| chain.colors.get(&color));
        let moving = self.in_flight.iter().chain(&self.held).map(|packet| match packet.body {
            Body::Transfer(transfer) if transfer.color == color => transfer.amount,
            _ => 0,
        });
        held.map(|ledger| ledger.circulation).chain(moving).fold(0, u64::saturating_add)
    }
}
