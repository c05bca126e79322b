//! The books, and what each entry of the journal does to them.

use std::collections::{BTreeMap, BTreeSet};

use borsh::{BorshDeserialize, BorshSerialize};
use colortrace_core::coloring::Recolor;
use colortrace_core::{ChainId, ColorId, Result, RuleError};

use super::shares::{Shares, Standing};
use crate::journal::{Arrival, Cause, Entry, Reading, VaultReading};
use crate::series::{Close, Gap};

#[derive(Debug, Default, BorshSerialize, BorshDeserialize)]
pub struct Books {
    /// Every entry from before this second has been applied.
    pub time: i64,
    chains: BTreeMap<ChainId, ChainBooks>,
    /// The vault, replayed.
    vault: Shares,
    /// The same stream, with each color's circulation in place of its mint.
    fair: Shares,
    stream_seconds: u32,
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
            Entry::Issued { color, amount } => self.circulate(chain, color, amount.into())?,
            Entry::Burned { color, amount } => self.circulate(chain, color, -i128::from(amount))?,
            Entry::Recolored(change) => self.recolor(chain, change)?,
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
                self.circulate(chain, color, i128::from(before) - i128::from(throttled))?;
                if let Some((to, amount)) = paid {
                    self.recolor(chain, Recolor { from: color, to, amount })?;
                }
            }
            Entry::Closed(packet) => drop(self.chain(chain).held.remove(&packet)),
            Entry::RemintFee { color, fee } => add(&mut self.fees(color).remint, fee)?,
            Entry::RedeemFee { color, fee } => add(&mut self.fees(color).redeem, fee)?,
            Entry::Registered(color) => {
                self.vault.colors.entry(color).or_default();
            }
            _ if self.chain(chain).loss.is_some_and(|loss| loss.vault) => {}
            Entry::StreamSeconds(seconds) => self.stream_seconds = seconds,
            Entry::Funded(amount) => {
                self.vault.fund(amount, self.stream_seconds, time)?;
                self.fair.fund(amount, self.stream_seconds, time)?;
            }
            Entry::Attributed { color, mint } => self.vault.set_mint(color, mint, time)?,
            Entry::Claimed { color, amount } => self.vault.claim(color, amount, time)?,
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
        if let Some(VaultReading { ledger, colors, stream_seconds }) = reading.vault {
            let (read, was_lost) = (Shares { ledger, colors }, loss.is_some_and(|it| it.vault));
            let differs = !was_lost && !read.agrees_with(&self.vault, time);
            if differs {
                self.lose(chain, Loss { since, cause, vault: true });
            }
            if differs || was_lost {
                self.fair.take_fundings(&read, time)?;
            }
            (self.vault, self.stream_seconds) = (read, stream_seconds);
        }
        let colors: BTreeSet<ColorId> = differences.iter().map(|&(color, _)| color).collect();
        self.chain(chain).circulation.extend(differences);
        colors.into_iter().try_for_each(|color| self.share_fairly(color))?;
        self.recover(chain, time);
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

    fn recolor(&mut self, chain: ChainId, Recolor { from, to, amount }: Recolor) -> Result<()> {
        self.circulate(chain, from, -i128::from(amount))?;
        self.circulate(chain, to, amount.into())
    }

    fn circulate(&mut self, chain: ChainId, color: ColorId, change: i128) -> Result<()> {
        let books = self.chain(chain);
        if books.loss.is_some() {
            return Ok(());
        }
        let here = books.circulation.entry(color).or_default();
        *here = u64::try_from(i128::from(*here) + change).map_err(|_| RuleError::Overflow)?;
        self.share_fairly(color)
    }

    fn share_fairly(&mut self, color: ColorId) -> Result<()> {
        let mut total = 0;
        for here in self.chains.values().filter_map(|chain| chain.circulation.get(&color)) {
            add(&mut total, *here)?;
        }
        self.fair.set_mint(color, total, self.time)
    }

    fn chain(&mut self, chain: ChainId) -> &mut ChainBooks {
        self.chains.entry(chain).or_default()
    }

    fn fees(&mut self, color: ColorId) -> &mut Fees {
        self.fees.entry(color).or_default()
    }

    pub fn has_colors(&self) -> bool {
        !self.vault.colors.is_empty()
    }

    /// Each registered color's figures at `time`, if nothing more happens until then.
    pub fn close(&self, time: i64) -> Result<Vec<(ColorId, Close)>> {
        let close = |&color: &ColorId| {
            let Standing { mint, earned, claimed } = self.vault.standing(color, time)?;
            let Standing { mint: circulation, earned: fair_share, .. } =
                self.fair.standing(color, time)?;
            let Fees { remint: remint_fees, redeem: redeem_fees } =
                self.fees.get(&color).copied().unwrap_or_default();
            let close = Close {
                time,
                circulation,
                mint,
                fair_share,
                earned,
                claimed,
                remint_fees,
                redeem_fees,
            };
            Ok((color, close))
        };
        self.vault.colors.keys().map(close).collect()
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
