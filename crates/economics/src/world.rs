//! A network as time passes, with its services, its yield, and what each color deserves.

use anyhow::{Context, Result};
use colortrace_core::planner::VaultSnapshot;
use colortrace_core::{defaults, ColorId};

use crate::chains::Chains;
use crate::keeper::Keeper;
use crate::{seconds_at, KeeperKind, Spending, Step, DAY, TOKEN};

/// A midnight in 2079, so that a replay can move any real clock forward to it.
pub const FIRST_SLOT: u64 = 40_000 * DAY;
/// Finality, and a relayer's poll.
pub(crate) const DELIVERY_SLOTS: u64 = 34;
/// How often the relayer looks at held packets.
const RELEASE_SLOTS: u64 = 13;
const YEARLY_YIELD_PERCENT: u128 = 5;
const YEAR_SECONDS: u128 = 365 * 86_400;

pub struct World {
    pub(crate) network: Chains,
    pub(crate) keeper: Keeper,
    /// A vault in which each color's mint is always its circulation.
    fair: VaultSnapshot,
    next_funding: u64,
    /// Each step that took effect, with its slot, if they are being kept.
    pub trace: Option<Vec<(u64, Step)>>,
}

impl World {
    pub(crate) fn new(keeper: KeeperKind, colors: u32, seed: u64) -> Self {
        let network = Chains::new(colors);
        let (keeper, fair) = (Keeper::new(keeper, seed, FIRST_SLOT), network.vault.clone());
        Self { network, keeper, fair, next_funding: u64::MAX, trace: None }
    }

    pub fn slot(&self) -> u64 {
        self.network.window.slot
    }

    /// From now on the supply earns its yield.
    pub(crate) fn start_yield(&mut self) {
        self.next_funding = self.slot();
    }

    /// Returns the step's fee, or `None` if it was refused.
    pub(crate) fn apply(&mut self, step: Step) -> Result<Option<u64>> {
        let fee = self.network.apply(&step).with_context(|| format!("{step:?}"))?;
        if fee.is_some() {
            self.follow_circulation(&step)?;
            let slot = self.slot();
            self.trace.iter_mut().for_each(|trace| trace.push((slot, step.clone())));
        }
        Ok(fee)
    }

    /// Runs the services up to the start of `slot`. They act last in each slot.
    pub(crate) fn run_until(&mut self, slot: u64) -> Result<()> {
        loop {
            let landing = self.network.in_flight.front().map(|it| it.sent_slot + DELIVERY_SLOTS);
            let release =
                self.network.held.first().map(|_| self.slot().next_multiple_of(RELEASE_SLOTS));
            let due = [landing, release, Some(self.keeper.next_look), Some(self.next_funding)];
            let next = due.into_iter().flatten().min().unwrap_or(slot);
            self.network.set_slot(next.min(slot));
            if next >= slot {
                return Ok(());
            }
            self.serve()?;
            self.network.set_slot(next + 1);
        }
    }

    fn serve(&mut self) -> Result<()> {
        let slot = self.slot();
        if slot == self.next_funding {
            self.fund()?;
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
        if slot == self.keeper.next_look {
            for step in self.keeper.look(&self.network)? {
                let fee = self.apply(step)?;
                self.keeper.paid(fee.unwrap_or(0), slot);
            }
        }
        Ok(())
    }

    /// Tops the stream up to the yield on today's supply, as an issuer would each day.
    fn fund(&mut self) -> Result<()> {
        let (vault, seconds) = (self.network.vault.ledger, defaults::STREAM_SECONDS);
        let supply = u128::from(vault.supply()?.surplus());
        let streaming = vault.yield_on(vault.total_mint, seconds.into(), self.network.now())?;
        let amount = yield_on(supply, seconds.into())?.saturating_sub(streaming);
        if amount >= TOKEN {
            self.apply(Step::Fund { amount })?;
        }
        self.next_funding += DAY;
        Ok(())
    }

    fn release_due(&mut self) -> Result<()> {
        let mut index = 0;
        while let Some(packet) = self.network.held.get(index) {
            let (id, chain) = (packet.id, &self.network.chains[packet.id.destination]);
            let now = self.network.now();
            if chain.routes[id.source].is_due(packet, chain.theta, now)? {
                self.apply(Step::Release(id))?;
            }
            index += usize::from(self.network.held.get(index).is_some_and(|it| it.id == id));
        }
        Ok(())
    }

    fn follow_circulation(&mut self, step: &Step) -> Result<()> {
        if matches!(step, Step::Sync { .. } | Step::Remint { .. } | Step::Settle { .. }) {
            return Ok(());
        }
        let VaultSnapshot { ledger, colors } = &mut self.fair;
        ledger.accrue(self.network.now())?;
        if let Step::Fund { amount } = *step {
            ledger.stream.fund(amount, defaults::STREAM_SECONDS)?;
        }
        for (&color, fair) in colors {
            let circulation = self.network.circulation(color);
            if circulation > fair.mint {
                ledger.mint(fair, circulation - fair.mint)?;
            } else if circulation < fair.mint {
                ledger.redeem(fair, fair.mint - circulation, 0)?;
            }
        }
        Ok(())
    }

    /// All that a color has earned so far.
    pub fn earned(&self, color: ColorId) -> Result<u64> {
        earned(&self.network.vault, color, self.slot())
    }

    /// What it would have earned if yield followed its circulation at every moment.
    pub fn fair_share(&self, color: ColorId) -> Result<u64> {
        earned(&self.fair, color, self.slot())
    }

    pub fn colors(&self) -> impl Iterator<Item = ColorId> + '_ {
        self.fair.colors.keys().copied()
    }

    /// What the keeper has paid in all, and the most in any 24 hours.
    pub fn keeper_spending(&self) -> (Spending, Spending) {
        (self.keeper.total, self.keeper.worst_day)
    }
}

pub(crate) fn yield_on(amount: u128, seconds: u64) -> Result<u64> {
    Ok((amount * YEARLY_YIELD_PERCENT * u128::from(seconds) / (100 * YEAR_SECONDS)).try_into()?)
}

fn earned(vault: &VaultSnapshot, color: ColorId, slot: u64) -> Result<u64> {
    let attribution = vault.colors.get(&color).context("no such color")?;
    Ok(vault.ledger.earned(attribution, seconds_at(slot))?)
}
