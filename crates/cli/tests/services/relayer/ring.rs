//! The services, on a ring that overflows and on a route that a false packet has entered.

use colortrace_client::token::attestation::bound_digest;
use colortrace_client::{PacketState, Pubkey, Signer};
use colortrace_core::attestation::Attestation;
use colortrace_core::defaults::RING_PLACES;
use colortrace_core::packet::{Body, Packet, TransferBody};
use colortrace_core::WireAddress;

use super::Setting;
use crate::support::proxy::Fault;
use crate::support::world::{World, BLUE, EAST, EASTWARD, PRIMARY};

#[tokio::test]
async fn a_ring_that_fills_while_the_attesters_are_down_loses_nothing_and_is_emptied() {
    let setting = Setting::start().await;
    let (world, owner, count) = (&setting.world, setting.opened_wallet().await, RING_PLACES + 14);
    setting.wiring.attesters.iter().for_each(|proxy| proxy.always(Fault::Drop));
    setting.send(&vec![(owner, 1); count.try_into().unwrap()]).await;
    let relayer = world.serve("relayer").await;
    let waiting = || relayer.metric("packets_waiting", "");
    world.until("all wait", || async { waiting().await == u64::from(count) }).await;
    let route = world.outbound(EASTWARD).await;
    assert!(!route.ring_has_room() && route.numbered_packets() >= 14);
    assert!(world.audit().await.checked_each_color);

    setting.wiring.attesters.iter().for_each(|proxy| proxy.always(Fault::None));
    setting.until_paid(owner, count.into()).await;
    world.until("all are reclaimed", || world.is_swept()).await;
    assert_eq!(world.outbound(EASTWARD).await.ring_used, 0);

    // The keeper gives back the rent of their fingerprints, but for one that is still needed.
    drop(relayer);
    world.finalize().await;
    world.json("keeper --once -k stranger.json").await;
    assert!(world.inbound(EASTWARD).await.fingerprints >= count);
    setting.send(&[(owner, 1)]).await;
    world.deliver_all().await;
    world.json("keeper --once").await;
    let last = world.outbound(EASTWARD).await.sent.packets - 1;
    let kept = world.client(EAST).inbox(PRIMARY, 0).await.unwrap().fingerprints;
    assert_eq!(kept.into_keys().collect::<Vec<_>>(), [last]);
}

/// Lands one base unit under `sequence`, on the signatures of the first two attesters.
async fn forge(world: &World, sequence: u64) {
    let client = world.client(EAST);
    let deployment = client.deployment().await.unwrap();
    let recipient = WireAddress(Pubkey::new_unique().to_bytes());
    let body = Body::Transfer(TransferBody { recipient, color: BLUE, amount: 1, surplus: 0 });
    let packet =
        Packet::new(world.inbound(EASTWARD).await.inbound_path(&deployment), sequence, body);
    let digest = bound_digest(&deployment, packet.digest().unwrap());
    let signed = ["attester-1", "attester-2"].map(|name| world.key(name)).map(|key| Attestation {
        attester: WireAddress(key.pubkey().to_bytes()),
        signature: key.sign_message(&digest).into(),
    });
    let draft = client.deliver(world.admin.pubkey(), &packet, &signed, None).await.unwrap();
    world.chain(EAST).rpc.send(&draft, &[&world.admin]).await.unwrap();
}

#[tokio::test]
async fn a_true_packet_outlasts_a_false_one_and_is_delivered_once_its_number_is_reopened() {
    let setting = Setting::start().await;
    let (world, owner) = (&setting.world, setting.opened_wallet().await);
    let number = world.outbound(EASTWARD).await.sent.packets + 1;
    let attester = world.attester("attester-3");
    let receipt = || attester.receipt(EASTWARD, number..number + 1);
    forge(world, number).await;
    world.finalize().await;
    assert_eq!(receipt().await.unwrap(), None, "it would erase the true packet later");

    let _relayer = world.serve("relayer").await;
    setting.send(&[(owner, 1), (owner, 500), (owner, 2)]).await;
    setting.until_paid(owner, 3).await;
    let reclaimed = || async { world.outbound(EASTWARD).await.reclaimed_packets };
    world.until("its neighbors are reclaimed", || async { reclaimed().await == number + 1 }).await;
    assert_eq!(receipt().await.unwrap(), None);
    let state = || world.client(PRIMARY).fate((PRIMARY, EAST), world.client(EAST), number);
    assert_eq!(state().await.unwrap(), PacketState::Blocked);
    let listed = &world.json("packets list").await["packets"][0];
    assert_eq!((&listed["state"], &listed["amount"]), (&"blocked".into(), &"0.0005".into()));

    let (at, admin) = (world.client(EAST).at, world.admin.pubkey());
    world.administer(EAST, at.set_route_paused(admin, PRIMARY, true)).await;
    for true_one in [number - 1, number + 1] {
        assert_eq!(
            world.run(&format!("packets reopen 1 2 {true_one}")).await.status.code(),
            Some(1)
        );
    }
    world.json(&format!("packets reopen 1 2 {number}")).await;
    world.administer(EAST, at.set_route_paused(admin, PRIMARY, false)).await;
    setting.until_paid(owner, 503).await;
    world.until("it is reclaimed", || async { reclaimed().await == number + 2 }).await;
    assert_eq!(
        (world.balance(EAST, owner).await, state().await.unwrap()),
        (503, PacketState::Landed)
    );
}
