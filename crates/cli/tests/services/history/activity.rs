//! Each wallet's transfers and packets, through kills, rivals and unreliable nodes.

use std::time::Duration;

use colortrace_client::{Draft, Keypair, Signer};
use rand::{Rng, SeedableRng};
use serde_json::{json, Value};

use super::{column, units, Calendar};
use crate::support::history::{Database, Engine};
use crate::support::proxy::Fault;
use crate::support::wiring::Wiring;
use crate::support::world::{World, BLUE, EAST, PRIMARY, RED};
use crate::support::TOKEN;

on_both!(kills_and_a_second_copy_lose_and_double_nothing, a_packet_is_followed_until_it_ends);

async fn kills_and_a_second_copy_lose_and_double_nothing(engine: Engine) {
    let world = World::start(1, "").await;
    let wiring = Wiring::new(&world, 1, 1).await;
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(16);
    wiring.endpoints(PRIMARY)[0].set(move |call| match random.random_range(0..20) {
        0 => Fault::Drop,
        1 if call.method == "getTransaction" => Fault::result(Value::Null),
        _ if call.method == "getSignaturesForAddress" => {
            Fault::edit(|page| page.as_array_mut().unwrap().truncate(7))
        }
        _ => Fault::None,
    });
    let database = Database::new(engine, &world).await;
    let (mut first, mut second) = tokio::join!(database.serve(&world), database.serve(&world));
    let (alice, bob) =
        (world.holder(BLUE, 900 * TOKEN).await, world.holder(RED, 900 * TOKEN).await);
    let (chain, payer) = (world.chain(PRIMARY), world.admin.pubkey());

    let mut paid = Vec::new();
    for amount in 1..=60 {
        let (from, to) = if amount % 3 == 0 { (&bob, &alice) } else { (&alice, &bob) };
        let spender = chain.client.at.owner(from.pubkey());
        let transfer = chain.client.transfer(payer, spender, to.pubkey(), amount).await.unwrap();
        let landed = chain.rpc.send(&Draft::new(payer, transfer), &[&world.admin, from]).await;
        let (from, to) = (from.pubkey().to_string(), to.pubkey().to_string());
        paid.push((json!(landed.unwrap().signature.to_string()), json!(from), json!(to), amount));
        if amount % 10 == 0 {
            world.finalize().await;
            tokio::time::sleep(Duration::from_millis(amount * 3)).await;
            first.kill().await;
            first = std::mem::replace(&mut second, database.serve(&world).await);
        }
    }
    first.catch_up(&world).await;
    for (indexer, holder) in [(&first, &alice), (&second, &bob)] {
        let items = indexer.activity(holder.pubkey(), 7).await;
        assert_eq!((&items[0]["kind"], &items[0]["amount"]), (&json!("mint"), &json!("900")));
        let fields = |it: &Value| {
            (it["signature"].clone(), it["from"].clone(), it["to"].clone(), units(&it["amount"]))
        };
        assert_eq!(items[1..].iter().map(fields).collect::<Vec<_>>(), paid);
    }
    let statement = second.json("/v1/colors/1/statement").await;
    let held = world.balance(PRIMARY, alice.pubkey()).await;
    assert_eq!(units(&statement["days"].as_array().unwrap().last().unwrap()["circulation"]), held);
    assert_eq!(statement["gaps"], json!([]));
}

async fn a_packet_is_followed_until_it_ends(engine: Engine) {
    let limit = "routes = [{ inbound_limit = { amount = '10', period_seconds = 86400 } }]";
    let world = World::start(2, limit).await;
    let (_wiring, calendar) = (Wiring::new(&world, 1, 10).await, Calendar::new(&world));
    let indexer = Database::new(engine, &world).await.serve(&world).await;
    let (alice, [bob, carol]) =
        (world.key("stranger").pubkey(), [(); 2].map(|()| Keypair::new().pubkey()));
    let states = || async {
        indexer.catch_up(&world).await;
        let sends =
            indexer.activity(alice, 100).await.into_iter().filter(|it| it["kind"] == "send");
        column(&sends.map(|it| it["packet"].clone()).collect(), "state")
    };

    calendar.go_to(0, 0).await;
    world.json("mint red 100 -k stranger.json").await;
    world.json(&format!("freeze {carol} --chain east")).await;
    for (to, amount) in [(bob, 1), (carol, 4), (carol, 30)] {
        world
            .json(&format!("send east {to} {amount} -k stranger.json --allow recipient-frozen"))
            .await;
        if amount == 30 {
            assert_eq!(states().await, "landed held in-flight");
        }
        world.deliver_all().await;
    }
    assert_eq!(states().await, "landed held held");

    // The 30 are throttled and unpaid in part, then partly paid, and the rest is voided.
    calendar.go_to(1, 0).await;
    world.json(&format!("thaw {carol} --chain east")).await;
    world.json("packets release primary east 5").await;
    world.json("packets release primary east 6").await;
    calendar.go_to(2, 0).await;
    world.json(&format!("freeze {carol} --chain east")).await;
    world.json("packets release primary east 6").await;
    world.json("pause route east primary").await;
    world.json("packets void primary east 6 --yes").await;
    world.json("redeem 5 -k stranger.json").await;
    assert_eq!(states().await, "landed landed voided");

    let own = json!(indexer.activity(alice, 2).await);
    assert_eq!(column(&own, "kind"), "mint send send send redeem");
    assert_eq!(column(&own, "amount"), "100 1 4 30 5");
    assert_eq!(column(&own, "to"), format!("{alice} {bob} {carol} {carol} ?"));
    let received = indexer.activity(carol, 100).await;
    assert_eq!(column(&json!(received), "kind"), "receive receive");
    assert_eq!(
        received[1]["packet"],
        json!({"source": 1, "destination": 2, "sequence": 6, "state": null})
    );
    let balance = world.balance(EAST, carol).await;
    assert_eq!(received.iter().map(|it| units(&it["amount"])).sum::<u64>(), balance);
    let statement = calendar.statement(&indexer, RED, [2, 2]).await;
    assert_eq!(units(&statement["days"][0]["circulation"]), 61 * TOKEN + balance);
    assert_eq!(indexer.json("/v1/colors/2/statement").await["gaps"], json!([]));
}
