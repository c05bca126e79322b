//! A packet belongs to one network.

use colortrace_client::ColorTraceError::*;
use colortrace_core::packet::Receipt;
use colortrace_tests::*;

/// Two banks, with the same mints, chain ids, roles and attesters.
fn twins(setup: &Setup) -> [Network; 2] {
    [(); 2].map(|()| {
        let net = Network::with(Setup { chains: 2, ..setup.clone() });
        net[PRIMARY].mint("ann", BLUE, 1_000).ok();
        net
    })
}

fn on(net: &Network, tx: &Tx) -> Tx {
    Tx::new(net.bank.clone(), tx.draft.clone())
}

fn bind(chain: &Chain) -> Tx {
    chain.tx([chain.at.bind_network(key("admin"), [7; 32])])
}

#[test]
fn neither_a_packet_nor_a_receipt_of_a_rehearsal_is_taken() {
    let [rehearsal, real] = twins(&Setup::default());
    assert_eq!(rehearsal[EAST].at, real[EAST].at);
    let packet = rehearsal[PRIMARY].send("ann", EAST, "eve", 1_000).ok().packet();
    let delivery = rehearsal.deliver(&packet);
    on(&real, &delivery).refused(WrongMessage);
    delivery.ok();

    real[PRIMARY].send("ann", EAST, "cho", 5).ok();
    let receipt = Receipt::new(packet.path, packet.sequence, packet.sequence + 1);
    on(&real, &rehearsal.reclaim(&receipt, &[packet])).refused(WrongMessage);
    real.deliver_all();
    assert_eq!(["eve", "cho"].map(|owner| real[EAST].balance(owner)), [0, 5]);
    real.audit();
}

#[test]
fn binding_shuts_out_the_other_network_and_strands_nothing() {
    let [rehearsal, real] = twins(&Setup::default().of_release_1());
    let packet = rehearsal[PRIMARY].send("ann", EAST, "eve", 1_000).ok().packet();
    let replay = on(&real, &rehearsal.deliver(&packet));
    replay.simulate().expect("release 1's signatures fit both");
    let flying = real[PRIMARY].send("ann", EAST, "cho", 5).ok().packet();
    let signed_before = real.deliver(&flying);

    bind(&real[EAST]).ok();
    bind(&real[EAST]).refused(AlreadyBound);
    replay.refused(WrongMessage);
    signed_before.refused(WrongMessage);
    real.deliver(&flying).ok();
    // The ends are bound one at a time.
    real.deliver(&real[EAST].send("cho", PRIMARY, "cho", 2).ok().packet()).ok();
    assert_eq!([PRIMARY, EAST].map(|chain| real[chain].balance("cho")), [2, 3]);
    real.audit();
}

#[test]
fn the_same_salt_gives_another_cluster_another_id() {
    let ids = twins(&Setup::default().of_release_1()).map(|net| {
        bind(&net[EAST]).ok();
        net[EAST].client.deployment().now().network_id
    });
    assert_ne!(ids[0], ids[1]);
}
