//! The keeper's command, against each countermeasure.

use colortrace_client::token::state::SyncPolicy;
use colortrace_client::Signer;
use colortrace_core::{ChainId, ColorId};
use colortrace_relayer::Lane;
use serde_json::{json, Value};

use crate::support::proxy::Fault;
use crate::support::wiring::Wiring;
use crate::support::world::{World, BLUE, EAST, EASTWARD, GREEN, PRIMARY, RED, WEST};
use crate::support::TOKEN;

/// Past the default timelock of 9,000 slots, and short of the cooldown of 18,000.
const TIMELOCK: u64 = 10_200;

/// Each action's chain, kind, object, amount and status, as one line.
fn actions(report: &Value) -> Vec<String> {
    let line = |row: &Value| {
        let fields = ["chain", "action", "to_chain", "color", "amount", "status"];
        fields.iter().filter_map(|field| row[field].as_str()).collect::<Vec<_>>().join(" ")
    };
    report["actions"].as_array().unwrap().iter().map(line).collect()
}

async fn plan(world: &World, flags: &str) -> Vec<String> {
    actions(&world.json(format!("keeper --dry-run {flags}").trim()).await)
}

async fn once(world: &World, flags: &str) -> Vec<String> {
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
async fn the_role_remints_what_is_ripe_for_nothing_and_keeps_to_the_color_and_minimum() {
    let world = World::start(1, "").await;
    let wiring = Wiring::new(&world, 1, 25).await;
    for (color, amount) in [(RED, 5_000 * TOKEN), (GREEN, 3 * TOKEN)] {
        world.pin(PRIMARY, &world.holder(BLUE, amount).await, color).await;
    }
    world.advance(400).await;
    let early = world.json("keeper --once").await;
    assert_eq!(
        (actions(&early).len(), &early["waiting"], &early["at_rest"]),
        (0, &json!(true), &json!(false))
    );

    world.advance(TIMELOCK).await;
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
    assert_eq!(once(&world, "").await, ["primary remint green 3 landed"]);
    assert_eq!((mint_of(&world, RED).await, fees_paid(&world).await), (5_000 * TOKEN, 0));
    assert_eq!(world.json("keeper --dry-run").await["at_rest"], true);
}

#[tokio::test]
async fn a_minter_pays_only_what_the_yield_repays_and_its_cap_and_budget_trim_the_remint() {
    let world = World::start(1, "").await;
    world.publish(|_| {});
    for (color, amount) in [(RED, 9_000 * TOKEN), (GREEN, 3 * TOKEN)] {
        world.pin(PRIMARY, &world.holder(BLUE, amount).await, color).await;
    }
    world.advance(TIMELOCK).await;
    let stranger = async |flags: &str| once(&world, &format!("-k stranger.json {flags}")).await;
    let dust = "primary remint green 3 too_costly";
    assert_eq!(stranger("").await, ["primary remint red 9000 too_costly", dust], "no yield");

    let (primary, funder) = (world.client(PRIMARY), world.key("stranger").pubkey());
    let mut settings = primary.vault().await.unwrap().settings();
    settings.funder = funder;
    world.administer(PRIMARY, primary.at.configure_vault(world.admin.pubkey(), settings)).await;
    assert!(world.run("fund 9 -k stranger.json").await.status.success());

    let broke = world.run("keeper --once --keypair relayer.json").await;
    assert_eq!((broke.status.code(), mint_of(&world, RED).await), (Some(1), 0));
    let reason = String::from_utf8(broke.stderr).unwrap();
    assert!(reason.contains("none of the token that pays remint fees"), "{reason}");

    assert_eq!(stranger("--max-fee 0.5").await, ["primary remint red 5000 landed", dust]);
    assert_eq!(fees_paid(&world).await, TOKEN / 2, "one basis point");
    assert_eq!(stranger("--daily-fees 1.2").await, ["primary remint red 3000 landed", dust]);
    assert_eq!((mint_of(&world, RED).await, fees_paid(&world).await), (8_000 * TOKEN, 800_000));
    assert_eq!(stranger("--color 3 --payback-days 0").await, ["primary remint green 3 landed"]);
    assert_eq!(fees_paid(&world).await, 900_000, "the minimum fee");
}

#[tokio::test]
async fn without_the_role_it_keeps_to_open_routes_the_sync_minimum_and_the_cooldown() {
    let world = World::start(3, "routes = [{ on = 'primary', sync = 'open' }]").await;
    world.publish(|_| {});
    let stranger = "--keypair stranger.json --payback-days 0";
    strand(&world, EAST, WEST, 99 * TOKEN).await;
    world.advance(1).await;
    assert_eq!(plan(&world, "").await, ["east sync west 99 planned"]);
    assert_eq!(once(&world, stranger).await, [""; 0], "below the minimum of 100");

    // Only the keeper role may go from east to west directly.
    strand(&world, EAST, WEST, TOKEN).await;
    world.advance(1).await;
    assert_eq!(once(&world, stranger).await, ["east sync primary 100 landed"]);
    world.deliver_all().await;
    world.advance(TIMELOCK).await;
    let cooling = world.json("keeper --once --keypair stranger.json").await;
    assert_eq!((actions(&cooling).len(), &cooling["waiting"]), (0, &json!(true)));
    assert_eq!(plan(&world, "").await, ["primary sync west 100 planned"]);

    world.advance(TIMELOCK).await;
    assert_eq!(once(&world, stranger).await, ["primary sync west 100 landed"]);
    world.deliver_all().await;
    assert_eq!(once(&world, stranger).await, ["west remint red 100 landed"]);
    world.deliver_all().await;
    assert_eq!(world.json("keeper --dry-run").await["at_rest"], true);
    assert_eq!((mint_of(&world, RED).await, mint_of(&world, BLUE).await), (100 * TOKEN, 0));
}

#[tokio::test]
async fn it_sends_nothing_over_a_closed_or_paused_route_and_goes_on_without_a_chain() {
    let world = World::start(2, "").await;
    let wiring = Wiring::new(&world, 1, 25).await;
    let (at, admin) = (world.client(PRIMARY).at, world.admin.pubkey());
    strand(&world, PRIMARY, EAST, 5 * TOKEN).await;
    world.advance(TIMELOCK).await;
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
    world.advance(TIMELOCK).await;
    wiring.set_chain(EAST, Fault::RetryAfter(100));
    let report = world.json("keeper --once").await;
    assert_eq!(actions(&report), ["primary remint green 2 landed"]);
    assert_eq!(report["unreachable"], json!(["east"]));
}
