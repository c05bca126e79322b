//! What a relayer with nothing to do asks of the chains.

use std::collections::BTreeSet;
use std::time::Instant;

use colortrace_client::token::state::{InboxPage, Route};
use colortrace_client::{Pubkey, Signer};
use colortrace_core::Commitment;

use super::{Setting, POLL_MS};
use crate::support::eventually;
use crate::support::world::{World, EAST, EASTWARD, PRIMARY};

impl Setting {
    /// The different questions that the source is asked over twenty reads.
    async fn idle_questions(&self) -> BTreeSet<String> {
        // A relayer is not idle while the last thing that it did is not final.
        self.world.finalize().await;
        let proxy = &self.wiring.endpoints(PRIMARY)[0];
        // The first stretch lets the relayer learn that its work is done.
        let (mut calls, mut start) = (Vec::new(), Instant::now());
        for polls in [40, 20] {
            start = Instant::now();
            proxy.take_calls();
            eventually("it has polled", || async {
                proxy.count("getMultipleAccounts") >= polls && proxy.count("getBalance") > 0
            })
            .await;
            calls = proxy.take_calls();
        }
        // One read in five polls, and every fifty polls a health check by each of four services.
        let polls = start.elapsed().as_millis() / u128::from(POLL_MS);
        assert!(calls.len() as u128 <= polls / 5 + polls / 10 + 10, "{} in {polls}", calls.len());
        calls.iter().map(|call| format!("{} {}", call.method, call.params[0])).collect()
    }
}

/// Leaves the lane as `count` packets of an earlier release would, all landed and reclaimed.
async fn forge_history(world: &World, count: u64) {
    let (source, destination) = (world.client(PRIMARY).at, world.client(EAST).at);
    let send = |route: &mut Route| {
        (route.sent.packets, route.reclaimed_packets) = (count, count);
        route.commitment = Commitment::default();
    };
    world.rewrite(PRIMARY, source.route(EAST), send).await;
    let receive = |route: &mut Route| route.received.packets = count;
    world.rewrite(EAST, destination.route(PRIMARY), receive).await;
    let mark = |inbox: &mut InboxPage| {
        inbox.delivered[..usize::try_from(count / 8).unwrap()].fill(u8::MAX)
    };
    world.rewrite(EAST, destination.inbox(PRIMARY, 0), mark).await;
}

#[tokio::test]
async fn an_idle_relayer_asks_the_same_however_long_the_history() {
    let setting = Setting::start().await;
    let (world, recipient) = (&setting.world, Pubkey::new_unique());
    let mut relayer = world.serve("relayer").await;
    world.until("the announcements are swept", || world.is_swept()).await;
    let young = setting.idle_questions().await;
    relayer.kill().await;

    // The new packets cross into a second inbox page, and are more than one call can read.
    let first = InboxPage::PACKETS - 48;
    forge_history(world, first).await;
    world.send_numbered(EASTWARD, &setting.holder, &[(recipient, 1); 150]).await;
    let rent_payer =
        || async { world.chain(PRIMARY).rpc.balance(&world.admin.pubkey()).await.unwrap() };
    let outbox = world.client(PRIMARY).at.outbox(EAST, first);
    let rent = world.embedded(PRIMARY).account(outbox).await.unwrap().unwrap().lamports;
    let before = rent_payer().await;
    let mut relayer = world.serve("relayer").await;
    world.until("the history is swept", || world.is_swept()).await;
    assert_eq!(world.balance(EAST, recipient).await, 150);
    assert_eq!(rent_payer().await, before + 150 * rent);
    let calls = setting.wiring.all_endpoints().flat_map(|proxy| proxy.take_calls());
    assert_eq!(calls.map(|call| call.accounts()).max(), Some(100));
    assert_eq!(setting.idle_questions().await, young);
    relayer.kill().await;

    // A new one reads each inbox page once, and no packet.
    setting.wiring.all_endpoints().for_each(|proxy| drop(proxy.take_calls()));
    let _relayer = world.serve("relayer").await;
    let east = &setting.wiring.endpoints(EAST)[0];
    eventually("it has polled", || async { east.count("getMultipleAccounts") > 30 }).await;
    let calls: Vec<_> = setting.wiring.all_endpoints().flat_map(|it| it.take_calls()).collect();
    let inbox = world.client(EAST).at.inbox(PRIMARY, 0).to_string();
    assert_eq!(calls.iter().filter(|call| call.params[0][0] == inbox).count(), 1);
    let longer = calls.iter().map(|call| call.accounts()).filter(|&count| count > 4);
    assert_eq!(longer.sum::<usize>(), 2 * 256, "its addresses for batches, once on each chain");
}
