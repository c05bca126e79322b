//! Reports, from the keeper that makes them to the relayer that lands them.

use std::sync::Arc;

use colortrace_client::vault::state::{CollateralTerms, Pricing};
use colortrace_client::{Keypair, Signer};
use colortrace_core::defaults::{DELIVERY_FEE, MAX_MOVE_BPS};
use colortrace_core::packet::Body;
use colortrace_core::payouts::Payee;
use colortrace_core::ColorId;
use colortrace_relayer::{Attester, Lane, LocalAttester};
use colortrace_sandbox::setup::TestCollateral;

use crate::keeper::{once, plan, problems};
use crate::support::proxy::Fault;
use crate::support::wiring::Wiring;
use crate::support::world::{World, BLUE, EAST, EASTWARD, GREEN, PRIMARY, RED};
use crate::support::{eventually, TOKEN};

const HOMEWARD: Lane = Lane { source: EAST, destination: PRIMARY };

/// Two chains, with all of 1,000 blue tokens on east.
async fn blue_on_east() -> World {
    let world = World::start(2, "").await;
    world.publish(|_| {});
    let holder = world.holder(BLUE, 1_000 * TOKEN).await;
    world.send_each(EASTWARD, &holder, &[(holder.pubkey(), 1_000 * TOKEN)]).await;
    world.deliver_all().await;
    world
}

async fn payee(world: &World, color: ColorId) -> Payee {
    world.client(PRIMARY).state(color.0).await.unwrap().vault.unwrap().payees[&color].clone()
}

async fn send_report(world: &World, colors: &[ColorId]) {
    let report = world.client(EAST).report(world.admin.pubkey(), colors).await;
    world.act(EAST, report.unwrap(), &world.admin).await;
}

#[tokio::test]
async fn an_overdue_report_is_named_until_the_services_have_landed_it() {
    let world = blue_on_east().await;
    world.pass_hours(0).await;
    world.stream(7 * TOKEN).await;
    assert_eq!(problems(&world, "").await, [""; 0]);
    world.pass_hours(26).await;
    let wiring = Wiring::new(&world, 1, 25).await;
    let keeper = world.serve("keeper").await;
    let landed = || keeper.metric("transactions_total", r#"chain="east",kind="report""#);
    let is_named = || async {
        let (status, ready) = keeper.get("/ready").await;
        status == 503 && ready.contains("a due report of 1 color(s) on east")
    };
    eventually("it is sent and named", || async { landed().await > 0 && is_named().await }).await;
    assert!(keeper.metric("problems", "report-overdue").await > 0);
    assert!(payee(&world, BLUE).await.dues.earned() < 1_000, "for its slot on the primary chain");

    let _attesters = wiring.start_attesters(&world).await;
    let _relayer = world.serve("relayer").await;
    world.until("it is ready", || async { keeper.get("/ready").await.0 == 200 }).await;
    let earned = payee(&world, BLUE).await.dues.earned();
    assert!((1_083_000..1_100_000).contains(&earned), "26 hours at 1 a day: {earned}");
    assert_eq!(keeper.logged("failed"), [serde_json::Value::Null; 0]);
}

#[tokio::test]
async fn a_delivery_fee_counts_against_the_budget_even_after_a_restart() {
    let world = blue_on_east().await;
    let red = world.holder(RED, 100 * TOKEN).await;
    world.send_each(EASTWARD, &red, &[(red.pubkey(), 100 * TOKEN)]).await;
    world.deliver_all().await;
    world.stream(7 * TOKEN).await;
    world.pass_hours(26).await;
    let on_east = async |flags: &str| -> Vec<String> {
        let done = once(&world, &format!("-k stranger.json {flags}")).await;
        done.into_iter().filter(|action| action.starts_with("east")).collect()
    };
    assert_eq!(DELIVERY_FEE, 5_000_000, "a quarter of 0.02 SOL");
    assert_eq!(on_east("--color blue --daily-sol 0.02").await, ["east report blue too_costly"]);
    assert_eq!(on_east("--color blue --daily-sol 0.03").await, ["east report blue landed"]);
    assert_eq!(on_east("--color red --daily-sol 0.03").await, ["east report red too_costly"]);
}

#[tokio::test]
async fn the_keeper_reports_before_a_sweep_and_not_for_one_that_is_refused() {
    let world = blue_on_east().await;
    let (primary, admin) = (world.chain(PRIMARY), world.admin.pubkey());
    let fund = TestCollateral::accruing(Keypair::new(), Arc::new(world.key("admin")));
    fund.create(&primary.rpc).await.unwrap();
    fund.give(&primary.rpc, admin, 500 * TOKEN).await.unwrap();
    let terms = CollateralTerms {
        pricing: Pricing::Mint,
        max_move_bps: MAX_MOVE_BPS,
        ..Default::default()
    };
    let (at, usdc) = (primary.client.at, world.key("usdc").pubkey());
    let accept = at.add_collateral(admin, admin, fund.mint, fund.program(), u64::MAX, terms);
    world.administer(PRIMARY, accept).await;
    let exchange = primary.client.exchange(admin, admin, fund.mint, usdc, 500 * TOKEN).await;
    world.act(PRIMARY, exchange.unwrap(), &world.admin).await;
    world.pass_hours(48).await;

    let reports = ["primary report blue, red, green, gold", "east report blue"];
    assert_eq!(plan(&world, "").await, reports.map(|it| format!("{it} planned")));
    let wiring = Wiring::new(&world, 1, 25).await;
    let refusal =
        serde_json::json!({"context": {"slot": u32::MAX}, "value": {"err": "AccountInUse"}});
    wiring.endpoints(PRIMARY)[0].set(move |call| match call.method.as_str() {
        "simulateTransaction" => Fault::result(refusal.clone()),
        _ => Fault::None,
    });
    assert_eq!(once(&world, "").await, [""; 0]);

    world.publish(|_| {});
    assert_eq!(once(&world, "").await, reports.map(|it| format!("{it} landed")));
    world.deliver_all().await;
    let (vault, blue) = (primary.client.vault().await.unwrap(), payee(&world, BLUE).await);
    assert!(vault.ledger.stream.funded > 0);
    assert_eq!(blue.entries.len(), 2);
    assert!(blue.entries.iter().all(|entry| entry.point.streamed.get() == 0), "{blue:?}");
}

#[tokio::test]
async fn a_full_report_lands_with_five_signatures() {
    let world = blue_on_east().await;
    let keys = [(); 5].map(|()| Arc::new(Keypair::new()));
    let quorum = keys.iter().map(|key| key.pubkey()).collect();
    let rotate = world.client(PRIMARY).at.set_attesters(world.admin.pubkey(), quorum, 5);
    world.administer(PRIMARY, rotate).await;
    world.pass_hours(1).await;
    send_report(&world, &[BLUE, RED, GREEN]).await;
    world.finalize().await;

    let attester =
        |key| Arc::new(LocalAttester::new(world.network.clone(), key)) as Arc<dyn Attester>;
    let outcomes = world.relayer(keys.map(attester).into()).deliver_due().await.unwrap();
    assert!(matches!(&outcomes[..], [only] if only.result.is_ok()), "{outcomes:?}");
    for color in [BLUE, RED, GREEN] {
        assert_eq!(payee(&world, color).await.entries[0].chain, EAST);
    }
    world.audit().await;
}

#[tokio::test]
async fn a_report_lands_although_the_vault_lacks_one_of_its_colors() {
    let world = blue_on_east().await;
    let unknown = ColorId(5);
    // Only a false announcement can tell a chain of a color that the vault has not registered.
    let mut packet = world.client(PRIMARY).outbox(EAST, 0).await.unwrap().unwrap().packet;
    let Body::Announce(announcement) = &mut packet.body else { panic!("{packet:?}") };
    (announcement.color, packet.sequence) = (unknown, 100);
    world.land_on_east(&packet).await;

    world.pass_hours(1).await;
    send_report(&world, &[unknown, BLUE]).await;
    world.deliver_all().await;
    assert_eq!(world.inbound(HOMEWARD).await.received.packets, 1);
    assert_eq!(payee(&world, BLUE).await.entries[0].chain, EAST);
}
