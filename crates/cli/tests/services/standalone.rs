//! `colortrace-services` does all four jobs, with no `colortrace` process beside it.

use std::process::Stdio;

use colortrace_client::{Pubkey, Signer};
use serde_json::{json, Value};
use tokio::io::{AsyncBufReadExt, BufReader};

use crate::support::process::Service;
use crate::support::wiring::Wiring;
use crate::support::world::{World, BLUE, EAST, EASTWARD, PRIMARY, RED};
use crate::support::{http, SOL, TOKEN};

#[tokio::test]
async fn it_attests_relays_and_keeps() {
    let world = World::start(2, "").await;
    let wiring = Wiring::new(&world, 1, 25).await;
    let start = |arguments: &str| Service::start(world.services_command(arguments));
    let mut services = vec![start("relayer").await, start("keeper").await];
    for (proxy, number) in wiring.attesters.iter().zip(1..) {
        let attester = start(&format!("attester --keypair attester-{number}.json")).await;
        proxy.point_at(Some(attester.url.clone()));
        services.push(attester);
    }

    let (holder, recipient) = (world.holder(BLUE, 1_000 * TOKEN).await, Pubkey::new_unique());
    world.send_each(EASTWARD, &holder, &[(recipient, 400 * TOKEN)]).await;
    world.until("it lands", || async { world.balance(EAST, recipient).await == 400 * TOKEN }).await;

    world.pin(PRIMARY, &holder, RED).await;
    let red = || async { world.client(PRIMARY).vault_color(RED).await.unwrap().attribution.mint };
    world.until("red has the mint", || async { red().await == 600 * TOKEN }).await;
    world.audit().await;
    for service in &mut services {
        assert_eq!(service.signal("TERM").await.code(), Some(0));
    }
}

#[tokio::test]
async fn it_serves_payments() {
    let world = World::start(1, "").await;
    world.publish(|_| {});
    let payer = world.holder(BLUE, 5 * TOKEN).await.pubkey();
    world.embedded(PRIMARY).airdrop(payer, SOL).await.unwrap();
    let mut command = world.services_command("pay-server --json --listen 127.0.0.1:0");
    let mut server = command.stdout(Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(server.stdout.take().unwrap()).lines().next_line().await;
    let listening: Value = serde_json::from_str(&line.unwrap().unwrap()).unwrap();

    let (url, recipient) = (listening["url"].as_str().unwrap(), world.key("stranger").pubkey());
    let request = http().post(format!("{url}?recipient={recipient}&amount=2"));
    let reply = request.json(&json!({ "account": payer.to_string() })).send().await.unwrap();
    let answer: Value = reply.json().await.unwrap();
    assert!(answer["transaction"].is_string(), "{answer}");
    assert!(answer["message"].as_str().unwrap().ends_with(&format!(" to {recipient}")));
}
