//! The simulator's runs, played again on the bytecode. Each minter must be paid what the simulator
//! said, to the base unit.

use colortrace_client::token::instructions::{RemintArgs, SyncArgs};
use colortrace_core::packet::Packet;
use colortrace_core::synchronization::Caller;
use colortrace_core::{defaults, ChainId, Limit};
use colortrace_economics::{
    play, search, seconds_at, strategies, PacketId, Schedule, Step, Strategy, Trial,
    ATTACKER_COLORS, DAY, FIRST_SLOT,
};
use colortrace_tests::{key, minter, Bank, Network, Now, Setup, Tx, PRIMARY};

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
        // A first report is priced from its color's registration, so that is when the simulator's was.
        let bank = Bank::start();
        go_to(&bank, FIRST_SLOT);
        let net = Network::on(bank, "network", setup);
        net.usdc.give("treasury", 0);
        net.usdc.give("stranger", 1_000_000 * TOKEN);
        Self { net, sent: Vec::new() }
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
            Step::Report { chain, caller, colors } => {
                net[id(chain)].report(signer(caller), &colors)
            }
            Step::Claim { color } => net[PRIMARY].claim_yield(color),
            Step::Fund { amount } => net[PRIMARY].fund(amount),
            Step::Deliver(id) => net.deliver(self.packet(id)),
            Step::Release(id) => net.release(self.packet(id)),
            Step::LimitRoutes => {
                let limits = (defaults::ROUTE_LIMIT, defaults::ROUTE_LIMIT);
                let routes = net.chains.iter().flat_map(|chain| {
                    let others = net.chains.iter().filter(|far| far.id != chain.id);
                    others.map(|far| {
                        chain.configure_route(far.id, |it| (it.inbound, it.outbound) = limits)
                    })
                });
                routes.reduce(Tx::then).unwrap()
            }
            Step::LimitVault => {
                let limit = defaults::VAULT_LIMIT;
                net[PRIMARY].configure_vault(|it| (it.mint_limit, it.redeem_limit) = (limit, limit))
            }
        }
    }
}

fn go_to(bank: &Bank, slot: u64) {
    let clock = bank.clock();
    bank.advance(slot - clock.slot, seconds_at(slot) - clock.unix_timestamp);
}

fn id(chain: usize) -> ChainId {
    ChainId(u16::try_from(chain + 1).unwrap())
}

/// Returns what the attacker's minters were paid, and what was set aside on their mints.
fn replay(strategy: &Strategy, mut trial: Trial) -> (u64, u64) {
    trial.keeps_trace = true;
    let mut outcome = play(strategy, trial).unwrap();
    assert!(outcome.holds(), "{strategy:?}: {}", outcome.strain());
    while outcome.world.trace.as_ref().unwrap().len() > MAX_STEPS {
        trial.slots = trial.slots * 3 / 4;
        outcome = play(strategy, trial).unwrap();
    }
    let (trace, world) = (outcome.world.trace.take().unwrap(), outcome.world);
    let mut replay = Replay::new();
    for (slot, step) in trace {
        go_to(&replay.net.bank, slot);
        let sent = replay.transaction(step.clone()).run();
        replay.sent.extend(sent.unwrap_or_else(|why| panic!("{step:?}: {why}")).packets);
    }
    let (net, paid) = (&replay.net, |color| replay.net.usdc.balance(minter(color)));
    for color in world.colors() {
        assert_eq!(paid(color), world.paid(color), "color {color}, {strategy:?}");
        assert_eq!(net[PRIMARY].payee(color).dues, world.vault().payees[&color].dues);
    }
    assert!(world.colors().into_iter().any(|color| paid(color) > 0), "nothing streamed");
    net.audit();
    let set_aside = ATTACKER_COLORS.map(|color| net[PRIMARY].set_aside(color));
    (ATTACKER_COLORS.map(paid).iter().sum(), set_aside.iter().sum())
}

#[test]
fn the_best_strategy_of_each_family_is_paid_no_more_than_the_property_allows() {
    let trial = Trial::new(DAY / 2).on(Schedule::Large);
    let best = search(&strategies::all(), trial, 40, 1).unwrap();
    assert!(best.len() >= 6, "{best:?}");
    for strategy in best.values() {
        replay(strategy, trial);
    }
}

/// The strategy wins its race with the keeper, so five times what it is paid is set aside for it.
#[track_caller]
fn wins_only_a_mint(strategy: &Strategy) {
    let (paid, set_aside) = replay(strategy, Trial::new(DAY / 4));
    assert!(set_aside > 5 * paid, "{paid} paid of {set_aside}");
}

#[test]
fn a_loan_around_each_remint_is_not_paid() {
    wins_only_a_mint(&strategies::loan_around_remints());
}

#[test]
fn a_loan_around_each_sync_is_not_paid() {
    wins_only_a_mint(&strategies::loan_around_syncs());
}

#[test]
fn a_parked_deficit_is_not_paid() {
    wins_only_a_mint(&strategies::parked_deficit());
}

#[test]
fn swinging_two_colors_is_paid_once() {
    replay(&strategies::swung_colors(), Trial::new(DAY / 4));
}

#[test]
fn loans_on_the_clocks_ticks_are_paid_for_their_slots() {
    replay(&strategies::loans_on_ticks(), Trial::new(DAY / 4));
}
