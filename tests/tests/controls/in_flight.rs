//! A send meets the issuer's controls on its way.

use colortrace_client::Pubkey;
use colortrace_core::packet::Packet;
use colortrace_core::Limit;
use colortrace_tests::{key, Network, Tx, EAST, PRIMARY};

use crate::support::{limit, send_east, with_surplus, PERIOD};

const AMOUNT: u64 = 25;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Obstacle {
    Pause,
    RoutePause,
    Freeze,
    Rotation,
    LoweredLimit,
}

use Obstacle::*;

/// One send, and a relayer that tries again after every step.
struct Flight<'a> {
    net: &'a Network,
    packet: Packet,
    signers: Vec<Pubkey>,
    balance_before: u64,
}

impl<'a> Flight<'a> {
    fn start(net: &'a Network) -> Self {
        let (signers, balance_before) = (net[EAST].quorum(), net[EAST].balance("ben"));
        Self { net, packet: send_east(net, AMOUNT), signers, balance_before }
    }

    fn paid(&self) -> u64 {
        self.net[EAST].balance("ben") - self.balance_before
    }

    fn raise(&self, obstacle: Obstacle) {
        let east = &self.net[EAST];
        let attesters = (0..3).map(|index| key(&format!("{}-{index}", self.packet.sequence)));
        let step = match obstacle {
            Pause => east.set_paused(true),
            RoutePause => east.set_route_paused(PRIMARY, true),
            Freeze => east.set_frozen("ben", true),
            Rotation => east.tx([east.at.set_attesters(key("admin"), attesters.collect(), 2)]),
            LoweredLimit => east.configure_route(PRIMARY, |route| route.inbound = limit(10)),
        };
        step.ok();
        self.check();
    }

    fn lift(&mut self, obstacle: Obstacle) {
        let east = &self.net[EAST];
        match obstacle {
            Pause => drop(east.set_paused(false).ok()),
            RoutePause => drop(east.set_route_paused(PRIMARY, false).ok()),
            Freeze => drop(east.set_frozen("ben", false).ok()),
            Rotation => self.signers = east.quorum(),
            LoweredLimit => self.net.advance_seconds(PERIOD),
        }
    }

    fn relay(&self) {
        self.attempt(self.net.deliver_signed_by(&self.packet, &self.signers));
        if self.net.held(&self.packet).is_some() {
            self.attempt(self.net.release(&self.packet));
        }
    }

    fn attempt(&self, step: Tx) {
        let temporary = ["Paused", "RoutePaused", "UnknownAttester", "NothingToRelease"];
        match step.run() {
            Ok(_) => self.check(),
            Err(refusal) if refusal.name == "AlreadyDelivered" => (),
            Err(refusal) => assert!(temporary.contains(&&*refusal.name), "{refusal}"),
        }
    }

    /// The invariants hold, and each token is on its way, held or paid.
    fn check(&self) {
        let report = self.net.audit();
        let found = report.tokens_in_flight + report.unpaid_tokens + i128::from(self.paid());
        assert_eq!(found, AMOUNT.into());
    }
}

/// Raises all of the obstacles after the send, and lifts them in order.
fn fly(net: &Network, obstacles: &[Obstacle]) {
    println!("{obstacles:?}");
    net[EAST].configure_route(PRIMARY, |route| route.inbound = Limit::UNLIMITED).ok();
    let mut flight = Flight::start(net);
    obstacles.iter().for_each(|&obstacle| flight.raise(obstacle));
    for &obstacle in obstacles {
        flight.relay();
        let most = if obstacle == LoweredLimit { 10 } else { 0 };
        assert!(flight.paid() <= most, "{} passed {obstacle:?}", flight.paid());
        flight.lift(obstacle);
    }
    for _ in 0..4 {
        flight.relay();
        net.advance_seconds(PERIOD);
    }
    assert_eq!((flight.paid(), net.held(&flight.packet)), (AMOUNT, None));
    net.deliver(&flight.packet).refused("AlreadyDelivered");
}

fn network() -> Network {
    let net = with_surplus();
    net[EAST].open("ben").ok();
    net
}

#[test]
fn a_send_arrives_once_across_each_obstacle() {
    let net = network();
    for obstacle in [Pause, RoutePause, Freeze, Rotation, LoweredLimit] {
        fly(&net, &[obstacle]);
    }
    net.converge();
}

fn orders(obstacles: &[Obstacle]) -> Vec<Vec<Obstacle>> {
    let Some((&last, rest)) = obstacles.split_last() else { return vec![Vec::new()] };
    let places = |order: Vec<Obstacle>| {
        (0..=order.len()).map(move |at| [&order[..at], &[last], &order[at..]].concat())
    };
    orders(rest).into_iter().flat_map(places).collect()
}

#[test]
fn a_send_arrives_once_across_a_pause_a_freeze_a_rotation_and_a_limit_lifted_in_any_order() {
    let net = network();
    for order in orders(&[Pause, Freeze, Rotation, LoweredLimit]) {
        fly(&net, &order);
    }
    assert_eq!(net[EAST].balance("ben"), 24 * AMOUNT);
    net.converge();
}

#[test]
fn nothing_that_happens_at_the_source_holds_back_a_send_that_has_left() {
    let net = network();
    let (flight, source) = (Flight::start(&net), &net[PRIMARY]);
    source.set_frozen("ann", true).then(source.set_paused(true)).ok();
    source.configure_route(EAST, |route| route.outbound = limit(0)).ok();
    source.set_route_paused(EAST, true).ok();
    flight.relay();
    assert_eq!(flight.paid(), AMOUNT);
}
