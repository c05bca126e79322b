//! The books, and what each entry of the journal does to them.

use std::collections::{BTreeMap, BTreeSet};

use borsh::{BorshDeserialize, BorshSerialize};
use colortrace_core::coloring::Recolor;
use colortrace_core::packet::ReportBody;
use colortrace_core::payouts::{Meters, Outlook};
use colortrace_core::{Attribution, ChainId, ColorId, Result, RuleError};

use super::fair::Fair;
use super::meter::Meter;
use super::Vault;
use crate::journal::{Arrival, Cause, Entry, Reading};
use crate::series::{Close, Gap};

#[derive(Debug, Default, BorshSerialize, BorshDeserialize)]
pub struct Books {
    /// Every entry from before this second has been applied.
    pub time: i64,
    chains: BTreeMap<ChainId, ChainBooks>,
    meters: BTreeMap<(ChainId, ColorId), Meter>,
    vault: Vault,
    fair: Fair,
    fees: BTreeMap<ColorId, Fees>,
    /// Those that have ended since `take_gaps`.
    #[borsh(skip)]
    gaps: Vec<Gap>,
}

#[derive(Debug, Default, BorshSerialize, BorshDeserialize)]
struct ChainBooks {
    circulation: BTreeMap<ColorId, u64>,
    /// Each held transfer's color, and what is still throttled.
    held: BTreeMap<Arrival, (ColorId, u64)>,
    /// When these books were last known to be right.
    checked_at: i64,
    loss: Option<Loss>,
}

/// A gap that lasts until the chain's next reading.
#[derive(Clone, Copy, Debug, BorshSerialize, BorshDeserialize)]
struct Loss {
    since: i64,
    cause: Cause,
    vault: bool,
}

#[derive(Clone, Copy, Debug, Default, BorshSerialize, BorshDeserialize)]
struct Fees {
    remint: u64,
    redeem: u64,
}

impl Books {
    pub fn from_release_2(state: &[u8]) -> std::io::Result<Self> {
        let (time, chains, (ledger, colors), fair, stream_seconds, fees) =
            borsh::from_slice(state)?;
        let vault = Vault::unmetered(ledger, colors, stream_seconds);
        let (ledger, colors) = fair;
        let fair = Fair { ledger, colors, ..Fair::default() };
        Ok(Self { time, chains, vault, fair, fees, ..Self::default() })
    }

    /// Applies an entry, once `self.time` has reached `time`. `followed` starts with the primary.
    pub fn enter(&mut self, followed: &[ChainId], chain: ChainId, time: i64, entry: Entry) {
        let is_primary = followed.first() == Some(&chain);
        // Only a chain that was added to the config can be behind the books.
        if time < self.time && !matches!(entry, Entry::Created | Entry::Read(_)) {
            let loss = Loss { since: time, cause: Cause::Unfollowed, vault: false };
            self.gaps.push(loss.until(chain, self.time));
        }
        if let (Entry::Read(reading), true) = (&entry, is_primary) {
            self.mark_unfollowed(followed, chain, &reading.peers);
        }
        if self.apply(chain, is_primary, time, entry).is_err() {
            let since = self.chain(chain).checked_at;
            self.lose(chain, Loss { since, cause: Cause::Mismatch, vault: is_primary });
        }
    }

    /// Every chain has a route to the primary, so one that is not followed is a gap until that
    /// route is retired.
    fn mark_unfollowed(&mut self, followed: &[ChainId], primary: ChainId, peers: &[ChainId]) {
        let known: BTreeSet<ChainId> = self.chains.keys().chain(peers).copied().collect();
        for chain in known.into_iter().filter(|chain| !followed.contains(chain)) {
            if peers.contains(&chain) {
                let books = self.chains.get(&chain).or_else(|| self.chains.get(&primary));
                let since = books.map_or(self.time, |books| books.checked_at);
                self.lose(chain, Loss { since, cause: Cause::Unfollowed, vault: false });
            } else {
                self.recover(chain, self.time);
            }
        }
    }

    fn apply(&mut self, chain: ChainId, is_primary: bool, time: i64, entry: Entry) -> Result<()> {
        match entry {
            Entry::Created => self.recover(chain, time),
            Entry::Lost { cause, vault } => {
                self.lose(chain, Loss { since: time, cause, vault: vault && is_primary });
            }
            Entry::Read(reading) => self.check(chain, time, *reading)?,
            Entry::Issued { color, amount } => self.circulate(chain, time, color, amount.into())?,
            Entry::Burned { color, amount } => {
                self.circulate(chain, time, color, -i128::from(amount))?
            }
            Entry::Recolored(change) => self.recolor(chain, time, change)?,
            Entry::Held { packet, color, throttled } => {
                self.chain(chain).held.insert(packet, (color, throttled));
            }
            Entry::Released { packet, throttled, paid } => {
                let Some(held) = self.chain(chain).held.get_mut(&packet) else {
                    self.lose(
                        chain,
                        Loss { since: time, cause: Cause::HeldAcrossGap, vault: false },
                    );
                    return Ok(());
                };
                let (color, before) = (held.0, std::mem::replace(&mut held.1, throttled));
                self.circulate(chain, time, color, i128::from(before) - i128::from(throttled))?;
                if let Some((to, amount)) = paid {
                    self.recolor(chain, time, Recolor { from: color, to, amount })?;
                }
            }
            Entry::Closed(packet) => drop(self.chain(chain).held.remove(&packet)),
            Entry::RemintFee { color, fee } => add(&mut self.fees(color).remint, fee)?,
            Entry::RedeemFee { color, fee } => add(&mut self.fees(color).redeem, fee)?,
            Entry::Registered(color) if self.vault.books.colors.contains_key(&color) => {}
            Entry::Registered(color) => self.vault.accrue(time)?.register(color)?,
            Entry::ReportSent(report) => self.set_meters(chain, report),
            Entry::Started { default_share_bps } => {
                self.vault.start(default_share_bps, time)?;
                self.fair.follow(&self.vault, time)?;
            }
            _ if self.chain(chain).loss.is_some_and(|loss| loss.vault) => {}
            Entry::StreamSeconds(seconds) => self.vault.stream_seconds = seconds,
            Entry::DefaultShare(bps) => {
                self.fair.follow(&self.vault, time)?;
                self.vault.accrue(time)?.set_default_share(bps);
            }
            Entry::OwnShare { color, terms } => {
                self.fair.follow(&self.vault, time)?;
                self.vault.accrue(time)?.payee(color)?.terms = terms;
            }
            Entry::Funded(amount) => {
                self.vault.accrue(time)?.fund(amount)?;
                if !self.vault.has_meters() {
                    self.fair.fund(amount, self.vault.stream_seconds, time)?;
                }
            }
            Entry::Restreamed(amount) => self.vault.accrue(time)?.restream(amount)?,
            Entry::Supply(change) => self.vault.accrue(time)?.change_supply(change)?,
            Entry::Attributed { color, mint } => self.vault.accrue(time)?.set_mint(color, mint)?,
            Entry::Claimed { color, amount } => self.vault.accrue(time)?.claim(color, amount)?,
            Entry::Lowered { color, amount } => self.vault.accrue(time)?.lower(color, amount)?,
            Entry::Reported { color, entry, dues } => {
                self.vault.accrue(time)?.report(color, entry, dues)?;
                if (entry.chain, entry.reported_at) == (chain, time) {
                    self.meters.insert((chain, color), Meter::new(entry.meter, time));
                }
            }
        }
        Ok(())
    }

    /// Compares the books with the accounts, and goes on from the accounts.
    fn check(&mut self, chain: ChainId, time: i64, reading: Reading) -> Result<()> {
        let books = self.chain(chain);
        let (since, loss, cause) = (books.checked_at, books.loss, Cause::Mismatch);
        let differs = |(color, read): &(ColorId, u64)| {
            books.circulation.get(color).copied().unwrap_or(0) != *read
        };
        let differences: Vec<_> = reading.circulation.into_iter().filter(differs).collect();
        if loss.is_none() && !differences.is_empty() {
            self.lose(chain, Loss { since, cause, vault: false });
        }
        if let Some(read) = reading.vault {
            self.check_vault(chain, time, read)?;
        }
        if self.chain(chain).loss.is_some() {
            self.set_meters(chain, reading.meters);
        }
        let colors: BTreeSet<ColorId> = differences.iter().map(|&(color, _)| color).collect();
        self.chain(chain).circulation.extend(differences);
        colors.into_iter().try_for_each(|color| self.share_fairly(color))?;
        self.recover(chain, time);
        Ok(())
    }

    fn check_vault(&mut self, primary: ChainId, time: i64, mut read: Vault) -> Result<()> {
        let ChainBooks { checked_at: since, loss, .. } = *self.chain(primary);
        let mismatch = |vault| Loss { since, cause: Cause::Mismatch, vault };
        // The start is entered before everything else of its second.
        if self.vault.started_at() == time {
            read.start(0, time)?;
        }
        // Meters that were counted from another start are wrong until their chain's next reading.
        if read.started_at() != self.vault.started_at() {
            let others = self.chains.keys().copied().filter(|&chain| chain != primary);
            Vec::from_iter(others).into_iter().for_each(|chain| self.lose(chain, mismatch(false)));
        }
        let was_lost = loss.is_some_and(|loss| loss.vault);
        let differs = !was_lost && read.agrees_with(&self.vault, time) != Ok(true);
        if differs {
            self.lose(primary, mismatch(true));
        }
        self.vault = read;
        if differs || was_lost {
            self.fair.follow(&self.vault, time)?;
        }
        Ok(())
    }

    fn lose(&mut self, chain: ChainId, loss: Loss) {
        let (now, books) = (self.time, self.chain(chain));
        books.held.clear();
        match books.loss {
            Some(earlier) if earlier.vault || !loss.vault => {}
            earlier => {
                books.loss = Some(loss);
                self.gaps.extend(earlier.map(|earlier| earlier.until(chain, now)));
            }
        }
    }

    fn recover(&mut self, chain: ChainId, time: i64) {
        let (now, books) = (self.time, self.chain(chain));
        books.checked_at = time;
        let loss = books.loss.take();
        self.gaps.extend(loss.map(|loss| loss.until(chain, now)));
    }

    fn recolor(
        &mut self,
        chain: ChainId,
        time: i64,
        Recolor { from, to, amount }: Recolor,
    ) -> Result<()> {
        self.circulate(chain, time, from, -i128::from(amount))?;
        self.circulate(chain, time, to, amount.into())
    }

    fn circulate(&mut self, chain: ChainId, time: i64, color: ColorId, change: i128) -> Result<()> {
        if self.chain(chain).loss.is_some() {
            return Ok(());
        }
        self.meters.insert((chain, color), self.meter(chain, color, time));
        let here = self.chain(chain).circulation.entry(color).or_default();
        *here = u64::try_from(i128::from(*here) + change).map_err(|_| RuleError::Overflow)?;
        self.share_fairly(color)
    }

    fn share_fairly(&mut self, color: ColorId) -> Result<()> {
        let mut total = 0;
        for here in self.chains.values().filter_map(|chain| chain.circulation.get(&color)) {
            add(&mut total, *here)?;
        }
        self.fair.circulate(&self.vault, color, total, self.time)
    }

    fn meter(&self, chain: ChainId, color: ColorId, time: i64) -> Meter {
        let here = self.chains.get(&chain).and_then(|books| books.circulation.get(&color));
        let last = self.meters.get(&(chain, color)).copied();
        Meter::since(self.vault.started_at(), last).advanced(here.copied().unwrap_or(0), time)
    }

    fn set_meters(&mut self, chain: ChainId, ReportBody { time, readings }: ReportBody) {
        self.meters.extend(readings.into_iter().map(|it| ((chain, it.color), Meter::of(it, time))));
    }

    fn chain(&mut self, chain: ChainId) -> &mut ChainBooks {
        self.chains.entry(chain).or_default()
    }

    fn fees(&mut self, color: ColorId) -> &mut Fees {
        self.fees.entry(color).or_default()
    }

    pub fn has_colors(&self) -> bool {
        !self.vault.books.colors.is_empty()
    }

    /// Each registered color's figures at `time`, if nothing more happens until then, and every
    /// chain reports. `followed` starts with the primary.
    pub fn close(&self, followed: &[ChainId], time: i64) -> Result<Vec<(ColorId, Close)>> {
        let colors = &self.vault.books.colors;
        let report = |&chain: &ChainId| {
            let read = |&color: &ColorId| self.meter(chain, color, time).reading(color);
            (chain, Some(ReportBody { time, readings: colors.keys().map(read).collect() }))
        };
        let primary = followed.first().copied().unwrap_or_default();
        let meters = Meters { primary, chains: followed.iter().map(report).collect() };
        let close = |((color, outlook), attribution): ((ColorId, Outlook), &Attribution)| {
            let Fees { remint: remint_fees, redeem: redeem_fees } =
                self.fees.get(&color).copied().unwrap_or_default();
            let close = Close {
                time,
                circulation: self.fair.circulation(color),
                mint: attribution.mint,
                fair_share: self.fair.share(&self.vault, color, time)?,
                earned: outlook.earned,
                claimed: outlook.claimed,
                remint_fees,
                redeem_fees,
                is_metered: self.vault.has_meters(),
                waiting: outlook.waiting(),
            };
            Ok((color, close))
        };
        let outlooks = self.vault.books.outlooks(&meters, time)?;
        outlooks.into_iter().zip(colors.values()).map(close).collect()
    }

    /// The gaps that have ended, and those that go on, as far as they reach now.
    pub fn take_gaps(&mut self) -> Vec<Gap> {
        let open = self.chains.iter().filter_map(|(&id, it)| Some(it.loss?.until(id, self.time)));
        let open: Vec<Gap> = open.collect();
        [std::mem::take(&mut self.gaps), open].concat()
    }
}

impl Loss {
    fn until(self, chain: ChainId, to: i64) -> Gap {
        let cause = self.cause.describe().into();
        Gap { chain: chain.0, from: self.since, to, vault: self.vault, cause }
    }
}

fn add(total: &mut u64, amount: u64) -> Result<()> {
    *total = total.checked_add(amount).ok_or(RuleError::Overflow)?;
    Ok(())
}
