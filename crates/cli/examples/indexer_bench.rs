//! Measures the indexer's process: against the relayer's rate, and with a long history.
//!
//! Build the `colortrace` binary first, and run this under `scripts/with-postgres`. It needs Linux.

#[path = "../tests/services/support/mod.rs"]
#[allow(dead_code)]
mod support;
#[path = "relayer_bench/usage.rs"]
mod usage;

use std::time::{Duration, Instant};

use colortrace_client::{Keypair, Pubkey, Signer};
use colortrace_sandbox::embedded::Slots;
use futures::future::join_all;
use sqlx::{Connection, Row};
use tokio::time::sleep;

use support::history::{Database, Engine};
use support::process::Service;
use support::world::{World, BLUE, EAST, EASTWARD};
use support::TOKEN;
use usage::{peak_megabytes, processor_ms};

const SLOT: Duration = Duration::from_millis(400);
const PACKETS: u32 = 2_000;
const TRANSFERS: u32 = 1_000_000;
const OWNERS: u32 = 100_000;
const DAYS: u32 = 365;
const SAMPLES: usize = 101;

#[tokio::main]
async fn main() {
    for engine in [Engine::Sqlite, Engine::Postgres] {
        println!("\n{engine:?}");
        let world = World::with_slots(&[Slots::PerTransaction, Slots::Every(SLOT)], "").await;
        let holder = world.holder(BLUE, 1_000 * TOKEN).await;
        let database = Database::new(engine, &world).await;
        keep_up(&world, &holder, engine, &database).await;
        answer(&world, holder.pubkey(), engine, &database).await;
    }
}

async fn count(database: &Database, sql: &str) -> i64 {
    let mut connection = database.connect().await;
    let count = sqlx::query(sql).fetch_one(&mut connection).await.unwrap().get(0);
    connection.close().await.unwrap();
    count
}

/// Waits until it has recorded every packet's send and arrival.
async fn until_recorded(database: &Database) {
    let start = Instant::now();
    while count(database, "SELECT COUNT(*) FROM movements").await <= 2 * i64::from(PACKETS) {
        assert!(start.elapsed() < support::PATIENCE, "the indexer has stalled");
        sleep(Duration::from_millis(100)).await;
    }
}

async fn keep_up(world: &World, holder: &Keypair, engine: Engine, database: &Database) {
    world.publish(|_| {});
    let attesters = join_all((1..=3).map(|number| world.serve_attester(number))).await;
    world.publish(|file| {
        for (listed, attester) in file.attestation.attesters.iter_mut().zip(&attesters) {
            listed.url = attester.url.clone();
        }
    });
    let recipients: Vec<_> = (0..50).map(|_| (Keypair::new().pubkey(), 1)).collect();
    let payments: Vec<_> = recipients.iter().cycle().zip(0..PACKETS).map(|it| *it.0).collect();
    world.send_each(EASTWARD, holder, &payments).await;
    world.finalize().await;

    let (sent, start) = (world.outbound(EASTWARD).await.sent.packets, Instant::now());
    let mut live = database.serve(world).await;
    let mut relayer = world.serve("relayer --keypair relayer.json").await;
    while world.inbound(EASTWARD).await.received.packets < sent {
        sleep(Duration::from_millis(100)).await;
    }
    let relayed = start.elapsed().as_secs_f64();
    relayer.kill().await;
    let (last, rate) = (world.embedded(EAST).slot().await, f64::from(PACKETS) / relayed);
    while world.chain(EAST).rpc.finalized_slot().await.unwrap() < last - 1 {
        sleep(Duration::from_millis(100)).await;
    }
    let is_final = Instant::now();
    until_recorded(database).await;
    let lag = is_final.elapsed().as_secs_f64();
    println!("  Beside it, the relayer delivers {PACKETS} packets at {rate:.0} a second");
    println!("  The last is recorded {lag:.1} s after it is final");
    live.kill().await;

    let (empty, start) = (Database::new(engine, world).await, Instant::now());
    let late = empty.serve(world).await;
    until_recorded(&empty).await;
    let rate = f64::from(PACKETS) / start.elapsed().as_secs_f64();
    let (ms, peak) = (processor_ms(late.pid()) / f64::from(PACKETS), peak_megabytes(late.pid()));
    println!(
        "  From nothing it records {rate:.0} packets a second, at {ms:.1} ms each, in {peak:.0} MB"
    );
}

/// A chain would take hours to make this many, so they are written straight into the tables. A
/// tenth of them are paid by the one owner who has sent anything so far.
async fn fill(engine: Engine, database: &Database) {
    let (address, signature) = match engine {
        Engine::Sqlite => ("randomblob(32)", "randomblob(64)"),
        Engine::Postgres => ("sha256(int4send(n))", "sha512(int4send(n))"),
    };
    let numbers = |end| {
        format!("WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < {end})")
    };
    let busy_id = count(database, "SELECT MAX(sender) FROM movements").await;
    let now = count(database, "SELECT MAX(at_time) FROM movements").await;
    let first = count(database, "SELECT MAX(id) + 1 FROM owners").await;
    let owners = format!("INSERT INTO owners (address) SELECT {address} FROM s");
    database.execute(&format!("{} {owners}", numbers(OWNERS))).await;
    let other = |factor| format!("{first} + (n * {factor}) % {OWNERS}");
    let movements = format!(
        "INSERT INTO movements (at_time, chain, slot, signature, kind, sender, recipient, amount, peer, packet)
        SELECT {now} + n * 30, 1, 300000000 + n * 75, {signature}, 0,
            CASE WHEN n % 10 = 0 THEN {busy_id} ELSE {} END, {}, 1000000 + n * 997, -1, 0 FROM s",
        other(7),
        other(1_009),
    );
    database.execute(&format!("{} {movements}", numbers(TRANSFERS))).await;
    database.execute("ANALYZE").await;
    println!("  With {TRANSFERS} transfers among {OWNERS} owners, a tenth of them by one");
}

async fn answer(world: &World, busy: Pubkey, engine: Engine, database: &Database) {
    fill(engine, database).await;
    world.json("fund 700").await;
    for id in world.network.ids() {
        world.embedded(id).advance_clock(Duration::from_secs(86_400) * DAYS).await.unwrap();
    }
    let indexer = database.serve(world).await;
    indexer.catch_up(world).await;
    let activity = format!("/v1/wallets/{busy}/activity");
    let middle = count(database, "SELECT MAX(at_time) - 15000000 FROM movements").await;
    for (name, path, list) in [
        ("a year's statement", "/v1/colors/1/statement".into(), "days"),
        ("the newest page of activity", activity.clone(), "items"),
        ("a page from half a year back", format!("{activity}?before={middle}_0"), "items"),
    ] {
        let rows = indexer.json(&path).await[list].as_array().unwrap().len();
        let [median, worst] = time(&indexer, &path).await;
        println!(
            "    {name:30} {rows:3} rows: median {median:.1} ms, worst {worst:.1} (target: 100)"
        );
    }
    let bytes = match engine {
        Engine::Sqlite => "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size",
        Engine::Postgres => "SELECT pg_database_size(current_database())",
    };
    let (peak, disk) = (peak_megabytes(indexer.pid()), count(database, bytes).await / 1_000_000);
    println!("    peak memory {peak:.0} MB (target: 200), database {disk} MB");
}

async fn time(indexer: &Service, path: &str) -> [f64; 2] {
    let (http, mut times) = (support::http(), Vec::new());
    for _ in 0..SAMPLES {
        let start = Instant::now();
        let reply = http.get(indexer.url.join(path).unwrap()).send().await.unwrap();
        reply.error_for_status().unwrap().bytes().await.unwrap();
        times.push(start.elapsed());
    }
    times.sort();
    [SAMPLES / 2, SAMPLES - 1].map(|at| times[at].as_secs_f64() * 1_000.0)
}
