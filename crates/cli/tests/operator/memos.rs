//! The memo of a send, from the command line to the recipient's transaction.

use colortrace_client::Signature;
use serde_json::Value;

use crate::network::{Network, TOKEN};
use crate::shell::column;

/// What the memo program has logged in a transaction on east. Its versions word that differently.
async fn memo_log(network: &Network, outcome: &Value) -> String {
    let signature: Signature = outcome["signature"].as_str().unwrap().parse().unwrap();
    let logs = network.connect(1).rpc.transaction(&signature).await.unwrap().unwrap().logs;
    let call = logs.into_iter().skip_while(|line| !line.starts_with("Program Memo")).skip(1);
    call.take_while(|line| line.starts_with("Program log:")).collect()
}

#[tokio::test]
async fn the_transaction_that_pays_the_recipient_shows_the_memo() {
    let network = Network::start(&["primary", "east"]).await;
    network.ok("mint blue 100 -k @alice").await;
    network.ok("freeze @carol --chain east").await;
    let longest = "é".repeat(16);
    let sent = network.ok("send east @bob 1 --memo invoice-17 -k @alice").await;
    network.ok("send east @bob 2 -k @alice").await;
    network
        .ok(&format!("send east @carol 4 --memo {longest} -k @alice --allow recipient-frozen"))
        .await;

    let (alice, listed) = (network.address("alice").to_string(), network.ok("packets list").await);
    assert_eq!(column(&listed["packets"], "sender"), [&alice; 3]);
    let find = format!("packets find {}", sent["signature"].as_str().unwrap());
    for line in ["packets list", "packets show primary east 2", &find] {
        network.run(line).await.says(0, &["SENDER", &alice, "MEMO", "invoice-17"]);
    }

    network.advance(33).await;
    let deliver = async |number: u64| network.ok(&format!("packets deliver 1 2 {number}")).await;
    let logged = memo_log(&network, &deliver(2).await).await;
    assert!(logged.contains("invoice-17"), "{logged}");
    for number in [3, 4] {
        assert_eq!(memo_log(&network, &deliver(number).await).await, "");
    }
    for line in ["packets list --held", "packets show 1 2 4"] {
        assert_eq!(column(&network.ok(line).await["packets"], "memo"), [&longest], "{line}");
    }
    network.ok("thaw @carol --chain east").await;
    let released = network.ok("packets release 1 2 4").await;
    let logged = memo_log(&network, &released).await;
    assert!(logged.contains(&longest), "{logged}");
    let paid = [network.balance(1, "bob").await, network.balance(1, "carol").await];
    assert_eq!(paid, [3 * TOKEN, 4 * TOKEN]);
}

#[tokio::test]
async fn a_bad_memo_is_refused_and_an_invisible_character_is_shown_escaped() {
    let network = Network::start(&["primary", "east"]).await;
    network.ok("mint blue 100 -k @alice").await;
    let send = |memo: &str| format!("send east @bob 1 -k @alice --memo={memo}");
    for memo in ["x".repeat(33), "é".repeat(17), "a\u{1b}[2J".into(), "a\u{7f}".into()] {
        network.refuses(&send(&memo), 2, &["at most 32 bytes", "control characters"]).await;
    }

    network.ok(&send("")).await;
    assert_eq!(network.ok("packets show 1 2 2").await["packets"][0].get("memo"), None);
    network.ok(&send("pay\u{202e}71")).await;
    assert_eq!(network.ok("packets show 1 2 3").await["packets"][0]["memo"], "pay\u{202e}71");
    let shown = network.run("packets show 1 2 3").await;
    assert!(!shown.says(0, &[r"pay\u{202e}71"]).stdout.contains('\u{202e}'));
}
