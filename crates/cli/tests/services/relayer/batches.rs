//! Packets that leave together.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use colortrace_client::token::state::RouteSettings;
use colortrace_client::{Keypair, PacketState, Pubkey, Signer};
use colortrace_core::Limit;
use colortrace_relayer::{Relayer, RelayerOptions};
use futures::future::join_all;

use super::Setting;
use crate::support::costs::Cost;
use crate::support::proxy::Fault;
use crate::support::world::{World, BLUE, EAST, EASTWARD, PRIMARY};
use crate::support::{eventually, TOKEN};

const BACKLOG: u64 = 300;

async fn opened_wallets<const COUNT: usize>(world: &World) -> [Pubkey; COUNT] {
    let owners: [Keypair; COUNT] = std::array::from_fn(|_| Keypair::new());
    join_all(owners.iter().map(|owner| world.pin(EAST, owner, BLUE))).await;
    owners.map(|owner| owner.pubkey())
}

/// One whose key has no history, and that key.
async fn new_relayer(world: &World, attesters: &[String]) -> (Pubkey, Relayer) {
    let name = format!("relayer-{}", Pubkey::new_unique());
    let (payer, key) = (world.new_payer(&name).await, Arc::new(world.key(&name)));
    let attesters = attesters.iter().map(|name| world.attester(name)).collect();
    (payer, Relayer::new(world.network.clone(), key, attesters, RelayerOptions::default()))
}

/// What the relayer has, with the rent of fingerprints, which is all that it lays out but fees.
async fn lamports(world: &World, payer: Pubkey) -> u64 {
    let (inbox, mut sum) = (world.client(EAST).at.inbox(PRIMARY, 0), 0);
    for (chain, address) in [(PRIMARY, payer), (EAST, payer), (EAST, inbox)] {
        sum += world.chain(chain).rpc.balance(&address).await.unwrap();
    }
    sum
}

/// What each packet of a backlog costs to deliver and to reclaim.
async fn cost_in_a_backlog(threshold: u8, attesters: usize) -> Cost {
    let world = World::start(2, "").await;
    let (holder, owners) = (world.holder(BLUE, BACKLOG).await, opened_wallets::<10>(&world).await);
    let names = world.set_quorum(threshold, attesters).await;
    let payments = owners.iter().cycle().zip(0..BACKLOG).map(|(&owner, _)| (owner, 1));
    world.send_each(EASTWARD, &holder, &Vec::from_iter(payments)).await;

    let (payer, relayer) = new_relayer(&world, &names).await;
    let before = lamports(&world, payer).await;
    world.finalize().await;
    relayer.deliver_due().await.unwrap();
    world.finalize().await;
    relayer.reclaim_due().await.unwrap();
    assert!(world.is_swept().await);
    for owner in owners {
        assert_eq!(world.balance(EAST, owner).await, BACKLOG / 10);
    }

    let cost = Cost::total(&world.costs(payer, &[PRIMARY, EAST]).await);
    assert_eq!(lamports(&world, payer).await, before - cost.fee, "the batches' rent is back");
    cost.shared_by(BACKLOG)
}

#[tokio::test]
async fn a_backlog_goes_in_batches_within_the_targets_for_fees_and_compute() {
    let cost = cost_in_a_backlog(2, 3).await;
    assert!(cost.fee <= 2_500 && cost.units <= 15_000, "{cost:?}");
}

#[tokio::test]
async fn so_does_one_that_thirteen_of_sixteen_sign() {
    let cost = cost_in_a_backlog(13, 16).await;
    assert!(cost.fee <= 4_000 && cost.units <= 15_000, "{cost:?}");
}

#[tokio::test]
async fn a_lone_packet_takes_one_transaction_up_to_five_signatures_and_is_posted_beyond() {
    let world = World::start(2, "").await;
    let (holder, [owner]) = (world.holder(BLUE, 3).await, opened_wallets(&world).await);
    for (paid, (threshold, attesters)) in (1..).zip([(5, 7), (6, 7), (13, 16)]) {
        let names = world.set_quorum(threshold, attesters).await;
        let (payer, relayer) = new_relayer(&world, &names).await;
        world.send_each(EASTWARD, &holder, &[(owner, 1)]).await;
        world.finalize().await;
        relayer.deliver_due().await.unwrap();
        let costs = world.costs(payer, &[EAST]).await;
        assert_eq!((world.balance(EAST, owner).await, world.open_batches(payer).await), (paid, 0));
        assert_eq!(costs.len() == 1, threshold <= 5, "{threshold}: {costs:?}");
        assert!(threshold > 5 || costs[0].units <= 25_000, "{costs:?}");
    }
}

#[tokio::test]
async fn packets_that_waited_for_the_attesters_still_share_transactions() {
    let setting = Setting::start().await;
    let (world, owner) = (&setting.world, setting.opened_wallet().await);
    setting.wiring.attesters.iter().for_each(|proxy| proxy.always(Fault::Drop));
    setting.send(&[(owner, 1); 60]).await;
    world.finalize().await;
    let relayer = world.serve("relayer").await;
    let failures = || relayer.metric("transactions_total", r#"kind="deliver",outcome="failed""#);
    eventually("all have failed twice", || async { failures().await >= 120 }).await;

    setting.wiring.attesters.iter().for_each(|proxy| proxy.always(Fault::None));
    let landed = || relayer.metric("transactions_total", r#"kind="deliver",outcome="landed""#);
    eventually("all have landed", || async { landed().await == 60 }).await;
    assert_eq!(world.balance(EAST, owner).await, 60);
    let signatures = relayer.logged("landed").into_iter().filter(|it| it["kind"] == "deliver");
    let signatures = BTreeSet::from_iter(signatures.map(|it| it["signature"].to_string()));
    assert!(signatures.len() <= 20, "{} transactions", signatures.len());
}

#[tokio::test]
async fn one_that_is_frozen_blocked_or_has_a_memo_holds_up_no_other() {
    let world = World::start(2, "").await;
    let (holder, [plain, frozen, exchange]) =
        (world.holder(BLUE, 100).await, opened_wallets(&world).await);
    let (source, east, admin) = (world.client(PRIMARY), world.client(EAST), world.admin.pubkey());
    world.administer(EAST, east.at.set_frozen(admin, east.at.wallet(frozen), true)).await;
    let route = world.outbound(EASTWARD).await;
    let [held, blocked, noted] = [2, 4, 6].map(|offset| route.sent.packets + offset);
    let mut payments = [(plain, 1); 6];
    payments[2] = (frozen, 10);
    world.send_each(EASTWARD, &holder, &payments).await;
    let wallet = source.wallet(holder.pubkey()).await.unwrap();
    let send = source.at.send_with_memo(
        admin,
        holder.pubkey(),
        &wallet,
        &route,
        (exchange, "account 81"),
        20,
    );
    world.act(PRIMARY, vec![send], &holder).await;
    world.send_each(EASTWARD, &holder, &[(plain, 1); 6]).await;
    world.land_false_packet(blocked, 1).await;

    world.finalize().await;
    let outcomes = world.honest_relayer().deliver_due().await.unwrap().into_iter();
    let landed =
        BTreeMap::from_iter(outcomes.map(|it| (it.id.sequence, it.result.unwrap().signature)));
    let balances = join_all([plain, frozen, exchange].map(|it| world.balance(EAST, it))).await;
    assert_eq!((landed.len(), balances), (12, vec![10, 0, 20]));
    for (number, state) in [(held, PacketState::Held), (blocked, PacketState::Blocked)] {
        assert_eq!(source.fate((PRIMARY, EAST), east, number).await.unwrap(), state);
    }
    let sharing = |number| landed.values().filter(|&&it| it == landed[&number]).count();
    assert!(sharing(held) > 1 && sharing(noted) == 1, "{landed:?}");
    let shown = world.chain(EAST).rpc.transaction(&landed[&noted]).await.unwrap().unwrap().logs;
    assert!(shown.iter().any(|line| line.contains("account 81")), "{shown:?}");

    world.reclaim_all().await;
    assert_eq!(world.outbound(EASTWARD).await.ring_used, 1, "the blocked one stays");
}

#[tokio::test]
async fn a_batch_that_exceeds_the_limit_lands_whole_and_what_is_held_follows() {
    let setting = Setting::start().await;
    let (world, owner) = (&setting.world, setting.opened_wallet().await);
    let (at, period) = (world.client(EAST).at, Duration::from_secs(1_000 * 86_400));
    let inbound = Limit { capacity: 105, period_seconds: period.as_secs() };
    let settings = RouteSettings { inbound, ..world.inbound(EASTWARD).await.settings() };
    world.administer(EAST, at.configure_route(world.admin.pubkey(), PRIMARY, settings)).await;
    setting.send(&[(owner, 10); 20]).await;
    world.deliver_all().await;
    let report = world.audit().await;
    assert_eq!((report.packets_in_flight, report.held_packets), (0, 10));
    assert_eq!(world.balance(EAST, owner).await, 105);

    world.embedded(EAST).advance_clock(period).await.unwrap();
    let _relayer = world.serve("relayer").await;
    setting.until_paid(owner, 200).await;
}

#[tokio::test]
async fn the_audit_always_has_a_verdict_while_900_packets_for_a_frozen_wallet_are_being_held() {
    let world = World::start(2, "").await;
    let (holder, [owner]) = (world.holder(BLUE, TOKEN).await, opened_wallets(&world).await);
    let at = world.client(EAST).at;
    world.administer(EAST, at.set_frozen(world.admin.pubkey(), at.wallet(owner), true)).await;
    world.send_each(EASTWARD, &holder, &[(owner, 1); 900]).await;

    let (is_done, mut counts) = (Cell::new(false), Vec::new());
    let deliver = async {
        world.deliver_all().await;
        is_done.set(true);
    };
    // With its own connections, its reads do not wait behind the relayer's.
    world.publish(|_| {});
    let keep_auditing = async {
        while !is_done.get() {
            // It exits 0 only if it finds that the invariants hold.
            counts.push(world.json("audit").await["held_packets"].as_u64().unwrap());
        }
    };
    tokio::join!(deliver, keep_auditing);
    assert!(counts.iter().any(|held| (1..900).contains(held)), "{counts:?}");
    let report = world.audit().await;
    assert_eq!((report.held_packets, report.unpaid_tokens), (900, 900));
    assert!(report.checked_each_color);
}

#[tokio::test]
async fn a_transaction_that_opens_wallets_keeps_its_whole_log() {
    let world = World::start(2, "").await;
    let holder = world.holder(BLUE, 20).await;
    // Payments to one address take the least room, and each is built as if it opened the wallet.
    let (regular, strangers) = (Pubkey::new_unique(), (0..10).map(|_| Pubkey::new_unique()));
    let payments = Vec::from_iter(strangers.chain([regular; 10]).map(|owner| (owner, 1)));
    world.send_each(EASTWARD, &holder, &payments).await;
    world.finalize().await;
    let outcomes = world.honest_relayer().deliver_due().await.unwrap().into_iter();
    let signatures = BTreeSet::from_iter(outcomes.map(|it| it.result.unwrap().signature));
    assert!((1..=10).contains(&signatures.len()), "{signatures:?}");
    assert_eq!(world.balance(EAST, regular).await, 10);
    for signature in signatures {
        let logs = world.chain(EAST).rpc.transaction(&signature).await.unwrap().unwrap().logs;
        let bytes: usize = logs.iter().map(String::len).sum();
        assert!(bytes < 10_000 && logs.last().unwrap().ends_with("success"), "{bytes}: {logs:?}");
    }
}
