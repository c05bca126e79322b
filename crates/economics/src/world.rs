//! A network as time passes, with its services and its yield.

use anyhow::{Context, Result};
use colortrace_core::packet::{MAX_LOCAL_READINGS, MAX_READINGS};
use colortrace_core::payouts::VaultBooks;
use colortrace_core::synchronization::Caller;
use colortrace_core::ColorId;

use crate::chains::Chains;
use crate::fair::Fair;
use crate::keeper::Keeper;
use crate::schedule::Event;
use crate::{
    Chain, Owner, PacketId, Repair, Spending, Step, Trial, CHAINS, DAY, PRIMARY, SLOT_MS, TOKEN,
};

/// A midnight in 2079, so that a replay can move any real clock forward to it.
pub const FIRST_SLOT: u64 = 40_000 * DAY;
/// Finality, and a relayer's poll.
pub(crate) const DELIVERY_SLOTS: u64 = 34;
/// How often the relayer looks at held packets.
const RELEASE_SLOTS: u64 = 13;
/// Older reports than so many are never delivered.
const MOST_WITHHELD: usize = 16;
const YEARLY_YIELD_PERCENT: u128 = 5;
/// Who mints when the supply grows, and in which color.
const NEWCOMER: (Owner, ColorId) = (1_000, ColorId(2));

/// Runs right before and right after each of the keeper's transactions.
pub(crate) type Watcher<'a> = dyn FnMut(&mut World, Side, &Step) -> Result<()> + 'a;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Before,
    After,
}

pub struct World {
    pub(crate) network: Chains,
    pub(crate) keeper: Keeper,
    trial: Trial,
    fair: Fair,
    /// By slot, the last first.
    events: Vec<(u64, Event)>,
    first_supply: u64,
    /// Each step that took effect, with its slot, if they are being kept.
    pub trace: Option<Vec<(u64, Step)>>,
}

impl World {
    /// An empty network, with no limits on tokens and no yield yet.
    pub fn new(colors: u32, trial: Trial) -> Result<Self> {
        Ok(Self {
            network: Chains::new(colors, trial)?,
            keeper: Keeper::new(trial),
            trial,
            fair: Fair::default(),
            events: Vec::new(),
            first_supply: 0,
            trace: trial.keeps_trace.then(Vec::new),
        })
    }

    pub fn slot(&self) -> u64 {
        self.network.slot
    }

    /// From now on, yield arrives by the trial's schedule.
    pub fn start_yield(&mut self) {
        let events = self.trial.schedule.events(self.trial.slots).into_iter();
        self.events = events.map(|(after, event)| (self.slot() + after, event)).collect();
        self.first_supply = self.network.supply;
    }

    /// Returns the step's fee, or `None` if it was refused.
    pub fn apply(&mut self, step: Step) -> Result<Option<u64>> {
        self.fair.catch_up(&self.network);
        let fee = self.network.apply(&step).with_context(|| format!("{step:?}"))?;
        if let Step::Fund { amount } = step {
            self.fair.fund(amount, self.trial.stream_seconds);
        }
        if let (Some(_), Some(trace)) = (fee, &mut self.trace) {
            trace.push((self.network.slot, step));
        }
        Ok(fee)
    }

    /// Lets `slots` pass, with the services running.
    pub fn run(&mut self, slots: u64) -> Result<()> {
        self.run_until(self.slot() + slots, &mut |_, _, _| Ok(()))
    }

    /// A chain makes no slots for a while, and nothing else happens. Its clock then jumps.
    pub fn halt(&mut self, chain: Chain, slots: u64) {
        self.network.slot += slots;
        self.network.chains[chain].lost_slots += slots;
    }

    /// Sets a chain's clock ahead of the true time, or behind it.
    pub fn skew(&mut self, chain: Chain, seconds: i64) {
        self.network.chains[chain].lead_seconds = seconds;
    }

    /// Runs the services up to the start of `slot`. They act last in each slot.
    pub(crate) fn run_until(&mut self, slot: u64, watcher: &mut Watcher) -> Result<()> {
        loop {
            let landing = self.network.in_flight.front().map(|it| it.sent_slot + DELIVERY_SLOTS);
            let release =
                self.network.held.first().map(|_| self.slot().next_multiple_of(RELEASE_SLOTS));
            let event = self.events.last().map(|event| event.0);
            let due = [landing, release, event, Some(self.keeper.next_look)].into_iter().flatten();
            self.network.slot = due.fold(slot, u64::min).max(self.slot());
            if self.slot() >= slot {
                return Ok(());
            }
            self.serve(watcher)?;
            self.network.slot += 1;
        }
    }

    fn serve(&mut self, watcher: &mut Watcher) -> Result<()> {
        let slot = self.slot();
        while let Some((_, event)) = self.events.pop_if(|event| event.0 <= slot) {
            if event == Event::Sweep {
                self.look(true, watcher)?;
            }
            self.happen(event)?;
        }
        while let Some(packet) = self.network.in_flight.front() {
            if packet.sent_slot + DELIVERY_SLOTS > slot {
                break;
            }
            self.apply(Step::Deliver(packet.id))?;
        }
        if slot.is_multiple_of(RELEASE_SLOTS) {
            self.release_due()?;
        }
        if slot >= self.keeper.next_look {
            self.look(false, watcher)?;
        }
        Ok(())
    }

    fn look(&mut self, is_funding: bool, watcher: &mut Watcher) -> Result<()> {
        for (step, lamports) in self.keeper.look(&self.network, is_funding)? {
            watcher(self, Side::Before, &step)?;
            let fee = self.apply(step.clone())?;
            self.keeper.paid(fee.unwrap_or(0), lamports, self.network.slot);
            watcher(self, Side::After, &step)?;
        }
        Ok(())
    }

    fn happen(&mut self, event: Event) -> Result<()> {
        let (vault, supply) = (self.network.vault.ledger, self.network.supply);
        let amount = match event {
            Event::Growth => {
                let (owner, color) = NEWCOMER;
                return self
                    .apply(Step::Mint { owner, color, amount: self.first_supply })
                    .map(drop);
            }
            Event::TopUp => {
                let (seconds, now) =
                    (self.trial.stream_seconds.into(), self.network.moment(PRIMARY).now);
                let streaming = vault.yield_on(vault.total_mint, seconds, now)?;
                interest(supply, seconds * 1_000 / SLOT_MS)?.saturating_sub(streaming)
            }
            Event::Sweep => interest(supply, DAY)?,
            Event::Interest(slots) => interest(supply, slots)?,
            Event::Funding(amount) => amount,
        };
        if amount >= TOKEN {
            self.apply(Step::Fund { amount })?;
        }
        Ok(())
    }

    fn release_due(&mut self) -> Result<()> {
        let mut index = 0;
        while let Some(packet) = self.network.held.get(index) {
            let (id, chain) = (packet.id, &self.network.chains[packet.id.destination]);
            let now = self.network.moment(id.destination).now;
            if chain.routes[id.source].is_due(&packet.body, now)? {
                self.apply(Step::Release(id))?;
            }
            index += usize::from(self.network.held.get(index).is_some_and(|it| it.id == id));
        }
        Ok(())
    }

    /// The slot in which a funding next starts or ends, or the supply grows.
    pub(crate) fn next_change_of_rate(&mut self) -> Option<u64> {
        self.fair.catch_up(&self.network);
        self.events.last().map(|event| event.0).into_iter().chain(self.fair.next_end()).min()
    }

    /// Sends a report that no relayer delivers.
    pub fn withhold(&mut self, report: Step) -> Result<PacketId> {
        self.apply(report)?;
        let Chains { in_flight, withheld, .. } = &mut self.network;
        withheld.extend(in_flight.pop_back());
        withheld.drain(..withheld.len().saturating_sub(MOST_WITHHELD));
        Ok(withheld.back().context("it sent no packet")?.id)
    }

    /// Reports every color on a chain, and lands that at once.
    pub fn report(&mut self, chain: Chain) -> Result<()> {
        let most = if chain == PRIMARY { MAX_LOCAL_READINGS } else { MAX_READINGS };
        for colors in self.colors().chunks(most) {
            self.apply(Step::Report { chain, caller: Caller::Anyone, colors: colors.into() })?;
            if let Some(packet) = self.network.in_flight.back().filter(|_| chain != PRIMARY) {
                self.apply(Step::Deliver(packet.id))?;
            }
        }
        Ok(())
    }

    /// Reports every meter. Then each color claims, the last first.
    pub fn pay_out(&mut self) -> Result<()> {
        (0..CHAINS).rev().try_for_each(|chain| self.report(chain))?;
        self.colors()
            .into_iter()
            .rev()
            .try_for_each(|color| self.apply(Step::Claim { color }).map(drop))
    }

    /// What a color has been paid so far.
    pub fn paid(&self, color: ColorId) -> u64 {
        self.vault().colors.get(&color).map_or(0, |it| match self.trial.without {
            Some(Repair::Meters) => it.earnings.total(),
            _ => it.earnings.claimed,
        })
    }

    /// The yield on its circulation up to the last step, in base units.
    pub fn fair_share(&self, color: ColorId) -> f64 {
        self.fair.shares.get(&color).copied().unwrap_or(0.0)
    }

    /// What each token has earned.
    pub fn yield_per_token(&self) -> f64 {
        self.fair.per_token
    }

    /// How many packets wait for a limit.
    pub fn held_packets(&self) -> usize {
        self.network.held.len()
    }

    pub fn vault(&self) -> &VaultBooks {
        &self.network.vault
    }

    pub fn colors(&self) -> Vec<ColorId> {
        self.vault().colors.keys().copied().collect()
    }

    /// What the keeper has paid in all, and the most in any 24 hours.
    pub fn keeper_spending(&self) -> (Spending, Spending) {
        (self.keeper.total, self.keeper.worst_day)
    }
}

fn interest(amount: u64, slots: u64) -> Result<u64> {
    let year = u128::from(365 * DAY);
    Ok((u128::from(amount) * YEARLY_YIELD_PERCENT * u128::from(slots) / (100 * year)).try_into()?)
}
