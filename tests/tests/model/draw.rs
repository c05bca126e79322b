//! How steps are drawn. Each is drawn alone, from the state that the model is in.

use std::ops::Range;

use rand::seq::{IndexedRandom, IteratorRandom, SliceRandom};
use rand::Rng;

use crate::administration::ADMIN;
use crate::collateral::{DOLLAR, FUND, RESERVES};
use crate::lanes::PLACES;
use crate::limits::PERIOD_SECONDS;
use crate::payouts::{Opening, Reading, Report, MAX_LEAD_SECONDS};
use crate::plain::{Cargo, Model, Packet, Stage, Trust, CHAINS, COLORS, POOL, READINGS, WALLETS};
use crate::signed_step::SignedStep;
use crate::step::{List, Step};

/// The rolls that choose a kind of step, by what it concerns. Minting and time each concern two.
const PAYMENT_ROLLS: Range<usize> = 0..21;
const WALLET_ROLLS: Range<usize> = 0..46;
const RESERVE_ROLLS: Range<usize> = 38..80;
const PACKET_ROLLS: Range<usize> = 95..184;
const YIELD_ROLLS: Range<usize> = 174..222;
const HONEST_ROLLS: Range<usize> = 0..233;
const LIE_ROLLS: Range<usize> = 233..296;
const ALL_ROLLS: Range<usize> = 0..296;
/// How often a kind's arguments are drawn again, to find some that work.
const ATTEMPTS: usize = 12;
const MEMOS: [&str; 5] = ["", "7", "reçu 12", "order 4711", "thirty-two bytes is all that fit"];
const BAD_MEMOS: [&str; 2] = ["thirty-three bytes is one too far", "two\nlines"];

/// What a stretch of steps keeps to, so that several in a row meet at the same accounts.
#[derive(Clone, Copy)]
pub enum Focus {
    Everything,
    /// Paying, and opening and closing tags.
    Payments {
        chain: usize,
    },
    Wallets {
        chain: usize,
    },
    Reserves,
    Packets,
    /// Funding, reporting and claiming, as time passes.
    Yield,
    /// Packets, as a stolen quorum harms them and the admin repairs them.
    Lies,
}

impl Focus {
    pub fn random(random: &mut impl Rng, trust: Trust) -> Self {
        match random.random_range(0..11) {
            0 => Self::Wallets { chain: random.random_range(0..CHAINS) },
            1 => Self::Reserves,
            2 | 3 => Self::Packets,
            4 => Self::Payments { chain: random.random_range(0..CHAINS) },
            5 | 6 => Self::Yield,
            7 | 8 if trust == Trust::QuorumLies => Self::Lies,
            _ => Self::Everything,
        }
    }

    /// Mostly a step that the model allows, and otherwise the first that is drawn.
    pub fn step(self, random: &mut impl Rng, model: &Model) -> Step {
        let rolls = match self {
            Self::Payments { .. } => PAYMENT_ROLLS,
            Self::Wallets { .. } => WALLET_ROLLS,
            Self::Reserves => RESERVE_ROLLS,
            Self::Lies if random.random_bool(0.4) => LIE_ROLLS,
            Self::Packets | Self::Lies => PACKET_ROLLS,
            Self::Yield => YIELD_ROLLS,
            Self::Everything if model.trust == Trust::QuorumLies => ALL_ROLLS,
            Self::Everything => HONEST_ROLLS,
        };
        let roll = random.random_range(rolls);
        let mut attempts = if random.random_bool(0.7) { ATTEMPTS } else { 1 };
        loop {
            let chain = match self {
                Self::Payments { chain } | Self::Wallets { chain } => chain,
                _ => random.random_range(0..CHAINS),
            };
            let step = draw(random, model, roll, chain).unwrap_or(Step::NextSlot);
            attempts -= 1;
            if attempts == 0 || model.clone().apply(&step).is_some() {
                return step;
            }
        }
    }
}

fn draw(random: &mut impl Rng, model: &Model, roll: usize, chain: usize) -> Option<Step> {
    let far = (chain + random.random_range(1..CHAINS)) % CHAINS;
    // The one program's wallet is drawn twice as often as each person's.
    let [wallet, to] = [0; 2].map(|_| random.random_range(0..=WALLETS).min(POOL));
    let (color, rarely) = (random.random_range(1..COLORS), random.random_bool(0.15));
    let (here, books) = (&model.chains[chain], &model.books);
    let (balance, is_shared) = (here.wallets[wallet].balance, here.layout.shared_ledger);
    let reserve = if random.random_bool(0.7) { DOLLAR } else { FUND };
    let packet = |random: &mut _, wanted: &dyn Fn(&Packet) -> bool| {
        (0..model.packets.len()).filter(|&it| wanted(&model.packets[it])).choose(random)
    };
    let flying = |random: &mut _, wanted: &dyn Fn(&Packet) -> bool| {
        packet(random, &|it| it.is_flying() && wanted(it))
    };
    let memos = if rarely && random.random() { &BAD_MEMOS[..] } else { &MEMOS };
    let (memo, place) = (*memos.choose(random).unwrap(), random.random_range(0..PLACES));
    let untagged = (0..WALLETS).filter(|&it| here.wallets[it].untagged).choose(random);
    Some(match roll {
        0..12 if is_shared => {
            let to = untagged.filter(|&it| it != wallet && !rarely).unwrap_or(to);
            Step::StockTransfer { chain, wallet, to, amount: near(random, balance) }
        }
        0..13 => Step::Transfer { chain, wallet, to, amount: near(random, balance) },
        13..18 if is_shared => Step::Untag { chain, wallet },
        13..21 => Step::Open { chain, wallet: untagged.unwrap_or(wallet) },
        21 => Step::Evict { chain, wallet },
        22..25 => Step::Pin { chain, wallet, color: if rarely { 0 } else { color } },
        25..27 => Step::Unpin { chain, wallet },
        27 => Step::Burn { chain, wallet, amount: near(random, balance.min(20)) },
        28..30 => {
            let frozen = here.wallets.iter().position(|it| it.frozen);
            Step::Freeze { chain, wallet: frozen.unwrap_or(wallet), frozen: rarely }
        }
        30..34 => match here.wallets.iter().position(|it| it.frozen && it.balance > 0) {
            Some(wallet) => Step::Seize {
                chain,
                wallet,
                to,
                amount: near(random, here.wallets[wallet].balance),
            },
            None if rarely => Step::Seize { chain, wallet, to, amount: near(random, balance) },
            None => {
                let is_worth_seizing = here.layout.seizable && balance > 0;
                Step::Freeze { chain, wallet, frozen: roll == 30 || is_worth_seizing }
            }
        },
        34..38 => {
            let (step, chain, by) = SignedStep::for_wallet(random, model, roll - 34, chain);
            Step::Signed { step, chain, by }
        }

        38..46 => Step::Mint { wallet, color, reserve, amount: random.random_range(0..250) },
        46..51 => {
            let amount = near(random, model.chains[0].wallets[wallet].balance);
            Step::Redeem { wallet, reserve, amount }
        }
        51..56 => {
            let due = if rarely { 0 } else { books.shortfall };
            Step::Fund { reserve, amount: due + random.random_range(0..100) }
        }
        56 => Step::Revalue { reserve: random.random_range(0..RESERVES) },
        57 => Step::Donate { reserve, units: random.random_range(0..300) },
        58 => Step::Confiscate { units: near(random, books.reserves[FUND].units) },
        59..61 => match books.reserves.iter().position(|it| it.frozen) {
            Some(reserve) => Step::FreezeReserve { reserve, frozen: false },
            None => rarely.then_some(Step::FreezeReserve { reserve, frozen: true })?,
        },
        61..95 => {
            let (step, chain, by) = SignedStep::for_role(random, model, roll - 61, chain);
            Step::Signed { step, chain, by }
        }

        95..108 => {
            Step::Send { chain, wallet, to_chain: far, to, amount: near(random, balance), memo }
        }
        108..112 => {
            Step::Sync { chain, to_chain: far, list: list(random, &here.delta, here.theta) }
        }
        112..122 => {
            let surplus = (0..COLORS).filter(|&color| here.delta[color] > 0).choose(random);
            let color = surplus.unwrap_or(color);
            let list = list(random, &here.delta, here.remintable(color).max(1));
            Step::Remint { chain, color, list, by_keeper: random.random() }
        }
        122 => Step::Settle { color },
        123..131 => Step::Deliver { packet: flying(random, &|_| true)? },
        131 => Step::Deliver { packet: packet(random, &|it| !it.is_false && !it.is_erased())? },
        132..141 => {
            let Packet { from, to, .. } = model.packets[flying(random, &|_| true)?];
            Step::PostBatch { place, packets: batch(random, model, from, to)? }
        }
        141..143 | 229..232 => {
            let capacities = [250, 15, 8].map(|most| PERIOD_SECONDS * random.random_range(0..most));
            Step::Configure { chain, far, retired: rarely, capacities }
        }
        143..150 => {
            let listed = here.batches[place].as_ref().and_then(|it| it.packets.choose(random));
            let other = packet(random, &|it| it.to == chain && it.stage == Stage::InFlight);
            Step::DeliverFromBatch { place, packet: listed.copied().filter(|_| !rarely).or(other)? }
        }
        150..154 => {
            let batch = here.batches[place].as_ref();
            let is_wanted = batch.is_some_and(|it| {
                it.epoch == here.epoch && it.packets.iter().any(|&it| model.is_number_free(it))
            });
            (rarely || !is_wanted).then_some(Step::CloseBatch { chain, place })?
        }
        154..157 => Step::Trim { chain, far },
        157 => Step::GrowRing { chain, far, places: here.routes[far].ring.places() + wallet },
        158 => {
            let count = *[1, 3, 3, 6, 16, 17].choose(random).unwrap();
            Step::Rotate {
                chain,
                first: to,
                count,
                threshold: near(random, count.into()).try_into().unwrap(),
            }
        }
        159..164 => Step::Release { packet: packet(random, &|it| it.stage == Stage::Held)? },
        164..167 if model.trust != Trust::Kept => {
            let is_held = |it: &Packet| it.stage == Stage::Held;
            let is_ready = |it: &Packet| is_held(it) && model.chains[it.to].routes[it.from].paused;
            let packet = packet(random, &is_ready).or_else(|| packet(random, &is_held))?;
            let (chain, far) = (model.packets[packet].to, model.packets[packet].from);
            if rarely || model.chains[chain].routes[far].paused {
                Step::Void { packet }
            } else {
                Step::PauseRoute { chain, far, paused: true }
            }
        }
        164..170 => {
            let is_due =
                |it: &Packet| it.in_outbox && matches!(it.stage, Stage::Held | Stage::Done);
            let Packet { from, to, .. } = model.packets[packet(random, &is_due)?];
            Step::Reclaim {
                packets: some(random, model.lane(from, to).filter(|(_, it)| is_due(it)))?,
            }
        }
        170..174 if !rarely => model.next_resumption()?,
        170..174 => Step::PauseRoute { chain, far, paused: true },
        174..179 => Step::NextSlot,
        179..185 => Step::NextSecond,

        185..188 => {
            Step::Fund { reserve: DOLLAR, amount: books.shortfall + random.random_range(0..500) }
        }
        188..193 => Step::Report { colors: colors(random, COLORS) },
        193..199 => {
            let far = if rarely || chain == 0 { far } else { 0 };
            Step::SendReport { chain, far, colors: colors(random, COLORS) }
        }
        199..205 if model.trust == Trust::QuorumLies => {
            let victim = flying(random, &|it| rarely || it.to == 0)?;
            Step::ForgeReport { victim, report: lie(random, model, model.packets[victim].from) }
        }
        199..209 => {
            Step::Deliver { packet: flying(random, &|it| matches!(it.cargo, Cargo::Report(_)))? }
        }
        // Most claims would otherwise be refused for the state of the reserves.
        209..213 if !rarely && next_towards_claims(model).is_some() => next_towards_claims(model)?,
        209..222 => {
            let (step, chain, by) = SignedStep::for_yield(random, model, roll - 209, chain);
            Step::Signed { step, chain, by }
        }

        222..227 => Step::Pause { chain, paused: rarely && !here.paused },
        227..229 => Step::PauseColor { color, paused: rarely },
        232 => Step::Convert { chain, far },

        233..238 => {
            let victim = packet(random, &|it| it.stage == Stage::InFlight)?;
            let amount = random.random_range(1..150);
            Step::Forge { victim, to, color, amount, surplus: random.random_range(0..=amount) }
        }
        238..246 => Step::Redirect {
            victim: flying(random, &|it| matches!(it.cargo, Cargo::Tokens { .. }))?,
            to,
        },
        246..249 => Step::Erase { packet: flying(random, &|_| true)? },
        249..256 => {
            let is_evidence = |it: &Packet| it.in_outbox && matches!(it.stage, Stage::Blocked(_));
            Step::Erase { packet: packet(random, &is_evidence)? }
        }
        // The thief hurries the ring on, so that it forgets what was erased.
        256..262 => {
            let erased = &model.packets[packet(random, &|it| it.is_erased() && model.shows(it))?];
            Step::Send { chain: erased.from, wallet, to_chain: erased.to, to, amount: 1, memo }
        }
        // Something is signed for a chain just before it restores a packet.
        262..266 => {
            let source = model.packets[packet(random, &Packet::is_erased)?].from;
            let from = model.packets[flying(random, &|it| it.to == source)?].from;
            Step::PostBatch { place, packets: batch(random, model, from, source)? }
        }
        266..272 => model.next_resumption()?,
        _ => model.next_repair(rarely)?,
    })
}

/// Some packets that the lane's quorum would sign. A stolen one adds those that it has forged, to
/// land them again if their numbers are reopened.
fn batch(random: &mut impl Rng, model: &Model, from: usize, to: usize) -> Option<Vec<usize>> {
    let is_blocking = |index| model.lane(from, to).any(|(_, it)| it.stage == Stage::Blocked(index));
    let lane = model.lane(from, to);
    some(random, lane.filter(|&(index, it)| it.is_flying() || it.is_false && is_blocking(index)))
}

/// The indexes of most of `packets`, if there are any.
fn some<'a>(
    random: &mut impl Rng,
    packets: impl Iterator<Item = (usize, &'a Packet)>,
) -> Option<Vec<usize>> {
    let chosen = packets.map(|(index, _)| index).filter(|_| random.random_bool(0.8));
    Some(Vec::from_iter(chosen)).filter(|chosen| !chosen.is_empty())
}

/// The next step that lifts what stops every claim.
fn next_towards_claims(model: &Model) -> Option<Step> {
    let (books, by) = (&model.books, model.administration.roles[0][ADMIN].holder);
    let signed = |step| Step::Signed { step, chain: 0, by };
    let repair = books.reserves.iter().enumerate().find_map(|(reserve, it)| match it {
        it if it.frozen => Some(Step::FreezeReserve { reserve, frozen: false }),
        it if it.written_down_bps > 0 => Some(signed(SignedStep::WriteDown { reserve, bps: 0 })),
        it if it.has_jumped() => Some(signed(SignedStep::AcceptPrice { cents: it.quoted })),
        it => (!it.is_whole()).then_some(Step::Revalue { reserve }),
    });
    let funding = Step::Fund { reserve: DOLLAR, amount: books.shortfall };
    let resumption = Step::Pause { chain: 0, paused: false };
    repair
        .or((books.shortfall > 0).then_some(funding))
        .or(model.chains[0].paused.then_some(resumption))
}

/// Often the most that could work, or a unit too large.
pub fn near(random: &mut impl Rng, most: i64) -> i64 {
    match random.random_range(0..10) {
        0 => most + 1,
        1..4 => most,
        _ => random.random_range(0..=most),
    }
}

/// Some colors below `end`. Now and then there are none, or one is repeated or is `redeemed`.
fn colors(random: &mut impl Rng, end: usize) -> Vec<usize> {
    let mut colors: Vec<_> = (1..end).collect();
    colors.shuffle(random);
    colors.truncate(random.random_range(1..=end).min(READINGS));
    match random.random_range(0..20) {
        0 => colors.clear(),
        1 => colors[0] = 0,
        2 => colors.push(colors[0]),
        _ => {}
    }
    colors
}

/// A false report from `chain`, of any time, whose meters are huge, fallen or nearly true. One color
/// that it may list was never registered.
fn lie(random: &mut impl Rng, model: &Model, chain: usize) -> Report {
    let now = model.payouts.sheet.now.time;
    // The furthest that is taken blocks its entries for the rest of the history.
    let time = match random.random_range(0..12) {
        0 => *[i64::MIN, i64::MAX].choose(random).unwrap(),
        1 => now + MAX_LEAD_SECONDS,
        2..4 => now + MAX_LEAD_SECONDS + 1,
        4..7 => now + random.random_range(-3..3),
        _ => now,
    };
    let listed = colors(random, COLORS + 1);
    let reading = |color: usize| {
        let truth = model.chains[chain].meters.get(color).map_or(0, |it| it.reading());
        let truth = u128::from(truth.unsigned_abs());
        let meters = [0, truth / 2, truth + 1_000, truth + 50_000, 1 << 64, 1 << 100, u128::MAX];
        let opening = match random.random_range(0..5) {
            0..2 => Opening::Tokens(*[1, u64::MAX].choose(random).unwrap()),
            2 => Opening::EmptyUntil(*[i64::MIN, time, i64::MAX].choose(random).unwrap()),
            _ => Opening::EmptyUntil(now - random.random_range(0..4)),
        };
        Reading { color, meter: *meters.choose(random).unwrap(), opening }
    };
    Report { time, readings: listed.into_iter().map(reading).collect() }
}

fn list(random: &mut impl Rng, delta: &[i64; COLORS], mut budget: i64) -> List {
    let mut colors: Vec<_> = (1..COLORS).filter(|&color| delta[color] < 0).collect();
    colors.shuffle(random);
    let mut list = List::new();
    for color in colors {
        if budget > 0 {
            list.push((color, near(random, budget.min(-delta[color]))));
            budget -= list.last().unwrap().1;
        }
    }
    list
}
