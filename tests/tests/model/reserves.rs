//! Random steps with every kind of price, against floats that share no code with core.

use std::collections::BTreeMap;

use colortrace_client::Pubkey;
use colortrace_tests::*;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const RATE: f64 = 0.05;
const YEAR: f64 = 365.24 * 86_400.0;
const KINDS: [&str; 9] =
    ["mint", "redeem", "claim", "claim issuer", "fund", "sweep", "exchange", "reprice", "wait"];

struct Market {
    net: Network,
    /// At par, posted, scaled and interest-bearing.
    tokens: [Token; 4],
    prices: [f64; 4],
    has_fallen: bool,
}

impl Market {
    fn new() -> Self {
        let net = Network::with(Setup { chains: 1, colors: 2, ..Setup::default() });
        let (bank, chain) = (&net.bank, &net[PRIMARY]);
        chain
            .configure_vault(|it| {
                (it.redeem_fee_bps, it.issuer_share_bps, it.stream_seconds) = (10, 1_000, 86_400)
            })
            .ok();
        let tokens = [
            net.usdc.clone(),
            Token::plain(bank, "posted", 9),
            Token::scaled(bank, "scaled", 6, 1.5),
            Token::interest_bearing(bank, "bill", 8, 500),
        ];
        for (token, terms) in tokens[1..].iter().zip([POSTED, BY_MINT, BY_MINT]) {
            chain.add_collateral(token, u64::MAX, terms).ok();
        }
        chain.post_price(&tokens[1], price("10.5")).ok();
        for token in &tokens {
            for color in [BLUE, RED] {
                token.give(minter(color), 0);
            }
            for owner in ["ann", "admin", "funder"] {
                token.give(owner, 1_000_000 * 10u64.pow(token.decimals.into()));
            }
        }
        Self { tokens, prices: [1.0, 10.5, 1.5, 1.0], has_fallen: false, net }
    }

    /// In our base units, at the true prices.
    fn worth(&self, account: impl Fn(&Token) -> Pubkey) -> f64 {
        let each = |(token, price): (&Token, f64)| {
            token.balance_at(account(token)) as f64
                * price
                * 10f64.powi(6 - i32::from(token.decimals))
        };
        self.tokens.iter().zip(self.prices).map(each).sum()
    }

    fn reserves(&self) -> f64 {
        self.worth(|token| self.net[PRIMARY].at.reserve(token.mint))
    }

    fn supply(&self) -> f64 {
        self.net[PRIMARY].balance("ann") as f64
    }

    fn owed(&self) -> f64 {
        let vault = self.net[PRIMARY].vault();
        let paid = vault.yield_claimed + vault.payouts.collected;
        self.supply() + (vault.ledger.stream.funded - paid + vault.issuer_owed) as f64
    }

    /// Whether the step was accepted.
    fn step(&mut self, kind: &str, random: &mut impl Rng, may_fall: bool) -> bool {
        let (chain, payer) = (&self.net[PRIMARY], key("payer"));
        let (index, color) = (random.random_range(0..4), [BLUE, RED][random.random_range(0..2)]);
        let (token, other) =
            (&self.tokens[index], &self.tokens[(index + random.random_range(1..4)) % 4]);
        let amount =
            1 + random.random_range(0..10u64.pow(9)) / 10u64.pow(random.random_range(0..9));
        let tx = match kind {
            "mint" => chain.mint_against(token, "ann", color, amount),
            "redeem" if chain.balance("ann") > 0 => chain.redeem_for(token, "ann", amount),
            "claim" => {
                let all = self.tokens.each_ref().map(|it| chain.collateral(it));
                let (minter, at) = (minter(color), chain.at);
                chain.tx([
                    at.report(payer, &chain.deployment(), &[BLUE, RED]),
                    at.claim_yield(minter, color, &all[index], token.account(minter), &all),
                ])
            }
            "claim issuer" => chain.tx(chain
                .client
                .claim_issuer(payer, key("admin"), token.mint, key("treasury"))
                .now()),
            "fund" => {
                let funding =
                    chain.at.fund(token.spender("funder"), &chain.collateral(token), amount / 20);
                let others = self.tokens.iter().map(|it| chain.at.revalue(&chain.collateral(it)));
                chain.tx(others.chain([funding]))
            }
            "sweep" => chain.sweep("keeper", token),
            "exchange" => chain.exchange(token, other, amount),
            "reprice" => {
                let (index, falls) =
                    (random.random_range(1..3), may_fall && random.random_bool(0.2));
                // One in ten is a jump, up or down.
                let largest = if random.random_bool(0.1) { 0.05 } else { 0.002 };
                let size = random.random_range(0.0..largest);
                self.prices[index] =
                    (self.prices[index] * if falls { 1.0 - size } else { 1.0 + size } * 1e6).ceil()
                        / 1e6;
                self.has_fallen |= falls;
                match index {
                    1 => {
                        chain.post_price(&self.tokens[1], price(&format!("{:.6}", self.prices[1])))
                    }
                    _ => chain.rescale(&self.tokens[2], self.prices[2], 0),
                }
            }
            "wait" => {
                let seconds = random.random_range(1..100_000);
                self.net.advance_seconds(seconds);
                self.prices[3] *= (RATE * seconds as f64 / YEAR).exp();
                return true;
            }
            _ => return false,
        };
        tx.run().is_ok()
    }
}

#[test]
fn the_reserves_cover_all_that_is_owed_unless_a_price_fell_and_no_step_takes_value_out() {
    let (mut accepted, mut uncovered) = (BTreeMap::<&str, u32>::new(), 0);
    for seed in 0..4 {
        let (mut random, mut market) = (ChaCha8Rng::seed_from_u64(seed), Market::new());
        for index in 0..400 {
            let kind = KINDS[random.random_range(0..KINDS.len())];
            let place = format!("seed {seed}, step {index}, {kind}");
            let (reserves, owed) = (market.reserves(), market.owed());
            let is_accepted = market.step(kind, &mut random, seed % 2 == 1);
            *accepted.entry(kind).or_default() += u32::from(is_accepted);
            let (before, after) = (reserves - owed, market.reserves() - market.owed());

            // The floats are good to a small part of a base unit.
            assert!(after > -0.1 || market.has_fallen, "{place}: short by {after}");
            assert!(
                after > before - 0.1 || ["sweep", "reprice"].contains(&kind),
                "{place}: {before} to {after}"
            );
            let pays_yield = is_accepted && kind.starts_with("claim");
            assert!(after > -0.1 || !pays_yield, "{place}: paid while short by {after}");
            uncovered += u32::from(after < -1.0);
            if index % 10 == 0 {
                let holds = market.net.report().holds();
                assert!(if holds { after > -0.1 } else { market.has_fallen }, "{place}: {after}");
            }
        }
    }
    assert!(
        uncovered > 0 && KINDS.iter().all(|kind| accepted[kind] > 10),
        "{uncovered}, {accepted:?}"
    );
}
