//! A packet belongs to one network.

use colortrace_client::ColorTraceError::*;
use colortrace_core::packet::Receipt;
use colortrace_tests::*;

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
    let receipt = Receipt::new(packet.path, packet.sequence, packet.sequence + 1);
    on(&real, &rehearsal.reclaim(&receipt, &[packet])).refused(WrongMessage);
    real.deliver_all();
    assert_eq!(["eve", "cho"].map(|owner| real[EAST].balance(owner)), [0, 5]);
    real.audit();
}

#[test]
fn the_same_salt_gives_another_cluster_another_id() {
    let [one, other] = twins().map(|net| net[EAST].deployment().network_id);
    assert_ne!(one, other);
}
