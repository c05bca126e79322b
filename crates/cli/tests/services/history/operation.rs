//! Bad requests, bad databases, and copies that only serve.

use std::process::Output;

use futures::future::join_all;
use serde_json::json;

use crate::support::history::{Database, Engine};
use crate::support::proxy::{Fault, Proxy};
use crate::support::wiring::Wiring;
use crate::support::world::{World, BLUE, PRIMARY};
use crate::support::{eventually, http, TOKEN};

on_both!(
    a_copy_serves_the_same_and_refuses_bad_requests,
    copies_that_start_at_once_make_the_tables_once,
    a_database_belongs_to_one_network
);

#[track_caller]
fn assert_refused(output: &Output, code: i32, words: &str) {
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(code) && said.contains(words), "{output:?}");
    assert!(!said.contains("hunter2"), "{said}");
}

async fn a_copy_serves_the_same_and_refuses_bad_requests(engine: Engine) {
    let world = World::start(1, "").await;
    let (_wiring, database) =
        (Wiring::new(&world, 1, 10).await, Database::new(engine, &world).await);
    let read_only = format!("indexer --read-only -C missing.toml --database {}", database.place);
    assert_refused(&world.run(&read_only).await, 2, "cannot use the database");
    world.holder(BLUE, 7 * TOKEN).await;
    let mut writer = database.serve(&world).await;
    writer.catch_up(&world).await;
    assert!(writer.signal("TERM").await.success());

    let copy = world.serve(&read_only).await;
    assert_eq!(copy.json("/v1/colors/1/series").await["points"][0]["mint"], "7");
    assert_eq!(copy.health().await, (200, json!({"healthy": true})));
    let as_of = copy.json("/v1/status").await["as_of"].take();
    assert_eq!(copy.metric("statements_time_seconds", "").await, as_of);
    let nobody = "11111111111111111111111111111111";
    assert_eq!(copy.json(&format!("/v1/wallets/{nobody}/activity")).await["items"], json!([]));
    assert_eq!(copy.json("/v1/colors/1/statement?to=1999-12-31").await["days"], json!([]));
    for (path, status, words) in [
        ("colors/blue/statement", 400, "by its id"),
        ("colors/4294967296/series", 400, "by its id"),
        ("colors/9/statement", 404, "no history of color 9"),
        ("colors/9/series", 404, "no history of color 9"),
        ("colors/1/statement?from=2027-02-30", 400, "`from`: write a day that exists"),
        ("colors/1/statement?from=2027-02-02&to=2027-02-01", 400, "after its end"),
        ("colors/1/statement?form=2027-02-02", 400, "unknown field `form`"),
        ("colors/1/statement?format=xml", 400, "`json` or `csv`"),
        ("colors/1/series?limit=1001", 400, "from 1 to 1000"),
        ("colors/1/series?limit=0", 400, "from 1 to 1000"),
        ("colors/1/series?step=week", 400, "unknown variant `week`"),
        ("wallets/1'%20OR%201=1--/activity", 400, "base58"),
        (&format!("wallets/{nobody}/activity?before=9"), 400, "the `next` of another page"),
        ("wallets", 404, "no such route"),
    ] {
        let (answered, body) = copy.get(&format!("/v1/{path}")).await;
        assert!(answered == status && body.contains(words), "{path}: {answered} {body}");
    }
    let post = http().post(copy.url.join("/v1/status").unwrap()).send().await.unwrap();
    assert_eq!(post.status(), 405);

    let later = "UPDATE _sqlx_migrations SET version = 99 WHERE version = 1";
    database.execute(later).await;
    let writing = format!("indexer --listen 127.0.0.1:0 --database {}", database.place);
    for command in [read_only, writing] {
        let words = "a later release has changed its tables (migration 99)";
        assert_refused(&world.run(&command).await, 2, words);
    }
}

async fn copies_that_start_at_once_make_the_tables_once(engine: Engine) {
    let world = World::start(1, "").await;
    let (_wiring, database) =
        (Wiring::new(&world, 1, 10).await, Database::new(engine, &world).await);
    world.holder(BLUE, 7 * TOKEN).await;
    let writers = join_all([(); 4].map(|()| database.serve(&world))).await;
    writers[0].catch_up(&world).await;
    for writer in writers {
        assert_eq!(writer.json("/v1/colors/1/statement").await["days"][0]["mint"], "7");
    }
}

async fn a_database_belongs_to_one_network(engine: Engine) {
    let (world, other) = tokio::join!(World::start(1, ""), World::start(1, ""));
    let (wiring, database) =
        (Wiring::new(&world, 1, 10).await, Database::new(engine, &world).await);
    let mut indexer = database.serve(&world).await;
    indexer.catch_up(&world).await;

    other.publish(|_| {});
    let start = format!("indexer --listen 127.0.0.1:0 --database {}", database.place);
    assert_refused(&other.run(&start).await, 2, "holds another token's history");
    let mut network = other.json("network").await;
    network["indexer"] = indexer.url.as_str().into();
    std::fs::write(other.path("network.json"), network.to_string()).unwrap();
    assert_refused(&other.run("statement blue -C network.json").await, 1, "follows another token");

    // The same keys on another cluster, as after a rehearsal.
    indexer.kill().await;
    let genesis = other.chain(PRIMARY).rpc.genesis_hash().await.unwrap().to_string();
    wiring.endpoints(PRIMARY)[0].on("getGenesisHash", Fault::result(genesis.into()));
    let indexer = database.serve(&world).await;
    eventually("it refuses", || async { indexer.log().contains("follows genesis hash") }).await;
}

#[tokio::test]
async fn what_cannot_be_used_is_named_and_a_password_never_is() {
    let (world, dead) = (World::start(1, "").await, Proxy::dangling().await);
    world.publish(|_| {});
    let port = dead.url.port().unwrap();
    for (database, words) in [
        (&*format!("postgres://me:hunter2@127.0.0.1:{port}/history"), "at the URL given"),
        ("mysql://me:hunter2@127.0.0.1/history", "write it as postgres://"),
        ("password=hunter2", "write it as postgres://"),
        ("admin.json", "not a database"),
        ("no/such/folder", "unable to open"),
    ] {
        assert_refused(&world.run(&format!("indexer --database {database}")).await, 2, words);
    }
    assert_eq!(world.key("admin"), world.admin);

    let config = std::fs::read_to_string(world.path("colortrace.toml")).unwrap();
    for (links, command, code, words) in [
        ("", "statement blue", 2, "names no indexer"),
        ("", "statement blue --from 1/2/2027", 2, "YYYY-MM-DD"),
        ("", "statement blue --csv --json", 2, "choose one"),
        (&format!("indexer = '{}'", dead.url), "statement blue", 3, "cannot reach the indexer"),
        (&format!("indexer = '{}'", dead.url), "statement pink", 2, "no color is named"),
        ("indexer = 'http://me:hunter2@127.0.0.1'", "network", 2, "with no password"),
        ("explorers = { primary = 'javascript:{signature}' }", "network", 2, "http or https"),
        (
            "explorers = { moon = 'https://x.example/{signature}' }",
            "network",
            2,
            "no chain is named",
        ),
    ] {
        std::fs::write(world.path("colortrace.toml"), format!("{config}\n[links]\n{links}"))
            .unwrap();
        assert_refused(&world.run(command).await, code, words);
    }
    let page = "https://explorer.example/tx/{signature}?cluster=east";
    let links = format!("{config}\n[links]\nexplorers = {{ primary = '{page}' }}");
    std::fs::write(world.path("colortrace.toml"), links).unwrap();
    std::fs::write(world.path("keyless.toml"), world.run("network --toml").await.stdout).unwrap();
    assert_eq!(world.json("network -C keyless.toml").await["chains"][0]["explorer"], page);
}
