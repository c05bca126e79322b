//! Earnings against exact rational arithmetic, to the bound that docs/design/economics.md states.

use colortrace_core::ColorId;
use colortrace_tests::{minter, Network, Setup, PRIMARY};
use num_bigint::BigInt;
use num_rational::BigRational;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const PERIOD: u32 = 1_000;
const COLORS: [ColorId; 3] = [ColorId(1), ColorId(2), ColorId(3)];
const HOLDERS: [&str; 3] = ["ann", "ben", "cho"];

fn exact(number: impl Into<BigInt>) -> BigRational {
    BigRational::from_integer(number.into())
}

/// The chain, beside what it should have paid. Each holder is pinned to the color of its index.
struct Books {
    net: Network,
    mints: [u64; 3],
    largest_mints: [u64; 3],
    earned: [BigRational; 3],
    /// Each funding's amount, and its seconds left.
    fundings: Vec<(u64, u64)>,
    changes: u64,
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
        Self { net, mints: [0; 3], largest_mints: [0; 3], earned, fundings: Vec::new(), changes: 0 }
    }

    fn set_mint(&mut self, color: usize, mint: u64) {
        self.mints[color] = mint;
        self.largest_mints[color] = self.largest_mints[color].max(mint);
        self.changes += 1;
    }

    fn mint(&mut self, color: usize, amount: u64) {
        self.net[PRIMARY].mint(HOLDERS[color], COLORS[color], amount).ok();
        self.set_mint(color, self.mints[color] + amount);
    }

    fn redeem(&mut self, color: usize, amount: u64) {
        self.net[PRIMARY].redeem(HOLDERS[color], amount).ok();
        self.set_mint(color, self.mints[color] - amount);
    }

    fn remint(&mut self, from: usize, to: usize, amount: u64) {
        self.net[PRIMARY].transfer(HOLDERS[from], HOLDERS[to], amount).ok();
        self.net.advance_slots(1);
        self.net[PRIMARY].remint("keeper", COLORS[to], &[(COLORS[from], amount)]).ok();
        self.set_mint(from, self.mints[from] - amount);
        self.set_mint(to, self.mints[to] + amount);
    }

    fn fund(&mut self, amount: u64) {
        self.net[PRIMARY].fund(amount).ok();
        self.fundings.push((amount, PERIOD.into()));
        self.changes += 1;
    }

    fn wait(&mut self, seconds: u32) {
        self.net.advance_seconds(seconds.into());
        let supply: u64 = self.mints.iter().sum();
        for (amount, left) in self.fundings.iter_mut().filter(|_| supply > 0) {
            let streamed = (*left).min(seconds.into());
            *left -= streamed;
            for (earned, mint) in self.earned.iter_mut().zip(self.mints) {
                *earned += exact(*amount) * exact(streamed) * exact(mint)
                    / (exact(PERIOD) * exact(supply));
            }
        }
        self.fundings.retain(|&(_, left)| left > 0);
    }

    /// Claims, and checks that the minter now holds all that the color has earned.
    fn claim(&self, color: usize) {
        let (chain, color) = (&self.net[PRIMARY], COLORS[color]);
        if let Err(refusal) = chain.claim_yield(color).run() {
            assert_eq!(refusal.name, "NothingToClaim");
        }
        assert_eq!(self.net.usdc.balance(minter(color)), chain.earned(color));
    }

    fn check(&self) {
        let chain = &self.net[PRIMARY];
        let mut owed: u64 = self.mints.iter().sum();
        for (index, color) in COLORS.into_iter().enumerate() {
            let (paid, due) = (exact(chain.earned(color)), &self.earned[index]);
            let per_change = exact(self.largest_mints[index]) + exact(PERIOD);
            let bound = exact(1) + exact(self.changes + 1) * per_change / exact(1u128 << 64);
            assert!(paid <= *due && due - &paid < bound, "color {color} earned {paid} of {due}");
            owed += chain.earned(color) - self.net.usdc.balance(minter(color));
        }
        assert!(self.net.usdc.balance_at(chain.at.reserve(self.net.usdc.mint)) >= owed);
    }

    /// Every holder and every minter really gets paid.
    fn pay_everyone(mut self) {
        self.check();
        for color in 0..3 {
            self.claim(color);
            if self.mints[color] > 0 {
                self.redeem(color, self.mints[color]);
            }
        }
        self.check();
        assert_eq!(self.net.audit().supply, 0);
    }
}

fn random_history(seed: u64, largest_supply: u64) {
    let (mut books, mut random) = (Books::new(), ChaCha8Rng::seed_from_u64(seed));
    books.mint(0, largest_supply);
    for _ in 0..120 {
        let color = random.random_range(0..3);
        let (mint, room) = (books.mints[color], largest_supply - books.mints.iter().sum::<u64>());
        match random.random_range(0..12) {
            0 | 1 if room > 0 => books.mint(color, random.random_range(1..=room)),
            2 if mint > 0 => books.redeem(color, mint),
            3 | 4 if mint > 0 => {
                books.remint(color, (color + 1) % 3, random.random_range(1..=mint))
            }
            5 | 6 if books.fundings.len() < 16 => {
                let digits = random.random_range(1..16);
                books.fund(random.random_range(1..10u64.pow(digits)));
            }
            7 | 8 => books.claim(color),
            9 => books.wait(random.random_range(0..2 * PERIOD)),
            _ => books.wait(random.random_range(0..50)),
        }
        books.check();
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
fn a_claim_every_second_costs_nobody_anything() {
    let earnings = |claims: bool| {
        let mut books = Books::new();
        books.mint(0, 333_333_333_333_333_333);
        books.mint(1, 666_666_666_666_666_667);
        books.fund(999_999_937);
        for _ in 0..300 {
            books.wait(1);
            if claims {
                books.claim(0);
            }
        }
        let earned = COLORS.map(|color| books.net[PRIMARY].earned(color));
        books.pay_everyone();
        earned
    };
    assert_eq!(earnings(true), earnings(false));
}
