//! Every interleaving of the rules on 3 chains with 3 colors, for the stateright model checker.
//!
//! There is no limit on the length of a history. Three things keep the states few, and none
//! hides a state of the deltas, the packets or the vault:
//!
//! - A slot ends after each step. The timelock can only refuse more.
//! - A pin is lifted at once. A credit to a pinned wallet equals a credit and then a pin.
//! - A chain's wallets, and the packets, are kept sorted. A packet may pay any wallet.

use std::hash::{Hash, Hasher};

use colortrace_core::coloring::Wallet;
use colortrace_core::packet::Body;
use colortrace_core::synchronization::Fill;
use colortrace_core::{ColorId, ColorLedger, Deficit, Delta};
use stateright::{Checker, Model, Property};

use super::invariants;
use super::keeper::Keeper;
use super::network::{Network, Step, PRIMARY};

const CHAINS: usize = 3;
const COLORS: u32 = 3;

#[derive(Clone, Copy, Debug)]
pub struct Bound {
    /// The most tokens ever minted. Each chain has as many wallets.
    pub tokens: u8,
    /// The most packets on their way at once.
    pub packets: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    network: Network,
    minted: u64,
    step_was_bounded: bool,
    packet_was_refused: bool,
}

// Most of a network's bytes are histories and yield, which are always blank here.
impl Hash for State {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let Network { chains, vault, packets, collateral, .. } = &self.network;
        for chain in chains {
            (chain.theta, &chain.wallets).hash(hasher);
            chain.colors.values().for_each(|color| (color.delta, color.circulation).hash(hasher));
        }
        vault.colors.values().for_each(|color| (color.mint, color.pool).hash(hasher));
        (vault.ledger.total_mint, vault.ledger.pool_sum, vault.ledger.pool_redeemed).hash(hasher);
        (packets, collateral, self.minted).hash(hasher);
        (self.step_was_bounded, self.packet_was_refused).hash(hasher);
    }
}

fn colors() -> impl Iterator<Item = ColorId> + Clone {
    (1..=COLORS).map(ColorId)
}

fn other_chains(chain: usize) -> impl Iterator<Item = usize> {
    (0..CHAINS).filter(move |&other| other != chain)
}

impl Bound {
    /// Panics with a shortest history if a property fails. Returns the number of distinct states.
    pub fn check(self) -> usize {
        let checker = self.checker().spawn_bfs().join();
        checker.assert_properties();
        checker.unique_state_count()
    }

    fn wallet_steps(network: &Network, chain: usize, steps: &mut Vec<Step>) {
        let wallets = &network.chains[chain].wallets;
        for (wallet, &(_, balance)) in wallets.iter().enumerate().filter(|(_, w)| w.1 > 0) {
            steps.extend(colors().map(|color| Step::Pin { chain, wallet, color }));
            for amount in 1..=balance {
                steps.extend((0..wallets.len()).map(|to| Step::Transfer {
                    chain,
                    wallet,
                    to,
                    amount,
                }));
                steps.extend(other_chains(chain).map(|to_chain| Step::Send {
                    chain,
                    wallet,
                    to_chain,
                    amount,
                }));
                steps.extend((chain == PRIMARY).then_some(Step::Redeem { wallet, amount }));
            }
        }
    }

    /// Amounts go one past each deficit and ignore θ and the surplus, so the rules must refuse.
    fn list_steps(network: &Network, chain: usize, steps: &mut Vec<Step>) {
        let ledgers = &network.chains[chain].colors;
        let mut lists: Vec<Vec<Deficit>> = vec![Vec::new()];
        for color in colors().filter(|color| ledgers[color].delta < Delta::ZERO) {
            for list in lists.clone() {
                for (amount, at) in (1..=ledgers[&color].delta.deficit() + 1)
                    .flat_map(|amount| (0..=list.len()).map(move |at| (amount, at)))
                {
                    let mut longer = list.clone();
                    longer.insert(at, Deficit { color, amount });
                    lists.push(longer);
                }
            }
        }
        for list in &lists[1..] {
            for to_chain in other_chains(chain) {
                steps.push(Step::Sync { chain, to_chain, deficits: list.clone() });
            }
            for (&color, _) in ledgers.iter().filter(|(_, ledger)| ledger.delta > Delta::ZERO) {
                steps.push(Step::Remint {
                    chain,
                    color,
                    fill: Fill::Exact,
                    deficits: list.clone(),
                });
            }
        }
    }
}

fn normalize(network: &mut Network) {
    for chain in &mut network.chains {
        for ledger in chain.colors.values_mut() {
            let ColorLedger { delta, circulation, .. } = *ledger;
            *ledger = ColorLedger { delta, circulation, ..Default::default() };
        }
        for (tag, balance) in &mut chain.wallets {
            let color = if *balance > 0 { tag.color } else { ColorId::REDEEMED };
            *tag = Wallet { color, ..Default::default() };
        }
        chain.wallets.sort_by_key(|(tag, balance)| (tag.color, *balance));
    }
    network.packets.sort();
}

/// The keeper starts while packets are still on their way, and has only routes through the primary.
fn converges(state: &State) -> bool {
    let mut network = state.network.clone();
    Keeper::new(CHAINS).through_primary().run(&mut network);
    invariants::at_rest(&network)
}

impl Model for Bound {
    type State = State;
    type Action = Step;

    fn init_states(&self) -> Vec<State> {
        let network = Network::new(CHAINS, COLORS, self.tokens.into());
        vec![State { network, minted: 0, step_was_bounded: true, packet_was_refused: false }]
    }

    fn actions(&self, State { network, minted, .. }: &State, steps: &mut Vec<Step>) {
        let wallets = 0..usize::from(self.tokens);
        for amount in 1..=u64::from(self.tokens) - minted {
            for color in colors() {
                steps.extend(wallets.clone().map(|wallet| Step::Mint { wallet, color, amount }));
            }
        }
        for chain in 0..CHAINS {
            Self::wallet_steps(network, chain, steps);
            Self::list_steps(network, chain, steps);
        }
        for (packet, (_, body)) in network.packets.iter().enumerate() {
            let recipients = if matches!(body, Body::Transfer(_)) { wallets.clone() } else { 0..1 };
            steps.extend(recipients.map(|wallet| Step::Deliver { packet, wallet }));
        }
        steps.extend(colors().map(|color| Step::Settle { color }));
    }

    fn next_state(&self, state: &State, step: Step) -> Option<State> {
        let mut next = state.clone();
        if next.network.apply(&step).is_err() {
            let is_delivery = matches!(step, Step::Deliver { .. });
            return is_delivery.then(|| State { packet_was_refused: true, ..state.clone() });
        }
        if let Step::Mint { amount, .. } = step {
            next.minted += amount;
        }
        next.step_was_bounded = invariants::step_is_bounded(&state.network, &step, &next.network);
        normalize(&mut next.network);
        Some(next)
    }

    fn within_boundary(&self, state: &State) -> bool {
        state.network.packets.len() <= self.packets
    }

    fn properties(&self) -> Vec<Property<Self>> {
        let mut properties = vec![
            Property::always("delta-zero", |_, state: &State| {
                invariants::delta_zero(&state.network)
            }),
            Property::always("supply", |_, state: &State| invariants::supply(&state.network)),
            Property::always("finality", |_, state: &State| !state.packet_was_refused),
            Property::always("mint-holding", |_, state: &State| {
                state.step_was_bounded && invariants::mint_holding(&state.network)
            }),
            Property::always("convergence", |_, state| converges(state)),
            // These show that the bound is wide enough to reach the hard cases.
            Property::sometimes("a surplus was redeemed", |_, state: &State| {
                state.network.vault.ledger.pool_redeemed < Delta::ZERO
            }),
            Property::sometimes("a sync is on its way", |_, state: &State| {
                state.network.packets.iter().any(|(_, body)| matches!(body, Body::Sync(_)))
            }),
        ];
        // It takes one remint overtaking another.
        if self.packets > 1 {
            properties.push(Property::sometimes(
                "a debit waits in the pool",
                |_, state: &State| {
                    state.network.vault.colors.values().any(|color| color.pool < Delta::ZERO)
                },
            ));
        }
        properties
    }
}
