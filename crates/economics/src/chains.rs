//! The chains and the vault, wired to the rules as the programs wire them. The replays in
//! `tests/tests/economics` hold this wiring to the bytecode's.

use std::collections::{BTreeMap, VecDeque};

use anyhow::{Context, Result};
use colortrace_core::coloring::{self, Wallet};
use colortrace_core::fees::{is_free_remint, remint_fee, Redemption};
use colortrace_core::packet::{Body, RemintBody, SyncBody, TransferBody};
use colortrace_core::payouts::VaultBooks;
use colortrace_core::reserves::Coverage;
use colortrace_core::synchronization::{
    remint_send, report, sync_receive, sync_send, trim_sync, Caller, Fill,
};
use colortrace_core::{
    defaults, Bucket, ChainId, ColorId, ColorLedger, Deficit, Delta, Limit, Moment, Scale,
    WireAddress, DECIMALS,
};

use crate::routes::{bucket, Packet, Route};
use crate::{seconds_at, Chain, Owner, PacketId, Repair, Step, Trial, CHAINS, FIRST_SLOT, PRIMARY};

#[derive(Clone)]
pub struct ChainState {
    pub theta: Delta,
    pub colors: BTreeMap<ColorId, ColorLedger>,
    /// By the far end.
    pub routes: [Route; CHAINS],
    /// How far its clock is ahead of the true time.
    pub lead_seconds: i64,
    /// The slots that it did not make while it was halted.
    pub lost_slots: u64,
    wallets: BTreeMap<Owner, (Wallet, u64)>,
}

pub struct Chains {
    pub slot: u64,
    pub chains: Vec<ChainState>,
    pub vault: VaultBooks,
    /// What was minted, less what was redeemed.
    pub supply: u64,
    /// Oldest first, as are those that are held.
    pub in_flight: VecDeque<Packet>,
    pub held: Vec<Packet>,
    /// Reports that only their sender delivers.
    pub withheld: VecDeque<Packet>,
    pub mint_bucket: Bucket,
    redeem_bucket: Bucket,
    span_seconds: u64,
    pub stream_seconds: u32,
}

/// The id that the chain has in a replay.
pub fn id_of(chain: Chain) -> ChainId {
    ChainId(u16::try_from(chain + 1).unwrap_or(u16::MAX))
}

impl ChainState {
    pub fn balance(&self, owner: Owner) -> u64 {
        self.wallets.get(&owner).map_or(0, |wallet| wallet.1)
    }

    fn credit(&mut self, moment: Moment, owner: Owner, color: ColorId, amount: u64) -> Result<()> {
        let (wallet, balance) = self.wallets.entry(owner).or_default();
        wallet.credit(&mut self.colors, moment, *balance, color, amount)?;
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
    pub fn new(colors: u32, trial: Trial) -> Result<Self> {
        let chain = ChainState {
            theta: Delta::ZERO,
            colors: (0..=colors).map(|id| (ColorId(id), ColorLedger::default())).collect(),
            routes: [Route::new(); CHAINS],
            lead_seconds: 0,
            lost_slots: 0,
            wallets: BTreeMap::new(),
        };
        let mut vault = VaultBooks::default();
        vault.accrue(seconds_at(FIRST_SLOT))?;
        (1..=colors).try_for_each(|id| vault.register(ColorId(id)))?;
        Ok(Self {
            slot: FIRST_SLOT,
            chains: vec![chain; CHAINS],
            vault,
            supply: 0,
            in_flight: VecDeque::new(),
            held: Vec::new(),
            withheld: VecDeque::new(),
            mint_bucket: bucket(Limit::UNLIMITED),
            redeem_bucket: bucket(Limit::UNLIMITED),
            span_seconds: if trial.without == Some(Repair::Spans) { 1 } else { trial.span_seconds },
            stream_seconds: trial.stream_seconds,
        })
    }

    pub fn moment(&self, chain: Chain) -> Moment {
        let ChainState { lead_seconds, lost_slots, .. } = self.chains[chain];
        let now = seconds_at(self.slot) + lead_seconds;
        Moment { slot: self.slot - lost_slots, now, span_seconds: self.span_seconds }
    }

    /// Returns the fee that the step cost in collateral, or `None` if the programs would refuse
    /// it. An error means that the step makes no sense, and ends the simulation.
    pub fn apply(&mut self, step: &Step) -> Result<Option<u64>> {
        let moment = self.moment(match *step {
            Step::Transfer { chain, .. }
            | Step::Pin { chain, .. }
            | Step::Send { chain, .. }
            | Step::Sync { chain, .. }
            | Step::Report { chain, .. } => chain,
            _ => PRIMARY,
        });
        let now = moment.now;
        match *step {
            Step::Mint { owner, color, amount } => {
                self.mint_bucket.take(amount, now)?;
                self.redeem_bucket.give_back(amount);
                let VaultBooks { ledger, colors, .. } = self.accrued()?;
                ledger.mint(colors.get_mut(&color).context("no such color")?, amount)?;
                coloring::mint(&mut self.chains[PRIMARY].colors, moment, color, amount)?;
                self.supply += amount;
                self.chains[PRIMARY].credit(moment, owner, color, amount)?;
            }
            Step::Redeem { owner, amount } => return self.redeem(owner, amount),
            Step::Transfer { from, to, .. } if from == to => {}
            Step::Transfer { chain, from, to, amount } => {
                let color = self.chains[chain].debit(from, amount)?;
                self.chains[chain].credit(moment, to, color, amount)?;
            }
            Step::Pin { chain, owner, color } => {
                let ChainState { colors, wallets, .. } = &mut self.chains[chain];
                let (wallet, balance) = wallets.entry(owner).or_default();
                wallet.pin(colors, moment, *balance, color)?;
            }
            Step::Send { chain, from, to_chain, to, amount } => {
                let color = self.chains[chain].debit(from, amount)?;
                let ChainState { colors, theta, routes, .. } = &mut self.chains[chain];
                routes[to_chain].outbound.take(amount, now)?;
                routes[to_chain].inbound.give_back(amount);
                let surplus = coloring::transfer_send(colors, theta, moment, color, amount)?;
                let body =
                    TransferBody { recipient: WireAddress::default(), color, amount, surplus };
                self.send(chain, to_chain, Body::Transfer(body), to);
            }
            Step::Sync { chain, to_chain, caller, ref deficits } => {
                let ChainState { colors, theta, .. } = &mut self.chains[chain];
                let Ok(deficits) = trim_sync(colors, *theta, moment, deficits) else {
                    return Ok(None);
                };
                if caller == Caller::Anyone && Deficit::total(&deficits)? < defaults::SYNC_MINIMUM {
                    return Ok(None);
                }
                sync_send(colors, theta, moment, &deficits)?;
                self.send(chain, to_chain, Body::Sync(SyncBody { deficits }), 0);
            }
            Step::Remint { chain, color, caller, ref deficits } => {
                return self.remint(chain, color, caller, deficits)
            }
            Step::Settle { color } => {
                let VaultBooks { ledger, colors, .. } = self.accrued()?;
                ledger.settle(colors.get_mut(&color).context("no such color")?)?;
            }
            Step::Report { chain, caller, ref colors } => {
                let report = report(&mut self.chains[chain].colors, moment, caller, colors)?;
                match chain {
                    PRIMARY => self.accrued()?.receive(id_of(PRIMARY), &report)?,
                    _ => self.send(chain, PRIMARY, Body::Report(report), 0),
                }
            }
            Step::Fund { amount } => {
                let seconds = self.stream_seconds;
                let VaultBooks { ledger, payouts, .. } = self.accrued()?;
                payouts.fund(ledger, amount, seconds)?;
            }
            Step::Claim { color } => {
                // The program refuses a claim of nothing, and so undoes its true-up.
                let mut after = self.accrued()?.clone();
                if after.claim(color)? == 0 {
                    return Ok(None);
                }
                self.vault = after;
            }
            Step::Deliver(id) => {
                let take = |packets: &mut VecDeque<Packet>| {
                    packets.remove(packets.iter().position(|packet| packet.id == id)?)
                };
                let packet = take(&mut self.in_flight).or_else(|| take(&mut self.withheld));
                self.held.push(packet.context("it is not on its way")?);
                self.release(id)?;
            }
            Step::Release(id) => return Ok(self.release(id)?.then_some(0)),
            Step::LimitRoutes => {
                let limited = bucket(defaults::ROUTE_LIMIT);
                for route in self.chains.iter_mut().flat_map(|chain| &mut chain.routes) {
                    (route.outbound, route.inbound) = (limited, limited);
                }
            }
            Step::LimitVault => {
                self.mint_bucket = bucket(defaults::VAULT_LIMIT);
                self.redeem_bucket = self.mint_bucket;
            }
        }
        Ok(Some(0))
    }

    fn accrued(&mut self) -> Result<&mut VaultBooks> {
        self.vault.accrue(self.moment(PRIMARY).now)?;
        Ok(&mut self.vault)
    }

    fn redeem(&mut self, owner: Owner, amount: u64) -> Result<Option<u64>> {
        let moment @ Moment { now, .. } = self.moment(PRIMARY);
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
        self.supply -= burned;
        let color = self.chains[PRIMARY].debit(owner, burned)?;
        let surplus = coloring::redeem(&mut self.chains[PRIMARY].colors, moment, color, burned)?;
        let VaultBooks { ledger, colors, .. } = self.accrued()?;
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
        let (moment, colors) = (self.moment(chain), &mut self.chains[chain].colors);
        let Ok(deficits) = remint_send(colors, moment, color, listed, Fill::Partial) else {
            return Ok(None);
        };
        let total = Deficit::total(&deficits)?;
        let fee = remint_fee(total, defaults::REMINT_FEE_BPS, defaults::REMINT_FEE_MINIMUM)?;
        let remint = RemintBody { color, deficits };
        match chain {
            PRIMARY => self.apply_remint(&remint)?,
            _ => self.send(chain, PRIMARY, Body::Remint(remint), 0),
        }
        Ok(Some(if is_free_remint(color, caller) { 0 } else { fee }))
    }

    fn apply_remint(&mut self, remint: &RemintBody) -> Result<()> {
        let VaultBooks { ledger, colors, .. } = self.accrued()?;
        Ok(ledger.remint_receive(colors, remint.color, &remint.deficits)?)
    }

    fn send(&mut self, source: Chain, destination: Chain, body: Body, recipient: Owner) {
        let sent = &mut self.chains[source].routes[destination].sent;
        let id = PacketId { source, destination, number: *sent };
        *sent += 1;
        self.in_flight.push_back(Packet { id, body, recipient, sent_slot: self.slot });
    }

    /// Applies what the limits allow of a packet that has landed. Returns whether that was any.
    fn release(&mut self, id: PacketId) -> Result<bool> {
        let moment = self.moment(id.destination);
        let index =
            self.held.iter().rposition(|packet| packet.id == id).context("it is not held")?;
        let (packet, chain) = (&mut self.held[index], &mut self.chains[id.destination]);
        let mut route = chain.routes[id.source];
        let allowed = route.admit(&packet.body, moment.now)?;
        let (admitted, recipient) = (packet.body.take_front(allowed), packet.recipient);
        if packet.body.size()? == 0 {
            self.held.remove(index);
        } else if allowed == 0 {
            return Ok(false);
        }
        chain.routes[id.source] = route;
        let ChainState { colors, theta, .. } = chain;
        match admitted {
            Body::Transfer(TransferBody { color, amount, surplus, .. }) => {
                coloring::transfer_receive(colors, theta, moment, color, amount, surplus)?;
                chain.credit(moment, recipient, color, amount)?;
            }
            Body::Sync(SyncBody { deficits }) => sync_receive(colors, theta, &deficits)?,
            Body::Remint(remint) => self.apply_remint(&remint)?,
            Body::Report(report) => self.accrued()?.receive(id_of(id.source), &report)?,
            Body::Announce(_) => {}
        }
        Ok(true)
    }
}
