use std::time::Duration;

use colortrace_client::token::state::{Batch, Route};
use colortrace_client::{Keypair, Signature};
use colortrace_core::{ChainId, Limit};
use colortrace_network::{write_keypair, AttesterTable};
use serde_json::{json, Value};

use crate::network::{key, Network, TOKEN};
use crate::shell::column;

fn find(outcome: &Value) -> String {
    format!("packets find {}", outcome["signature"].as_str().unwrap())
}

#[tokio::test]
async fn a_packet_is_found_by_its_transaction_and_delivered_by_hand() {
    let network = Network::start(&["primary", "east"]).await;
    network.run("packets list").await.says(0, &["No packet is waiting."]);
    let mint = network.ok("mint blue 100 -k @alice").await;
    let send = network.ok("send east @bob 12.5 -k @alice").await;
    network.ok("send east @carol 1 -k @alice").await;

    let mut found = network.ok(&find(&send)).await["packets"][0].take();
    assert!(found["age_seconds"].take().is_u64());
    let expected = json!({
        "source": "primary", "destination": "east", "number": 2, "state": "in-flight",
        "kind": "transfer", "amount": "12.5", "color": "blue", "age_seconds": null,
        "recipient": network.address("bob").to_string(),
        "sender": network.address("alice").to_string(),
    });
    assert_eq!(found, expected);
    assert_eq!(column(&network.ok("packets list").await["packets"], "amount"), ["12.5", "1"]);
    network.run("packets list --limit 1").await.says(0, &["in-flight", "1 more"]);
    assert_eq!(network.ok("packets list --source east").await["packets"], json!([]));

    network.refuses("packets deliver primary east 2", 1, &["wait for finality"]).await;
    network.advance(33).await;
    assert_eq!(network.ok("packets deliver primary east 2 --dry-run").await["status"], "simulated");
    let delivery = network.ok("packets deliver primary east 2 -k @carol").await;
    assert_eq!(network.balance(1, "bob").await, 12_500_000);
    network.refuses("packets deliver primary east 2", 1, &["delivered already"]).await;
    network.refuses("packets deliver primary east 9", 1, &["never sent"]).await;
    network.refuses("packets show primary east 9", 1, &["has no packet 9"]).await;
    network.refuses(&find(&mint), 1, &["shows no packet"]).await;
    let unknown = format!("confirm {}", Signature::from([7; 64]));
    network.refuses(&unknown, 4, &["is not confirmed on chain"]).await;

    // Once its rent is reclaimed, only the transactions remember what it carried.
    assert_eq!(network.reclaim().await, 3);
    assert_eq!(network.ok("packets show 1 2 2").await["packets"][0]["state"], "landed");
    for transaction in [send, delivery] {
        network.run(&find(&transaction)).await.says(0, &["landed", "12.5"]);
    }
}

#[tokio::test]
async fn a_delivery_by_13_of_16_attesters_posts_their_signatures_and_gets_the_rent_back() {
    let network = Network::undeployed(&["primary", "east"]).await;
    network.edit(|file| {
        let url = file.attestation.attesters[0].url.clone();
        for name in (4..=16).map(|number| format!("attester-{number}")) {
            write_keypair(&network.path(&format!("keys/{name}.json")), &Keypair::new()).unwrap();
            file.attestation.attesters.push(AttesterTable::new(key(&name), url.clone()));
        }
        file.attestation.threshold = 13;
    });
    network.apply("--yes").await.says(0, &["threshold: 13"]);
    network.start_attesters().await;
    network.relay().await;
    for line in
        ["mint blue 100 -k @alice", "wallet open -c east -k @bob", "send east @bob 9 -k @alice"]
    {
        network.ok(line).await;
    }
    network.advance(33).await;

    let (deliver, carol) = ("packets deliver primary east 2 -k @carol", network.address("carol"));
    let why = ["has its quorum", "transactions of their own", "cannot be simulated"];
    network.refuses(&format!("{deliver} --dry-run"), 1, &why).await;
    let east = network.connect(1).client;
    // What she pays towards the inbox page's rent stays there.
    let page = east.at.inbox(ChainId(1), 2);
    let kept = || async { network.lamports(1, carol).await + network.lamports(1, page).await };
    let before = kept().await;
    network.ok(deliver).await;
    assert_eq!(network.balance(1, "bob").await, 9 * TOKEN);
    let places = Vec::from_iter((0..=u8::MAX).map(|place| east.at.batch(carol, place)));
    assert!(east.read_many::<Batch>(&places).await.unwrap().1.iter().all(Option::is_none));
    let spent = before - kept().await;
    assert!(spent < east.rent().await.unwrap().minimum_balance(0), "{spent} lamports");

    network.reclaim().await;
    assert_eq!(network.connect(0).client.route(ChainId(2)).await.unwrap().reclaimed_packets, 3);
    network.ok("audit").await;
    network.edit(|file| file.attestation.threshold = 17);
    network.refuses("apply --yes", 2, &["at most the 16 attesters"]).await;
}

#[tokio::test]
async fn held_packets_are_released_or_voided() {
    let network = Network::start(&["primary", "east"]).await;
    network.limit_inbound(Limit::per_day(10 * TOKEN));
    network.ok("apply --yes").await;
    network.ok("mint blue 100 -k @alice").await;
    network.ok("freeze @carol --chain east").await;
    network.ok("send east @carol 4 -k @alice --allow recipient-frozen").await;
    network.relay().await;
    network.ok("send east @bob 30 -k @alice").await;
    network.relay().await;
    let held = network.ok("packets list --held").await["packets"].take();
    assert_eq!((column(&held, "unpaid"), &held[1]["state"]), (vec!["4", "0"], &json!("held")));

    network.refuses("packets release primary east 2", 1, &["NothingToRelease"]).await;
    network.ok("thaw @carol --chain east").await;
    network.ok("packets release primary east 2").await;
    network.refuses("packets release primary east 2", 1, &["is not held"]).await;
    assert_eq!(network.balance(1, "carol").await, 4 * TOKEN);

    let paid = network.balance(1, "bob").await;
    network.chains[1].advance_clock(Duration::from_secs(86_400)).await.unwrap();
    network.run("packets release primary east 3").await.says(0, &["packet held"]);
    assert_eq!(network.balance(1, "bob").await, paid + 10 * TOKEN);

    network.refuses("packets void primary east 3 --yes", 1, &["pause route"]).await;
    network.ok("pause route east primary").await;
    network.refuses("packets void primary east 3", 2, &["--yes"]).await;
    network.ok("packets void primary east 3 --yes").await;
    assert_eq!(network.ok("packets show primary east 3").await["packets"][0]["state"], "voided");
    let report = network.ok("audit").await;
    assert_eq!(report["checked_each_color"], true);
    assert_eq!(report["voided_tokens"], colortrace_client::amount::tokens(20 * TOKEN - paid));
    assert_eq!((&report["held_packets"], &report["tokens_in_flight"]), (&json!(0), &json!("0")));
}

#[tokio::test]
async fn what_a_lost_chain_sent_is_voided_without_reading_it() {
    let mut network = Network::start(&["primary", "east"]).await;
    network.ok("mint blue 100 -k @alice").await;
    network.ok("send east @bob 30 -k @alice").await;
    network.relay().await;
    network.limit_inbound(Limit::per_day(0));
    network.ok("apply --yes").await;
    network.ok("send primary @bob 30 --chain east -k @bob").await;
    network.relay().await;
    network.chains.pop().unwrap().stop().await.unwrap();

    network.ok("pause route primary east").await;
    let list = "packets list --held --destination primary";
    assert_eq!(column(&network.ok(list).await["packets"], "throttled"), ["30"]);
    network.ok("packets void east primary 0 --yes").await;
    assert_eq!(network.ok(list).await["packets"], json!([]));

    // The route counts a held packet that no nearby inbox page shows.
    let route = network.connect(0).client.at.route(ChainId(2));
    let mut account = network.chains[0].account(route).await.unwrap().unwrap();
    account.data[8 + std::mem::offset_of!(Route, held_packets)] = 1;
    network.chains[0].set_account(route, account).await.unwrap();
    network.run(list).await.says(0, &["holds 1 packet(s) from east, and 0 were found"]);
}
