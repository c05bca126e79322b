//! A lying quorum, the admin's repairs, and the bound that docs/design/threat-model.md puts on the harm.

use std::collections::BTreeMap;

use colortrace_client::token::state::Theta;
use colortrace_core::{Limit, Wide};
use colortrace_tests::{Network, Now, PRIMARY};

use crate::driver::{chain_id, Driver};
use crate::lanes::lanes;
use crate::limits::PERIOD_SECONDS;
use crate::payouts::need_listable;
use crate::plain::{need, Cargo, Model, Packet, Stage, READINGS};
use crate::step::Step;

impl Model {
    pub fn apply_lie_or_repair(&mut self, step: &Step) -> Option<()> {
        match *step {
            Step::Forge { victim, to, color, amount, surplus } => {
                self.forge(victim, Cargo::Tokens { to, color, amount, surplus, unpaid: 0 })?;
            }
            Step::ForgeReport { victim, ref report } => {
                let colors: Vec<usize> = report.readings.iter().map(|it| it.color).collect();
                need(self.packets[victim].to == 0).and(need_listable(&colors, READINGS))?;
                self.forge(victim, Cargo::Report(report.clone()))?;
            }
            Step::Redirect { victim, to: thief } => {
                let mut cargo = self.packets[victim].cargo.clone();
                let Cargo::Tokens { to, .. } = &mut cargo else { return None };
                *to = thief;
                self.forge(victim, cargo)?;
            }
            Step::Erase { packet } => self.reclaim(packet)?,
            Step::ReopenNumber { packet } => {
                let Packet { stage: Stage::Blocked(by), from, to, .. } = self.packets[packet]
                else {
                    return None;
                };
                need(self.chains[to].routes[from].paused && self.packets[by].stage != Stage::Held)?;
                self.packets[packet].stage = Stage::InFlight;
                self.chains[to].epoch += 1;
            }
            Step::Restore { packet } => {
                let Packet { in_outbox, from, to, .. } = &mut self.packets[packet];
                let source = &mut self.chains[*from];
                need(source.routes[*to].paused && !std::mem::replace(in_outbox, true))?;
                source.routes[*to].ring.take_place();
                source.epoch += 1;
            }
            _ => unreachable!("{step:?}"),
        }
        Some(())
    }

    fn forge(&mut self, victim: usize, cargo: Cargo) -> Option<bool> {
        let (index, true_one) = (self.packets.len(), self.packets[victim].clone());
        need(cargo != true_one.cargo)?;
        let memo = if matches!(cargo, Cargo::Tokens { .. }) { true_one.memo } else { "" };
        self.packets.push(Packet { cargo, memo, is_false: true, in_outbox: false, ..true_one });
        self.packets[victim].stage = Stage::Blocked(index);
        self.land(index)
    }

    /// The next step of the runbook for the oldest harmed packet. Those that are only erased come
    /// first, since the audit needs them to check the rest. A `hasty` admin skips to the last step.
    pub fn next_repair(&self, hasty: bool) -> Option<Step> {
        let erased =
            self.packets.iter().position(|it| it.stage == Stage::InFlight && it.is_erased());
        let blocked = || self.packets.iter().position(|it| matches!(it.stage, Stage::Blocked(_)));
        let packet = erased.or_else(blocked)?;
        let Packet { stage, from, to, .. } = self.packets[packet];
        let (chain, far, repair) = match stage {
            Stage::Blocked(by) if self.packets[by].stage == Stage::Held && !hasty => {
                (to, from, Step::Void { packet: by })
            }
            Stage::Blocked(_) => (to, from, Step::ReopenNumber { packet }),
            _ => (from, to, Step::Restore { packet }),
        };
        let is_ready = hasty || self.chains[chain].routes[far].paused;
        Some(if is_ready { repair } else { Step::PauseRoute { chain, far, paused: true } })
    }

    /// The next step that lifts a chain's or a route's pause.
    pub fn next_resumption(&self) -> Option<Step> {
        self.chains.iter().enumerate().find_map(|(chain, here)| {
            let far = here.routes.iter().position(|route| route.paused);
            let route = far.map(|far| Step::PauseRoute { chain, far, paused: false });
            route.or(here.paused.then_some(Step::Pause { chain, paused: false }))
        })
    }

    /// The next step that brings the network to where every true packet has landed.
    pub fn next_towards_rest(&self) -> Option<Step> {
        let flying = self.packets.iter().position(|packet| packet.stage == Stage::InFlight);
        let delivery = flying.map(|packet| Step::Deliver { packet });
        self.next_repair(false).or_else(|| self.next_resumption()).or(delivery)
    }
}

/// Tokens without collateral are at most what false packets had admitted, and each route admits at
/// most its bucket, its refill, and what was sent the other way. It is read from the accounts alone.
#[derive(Default)]
pub struct Bound {
    /// By destination and source: the limit, the tokens received and sent, and what may yet be.
    routes: BTreeMap<(usize, usize), (Limit, u128, u128, u128)>,
    admitted_falsely: i128,
}

impl Bound {
    pub fn check(&mut self, Driver { net, .. }: &Driver, step: &Step, model: &Model) {
        let is_false = match *step {
            Step::Forge { .. } | Step::Redirect { .. } => true,
            Step::Release { packet } => model.packets[packet].is_false,
            _ => false,
        };
        for (chain, far) in lanes() {
            let route = net.chains[chain].route(chain_id(far));
            let [received, sent] = [route.received.tokens, route.sent.tokens].map(Wide::get);
            let (limit, full) = (route.inbound.limit, route.inbound.limit.capacity.into());
            let (was, had_received, had_sent, mut room) =
                self.routes.get(&(chain, far)).copied().unwrap_or((limit, 0, 0, full));
            let admitted = received.saturating_sub(had_received);
            if was != limit || limit.is_unlimited() {
                room = full;
            } else if let Step::NextSecond = step {
                room += full / u128::from(PERIOD_SECONDS.unsigned_abs());
            }
            room = full.min(room + sent - had_sent);
            assert!(admitted <= room, "{step:?} admitted {admitted}, with room for {room}");
            self.routes.insert((chain, far), (limit, received, sent, room - admitted));
            if is_false {
                self.admitted_falsely += i128::try_from(admitted).unwrap();
            }
        }
    }

    pub fn check_backing(&self, net: &Network) {
        let on_chain = |chain: &colortrace_tests::Chain| {
            let theta: Theta = chain.client.read(chain.at.theta()).now();
            i128::from(chain.client.state(0).now().supply + theta.unpaid)
        };
        let tokens: i128 = net.chains.iter().map(on_chain).sum();
        let unbacked = tokens - net[PRIMARY].vault().ledger.supply().unwrap().get();
        assert!(unbacked <= self.admitted_falsely, "{unbacked} > {}", self.admitted_falsely);
    }
}
