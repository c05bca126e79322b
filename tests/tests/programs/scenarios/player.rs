//! Plays a scenario, and audits the network after every step.

use std::collections::{BTreeMap, BTreeSet};

use bytemuck::Zeroable;
use colortrace_client::token::state::Route;
use colortrace_core::packet::Packet;
use colortrace_core::{ChainId, ColorId};
use colortrace_tests::{deficits, key, Chain, Network, Now, Setup, Tx, PRIMARY};

use super::format::{self, Amounts, Deficits, Op, Scenario, Step};

pub struct Player<'a> {
    scenario: &'a Scenario,
    net: Network,
    /// Base units in one of the scenario's.
    unit: u64,
    wallets: BTreeSet<(ChainId, &'a str)>,
    packets: BTreeMap<&'a str, Packet>,
    fundings: u64,
}

impl<'a> Player<'a> {
    pub fn play(scenario: &'a Scenario, setup: Setup, unit: u64) {
        let chains = scenario.chains.len().try_into().unwrap();
        let colors = scenario.colors.len().try_into().unwrap();
        let net = Network::with(Setup { chains, colors, ..setup });
        net.usdc.give("keeper", 1_000 * unit);
        let (wallets, packets) = Default::default();
        let mut player = Self { scenario, net, unit, wallets, packets, fundings: 0 };
        for (number, step) in (1..).zip(&scenario.steps) {
            let place = format!("step {number}: {step:?}");
            if let Some(tx) = player.prepare(step, &place) {
                player.submit(step, &tx, &place);
            }
            assert_eq!(player.net.report().violations, [], "{place}");
        }
    }

    /// The step's transaction. A step that has none is done here.
    fn prepare(&mut self, step: &'a Step, place: &str) -> Option<Tx> {
        let (primary, payer, unit) = (self.net[PRIMARY].clone(), key("payer"), self.unit);
        Some(match &step.op {
            Op::Mint { wallet, color, amount } => {
                primary.mint(self.open(&primary, wallet), self.color(color), amount * unit)
            }
            Op::Redeem { wallet, amount } => {
                primary.redeem(self.open(&primary, wallet), amount * unit)
            }
            Op::Transfer { chain, wallet, to, amount } => {
                let chain = self.chain(chain);
                chain.transfer(self.open(&chain, wallet), self.open(&chain, to), amount * unit)
            }
            Op::Pin { chain, wallet, color } => {
                let chain = self.chain(chain);
                chain.pin(self.open(&chain, wallet), self.color(color))
            }
            Op::Unpin { chain, wallet } => {
                let chain = self.chain(chain);
                chain.unpin(self.open(&chain, wallet))
            }
            Op::Send { chain, wallet, to_chain, to, amount } => {
                let (chain, destination) = (self.chain(chain), self.chain(to_chain).id);
                let from = chain.wallet(self.open(&chain, wallet));
                // The delivery opens the recipient.
                self.wallets.insert((destination, to));
                let (route, amount) = (route(&chain, destination), amount * unit);
                let send =
                    chain.at.send_transfer(payer, key(wallet), &from, &route, key(to), amount);
                chain.tx([send])
            }
            Op::Sync { chain, to_chain, deficits: list } => {
                self.wait_out_timelock();
                let (chain, list) = (self.chain(chain), deficits(&self.list(list)));
                let route = route(&chain, self.chain(to_chain).id);
                let sync = chain.at.send_sync(payer, key("keeper"), &route, list);
                chain.tx([chain.client.with_ledger(sync).now()])
            }
            Op::Remint { chain, color, deficits } => {
                self.wait_out_timelock();
                self.chain(chain).remint("keeper", self.color(color), &self.list(deficits))
            }
            Op::Deliver => self.net.deliver(&self.packets[step.packet.as_deref().unwrap()]),
            Op::Settle { color } => primary.settle(self.color(color)),
            Op::Converge => {
                self.net.converge();
                return None;
            }
            Op::Fund { amount } => {
                primary.fund(amount * unit).ok();
                self.net.advance_seconds(self.net.setup.vault.stream_seconds.into());
                self.fundings += 1;
                return None;
            }
            Op::Expect { vault, chains } => {
                self.expect_vault(vault, place);
                for (name, expected) in chains {
                    self.expect_chain(&self.chain(name), expected, place);
                }
                return None;
            }
        })
    }

    fn submit(&mut self, step: &'a Step, tx: &Tx, place: &str) {
        if step.refused {
            let refusal = tx.refused_somehow();
            assert!(step.op.refusals().contains(&refusal.name.as_str()), "{place}: {refusal}");
            return;
        }
        for packet in tx.run().unwrap_or_else(|refusal| panic!("{place}: {refusal}")).packets {
            match &step.packet {
                Some(name) => drop(self.packets.insert(name, packet)),
                None => drop(self.net.deliver(&packet).ok()),
            }
        }
    }

    fn expect_vault(&self, expected: &format::Vault, place: &str) {
        let primary = &self.net[PRIMARY];
        let mint = |color| match color {
            ColorId::REDEEMED => 0,
            _ => primary.attribution(color).mint.into(),
        };
        let pool = |color| match color {
            ColorId::REDEEMED => primary.vault().ledger.pool_redeemed.get(),
            _ => primary.attribution(color).pool.get(),
        };
        self.expect_amounts(mint, &expected.mint, place);
        self.expect_amounts(pool, &expected.pool, place);
        let Some(earned) = &expected.earned else { return };
        for name in &self.scenario.colors {
            let exact = earned.get(name).map_or(0, |amount| amount * self.unit);
            let found = primary.earned(self.color(name));
            assert!(found <= exact && exact - found <= self.fundings, "{name}: {found}, {place}");
        }
    }

    fn expect_chain(&self, chain: &Chain, expected: &format::Chain, place: &str) {
        assert_eq!(chain.theta(), self.scaled(expected.theta), "{place}");
        self.expect_amounts(|color| chain.delta(color), &expected.delta, place);
        let Some(wallets) = &expected.wallets else { return };
        let found: BTreeMap<_, _> = (self.wallets.iter().filter(|(id, _)| *id == chain.id))
            .map(|&(_, name)| (name, chain.holding(name)))
            .filter(|(_, (_, balance))| *balance > 0)
            .collect();
        let expected = wallets.iter().map(|(name, (color, amount))| {
            (name.as_str(), (self.color(color), amount * self.unit))
        });
        assert_eq!(found, expected.collect(), "{place}");
    }

    fn expect_amounts(&self, read: impl Fn(ColorId) -> i128, expected: &Amounts, place: &str) {
        let colors = self.net.colors().chain([ColorId::REDEEMED]);
        let found: BTreeMap<_, _> =
            colors.map(|color| (color, read(color))).filter(|(_, amount)| *amount != 0).collect();
        let expected =
            expected.iter().map(|(name, &amount)| (self.color(name), self.scaled(amount)));
        assert_eq!(found, expected.collect(), "{place}");
    }

    fn scaled(&self, amount: i64) -> i128 {
        i128::from(amount) * i128::from(self.unit)
    }

    fn wait_out_timelock(&self) {
        self.net.advance_slots(2 * self.net.setup.settings.timelock_slots);
    }

    fn open(&mut self, chain: &Chain, wallet: &'a str) -> &'a str {
        self.wallets.insert((chain.id, wallet));
        if !chain.wallet(wallet).is_open() {
            chain.open(wallet).ok();
        }
        wallet
    }

    fn chain(&self, name: &str) -> Chain {
        self.net.chains[self.scenario.chains.iter().position(|chain| chain == name).unwrap()]
            .clone()
    }

    fn color(&self, name: &str) -> ColorId {
        let names = ["redeemed"].into_iter().chain(self.scenario.colors.iter().map(String::as_str));
        ColorId(names.zip(0..).find(|(color, _)| *color == name).unwrap().1)
    }

    fn list(&self, deficits: &Deficits) -> Vec<(ColorId, u64)> {
        deficits.iter().map(|(color, amount)| (self.color(color), amount * self.unit)).collect()
    }
}

/// A chain has no route to itself. One is made up, so that the program is the one to refuse.
fn route(chain: &Chain, to: ChainId) -> Route {
    if to == chain.id {
        Route { chain: to, ..Route::zeroed() }
    } else {
        chain.route(to)
    }
}
