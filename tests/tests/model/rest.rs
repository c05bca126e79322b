//! If nothing was voided or forged, the honest services alone bring the network to rest.

use colortrace_tests::{Now, PRIMARY};

use crate::collateral::SAVINGS;
use crate::driver::{chain_id, color_id, limit, to, Driver};
use crate::limits::PERIOD_SECONDS;
use crate::plain::{CHAINS, COLORS};
use crate::reader::Reader;
use crate::step::Step;

/// A limit of zero is a pause too, and a small one would take too long.
const WIDE_CAPACITY: i64 = 1_000_000;

/// `burned` is what holders have burned of each color, which stays in its circulation.
pub fn check(driver: &Driver, reader: &Reader, burned: [i64; COLORS]) {
    let net = &driver.net;
    lift_controls(driver, reader);
    net.advance_seconds(PERIOD_SECONDS);
    net.come_to_rest();
    driver.audit(reader, "at rest");

    for packet in &driver.packets {
        let (path, sequence) = (packet.path, packet.sequence);
        assert!(net.held(packet).is_none(), "{packet:?} is still held");
        if net[path.source_chain].client.outbox(path.destination_chain, sequence).now().is_some() {
            net.reclaim(std::slice::from_ref(packet)).ok();
        }
    }
    let mut circulation = burned;
    circulation[COLORS - 1] += SAVINGS;
    reader.wallets().iter().flatten().for_each(|it| circulation[it.color] += it.balance);
    let mint = |color| to(net[PRIMARY].attribution(color_id(color)).mint);
    assert_eq!((1..COLORS).map(mint).collect::<Vec<i64>>(), circulation[1..]);
}

fn lift_controls(driver: &Driver, reader: &Reader) {
    for (chain, wallets) in reader.wallets().iter().enumerate() {
        let here = &driver.net.chains[chain];
        let mut lifting = here.set_paused(false);
        for far in (0..CHAINS).filter(|&far| far != chain).map(chain_id) {
            let widen = here.configure_route(far, |route| {
                [route.inbound, route.attribution] = [limit(WIDE_CAPACITY); 2];
            });
            lifting = lifting.then(here.set_route_paused(far, false)).then(widen);
        }
        lifting.swap("admin", driver.admin(chain)).ok();
        // The harness's relayer posts no batch, so the signatures must fit beside each packet.
        driver.transaction(&Step::Rotate { chain, first: 0, count: 3, threshold: 2 }).unwrap().ok();
        for (wallet, _) in wallets.iter().enumerate().filter(|(_, it)| it.frozen) {
            driver.transaction(&Step::Freeze { chain, wallet, frozen: false }).unwrap().ok();
        }
    }
}
