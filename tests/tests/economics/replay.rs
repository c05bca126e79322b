//! The simulator's runs, played again on the bytecode. Each minter must be paid what the simulator
//! said, to the base unit.

use colortrace_client::token::instructions::{RemintArgs, SyncArgs};
use colortrace_core::packet::Packet;
use colortrace_core::synchronization::Caller;
use colortrace_core::{defaults, ChainId, Limit};
use colortrace_economics::{
    play, search, seconds_at, strategies, Outcome, PacketId, Step, Strategy, Trial, ALLOWED_RATIO,
    ATTACKER_COLORS, CONSTANT, DAY,
};
use colortrace_tests::{key, minter, Network, Now, Setup, Tx, PRIMARY};

use crate::TOKEN;

/// A longer run is cut short, since the bank takes some milliseconds for each transaction.
const MAX_STEPS: usize = 700;

struct Replay {
    net: Network,
    sent: Vec<Packet>,
}

impl Replay {
    fn new() -> Self {
        let mut setup = Setup { colors: 5, ..Setup::production() };
        for route in [&mut setup.routes_to_primary, &mut setup.other_routes] {
            (route.inbound, route.outbound) = (Limit::UNLIMITED, Limit::UNLIMITED);
        }
        (setup.vault.mint_limit, setup.vault.redeem_limit) = (Limit::UNLIMITED, Limit::UNLIMITED);
        let net = Network::with(setup);
        net.usdc.give("treasury", 0);
        net.usdc.give("stranger", 1_000_000 * TOKEN);
        Self { net, sent: Vec::new() }
    }

    fn go_to(&self, slot: u64) {
        let clock = self.net.bank.clock();
        self.net.bank.advance(slot - clock.slot, seconds_at(slot) - clock.unix_timestamp);
    }

    fn packet(&self, PacketId { source, destination, number }: PacketId) -> &Packet {
        let ends = |it: &&Packet| {
            (it.path.source_chain, it.path.destination_chain) == (id(source), id(destination))
        };
        self.sent.iter().filter(ends).nth(number.try_into().unwrap()).unwrap()
    }

    fn transaction(&self, step: Step) -> Tx {
        let (net, person) = (&self.net, |owner: usize| key(&format!("owner-{owner}")));
        let signer = |caller| key(if caller == Caller::Keeper { "keeper" } else { "stranger" });
        match step {
            Step::Mint { owner, color, amount } => net[PRIMARY].mint(person(owner), color, amount),
            Step::Redeem { owner, amount } => net[PRIMARY].redeem(person(owner), amount),
            Step::Transfer { chain, from, to, amount } => {
                net[id(chain)].transfer(person(from), person(to), amount)
            }
            Step::Pin { chain, owner, color } => net[id(chain)].pin(person(owner), color),
            Step::Send { chain, from, to_chain, to, amount } => {
                net[id(chain)].send(person(from), id(to_chain), person(to), amount)
            }
            Step::Sync { chain, to_chain, caller, deficits } => {
                let (chain, args) = (&net[id(chain)], SyncArgs { deficits, allow_partial: true });
                chain.tx(chain.client.sync(key("payer"), signer(caller), id(to_chain), args).now())
            }
            Step::Remint { chain, color, caller, deficits } => {
                let args = RemintArgs { color, deficits, allow_partial: true, max_fee: u64::MAX };
                net[id(chain)].remint_with(signer(caller), args)
            }
            Step::Settle { color } => net[PRIMARY].settle(color),
            Step::Fund { amount } => net[PRIMARY].fund(amount),
            Step::Deliver(id) => net.deliver(self.packet(id)),
            Step::Release(id) => net.release(self.packet(id)),
            Step::LimitTokens => {
                for (chain, far) in
                    net.chains.iter().flat_map(|a| net.chains.iter().map(move |b| (a, b.id)))
                {
                    if chain.id != far {
                        let limit = defaults::ROUTE_LIMIT;
                        chain
                            .configure_route(far, |it| (it.inbound, it.outbound) = (limit, limit))
                            .ok();
                    }
                }
                let limit = defaults::VAULT_LIMIT;
                net[PRIMARY].configure_vault(|it| (it.mint_limit, it.redeem_limit) = (limit, limit))
            }
        }
    }
}

fn id(chain: usize) -> ChainId {
    ChainId(u16::try_from(chain + 1).unwrap())
}

/// Returns what the attacker's minters were paid, in tokens, and the simulator's account of it.
fn replay(strategy: &Strategy, slots: u64) -> (f64, Outcome) {
    let run = |slots| play(strategy, Trial { keeps_trace: true, ..Trial::new(slots) }).unwrap();
    let mut outcome = run(slots);
    let trace = outcome.world.trace.as_ref().unwrap();
    if let Some((too_late, _)) = trace.get(MAX_STEPS) {
        outcome = run(slots - (outcome.world.slot() - too_late));
    }
    let mut replay = Replay::new();
    for (slot, step) in outcome.world.trace.take().unwrap() {
        replay.go_to(slot);
        let sent = replay.transaction(step.clone()).run();
        replay.sent.extend(sent.unwrap_or_else(|why| panic!("{step:?}: {why}")).packets);
    }
    replay.go_to(outcome.world.slot());
    let net = &replay.net;
    for color in outcome.world.colors() {
        let earned = outcome.world.earned(color).unwrap();
        if earned > 0 {
            net[PRIMARY].claim_yield(color).ok();
        }
        assert_eq!(net.usdc.balance(minter(color)), earned, "color {color}, {strategy:?}");
    }
    net.audit();
    let paid: u64 = ATTACKER_COLORS.map(|color| net.usdc.balance(minter(color))).iter().sum();
    (paid as f64 / TOKEN as f64, outcome)
}

#[test]
fn the_best_strategy_of_each_family_is_paid_no_more_than_the_property_allows() {
    let best = search(&strategies::all(), Trial::new(DAY / 2), 60, 1).unwrap();
    assert!(best.len() >= 4, "{best:?}");
    for strategy in best.values() {
        let (paid, Outcome { fees, fair_share, .. }) = replay(strategy, DAY / 2);
        assert!(paid - fees <= ALLOWED_RATIO * fair_share + CONSTANT, "{paid} for {strategy:?}");
    }
}

#[test]
fn brief_loans_do_not_pay() {
    let (paid, outcome) = replay(&strategies::brief_loans(), DAY);
    assert!(paid < 1.1 * outcome.fair_share, "{paid}");
}

#[test]
fn a_parked_deficit_does_not_earn() {
    let (paid, _) = replay(&strategies::parked_deficit(), DAY / 4);
    assert!(paid < 2.0, "{paid}");
}
