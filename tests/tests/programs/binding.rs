//! A packet belongs to one network.

use colortrace_client::signature_instruction;
use colortrace_client::token::events::RouteBound;
use colortrace_client::token::state::Route;
use colortrace_client::ColorTraceError::*;
use colortrace_tests::*;

use crate::{send, two_holders};

/// Two banks, with the same mints, chain ids, roles and attesters, and the same salts.
fn twins() -> [Network; 2] {
    [(); 2].map(|()| {
        let net = Network::with(Setup { chains: 2, ..Setup::default() });
        net[PRIMARY].mint("ann", BLUE, 1_000).ok();
        net
    })
}

fn on(net: &Network, tx: &Tx) -> Tx {
    Tx::new(net.bank.clone(), tx.draft.clone())
}

#[test]
fn neither_a_packet_nor_a_receipt_of_a_rehearsal_is_taken() {
    let [rehearsal, real] = twins();
    assert_eq!(rehearsal[EAST].at, real[EAST].at);
    let packet = rehearsal[PRIMARY].send("ann", EAST, "eve", 1_000).ok().packet();
    let delivery = rehearsal.deliver(&packet);
    on(&real, &delivery).refused(WrongMessage);
    delivery.ok();

    real[PRIMARY].send("ann", EAST, "cho", 5).ok();
    on(&real, &rehearsal.reclaim(&[packet])).refused(WrongMessage);
    real.deliver_all();
    assert_eq!(["eve", "cho"].map(|owner| real[EAST].balance(owner)), [0, 5]);
    real.audit();
}

#[test]
fn the_same_salt_gives_another_cluster_another_id() {
    let [one, other] = twins().map(|net| net[EAST].deployment().network_id);
    assert_ne!(one, other);
}

/// The attesters read the real destination's id, and a rehearsal in the place of its source.
#[test]
fn a_rehearsals_packet_never_lands_though_it_is_signed_for_the_real_destination() {
    let [rehearsal, real] = twins();
    let (east, packet) = (&real[EAST], send(&rehearsal, 1_000));
    let mut misled = east.client.verifier(PRIMARY).now();
    misled.audience.witnessed = rehearsal[PRIMARY].deployment().network_id;
    let mut batch = misled.batch([packet.digest().unwrap()]).unwrap();
    batch.attestations = attest(&batch.message, &east.quorum());

    let mut alone = real.deliver(&packet);
    alone.draft.instructions[0] =
        signature_instruction(&batch.message, &batch.attestations).unwrap();
    alone.refused(WrongMessage);
    east.posts(&batch, 0).iter().for_each(|part| drop(part.ok()));
    east.deliver_from(east.at.batch(key("payer"), 0), &[packet]).refused(NotInBatch);
    assert_eq!(east.balance("cho"), 0);
}

fn bind(east: &Chain, authority: &str, network_id: [u8; 32]) -> Tx {
    east.tx([east.at.bind_route(key(authority), PRIMARY, network_id)])
}

#[test]
fn nothing_lands_until_the_admin_or_the_keeper_has_bound_the_route() {
    for authority in ["admin", "keeper"] {
        let net = two_holders();
        let (east, packet) = (&net[EAST], send(&net, 10));
        let (id, epoch) = (net[PRIMARY].deployment().network_id, east.deployment().epoch);
        let post = east.posts(&east.attested(PRIMARY, [packet.digest().unwrap()]), 0).remove(0);
        let delivery = net.deliver(&packet);
        let unbind = |route: &mut Route| route.remote_network_id = [0; 32];
        net.bank.rewrite(east.at.route(PRIMARY), unbind);
        delivery.refused(RouteNotBound);
        post.refused(RouteNotBound);

        bind(east, "pauser", id).refused(Unauthorized);
        bind(east, authority, [0; 32]).refused(InvalidRoute);
        let event: RouteBound = bind(east, authority, id).ok().event();
        assert_eq!((event.chain, event.network_id), (PRIMARY, id));
        // Two keepers may both try.
        bind(east, "keeper", id).ok();
        delivery.ok();
        assert_eq!((east.balance("cho"), east.deployment().epoch), (10, epoch));
    }
}

#[test]
fn only_the_admin_corrects_a_binding_and_only_on_a_paused_route() {
    let net = two_holders();
    let (east, other) = (&net[EAST], [9; 32]);
    bind(east, "admin", other).refused(RouteNotPaused);
    east.set_route_paused(PRIMARY, true).ok();
    bind(east, "keeper", other).refused(Unauthorized);
    bind(east, "admin", [0; 32]).refused(InvalidRoute);
    bind(east, "admin", other).ok();
    assert_eq!(east.route(PRIMARY).remote_network(), Some(other));
}

#[test]
fn what_an_earlier_release_left_in_a_route_is_not_taken_for_a_binding() {
    let net = two_holders();
    let (east, delivery) = (&net[EAST], net.deliver(&send(&net, 10)));
    let binding = bind(east, "keeper", net[PRIMARY].deployment().network_id);
    net.bank.outdate::<Route>(east.at.route(PRIMARY));
    delivery.refused(RouteNotBound);
    binding.refused(NotConverted);
    east.convert_all().ok();
    delivery.refused(RouteNotBound);
    binding.ok();
    delivery.ok();
}
