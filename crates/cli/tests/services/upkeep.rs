//! The keeper's care of routes: binding them, and dropping fingerprints.

use colortrace_client::audit::Invariant;
use colortrace_client::token::state::Route;
use colortrace_client::{audit, Pubkey, Signer};
use colortrace_relayer::Error;
use serde_json::Value;

use crate::support::world::{World, BLUE, EAST, EASTWARD, PRIMARY};

/// More than a ring has places at first, and than the keeper lets fingerprints gather.
const MANY: usize = 264;

async fn is_reported_unbound(world: &World) -> bool {
    let found: Value = serde_json::from_slice(&world.run("doctor --json").await.stdout).unwrap();
    found["problems"].as_array().unwrap().iter().any(|it| it["kind"] == "not-bound")
}

async fn tend(world: &World, flags: &str) {
    world.finalize().await;
    world.json(format!("keeper --once {flags}").trim()).await;
}

async fn fingerprints(world: &World) -> Vec<u64> {
    world.client(EAST).inbox(PRIMARY, 0).await.unwrap().fingerprints.into_keys().collect()
}

/// What the audit says of false packets. It also misses the tokens that they have minted.
async fn findings(world: &World) -> Vec<String> {
    let clients = [PRIMARY, EAST].map(|id| world.client(id).clone());
    // It believes no such finding of chains that stand still.
    let report = world.with_blocks(audit(&clients)).await.unwrap();
    let found = report.violations.into_iter().filter(|it| it.invariant == Invariant::Finality);
    found.map(|it| it.detail).collect()
}

#[tokio::test]
async fn the_role_binds_a_route_and_then_its_packets_land() {
    let world = World::start(2, "").await;
    world.publish(|_| {});
    let (holder, recipient) = (world.holder(BLUE, 7).await, Pubkey::new_unique());
    let id = EASTWARD.packet(world.outbound(EASTWARD).await.sent.packets);
    world.send_each(EASTWARD, &holder, &[(recipient, 7)]).await;
    let unbind = |route: &mut Route| route.remote_network_id = [0; 32];
    world.rewrite(EAST, world.client(EAST).at.route(PRIMARY), unbind).await;

    tend(&world, "-k stranger.json").await;
    let sent = world.honest_relayer().deliver(id).await;
    assert!(matches!(sent, Err(Error::NotBound(..))), "{sent:?}");
    assert!(is_reported_unbound(&world).await);

    tend(&world, "").await;
    let network_id = world.client(PRIMARY).deployment().await.unwrap().network_id;
    assert_eq!(world.inbound(EASTWARD).await.remote_network(), Some(network_id));
    assert!(!is_reported_unbound(&world).await);
    world.deliver_all().await;
    assert_eq!(world.balance(EAST, recipient).await, 7);
}

#[tokio::test]
async fn the_role_drops_fingerprints_up_to_the_first_packet_that_has_not_landed() {
    let world = World::start(2, "").await;
    world.publish(|_| {});
    let (holder, recipient) = (world.holder(BLUE, 1_000).await, Pubkey::new_unique());
    world.send_each(EASTWARD, &holder, &[(recipient, 1); MANY]).await;
    world.deliver_all().await;
    let late = world.outbound(EASTWARD).await.sent.packets;
    world.send_each(EASTWARD, &holder, &[(recipient, 1); 2]).await;
    world.finalize().await;
    world.honest_relayer().deliver(EASTWARD.packet(late + 1)).await.unwrap();

    tend(&world, "-k stranger.json").await;
    assert_eq!(fingerprints(&world).await, Vec::from_iter((0..late).chain([late + 1])));
    tend(&world, "").await;
    assert_eq!(fingerprints(&world).await, [late + 1]);

    // What was dropped before its reclaim is reclaimed all the same.
    world.deliver_all().await;
    world.reclaim_all().await;
    assert!(world.is_swept().await);
}

#[tokio::test]
async fn the_evidence_of_a_redirected_payment_outlasts_the_ring_until_the_payee_is_paid() {
    let world = World::start(2, "").await;
    world.publish(|_| {});
    let (holder, payee) = (world.holder(BLUE, 10_000).await, Pubkey::new_unique());
    let number = world.outbound(EASTWARD).await.sent.packets;
    world.send_each(EASTWARD, &holder, &[(payee, 5_000)]).await;
    world.land_false_packet(number, 5_000).await;
    world.erase(number).await;
    world.send_each(EASTWARD, &holder, &[(holder.pubkey(), 1); MANY]).await;
    world.deliver_all().await;
    world.reclaim_all().await;
    let outboxes = world.client(PRIMARY).outboxes(EAST, &[number]).await.unwrap();
    assert_eq!(outboxes.known(number), None, "the ring has forgotten it");

    let all = Vec::from_iter(0..outboxes.sent);
    tend(&world, "").await;
    assert_eq!(fingerprints(&world).await, all);
    let found = findings(&world).await;
    assert!(
        found.len() == 1 && found[0].contains("landed otherwise than it was sent"),
        "{found:?}"
    );

    let set_paused = async |paused| {
        for (here, far) in [(PRIMARY, EAST), (EAST, PRIMARY)] {
            let call = world.client(here).at.set_route_paused(world.admin.pubkey(), far, paused);
            world.administer(here, call).await;
        }
    };
    set_paused(true).await;
    for step in ["restore", "reopen"] {
        world.finalize().await;
        world.json(&format!("packets {step} 1 2 {number}")).await;
    }
    set_paused(false).await;
    world.deliver_all().await;
    assert_eq!(world.balance(EAST, payee).await, 5_000);
    tend(&world, "").await;
    assert_eq!((fingerprints(&world).await, findings(&world).await), (vec![], vec![]));
}
