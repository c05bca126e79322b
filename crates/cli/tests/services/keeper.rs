//! The keeper's command, against each countermeasure.

use colortrace_client::token::state::{RouteSettings, SyncPolicy};
use colortrace_client::Signer;
use colortrace_core::{ChainId, ColorId, Limit};
use colortrace_relayer::Lane;
use serde_json::{json, Value};

use crate::support::proxy::Fault;
use crate::support::wiring::Wiring;
use crate::support::world::{World, BLUE, EAST, EASTWARD, GREEN, PRIMARY, RED, WEST};
use crate::support::TOKEN;

/// Each action's chain, kind, object, amount and status, as one line.
fn actions(report: &Value) -> Vec<String> {
    let line = |row: &Value| {
        let fields = ["chain", "action", "to_chain", "color", "amount", "status"];
        fields.iter().filter_map(|field| row[field].as_str()).collect::<Vec<_>>().join(" ")
    };
    report["actions"].as_array().unwrap().iter().map(line).collect()
}

pub async fn plan(world: &World, flags: &str) -> Vec<String> {
    actions(&world.json(format!("keeper --dry-run {flags}").trim()).await)
}

pub async fn once(world: &World, flags: &str) -> Vec<String> {
    actions(&world.json(format!("keeper --once {flags}").trim()).await)
}

async fn mint_of(world: &World, color: ColorId) -> u64 {
    world.client(PRIMARY).vault_color(color).await.unwrap().attribution.mint
}

async fn fees_paid(world: &World) -> u64 {
    let (treasury, usdc) = (world.key("treasury").pubkey(), world.key("usdc").pubkey());
    let account = anchor_spl::associated_token::get_associated_token_address(&treasury, &usdc);
    world.client(PRIMARY).wallet_at(account).await.unwrap().balance()
}

/// The kinds of problem that `doctor` finds with the keeper's work.
pub async fn problems(world: &World, flags: &str) -> Vec<String> {
    let output = world.run(format!("doctor --json {flags}").trim()).await;
    let found: Value = serde_json::from_slice(&output.stdout).unwrap();
    let kinds = found["problems"].as_array().unwrap().iter().map(|it| it["kind"].as_str().unwrap());
    let ours = ["keeper-behind", "report-overdue", "route-choked", "unreachable"];
    kinds.filter(|kind| ours.contains(kind)).map(Into::into).collect()
}

/// A network on which 9,000 have turned red and 3 green, and yield streams that nobody reports.
async fn neglected() -> World {
    let world = World::start(1, "").await;
    world.publish(|_| {});
    world.holder(BLUE, TOKEN).await;
    for (color, amount) in [(RED, 9_000 * TOKEN), (GREEN, 3 * TOKEN)] {
        world.pin(PRIMARY, &world.holder(BLUE, amount).await, color).await;
    }
    world.stream(9 * TOKEN).await;
    world
}

/// The remints of a minter's keeper. It reports its own color alone, so the role stays overdue.
async fn remints(world: &World, flags: &str) -> Vec<String> {
    let done = once(world, &format!("-k stranger.json --color {flags}")).await;
    done.into_iter().filter(|action| action.contains("remint")).collect()
}

/// Leaves blue with a deficit on `from`, and red with a surplus on `to`.
async fn strand(world: &World, from: ChainId, to: ChainId, amount: u64) {
    let holder = world.holder(BLUE, amount).await;
    for (source, destination) in [(PRIMARY, from), (from, to)] {
        if source == from {
            world.pin(from, &holder, RED).await;
        }
        if source != destination {
            world
                .send_each(Lane { source, destination }, &holder, &[(holder.pubkey(), amount)])
                .await;
            world.deliver_all().await;
        }
    }
}

#[tokio::test]
async fn the_role_remints_for_nothing_and_keeps_to_the_color_and_minimum() {
    let world = World::start(1, "").await;
    let wiring = Wiring::new(&world, 1, 25).await;
    for (color, amount) in [(RED, 5_000 * TOKEN), (GREEN, 3 * TOKEN)] {
        world.pin(PRIMARY, &world.holder(BLUE, amount).await, color).await;
    }
    world.advance(1).await;
    let (red, green) = ("primary remint red 5000 planned", "primary remint green 3 planned");
    assert_eq!(plan(&world, "").await, [red, green]);
    assert_eq!(plan(&world, "--color green").await, [green]);
    assert_eq!(plan(&world, "--min-remint 3").await, [red, green]);
    assert_eq!(plan(&world, "--min-remint 3.000001").await, [red]);
    let table = String::from_utf8(world.run("keeper --dry-run").await.stdout).unwrap();
    assert!(table.contains("remint red") && table.contains("blue 5000"), "{table}");
    assert_eq!(wiring.endpoints(PRIMARY)[0].count("sendTransaction"), 0);

    // A quarter of the day's SOL can go at once, which here is one transaction.
    let tight = once(&world, "--max-fee 0 --daily-fees 0 --daily-sol 0.0001").await;
    assert_eq!(tight, ["primary remint red 5000 landed", "primary remint green 3 too_costly"]);
    let restarted = once(&world, "--daily-sol 0.0001").await;
    assert_eq!(restarted, ["primary remint green 3 too_costly"]);
    assert_eq!(once(&world, "").await, ["primary remint green 3 landed"]);
    assert_eq!((mint_of(&world, RED).await, fees_paid(&world).await), (5_000 * TOKEN, 0));
    assert_eq!(world.json("keeper --dry-run").await["at_rest"], true);
}

#[tokio::test]
async fn without_the_role_it_acts_only_once_the_role_is_overdue() {
    let world = neglected().await;
    let left = once(&world, "-k stranger.json").await;
    assert!(left.contains(&"primary remint red 9000 left_to_role".into()), "{left:?}");
    assert!(left.iter().all(|action| action.ends_with("left_to_role")), "{left:?}");
    let told = world.run("keeper --dry-run -k stranger.json").await.stdout;
    assert!(String::from_utf8(told).unwrap().contains("only once the role's reports are overdue"));
    let stranger = "--keeper stranger.json --max-age 0";
    world.advance(10).await;
    assert_eq!((problems(&world, stranger).await, fees_paid(&world).await), (vec![], 0));

    world.pass_hours(26).await;
    assert_eq!(problems(&world, stranger).await, ["keeper-behind", "report-overdue"]);
    let done = once(&world, "-k stranger.json").await;
    let dust = "primary remint green 3 too_costly";
    let report = "primary report blue, red, green landed";
    assert_eq!(done, [report, "primary remint red 9000 landed", dust]);
    assert_eq!(problems(&world, stranger).await, [""; 0]);
}

#[tokio::test]
async fn a_minter_pays_only_what_the_yield_repays_and_its_cap_and_budget_trim_the_remint() {
    let world = neglected().await;
    world.pass_hours(26).await;
    assert_eq!(remints(&world, "green").await, ["primary remint green 3 too_costly"]);

    let broke = world.run("keeper --once --color red --keypair relayer.json").await;
    assert_eq!((broke.status.code(), mint_of(&world, RED).await), (Some(1), 0));
    let reason = String::from_utf8(broke.stderr).unwrap();
    assert!(reason.contains("none of the token that pays remint fees"), "{reason}");

    assert_eq!(remints(&world, "red --max-fee 0.5").await, ["primary remint red 5000 landed"]);
    assert_eq!(fees_paid(&world).await, TOKEN / 2, "one basis point");
    world.pass_hours(25).await;
    assert_eq!(remints(&world, "red --daily-fees 1.2").await, ["primary remint red 3000 landed"]);
    assert_eq!((mint_of(&world, RED).await, fees_paid(&world).await), (8_000 * TOKEN, 800_000));
    assert_eq!(remints(&world, "3 --payback-days 0").await, ["primary remint green 3 landed"]);
    assert_eq!(fees_paid(&world).await, 900_000, "the minimum fee");

    world.pass_hours(7 * 24).await;
    assert_eq!(remints(&world, "red").await, ["primary remint red 1000 too_costly"], "no yield");
}

#[tokio::test]
async fn a_restart_gives_no_fresh_budget_for_fees() {
    let world = neglected().await;
    world.pass_hours(26).await;
    let restart = || remints(&world, "red --daily-fees 2");
    assert_eq!(restart().await, ["primary remint red 5000 landed"]);
    assert_eq!(restart().await, ["primary remint red 4000 too_costly"]);
    assert_eq!(fees_paid(&world).await, TOKEN / 2, "a quarter of the day's");
    world.pass_hours(8).await;
    assert_eq!(restart().await, ["primary remint red 4000 landed"]);
}

#[tokio::test]
async fn a_history_that_cannot_be_read_counts_as_spent() {
    let world = World::start(1, "").await;
    let wiring = Wiring::new(&world, 1, 25).await;
    let node = &wiring.endpoints(PRIMARY)[0];
    let holder = world.holder(BLUE, TOKEN).await;
    world.pin(PRIMARY, &holder, RED).await;
    assert_eq!(once(&world, "").await, ["primary remint red 1 landed"]);
    world.pin(PRIMARY, &holder, GREEN).await;
    world.advance(1_000).await;
    let (planned, refused) =
        (["primary remint green 1 planned"], ["primary remint green 1 too_costly"]);
    let tight = "--daily-sol 0.001";
    assert_eq!(plan(&world, tight).await, planned);

    let floor = world.embedded(PRIMARY).slot().await - 10;
    node.set(move |call| Fault::pruned(call, floor));
    assert_eq!(once(&world, tight).await, refused);

    let error = json!({"code": -32011, "message": "Transaction history is not available"});
    let none = Fault::Answer(json!({"jsonrpc": "2.0", "id": 1, "error": error}).to_string());
    for (method, fault) in
        [("getSignaturesForAddress", none), ("getTransaction", Fault::result(Value::Null))]
    {
        node.set(move |call| if call.method == method { fault.clone() } else { Fault::None });
        let report = world.json("keeper --once").await;
        assert_eq!(actions(&report), refused, "{method}");
        assert_eq!(report["unread_history"], json!(["primary"]));
    }
    assert_eq!(mint_of(&world, GREEN).await, 0);

    // One that stays up gains budget as time passes.
    let _keeper = world.serve("keeper").await;
    world.until("it remints", || async { mint_of(&world, GREEN).await == TOKEN }).await;
}

#[tokio::test]
async fn without_the_role_it_keeps_to_open_routes_and_the_sync_minimum() {
    let world = World::start(3, "routes = [{ on = 'primary', sync = 'open' }]").await;
    world.publish(|_| {});
    world.holder(GREEN, TOKEN).await;
    world.stream(TOKEN).await;
    let moves = |done: Vec<String>| -> Vec<String> {
        done.into_iter().filter(|action| !action.contains("report")).collect()
    };
    let stranger = async || {
        let done = once(&world, "-k stranger.json --color red --payback-days 0").await;
        world.deliver_all().await;
        moves(done)
    };
    strand(&world, EAST, WEST, 99 * TOKEN).await;
    world.pass_hours(26).await;
    assert_eq!(moves(plan(&world, "").await), ["east sync west 99 planned"]);
    assert_eq!(stranger().await, [""; 0], "below the minimum of 100");

    // Only the keeper role may go from east to west directly.
    strand(&world, EAST, WEST, TOKEN).await;
    assert_eq!(stranger().await, ["east sync primary 100 landed"]);
    assert_eq!(stranger().await, ["primary sync west 100 landed"]);
    assert_eq!(stranger().await, ["west remint red 100 landed"]);
    assert_eq!(world.json("keeper --dry-run").await["at_rest"], true);
    assert_eq!((mint_of(&world, RED).await, mint_of(&world, BLUE).await), (100 * TOKEN, 0));
}

#[tokio::test]
async fn only_a_surplus_that_has_stood_makes_it_behind_and_a_choked_route_is_named() {
    let world = World::start(2, "").await;
    world.publish(|_| {});
    strand(&world, PRIMARY, EAST, 500 * TOKEN).await;
    assert_eq!(problems(&world, "").await, [""; 0]);
    assert_eq!(once(&world, "").await, ["primary sync east 500 landed"]);
    world.deliver_all().await;
    assert_eq!(problems(&world, "").await, [""; 0], "blue's meter on east has never started");
    world.pass_hours(1).await;
    assert_eq!(problems(&world, "").await, ["keeper-behind"]);

    let limit = async |capacity| {
        let (attribution, route) = (Limit::per_day(capacity), world.outbound(EASTWARD).await);
        let settings = RouteSettings { attribution, ..route.settings() };
        let at = world.client(PRIMARY).at;
        world.administer(PRIMARY, at.configure_route(world.admin.pubkey(), EAST, settings)).await;
    };
    limit(100 * TOKEN).await;
    assert_eq!(once(&world, "").await, ["east remint red 500 landed"]);
    world.deliver_all().await;
    assert_eq!(problems(&world, "").await, ["route-choked"], "the rest is held");
    strand(&world, EAST, EAST, TOKEN).await;
    world.pass_hours(1).await;
    assert_eq!(once(&world, "").await, [""; 0]);
    assert_eq!(problems(&world, "").await, ["route-choked"]);
    limit(1_000_000 * TOKEN).await;
    assert_eq!(once(&world, "").await, ["east remint red 1 landed"]);
    assert_eq!(problems(&world, "").await, [""; 0]);
}

#[tokio::test]
async fn it_sends_nothing_over_a_closed_or_paused_route_and_goes_on_without_a_chain() {
    let world = World::start(2, "").await;
    let wiring = Wiring::new(&world, 1, 25).await;
    let (at, admin) = (world.client(PRIMARY).at, world.admin.pubkey());
    strand(&world, PRIMARY, EAST, 5 * TOKEN).await;
    world.advance(1).await;
    let sync = ["primary sync east 5 planned"];
    assert_eq!(plan(&world, "").await, sync);

    let open = world.outbound(EASTWARD).await.settings();
    let mut closed = open;
    closed.sync_policy = SyncPolicy::Closed;
    let far = world.client(EAST).at;
    let bars = [
        (PRIMARY, [closed, open].map(|settings| at.configure_route(admin, EAST, settings))),
        (PRIMARY, [true, false].map(|paused| at.set_paused(admin, paused))),
        (EAST, [true, false].map(|paused| far.set_route_paused(admin, PRIMARY, paused))),
    ];
    for (chain, [bar, lift]) in bars {
        world.administer(chain, bar).await;
        assert_eq!(once(&world, "").await, [""; 0]);
        world.administer(chain, lift).await;
        assert_eq!(plan(&world, "").await, sync);
    }

    world.pin(PRIMARY, &world.holder(BLUE, 2 * TOKEN).await, GREEN).await;
    world.advance(1).await;
    wiring.set_chain(EAST, Fault::RetryAfter(100));
    let report = world.json("keeper --once").await;
    assert_eq!(actions(&report), ["primary remint green 2 landed"]);
    assert_eq!(report["unreachable"], json!(["east"]));
}
