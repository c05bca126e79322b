//! Meters, and what each color is shown of its yield, at the ends of seeded stories.

use std::collections::BTreeMap;

use anchor_lang::Discriminator;
use bytemuck::{bytes_of, bytes_of_mut, cast_slice, Zeroable};
use color_vault::state::VaultColor;
use colortrace_client::rules::coloring::Wallet;
use colortrace_client::rules::defaults::SPAN_SECONDS;
use colortrace_client::rules::packet::{Opening, Reading, ReportBody};
use colortrace_client::rules::payouts::{Meters, Payee, Terms, VaultBooks};
use colortrace_client::rules::{Attribution, ChainId, ColorId, ColorLedger, Delta, Moment, Wide};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use serde_json::{json, Value};

use crate::base64;

const STORIES: u64 = 30;
const CHAINS: [ChainId; 3] = [ChainId(1), ChainId(2), ChainId(3)];
const COLORS: u32 = 4;

struct Story {
    random: StdRng,
    books: VaultBooks,
    chains: BTreeMap<ChainId, BTreeMap<ColorId, ColorLedger>>,
    /// How far each chain's clock is ahead of the vault's.
    leads: BTreeMap<ChainId, i64>,
    in_flight: Vec<(ChainId, ReportBody)>,
    moment: Moment,
}

impl Story {
    /// A network as release 2 left it, mostly with a funding under way. Its last color comes later.
    fn upgraded(seed: u64, most_tokens: u64, funding: u64) -> Self {
        let (mut random, mut books) = (StdRng::seed_from_u64(seed), VaultBooks::default());
        let moment = Moment { slot: 1_000, now: 1_800_000_000, span_seconds: SPAN_SECONDS };
        let mut chains: BTreeMap<_, BTreeMap<_, _>> = BTreeMap::new();
        books.default_share_bps = [0, 1_000, 3_333][random.random_range(0..3)];
        for color in (1..COLORS).map(ColorId) {
            let mut attribution = Attribution::default();
            for chain in CHAINS {
                // Release 2's marks lay where the meter is, and began with a slot.
                let mut ledger = ColorLedger::default();
                random.fill(bytes_of_mut(&mut ledger));
                (ledger.delta, ledger.meter.started) = (Delta::ZERO, 900);
                let is_small = seed % 2 == 1 && chain != CHAINS[0];
                let most = if is_small { most_tokens / 64 } else { most_tokens };
                ledger.circulation = random.random_range(1..=most);
                books.ledger.mint(&mut attribution, ledger.circulation).unwrap();
                chains.entry(chain).or_default().insert(color, ledger);
            }
            books.colors.insert(color, attribution);
            books.payees.insert(color, Payee::default());
        }
        books.ledger.accrue(moment.now - 500).unwrap();
        books.ledger.stream.fund(funding, if seed % 5 == 4 { 300 } else { 2_000 }).unwrap();
        books.ledger.accrue(moment.now - 100).unwrap();
        let first = books.colors.get_mut(&ColorId(1)).unwrap();
        books.ledger.update_earnings(first).unwrap();
        first.earnings.claim(first.earnings.total()).unwrap();
        let far = [-40, 0, 25, 7_201][random.random_range(0..4)];
        let leads = CHAINS.into_iter().zip([0, 0, far]).collect();
        Self { random, books, chains, leads, in_flight: Vec::new(), moment }
    }

    fn moment_on(&self, chain: ChainId) -> Moment {
        Moment { now: self.moment.now + self.leads[&chain], ..self.moment }
    }

    fn meters(&self, chain: ChainId) -> ReportBody {
        let moment = self.moment_on(chain);
        let readings = self.chains[&chain].iter().map(|(&color, it)| it.reading(color, moment));
        ReportBody { time: moment.now, readings: readings.collect() }
    }

    fn wait(&mut self) {
        let seconds: u32 = [0, 1, 7, 45, 400][self.random.random_range(0..5)];
        self.moment.now += i64::from(seconds);
        self.moment.slot += u64::from(seconds * 2 + self.random.random_range(0..3));
    }

    fn color(&mut self) -> ColorId {
        ColorId(self.random.random_range(1..=self.books.colors.len().try_into().unwrap()))
    }

    fn recolor(&mut self, chain: ChainId) {
        let (from, to, moment) = (self.color(), self.color(), self.moment_on(chain));
        let ledgers = self.chains.get_mut(&chain).unwrap();
        let amount = self.random.random_range(0..=ledgers[&from].circulation);
        Wallet { color: from, ..Wallet::default() }.pin(ledgers, moment, amount, to).unwrap();
    }

    /// The first color wins every token on a chain, so that all the others are its debtors.
    fn take_all(&mut self, chain: ChainId) {
        let moment = self.moment_on(chain);
        let ledgers = self.chains.get_mut(&chain).unwrap();
        for color in (2..COLORS).map(ColorId) {
            let (mut wallet, all) =
                (Wallet { color, ..Wallet::default() }, ledgers[&color].circulation);
            wallet.pin(ledgers, moment, all, ColorId(1)).unwrap();
        }
    }

    fn step(&mut self) {
        self.wait();
        self.books.accrue(self.moment.now).unwrap();
        let (chain, color) = (CHAINS[self.random.random_range(0..3)], self.color());
        let (bps, books) = (self.random.random_range(0..=10_000), &mut self.books);
        match self.random.random_range(0..14) {
            0..=3 => self.recolor(chain),
            4..=5 => {
                let mut report = self.meters(chain);
                report.readings.retain(|_| self.random.random_ratio(3, 4));
                self.in_flight.push((chain, report));
            }
            6..=7 => {
                for (chain, report) in self.in_flight.drain(..) {
                    books.receive(chain, &report).unwrap();
                }
            }
            8..=9 => {
                let (amount, period) = (u64::from(bps) * 1_000_003 + 1, u32::from(bps) / 8 + 1);
                books.payouts.fund(&mut books.ledger, amount, period).unwrap();
            }
            10 => _ = books.claim(color).unwrap(),
            11 => {
                let payee = books.payees.get_mut(&color).unwrap();
                payee.set_share(&books.payouts, books.default_share_bps, Some(bps)).unwrap();
            }
            12 => {
                books.default_share_bps = bps;
                books.payouts.change_share();
            }
            _ if books.colors.contains_key(&ColorId(COLORS)) => {}
            _ => {
                books.register(ColorId(COLORS)).unwrap();
                for ledgers in self.chains.values_mut() {
                    ledgers.insert(ColorId(COLORS), ColorLedger::default());
                }
            }
        }
    }

    /// A color's account. One that nothing has converted ends with its head.
    fn account(&self, color: ColorId) -> String {
        let Payee { dues, terms, entries } = &self.books.payees[&color];
        let attribution = self.books.colors[&color];
        let head = VaultColor { color, attribution, dues: *dues, ..VaultColor::zeroed() };
        let is_converted = *terms != Terms::default() || !entries.is_empty();
        let tail = if is_converted { bytes_of(terms) } else { &[] };
        base64(&[VaultColor::DISCRIMINATOR, bytes_of(&head), tail, cast_slice(entries)].concat())
    }

    fn outlooks(&self, meters: &Meters) -> Value {
        let VaultBooks { ledger, payouts, colors, default_share_bps, .. } = &self.books;
        let ids = |colors: &[ColorId]| colors.iter().map(|color| color.0).collect::<Vec<_>>();
        let report = |report: &ReportBody| {
            json!([report.time, report.readings.iter().map(reading).collect::<Vec<_>>()])
        };
        let outlooks = self.books.outlooks(meters, self.moment.now).unwrap();
        let outlooks = outlooks.iter().map(|(color, it)| {
            let set_aside = ledger.set_aside(&colors[color], self.moment.now).unwrap();
            let amounts = [it.earned, it.claimed, it.claimable, it.waiting(), set_aside];
            let awaited = it.awaited.iter().map(|(chain, colors)| (chain.0, ids(colors)));
            let awaited: Vec<_> = awaited.collect();
            json!([amounts.map(|it| it.to_string()), it.as_of, ids(&it.debtors), awaited])
        });
        let chains = meters.chains.iter().map(|(chain, it)| (chain.0, it.as_ref().map(report)));
        json!([
            [base64(bytes_of(ledger)), base64(bytes_of(payouts)), default_share_bps],
            colors.keys().map(|&color| self.account(color)).collect::<Vec<_>>(),
            chains.collect::<Vec<_>>(),
            self.moment.now,
            outlooks.collect::<Vec<_>>(),
        ])
    }
}

fn reading(reading: &Reading) -> Value {
    let opening = match reading.opening {
        Opening::Tokens(tokens) => ("Tokens", tokens.to_string()),
        Opening::EmptyUntil(time) => ("EmptyUntil", time.to_string()),
    };
    json!([reading.color.0, reading.meter.get().to_string(), opening])
}

/// A ledger as it reads in the slot of `moment`, and in later ones.
fn readings(ledger: &ColorLedger, moment: Moment) -> Value {
    let read = [(0, 0), (1, 0), (9, 4), (700, 300), (3, -5)].map(|(slots, seconds)| {
        let moment = Moment { slot: moment.slot + slots, now: moment.now + seconds, ..moment };
        let read = reading(&ledger.reading(ColorId(1), moment));
        (moment.slot, moment.now, ledger.remintable(moment), ledger.slashable(moment), read)
    });
    json!([base64(bytes_of(ledger)), read])
}

fn ledgers() -> Vec<Value> {
    let (mut story, chain) = (Story::upgraded(0, 1 << 40, 1), CHAINS[0]);
    let mut old = story.chains[&chain][&ColorId(1)];
    old.delta = Delta(77);
    let mut cases = vec![readings(&old, story.moment)];
    for _ in 0..12 {
        story.wait();
        (0..2).for_each(|_| story.recolor(chain));
        cases.push(readings(&story.chains[&chain][&ColorId(1)], story.moment));
    }
    // One whose last report said more than its span now converts to, a full one, and empty ones.
    let [mut reported, mut full] = [story.chains[&chain][&ColorId(1)]; 2];
    reported.meter.reported = Wide(reported.reading(ColorId(1), story.moment).meter.get() + 5);
    (full.meter.closed, full.circulation) = (Wide(u128::MAX - 9), u64::MAX);
    let mut empty = ColorLedger::default();
    cases.push(readings(&empty, story.moment));
    (empty.meter.started, empty.meter.span_time) = (u64::MAX, story.moment.now);
    cases.extend([reported, full, empty].map(|ledger| readings(&ledger, story.moment)));
    cases
}

fn outlooks(seed: u64) -> Value {
    let is_saturated = seed % 10 == 2;
    let (most_tokens, funding) = if is_saturated { (3, 1 << 63) } else { (1 << 40, 9_000_000_007) };
    let mut story = Story::upgraded(seed, most_tokens, funding);
    match seed % 10 {
        // The vault has not started; or it has, and no color's dues are open.
        0 => story.recolor(CHAINS[1]),
        1 | 2 => story.books.payouts.accrue(&mut story.books.ledger, story.moment.now).unwrap(),
        3 => {
            story.step();
            story.take_all(CHAINS[0]);
            (0..seed).for_each(|_| story.step());
        }
        _ => (0..seed + 10).for_each(|_| story.step()),
    }
    story.wait();
    story.moment.now += 1;
    let mut chains = BTreeMap::from(CHAINS.map(|chain| (chain, Some(story.meters(chain)))));
    if is_saturated {
        // A false report: a full meter, from nearly as far ahead as the vault accepts.
        let mut report = story.meters(CHAINS[1]);
        (report.time, report.readings[0].meter) = (report.time + 7_000, Wide(u128::MAX));
        chains.insert(CHAINS[1], Some(report));
    }
    if seed.is_multiple_of(3) {
        chains.insert(CHAINS[2], None);
    }
    story.outlooks(&Meters { primary: CHAINS[0], chains })
}

pub fn vectors() -> Value {
    json!({ "ledgers": ledgers(), "outlooks": (0..STORIES).map(outlooks).collect::<Vec<_>>() })
}
