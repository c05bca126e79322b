use std::time::Duration;

use base64::prelude::{Engine, BASE64_STANDARD};
use colortrace_client::{Keypair, PacketState, Pubkey};
use colortrace_core::{ChainId, Limit};
use colortrace_network::{write_keypair, CollateralTable, Decimal, RateLimit};
use colortrace_sandbox::setup::TestCollateral;
use serde_json::json;
use solana_transaction::versioned::VersionedTransaction;

use crate::endpoints::Endpoints;
use crate::network::{Network, TOKEN};

#[tokio::test]
async fn mint_transfer_and_redeem_move_exact_amounts() {
    let network = Network::start(&["primary"]).await;
    let minted = network.ok("mint blue 100.000001 -k @alice").await;
    assert_eq!(
        minted["effects"],
        json!([{"kind": "minted", "color": "blue", "amount": "100.000001"}])
    );
    network.ok("mint 2 7 --to @carol -k @alice").await;
    network
        .run("transfer @bob 0.1 -k @alice")
        .await
        .says(0, &["Done on chain primary: transfer 0.1", "Signature: "]);
    assert_eq!(network.balance(0, "alice").await, 99_900_001);
    assert_eq!(network.balance(0, "bob").await, 100_000);
    network.run("balance @carol").await.says(0, &["7 CUSD", "red"]);

    let redeemed = network.ok("redeem ALL -k @carol").await;
    let effect = json!({"kind": "redeemed", "amount": "7", "fee": "0.007", "payout": "6.993"});
    assert_eq!(redeemed["effects"], json!([effect]));
    assert_eq!((network.usdc_of("carol").await, network.balance(0, "carol").await), (6_993_000, 0));

    // Without --keypair, it signs as the Solana CLI does.
    network.refuses("transfer @bob 1", 2, &["--keypair", "id.json"]).await;
    write_keypair(&network.path(".config/solana/id.json"), &network.keypair("alice")).unwrap();
    network.ok("transfer @bob all").await;
    assert_eq!(network.ok("balance").await["total"], "0");
    assert_eq!(network.balance(0, "bob").await, 100_000_001);
}

#[tokio::test]
async fn a_second_collateral_and_an_amount_past_a_float() {
    let network = Network::start(&["primary"]).await;
    let (rpc, issuer) = (network.primary_rpc(), network.keypair("carol").into());
    let usdt = TestCollateral::new(Keypair::new(), issuer);
    usdt.create(&rpc).await.unwrap();
    usdt.give(&rpc, network.address("alice"), u64::MAX).await.unwrap();
    network.edit(|file| {
        file.collaterals.push(CollateralTable::new("usdt", usdt.mint, Decimal(u64::MAX)));
        file.vault.mint_limit = Some(RateLimit(Limit::UNLIMITED));
    });
    network.ok("apply --yes").await;
    network.ok("mint blue 9_007_199_254.740993 --collateral usdt -k @alice").await;
    assert_eq!(network.balance(0, "alice").await, (1 << 53) + 1);
    assert_eq!(network.ok("audit").await["supply"], "9007199254.740993");
    network.refuses("redeem 1 --collateral usdc -k @alice", 1, &["InsufficientCollateral"]).await;
    let limit = ["RateLimited", "That is 10000000 tokens"];
    network.refuses("redeem 10000001 --collateral usdt -k @alice", 1, &limit).await;
    network.ok(&format!("redeem 1 --collateral {} -k @alice", usdt.mint)).await;
    network.ok("redeem 1 -k @alice").await;
}

#[tokio::test]
async fn mistakes_are_refused_in_words() {
    let network = Network::start(&["primary", "east"]).await;
    network.ok("mint blue 100 -k @alice").await;
    let (zero, far_mint) = (Pubkey::default(), network.connect(1).client.at.mint);
    let token_account = network.usdc.account(network.address("bob"));
    for (line, code, part) in [
        ("transfer @bob 0.0000001", 2, "never rounded"),
        ("transfer @bob 1,000", 2, "comma"),
        ("transfer @bob 10,000.00", 1, "this takes 10000"),
        ("transfer @bob -1", 2, "not an amount"),
        ("transfer @bob 1e3", 2, "not an amount"),
        ("transfer @bob 18446744073710", 2, "largest amount"),
        ("transfer nobody 1", 2, "not an address"),
        ("transfer @bob 100.000001", 1, "holds 100 on chain primary, and this takes 100.000001"),
        ("transfer @bob 1 --chain east", 1, "holds no tokens on chain east"),
        ("transfer @bob 1 --chain north", 2, "the config has primary, east"),
        ("transfer @bob 1 --fee-payer @attester-1", 1, "Send SOL to"),
        (&format!("transfer {token_account} 1"), 1, "name its owner"),
        (&format!("send east {far_mint} 1"), 1, "name its owner"),
        (&format!("send east {zero} 1"), 1, "zero key"),
        ("send primary @bob 1", 2, "both ends"),
        ("send east @bob 0", 1, "ZeroAmount"),
        ("mint teal 1", 2, "this chain knows [blue, red]"),
        ("mint redeemed 1", 2, "reserved"),
        ("mint blue 901", 1, "holds 900 usdc, and this takes 901"),
        ("mint blue 1 --collateral gold", 2, "the vault has usdc"),
        ("redeem 10 --min-payout 10", 1, "--min-payout"),
    ] {
        network.refuses(&format!("{line} -k @alice"), code, &[part]).await;
    }
    let error = network.run("mint teal 1 -k @alice --json").await.stderr;
    let error: serde_json::Value = serde_json::from_str(error.lines().next().unwrap()).unwrap();
    assert_eq!(error["exit_code"], 2);
}

#[tokio::test]
async fn a_dry_run_sends_nothing_and_a_real_one_pays_its_priority_fee() {
    let network = Network::start(&["primary"]).await;
    let (alice, endpoints) = (network.address("alice"), Endpoints::install(&network).await);
    let dry = network.ok(&format!("mint blue 5 --dry-run -k {alice}")).await;
    assert_eq!((&dry["status"], &dry["effects"][0]["amount"]), (&json!("simulated"), &json!("5")));
    network.refuses(&format!("mint blue 5 -k {alice}"), 2, &["must sign"]).await;
    assert_eq!(endpoints.broadcasts(), 0);

    let lamports = network.lamports(0, alice).await;
    network.ok("mint blue 5 -k @alice --fee-payer @bob --with-compute-unit-price 1234").await;
    assert_eq!(network.lamports(0, alice).await, lamports);
    let wire = BASE64_STANDARD.decode(&endpoints.transactions()[0]).unwrap();
    let sent: VersionedTransaction = bincode::deserialize(&wire).unwrap();
    let [limit, price, ..] = sent.message.instructions() else { panic!("{sent:?}") };
    assert_eq!(price.data, [&[3][..], &1234u64.to_le_bytes()].concat());
    let asked = u64::from(u32::from_le_bytes(limit.data[1..].try_into().unwrap()));
    let used = dry["compute_units"].as_u64().unwrap();
    assert!((used..used * 3 / 2).contains(&asked), "it asked for {asked} and used {used}");
}

#[tokio::test]
async fn a_wallet_is_opened_pinned_delegated_and_closed() {
    let network = Network::start(&["primary"]).await;
    let wallet = async || network.ok("balance @carol").await["wallets"][0].take();
    assert_eq!(wallet().await["open"], false);
    network.ok("wallet open --wallet @carol -k @alice").await;
    assert_eq!(wallet().await["open"], true);

    network.ok("wallet pin red -k @carol").await;
    network.ok("mint blue 50 --to @carol -k @alice --allow keeps-color").await;
    let pinned = wallet().await;
    assert_eq!((&pinned["color"], &pinned["pinned"]), (&json!("red"), &json!(true)));
    network.ok("wallet unpin -k @carol").await;
    assert_eq!(wallet().await["pinned"], false);

    let pin =
        format!("wallet pin blue --wallet {} -k @bob", pinned["token_account"].as_str().unwrap());
    network.refuses(&pin, 1, &["Unauthorized", "The signer was"]).await;
    network.ok("wallet appoint @bob -k @carol").await;
    network.ok(&pin).await;
    let colored = wallet().await;
    assert_eq!(colored["color"], "blue");
    assert_eq!(colored["colorer"], network.address("bob").to_string());
    network.ok("wallet dismiss -k @carol").await;
    network.refuses(&pin, 1, &["Unauthorized"]).await;

    network.ok("wallet approve @bob 20 -k @carol").await;
    network.ok("transfer @alice 15 --from @carol -k @bob").await;
    network.refuses("transfer @alice 6 --from @carol -k @bob", 1, &["allowance"]).await;
    network.ok("wallet revoke -k @carol").await;
    network.refuses("transfer @alice 1 --from @carol -k @bob", 1, &["nor is its delegate"]).await;
    assert_eq!(network.balance(0, "alice").await, 15 * TOKEN);

    network.refuses("wallet close -k @carol", 1, &["still holds tokens"]).await;
    network.ok("transfer @alice ALL -k @carol").await;
    let lamports = network.lamports(0, network.address("carol")).await;
    network.ok("wallet close -k @carol").await;
    assert!(network.lamports(0, network.address("carol")).await > lamports);
    assert_eq!(wallet().await["open"], false);
}

#[tokio::test]
async fn a_send_can_wait_for_its_packet() {
    let network = Network::start(&["primary", "east"]).await;
    network.ok("mint blue 100 -k @alice").await;
    let run = network.run("send east @bob 1 -k @alice --wait --timeout 5 --json").await;
    run.says(4, &["do not send them again", "packets show primary east 2"]);
    assert_eq!(run.json()["packet"]["state"], "in-flight");

    let relaying = async {
        loop {
            network.relay().await;
            tokio::time::sleep(Duration::from_millis(200)).await;
        }
    };
    let sent = tokio::select! {
        sent = network.ok("send east @bob 2 -k @alice --wait") => sent,
        never = relaying => never,
    };
    let packet =
        json!({"source": "primary", "destination": "east", "number": 3, "state": "landed"});
    assert_eq!(sent["packet"], packet);
    assert_eq!(network.balance(1, "bob").await, 3 * TOKEN);
}

#[tokio::test]
async fn a_send_that_waits_does_not_succeed_while_its_tokens_are_held_or_once_they_are_voided() {
    let network = Network::start(&["primary", "east"]).await;
    network.limit_inbound(Limit::per_day(1));
    network.ok("apply --yes").await;
    network.ok("mint blue 100 -k @alice").await;
    let hold = async |number: u64| {
        while network.connect(1).client.inbox(ChainId(1), number).await.unwrap().state(number, None)
            != PacketState::Held
        {
            network.relay().await;
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    };
    let (held, ()) =
        tokio::join!(network.run("send east @bob 5 -k @alice --wait --timeout 10"), hold(2));
    held.says(4, &["are held", "do not send them again"]);

    let void = async {
        hold(3).await;
        network.ok("pause route east primary").await;
        network.ok("packets void primary east 3 --yes").await;
    };
    let (voided, ()) = tokio::join!(network.run("send east @bob 5 -k @alice --wait"), void);
    voided.says(4, &["the issuer has voided"]);
    assert!(network.balance(1, "bob").await <= 1);
}
