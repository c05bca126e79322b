//! Packets that cannot simply land.

use std::time::Duration;

use colortrace_client::token::state::RouteSettings;
use colortrace_client::{Pubkey, Signer};
use colortrace_core::Limit;

use super::Setting;
use crate::support::eventually;
use crate::support::proxy::Fault;
use crate::support::world::{World, BLUE, EAST, EASTWARD, PRIMARY, RED};

#[tokio::test]
async fn undeliverable_packets_delay_no_other_and_land_once_they_can() {
    let setting = Setting::start().await;
    let (world, east) = (&setting.world, setting.world.embedded(EAST));
    let at = world.client(EAST).at;
    let (refused, unreadable) = (setting.opened_wallet().await, setting.opened_wallet().await);
    let (lost, lucky) = (setting.opened_wallet().await, setting.opened_wallet().await);
    let first = world.outbound(EASTWARD).await.sent.packets;
    // More of them than the relayer works on at once, and all at the head of the queue.
    world.send_numbered(EASTWARD, &setting.holder, &[(lost, 1), (unreadable, 1)]).await;
    setting.send(&[(refused, 1); 10]).await;

    let [refused_tag, unreadable_tag, lucky_tag] =
        [refused, unreadable, lucky].map(|owner| at.tag(at.wallet(owner)));
    let foreign = east.account(lucky_tag).await.unwrap().unwrap();
    let mut blank = foreign.clone();
    blank.data.fill(0);
    let outbox = world.client(PRIMARY).at.outbox(EAST, first);
    let damage = [
        (east, refused_tag, foreign),
        (east, unreadable_tag, blank),
        (world.embedded(PRIMARY), outbox, Default::default()),
    ];
    let mut repairs = Vec::new();
    for (chain, address, damaged) in damage {
        repairs.push((chain, address, chain.account(address).await.unwrap().unwrap()));
        chain.set_account(address, damaged).await.unwrap();
    }

    let relayer = world.serve("relayer --concurrency 8").await;
    for round in 1..=3 {
        setting.send(&[(lucky, 1); 6]).await;
        setting.until_paid(lucky, 6 * round).await;
    }
    eventually("only those wait", || async { relayer.metric("packets_waiting", "").await == 12 })
        .await;
    let errors = format!("{:?}", relayer.logged("failed"));
    for cause in ["WrongTag", "is not a wallet tag", "is not in the outbox"] {
        assert!(errors.contains(cause), "{cause}: {errors}");
    }

    let payer = world.key("relayer").pubkey();
    eventually("its rent is back", || async { world.open_batches(payer).await == 0 }).await;
    let lamports = || async { east.account(payer).await.unwrap() };
    let failures = || relayer.metric("transactions_total", r#"kind="deliver",outcome="failed""#);
    let (before, failed) = (lamports().await, failures().await);
    eventually("it tries again", || async { failures().await >= failed + 12 }).await;
    assert_eq!(lamports().await, before, "retries cost no fee");

    for (chain, address, account) in repairs {
        chain.set_account(address, account).await.unwrap();
    }
    for (owner, amount) in [(refused, 10), (unreadable, 1), (lost, 1), (lucky, 18)] {
        setting.until_paid(owner, amount).await;
    }
    world.audit().await;
}

#[tokio::test]
async fn packets_wait_out_a_pause_a_rotation_a_freeze_and_a_limit() {
    let setting = Setting::start().await;
    let world = &setting.world;
    let (at, admin) = (world.client(EAST).at, world.admin.pubkey());
    let owner = setting.opened_wallet().await;
    let relayer = world.serve("relayer").await;

    world.administer(EAST, at.set_route_paused(admin, PRIMARY, true)).await;
    setting.send(&[(owner, 1)]).await;
    world.until("it waits", || async { relayer.metric("packets_waiting", "").await == 1 }).await;
    let quorum = ["attester-2", "attester-3"].map(|name| world.key(name).pubkey());
    world.administer(EAST, at.set_attesters(admin, quorum.into(), 2)).await;
    assert_eq!(world.balance(EAST, owner).await, 0);
    world.administer(EAST, at.set_route_paused(admin, PRIMARY, false)).await;
    setting.until_paid(owner, 1).await;

    let is_held = || async { relayer.metric("packets_held", "").await == 1 };
    world.administer(EAST, at.set_frozen(admin, at.wallet(owner), true)).await;
    setting.send(&[(owner, 10)]).await;
    world.until("it is held", is_held).await;
    assert_eq!(world.audit().await.unpaid_tokens, 10);
    world.administer(EAST, at.set_frozen(admin, at.wallet(owner), false)).await;
    setting.until_paid(owner, 11).await;

    let day = Duration::from_secs(86_400);
    let inbound = Limit { capacity: 100, period_seconds: 100 * day.as_secs() };
    let settings = RouteSettings { inbound, ..world.inbound(EASTWARD).await.settings() };
    world.administer(EAST, at.configure_route(admin, PRIMARY, settings)).await;
    setting.send(&[(owner, 250)]).await;
    for paid in [111, 211] {
        setting.until_paid(owner, paid).await;
        assert_eq!(world.audit().await.held_packets, 1);
        world.embedded(EAST).advance_clock(100 * day).await.unwrap();
    }
    setting.until_paid(owner, 261).await;
    assert_eq!(world.audit().await.held_packets, 0);
}

#[tokio::test]
async fn a_delivery_that_a_fork_takes_back_is_made_again() {
    let setting = Setting::start().await;
    let (world, east) = (&setting.world, setting.world.embedded(EAST));
    let (at, owner) = (world.client(EAST).at, setting.opened_wallet().await);
    let wallet = at.wallet(owner);
    let mut before = Vec::new();
    for address in [
        at.mint,
        at.theta(),
        at.color_delta(BLUE),
        at.color_delta(RED),
        wallet,
        at.tag(wallet),
        at.route(PRIMARY),
        at.inbox(PRIMARY, 0),
    ] {
        before.push((address, east.account(address).await.unwrap().unwrap()));
    }
    // Waiting makes the delivery final, so receipts are kept from the relayer.
    for proxy in &setting.wiring.attesters {
        proxy.set(|call| if call.method.contains("receipts") { Fault::Drop } else { Fault::None });
    }
    let relayer = world.serve("relayer").await;
    setting.send(&[(owner, 5)]).await;
    let landed = || relayer.metric("transactions_total", r#"kind="deliver",outcome="landed""#);
    world.until("it lands", || async { landed().await == 1 }).await;
    for (address, account) in before {
        east.set_account(address, account).await.unwrap();
    }
    world.until("it lands again", || async { landed().await == 2 }).await;
    assert_eq!(world.balance(EAST, owner).await, 5);
    world.audit().await;
}

#[tokio::test]
async fn a_sender_that_cannot_be_repaid_keeps_no_other_rent_locked() {
    let world = World::start(2, "").await;
    let (holder, source) = (world.holder(BLUE, 6).await, world.embedded(PRIMARY));
    world.send_numbered(EASTWARD, &holder, &[(Pubkey::new_unique(), 1); 6]).await;
    world.deliver_all().await;
    world.finalize().await;

    // A sysvar is never writable.
    let address = world.client(PRIMARY).at.outbox(EAST, 5);
    let mut outbox = source.account(address).await.unwrap().unwrap();
    let payer =
        outbox.data.windows(32).position(|key| key == world.admin.pubkey().as_ref()).unwrap();
    let sysvar = Pubkey::from_str_const("SysvarRent111111111111111111111111111111111");
    outbox.data[payer..][..32].copy_from_slice(sysvar.as_ref());
    source.set_account(address, outbox).await.unwrap();

    let closed = world.honest_relayer().reclaim_due().await.unwrap();
    let others = (0..world.outbound(EASTWARD).await.sent.packets).filter(|&number| number != 5);
    assert_eq!(closed, others.map(|number| EASTWARD.packet(number)).collect::<Vec<_>>());
    assert_eq!(world.outbound(EASTWARD).await.reclaimed_packets, 9);
}
