//! The relayer, on a route that a false packet has entered.

use colortrace_client::{PacketState, Signer};
use colortrace_relayer::{Answer, Subject};

use super::Setting;
use crate::support::world::{EAST, EASTWARD, PRIMARY};

#[tokio::test]
async fn a_true_packet_outlasts_a_false_one_and_is_delivered_once_its_number_is_reopened() {
    let setting = Setting::start().await;
    let (world, owner) = (&setting.world, setting.opened_wallet().await);
    let number = world.outbound(EASTWARD).await.sent.packets + 1;
    let attester = world.attester("attester-3");
    let receipt = async || attester.attest(Subject::Receipt, EASTWARD, &[number]).await.unwrap();
    world.land_false_packet(number, 1).await;
    world.finalize().await;
    assert_eq!(
        receipt().await,
        Answer::Lacks(vec![number]),
        "it would erase the true packet later"
    );

    let _relayer = world.serve("relayer").await;
    setting.send(&[(owner, 1), (owner, 500), (owner, 2)]).await;
    setting.until_paid(owner, 3).await;
    let reclaimed = || async { world.outbound(EASTWARD).await.reclaimed_packets };
    world.until("its neighbors are reclaimed", || async { reclaimed().await == number + 1 }).await;
    assert_eq!(receipt().await, Answer::Lacks(vec![number]));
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
