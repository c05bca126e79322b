//! Earnings against exact rational arithmetic, to the bound that docs/design/economics.md states.

use colortrace_core::ColorId;
use colortrace_tests::{Network, Setup, PRIMARY};
use num_bigint::BigInt;
use num_rational::BigRational;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{pass, remint_up_to, shown};

const PERIOD: u32 = 1_000;
const COLORS: [ColorId; 3] = [ColorId(1), ColorId(2), ColorId(3)];
const HOLDERS: [&str; 3] = ["ann", "ben", "cho"];

fn exact(number: impl Into<BigInt>) -> BigRational {
    BigRational::from_integer(number.into())
}

/// The chain, beside what it should have paid. Each holder is pinned to the color of its index.
struct Books {
    net: Network,
    held: [u64; 3],
    /// The largest supply or sum of mints so far.
    largest: u64,
    earned: [BigRational; 3],
    /// Each funding's amount, and its seconds left.
    fundings: Vec<(u64, u64)>,
    accruals: u64,
}

impl Books {
    fn new() -> Self {
        let mut setup = Setup { chains: 1, ..Setup::default() };
        setup.vault.stream_seconds = PERIOD;
        let net = Network::with(setup);
        for (holder, color) in HOLDERS.into_iter().zip(COLORS) {
            net[PRIMARY].pin(holder, color).ok();
        }
        let earned = [0, 0, 0].map(exact);
        Self { net, held: [0; 3], largest: 0, earned, fundings: Vec::new(), accruals: 0 }
    }

    fn mint(&mut self, color: usize, amount: u64) {
        self.net[PRIMARY].mint(HOLDERS[color], COLORS[color], amount).ok();
        self.held[color] += amount;
        self.largest = self.largest.max(self.net[PRIMARY].vault().ledger.total_mint);
    }

    fn redeem(&mut self, color: usize) {
        self.net[PRIMARY].redeem(HOLDERS[color], std::mem::take(&mut self.held[color])).ok();
    }

    fn transfer(&mut self, from: usize, to: usize, amount: u64) {
        self.net[PRIMARY].transfer(HOLDERS[from], HOLDERS[to], amount).ok();
        (self.held[from], self.held[to]) = (self.held[from] - amount, self.held[to] + amount);
    }

    fn remint(&self, color: usize) {
        let others = [1, 2].map(|step| (COLORS[(color + step) % 3], self.largest));
        if let Err(refusal) =
            remint_up_to(&self.net[PRIMARY], "keeper", COLORS[color], &others).run()
        {
            assert_eq!(refusal.name, "NothingToRemint");
        }
    }

    fn fund(&mut self, amount: u64) {
        self.net[PRIMARY].fund(amount).ok();
        self.fundings.push((amount, PERIOD.into()));
    }

    /// It reports afterwards, so that no report covers two circulations at two rates.
    fn wait(&mut self, seconds: u32) {
        pass(&self.net, seconds.into());
        self.net.report_meters();
        // One to the end of a funding, and one from there.
        self.accruals += 2;
        let supply: u64 = self.held.iter().sum();
        for (amount, left) in self.fundings.iter_mut().filter(|_| supply > 0) {
            let streamed = (*left).min(seconds.into());
            *left -= streamed;
            for (earned, held) in self.earned.iter_mut().zip(self.held) {
                *earned += exact(*amount) * exact(streamed) * exact(held)
                    / (exact(PERIOD) * exact(supply));
            }
        }
        self.fundings.retain(|&(_, left)| left > 0);
    }

    /// No figure is above its color's exact share, or below it by `roundings` times the bound.
    fn check(&self, figures: [u64; 3], roundings: u64) {
        let per_accrual = exact(self.largest) + exact(PERIOD);
        let bound = exact(1) + exact(self.accruals + 1) * per_accrual / exact(1u128 << 64);
        for (figure, due) in figures.map(exact).iter().zip(&self.earned) {
            assert!(figure <= due && due - figure < exact(roundings) * &bound, "{figure} of {due}");
        }
    }

    /// Every holder and every minter really gets paid. The cover that pays a color may have been
    /// rounded down for each of the three.
    fn pay_everyone(mut self) {
        self.check(self.net.pay_out(), 3);
        for color in 0..3 {
            if self.held[color] > 0 {
                self.redeem(color);
            }
        }
        assert_eq!(self.net.audit().supply, 0);
    }
}

fn random_history(seed: u64, largest_supply: u64) {
    let (mut books, mut random) = (Books::new(), ChaCha8Rng::seed_from_u64(seed));
    books.mint(0, largest_supply);
    for _ in 0..120 {
        let color = random.random_range(0..3);
        let (held, room) = (books.held[color], largest_supply - books.held.iter().sum::<u64>());
        match random.random_range(0..13) {
            0 | 1 if room > 0 => books.mint(color, random.random_range(1..=room)),
            2 if held > 0 => books.redeem(color),
            3 | 4 if held > 0 => {
                books.transfer(color, (color + 1) % 3, random.random_range(1..=held))
            }
            5 | 6 if books.fundings.len() < 16 => {
                let digits = random.random_range(1..16);
                books.fund(random.random_range(1..10u64.pow(digits)));
            }
            7 => books.remint(color),
            8 => books.check(books.net.pay_out(), 3),
            9 => books.wait(random.random_range(0..2 * PERIOD)),
            _ => books.wait(random.random_range(0..50)),
        }
        books.check(shown(&books.net), 1);
    }
    assert!(books.earned.iter().any(|earned| *earned > exact(1)), "the history paid nothing");
    books.pay_everyone();
}

#[test]
fn with_a_supply_of_one_unit_or_none() {
    random_history(1, 1);
}

#[test]
fn with_ordinary_supplies() {
    random_history(2, 1_000);
    random_history(3, 10u64.pow(15));
}

#[test]
fn with_a_supply_of_ten_to_the_eighteenth() {
    random_history(4, 10u64.pow(18));
}

#[test]
fn at_a_billion_tokens_a_report_every_second_costs_nobody_a_base_unit() {
    let paid = |reports: u32| {
        let mut books = Books::new();
        books.mint(0, 333_333_333_333_333);
        books.mint(1, 666_666_666_666_667);
        books.fund(999_999_937);
        (0..reports).for_each(|_| books.wait(300 / reports));
        let paid: [u64; 3] = books.net.pay_out();
        books.pay_everyone();
        paid
    };
    assert_eq!(paid(300), paid(1));
}
