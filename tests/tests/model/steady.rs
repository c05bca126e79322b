//! At a steady rate, a round of reports and two of claims pay each color its share of the tokens
//! that were not in packets. The share is summed from the wallets, second by second.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::administration::{ADMIN, PEOPLE};
use crate::collateral::{DOLLAR, SAVINGS, WHOLE};
use crate::draw::Focus;
use crate::driver::WEALTH;
use crate::history::History;
use crate::manner::Manner;
use crate::plain::{CHAINS, COLORS, WALLETS};
use crate::signed_step::SignedStep::{self, *};
use crate::solvency::Solvency;
use crate::step::Step;
use crate::{setting, LAYOUTS, STEPS};

const RUN: u64 = 200;
/// There is a run for so many steps of the histories.
const STEPS_PER_RUN: u64 = 3_000;
/// The funding outlasts the run.
const STREAM_SECONDS: u32 = 256;
const FUNDING: i64 = 1 << 20;
/// Each wallet mints this much.
const STAKE: i64 = 200;
/// The issuer's share of each color. Only the first has its own.
const SHARES_BPS: [u16; COLORS] = [0, 2_500, 1_000, 1_000];

struct Run {
    history: History,
    solvency: Solvency,
    seed: u64,
    /// What each color's wallets have held.
    token_seconds: [i64; COLORS],
}

impl Run {
    /// The name of the error, if it is refused.
    fn take(&mut self, step: Step) -> Result<(), String> {
        if let Step::NextSecond = step {
            let wallets = self.history.reader.wallets();
            wallets.iter().flatten().for_each(|it| self.token_seconds[it.color] += it.balance);
            self.token_seconds[COLORS - 1] += SAVINGS;
        }
        let place = format!("seed {}, {step:?}", self.seed);
        let taken = self.history.take(&step, Manner::default());
        self.history.compare(&taken, &place);
        self.solvency.check(&self.history.reader, &step, &place);
        taken.result
    }

    fn administer(&mut self, chain: usize, step: SignedStep) {
        let by = self.history.model.administration.roles[chain][ADMIN].holder;
        self.take(Step::Signed { step, chain, by }).unwrap();
    }

    fn start(seed: u64, span_seconds: i64) -> Self {
        let history = History::new(LAYOUTS[usize::try_from(seed).unwrap() % LAYOUTS.len()]);
        let solvency = Solvency::new(&history.reader);
        let mut run = Self { history, solvency, seed, token_seconds: [0; COLORS] };
        (0..CHAINS).for_each(|chain| run.administer(chain, SetSpan { seconds: span_seconds }));
        run.administer(0, SetStream { seconds: STREAM_SECONDS });
        run.administer(0, SetDefaultShare { bps: SHARES_BPS[2] });
        run.administer(0, SetOwnShare { color: 1, bps: Some(SHARES_BPS[1]) });
        for wallet in 0..WALLETS {
            let color = wallet % (COLORS - 1) + 1;
            run.take(Step::Mint { wallet, color, reserve: DOLLAR, amount: STAKE }).unwrap();
        }
        run.take(Step::Fund { reserve: DOLLAR, amount: FUNDING }).unwrap();
        run
    }

    /// One round of reports, and two of claims.
    fn finish(&mut self) {
        let colors: Vec<usize> = (1..COLORS).collect();
        for chain in 1..CHAINS {
            self.take(Step::SendReport { chain, far: 0, colors: colors.clone() }).unwrap();
            self.take(Step::Deliver { packet: self.history.model.packets.len() - 1 }).unwrap();
        }
        self.take(Step::Report { colors: colors.clone() }).unwrap();
        for color in colors.repeat(2) {
            let by = self.history.model.administration.minters[color].holder;
            let step = Step::Signed { step: ClaimYield { color, reserve: DOLLAR }, chain: 0, by };
            let refusal = self.take(step).err();
            assert!(refusal.as_deref().is_none_or(|it| it == "NothingToClaim"), "{refusal:?}");
        }
    }
}

/// The next step that leaves the rate alone, and every token in a wallet or a packet.
fn draw(random: &mut impl Rng, history: &History) -> Step {
    loop {
        let chain = random.random_range(0..CHAINS);
        let focus = [Focus::Wallets { chain }, Focus::Packets, Focus::Packets, Focus::Yield];
        match focus[random.random_range(0..focus.len())].step(random, &history.model) {
            // With a slot to each second, spans are exact but for their rounding.
            Step::NextSlot | Step::NextSecond if random.random() => return Step::NextSecond,
            step @ (Step::Transfer { .. }
            | Step::StockTransfer { .. }
            | Step::Pin { .. }
            | Step::Unpin { .. }
            | Step::Send { .. }
            | Step::Sync { .. }
            | Step::Remint { .. }
            | Step::Deliver { .. }
            | Step::Report { .. }
            | Step::SendReport { .. }
            | Step::Signed { step: ClaimYield { reserve: DOLLAR, .. }, .. }) => return step,
            _ => {}
        }
    }
}

#[test]
fn at_a_steady_rate_each_color_is_paid_its_share() {
    let (first, runs) = (
        setting("COLORTRACE_MODEL_SEED", 0),
        setting("COLORTRACE_MODEL_STEPS", STEPS) / STEPS_PER_RUN,
    );
    for seed in first..first + runs.max(1) {
        let span_seconds = [1, 7][usize::from(seed % 2 == 1)];
        let (mut random, mut run) =
            (ChaCha8Rng::seed_from_u64(seed), Run::start(seed, span_seconds));
        let (start, supply) = (run.history.reader.sheet().now.time, run.history.model.supply());
        for _ in 0..RUN {
            run.take(draw(&mut random, &run.history)).ok();
        }
        run.finish();

        let History { driver, reader, model } = &run.history;
        let (sheet, rate) = (reader.sheet(), (FUNDING / i64::from(STREAM_SECONDS)) as f64);
        let (per_token_second, seconds) = (rate / supply as f64, sheet.now.time - start);
        // A span's mean is rounded down to a whole token, on each chain.
        let lost = if span_seconds > 1 { CHAINS as f64 * seconds as f64 } else { 0.0 };
        let allowed = -1e-6..lost * per_token_second + COLORS as f64;
        for color in 1..COLORS {
            let fair = run.token_seconds[color] as f64 * per_token_second;
            let share = fair * f64::from(SHARES_BPS[color]) / WHOLE as f64;
            let minter = PEOPLE[model.administration.minters[color].holder];
            let paid = driver.net.usdc.balance(minter) - WEALTH;
            let short = [fair - share - paid as f64, share - sheet.dues[color].collected as f64];
            assert!(paid > 0, "seed {seed}: color {color} was paid nothing");
            assert!(
                short.iter().all(|it| allowed.contains(it)),
                "seed {seed}: of color {color}'s {fair}, its minter and the issuer lack {short:?}"
            );
        }
    }
}
