//! Takes the model's steps on the bytecode.

use std::array::from_fn;
use std::fmt::Debug;

use colortrace_client::token::state::Layout;
use colortrace_client::Pubkey;
use colortrace_core::packet::{Body, Packet, Receipt, TransferBody};
use colortrace_core::{ChainId, ColorId, Limit, WireAddress};
use colortrace_tests::{attester, key, Chain, Network, Setup, Tx, PRIMARY};

use crate::administration::PEOPLE;
use crate::limits::{MINT_CAPACITY, PERIOD_SECONDS, REDEEM_CAPACITY};
use crate::plain::{FEE_BPS, REMINT_FEE_MINIMUM, WALLETS};
use crate::step::{List, Step};

pub struct Driver {
    pub net: Network,
    pub people: [Pubkey; PEOPLE.len()],
    owners: [Pubkey; WALLETS],
    /// In the order sent, as in the model.
    pub packets: Vec<Packet>,
}

pub fn to<T: TryInto<U, Error: Debug>, U>(number: T) -> U {
    number.try_into().unwrap()
}

pub fn chain_id(index: usize) -> ChainId {
    ChainId(to(index + 1))
}

pub fn color_id(index: usize) -> ColorId {
    ColorId(to(index))
}

fn limit(capacity: i64) -> Limit {
    Limit { capacity: to(capacity), period_seconds: to(PERIOD_SECONDS) }
}

fn entries(list: &List) -> Vec<(ColorId, u64)> {
    list.iter().map(|&(color, amount)| (color_id(color), to(amount))).collect()
}

impl Driver {
    pub fn new(layouts: [Layout; 3]) -> Self {
        // Such a ring is often full, so both kinds of outbox are used.
        let mut setup = Setup { ring_places: 12, layouts, ..Setup::default() };
        // Fundings then end at the next second, and never fill the stream.
        setup.vault.stream_seconds = 1;
        (setup.vault.redeem_fee_bps, setup.settings.remint_fee_bps) = (FEE_BPS, FEE_BPS.into());
        setup.settings.remint_fee_minimum = to(REMINT_FEE_MINIMUM);
        [setup.vault.mint_limit, setup.vault.redeem_limit] =
            [MINT_CAPACITY, REDEEM_CAPACITY].map(limit);
        let (net, people) = (Network::with(setup), PEOPLE.map(key));
        let owners = from_fn(|wallet| people[wallet]);
        net.bank.airdrop("treasury", 1_000_000_000);
        net.usdc.give("treasury", 0);
        net.usdc.give("anyone", 1_000_000_000);
        for (chain, owner) in net.chains.iter().flat_map(|chain| owners.map(|owner| (chain, owner)))
        {
            chain.open(owner).ok();
        }
        Self { net, people, owners, packets: Vec::new() }
    }

    /// The name of the error, if the step is refused.
    pub fn run(&mut self, step: &Step) -> Result<(), String> {
        if let Some(tx) = self.transaction(step) {
            self.packets.extend(tx.run().map_err(|refusal| refusal.name)?.packets);
        }
        self.packets.extend(self.forgery(step));
        Ok(())
    }

    fn forgery(&self, step: &Step) -> Option<Packet> {
        let Step::Forge { victim, to: wallet, color, amount, surplus } = *step else { return None };
        let (recipient, color) = (WireAddress(self.owners[wallet].to_bytes()), color_id(color));
        let transfer = TransferBody { recipient, color, amount: to(amount), surplus: to(surplus) };
        Some(Packet { body: Body::Transfer(transfer), ..self.packets[victim].clone() })
    }

    fn transaction(&self, step: &Step) -> Option<Tx> {
        let Self { net, owners, packets, .. } = self;
        // The harness signs with each role's first holder.
        let roles = |chain: &Chain| chain.deployment().roles;
        let as_admin = |chain: &Chain, tx: Tx| tx.swap("admin", roles(chain).admin.holder);
        let (on, primary) = (|chain: usize| &net.chains[chain], &net[PRIMARY]);
        Some(match *step {
            Step::Mint { wallet, color, amount } => {
                primary.mint(owners[wallet], color_id(color), to(amount))
            }
            Step::Redeem { wallet, amount } => primary.redeem(owners[wallet], to(amount)),
            Step::Transfer { chain, wallet, to: recipient, amount } => {
                on(chain).transfer(owners[wallet], owners[recipient], to(amount))
            }
            Step::StockTransfer { chain, wallet, to: recipient, amount } => {
                on(chain).stock_transfer(owners[wallet], owners[recipient], to(amount))
            }
            Step::Untag { chain, wallet } => {
                let tag = on(chain).wallet(owners[wallet]).tag.unwrap();
                on(chain).tx([on(chain).at.close_tag(owners[wallet], &tag)])
            }
            Step::Burn { chain, wallet, amount } => on(chain).burn(owners[wallet], to(amount)),
            Step::Pin { chain, wallet, color } => on(chain).pin(owners[wallet], color_id(color)),
            Step::Unpin { chain, wallet } => on(chain).unpin(owners[wallet]),
            Step::Send { chain, wallet, to_chain, to: recipient, amount } => {
                on(chain).send(owners[wallet], chain_id(to_chain), owners[recipient], to(amount))
            }
            Step::Sync { chain, to_chain, ref list } => {
                on(chain).sync("anyone", chain_id(to_chain), &entries(list))
            }
            Step::Remint { chain, color, ref list, by_keeper } => on(chain).remint(
                if by_keeper { "keeper" } else { "anyone" },
                color_id(color),
                &entries(list),
            ),
            Step::Settle { color } => primary.settle(color_id(color)),
            Step::Deliver { packet } => net.deliver(&packets[packet]),
            Step::Release { packet } => net.release(&packets[packet]),
            Step::Void { packet } => {
                as_admin(&net[packets[packet].path.destination_chain], net.void(&packets[packet]))
            }
            Step::Forge { .. } => net.deliver(&self.forgery(step)?),
            Step::ReopenNumber { packet } => {
                as_admin(&net[packets[packet].path.destination_chain], net.reopen(&packets[packet]))
            }
            Step::Restore { packet } => {
                as_admin(&net[packets[packet].path.source_chain], net.restore(&packets[packet]))
            }
            Step::Reclaim { packet } | Step::Erase { packet } => {
                let Packet { path, sequence, .. } = packets[packet];
                net.reclaim(&Receipt::new(path, sequence, sequence + 1), &packets[packet..=packet])
            }
            Step::Pause { chain, paused } => as_admin(on(chain), on(chain).set_paused(paused)),
            Step::PauseRoute { chain, far, paused } => {
                as_admin(on(chain), on(chain).set_route_paused(chain_id(far), paused))
            }
            Step::PauseColor { color, paused } => primary.tx([primary.at.set_color_paused(
                roles(primary).admin.holder,
                color_id(color),
                paused,
            )]),
            Step::Freeze { chain, wallet, frozen } => on(chain)
                .set_frozen(owners[wallet], frozen)
                .swap("compliance", roles(on(chain)).compliance.holder),
            Step::Configure { chain, far, retired, capacities } => {
                let tx = on(chain).configure_route(chain_id(far), |route| {
                    route.retired = retired;
                    [route.outbound, route.inbound, route.attribution] = capacities.map(limit);
                });
                as_admin(on(chain), tx)
            }
            Step::Rotate { chain, first, threshold } => {
                let attesters = (first..first + 6).map(attester).collect();
                on(chain).tx([on(chain).at.set_attesters(
                    roles(on(chain)).admin.holder,
                    attesters,
                    threshold,
                )])
            }
            Step::Fund { amount } => primary.fund(to(amount)),
            Step::Signed { step, chain, by } => self.signed(step, chain, by),
            Step::NextSlot => {
                net.advance_slots(1);
                return None;
            }
            Step::NextSecond => {
                net.advance_seconds(1);
                return None;
            }
        })
    }
}
