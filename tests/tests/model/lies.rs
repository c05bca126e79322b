//! A lying quorum, the admin's repairs, and the bound that docs/design/threat-model.md puts on the harm.

use std::collections::BTreeMap;

use colortrace_client::token::state::Theta;
use colortrace_core::{Limit, Wide};
use colortrace_tests::{Network, Now, PRIMARY};

use crate::driver::{chain_id, Driver};
use crate::limits::PERIOD_SECONDS;
use crate::payouts::need_listable;
use crate::plain::{need, Cargo, Model, Packet, Stage, CHAINS, READINGS};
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
            Step::Erase { packet } => {
                let Packet { stage, from, to, .. } = &mut self.packets[packet];
                self.chains[*from].route(*to)?;
                *stage = Stage::Erased;
            }
            Step::ReopenNumber { packet } => {
                let Packet { stage: Stage::Blocked(by), from, to, .. } = self.packets[packet]
                else {
                    return None;
                };
                need(self.chains[to].routes[from].paused && self.packets[by].stage != Stage::Held)?;
                self.packets[packet].stage = Stage::InFlight;
            }
            Step::Restore { packet } => {
                let Packet { stage, from, to, .. } = &mut self.packets[packet];
                need(self.chains[*from].routes[*to].paused)?;
                *stage = Stage::InFlight;
            }
            _ => unreachable!("{step:?}"),
        }
        Some(())
    }

    fn forge(&mut self, victim: usize, cargo: Cargo) -> Option<bool> {
        let index = self.packets.len();
        self.packets.push(Packet { cargo, is_false: true, ..self.packets[victim].clone() });
        self.packets[victim].stage = Stage::Blocked(index);
        self.land(index)
    }

    /// The next step of the runbook for the oldest harmed packet. A `hasty` admin skips to the last.
    pub fn next_repair(&self, hasty: bool) -> Option<Step> {
        self.packets.iter().enumerate().find_map(|(packet, &Packet { ref stage, from, to, .. })| {
            let (chain, far, repair) = match *stage {
                Stage::Blocked(by) if self.packets[by].stage == Stage::Held && !hasty => {
                    (to, from, Step::Void { packet: by })
                }
                Stage::Blocked(_) => (to, from, Step::ReopenNumber { packet }),
                Stage::Erased => (from, to, Step::Restore { packet }),
                _ => return None,
            };
            let is_ready = hasty || self.chains[chain].routes[far].paused;
            Some(if is_ready { repair } else { Step::PauseRoute { chain, far, paused: true } })
        })
    }

    /// The next step that brings the network to where every true packet has landed.
    pub fn next_towards_rest(&self) -> Option<Step> {
        let resume = || {
            self.chains.iter().enumerate().find_map(|(chain, here)| {
                let far = here.routes.iter().position(|route| route.paused);
                let route = far.map(|far| Step::PauseRoute { chain, far, paused: false });
                route.or(here.paused.then_some(Step::Pause { chain, paused: false }))
            })
        };
        let flying = self.packets.iter().position(|packet| packet.stage == Stage::InFlight);
        self.next_repair(false).or_else(resume).or(flying.map(|packet| Step::Deliver { packet }))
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
            Step::Forge { .. } => true,
            Step::Release { packet } => model.packets[packet].is_false,
            _ => false,
        };
        let ends = (0..CHAINS).flat_map(|chain| (0..CHAINS).map(move |far| (chain, far)));
        for (chain, far) in ends.filter(|(chain, far)| chain != far) {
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
