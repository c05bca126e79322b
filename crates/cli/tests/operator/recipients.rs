//! Tokens go only where someone can spend them.

use std::time::Duration;

use anchor_spl::{token, token_2022};
use colortrace_client::payment::Order;
use colortrace_client::{AccountMeta, Connection, Error, Keypair, Pubkey, Signer};
use colortrace_core::ChainId;
use colortrace_network::{write_keypair, Chain};
use serde_json::json;
use solana_system_interface::instruction::create_account;
use spl_token_2022_interface::extension::memo_transfer::instruction::enable_required_transfer_memos;
use spl_token_2022_interface::extension::ExtensionType;
use spl_token_2022_interface::instruction::{self as spl, AuthorityType};

use crate::common::{http, listener, url_of};
use crate::network::{Network, SOL, TOKEN};
use crate::shell::column;

async fn funded(chains: &[&str]) -> Network {
    let network = Network::start(chains).await;
    network.ok("mint blue 75 -k @alice").await;
    network
}

/// The same warning in a dry run and a real one, and a refusal under `--strict`.
async fn warns(network: &Network, line: &str, kind: &str, words: &str) -> serde_json::Value {
    network.refuses(&format!("{line} -k @alice --strict"), 1, &["--strict refuses", words]).await;
    network.refuses(&format!("{line} -k @alice --dry-run"), 0, &["warning: ", words]).await;
    let run = network.run(&format!("{line} -k @alice --json")).await;
    assert!(run.says(0, &[]).stderr.contains(words), "{}", run.stderr);
    assert_eq!(column(&run.json()["warnings"], "kind"), [kind]);
    run.json()
}

/// Refused however it is asked for, until `kind` itself is allowed.
async fn stops(network: &Network, line: &str, kind: &str, words: &str) -> serde_json::Value {
    let allow = format!("--allow {kind}");
    for flags in ["", "--dry-run", "--unsigned", "--allow reduced-payout"] {
        let before = network.slots().await;
        let run = network.run(&format!("{line} -k @alice {flags}")).await;
        run.says(1, &[words, &format!("give {allow}")]);
        assert!(run.stdout.is_empty() && !run.stderr.contains("Sending"), "{run:?}");
        assert_eq!(network.slots().await, before);
    }
    warns(network, &format!("{line} {allow}"), kind, words).await
}

fn keyless(seed: &str) -> Pubkey {
    Pubkey::find_program_address(&[seed.as_bytes()], &token::ID).0
}

#[tokio::test]
async fn collateral_is_not_paid_to_an_account_that_was_given_away() {
    let network = funded(&["primary"]).await;
    network.ok("redeem 1 -k @alice").await;
    let (alice, stranger) = (network.keypair("alice"), Pubkey::new_unique());
    let (owner, account) = (alice.pubkey(), network.usdc.account(alice.pubkey()));
    let kind = AuthorityType::AccountOwner;
    let give = spl::set_authority(&token::ID, &account, Some(&stranger), kind, &owner, &[]);
    network.send([give.unwrap()], &[&alice]).await;
    for line in ["redeem 50 -k @alice", "claim blue --to @alice", "claim-issuer --to @alice"] {
        network.refuses(line, 1, &[&format!("now belongs to {stranger}")]).await;
    }
}

#[tokio::test]
async fn what_is_certainly_lost_is_refused() {
    let network = funded(&["primary", "east"]).await;
    let (at, alice) = (network.connect(0).client.at, network.keypair("alice"));
    let incinerator = "1nc1nerator11111111111111111111111111111111".parse().unwrap();
    // Anyone may open a wallet for it.
    network.send(at.open_wallet(alice.pubkey(), incinerator), &[&alice]).await;
    for (lost, words) in [
        (incinerator, "the incinerator"),
        (at.programs.token, "is a program"),
        (token_2022::ID, "is a program"),
        (at.vault(), "of the token or the chain itself"),
        (at.mint, "name its owner"),
        (at.wallet(alice.pubkey()), "name its owner"),
    ] {
        for line in ["transfer X 1", "send east X 1", "mint blue 1 --to X"] {
            let line = line.replace('X', &lost.to_string());
            network.refuses(&format!("{line} -k @alice"), 1, &[words]).await;
        }
    }
}

#[tokio::test]
async fn a_token_multisig_is_paid_and_can_spend() {
    let network = funded(&["primary"]).await;
    let (alice, client) = (network.keypair("alice"), network.connect(0).client);
    for program in [token_2022::ID, token::ID] {
        let multisig = Keypair::new();
        let (address, member) = (multisig.pubkey(), alice.pubkey());
        let create = create_account(&member, &address, SOL, 355, &program);
        let initialize = spl::initialize_multisig2(&program, &address, &[&member], 1).unwrap();
        network.send([create, initialize], &[&alice, &multisig]).await;
        network.ok(&format!("transfer {address} 5 -k @alice --strict")).await;

        let from = client.at.owner(address);
        let mut spend =
            client.transfer(member, from, network.address("bob"), 5 * TOKEN).await.unwrap();
        let accounts = &mut spend.last_mut().unwrap().accounts;
        accounts[3].is_signer = false;
        accounts.insert(4, AccountMeta::new_readonly(member, true));
        network.send(spend, &[&alice]).await;
    }
    assert_eq!(network.balance(0, "bob").await, 10 * TOKEN);
}

#[tokio::test]
async fn what_is_suspect_draws_a_warning() {
    let network = funded(&["primary", "east"]).await;
    assert_eq!(network.ok("transfer @bob 1 -k @alice --strict").await["warnings"], json!([]));
    write_keypair(&network.path("keys/typo.json"), &Keypair::new()).unwrap();
    warns(&network, "send east @typo 1", "unused-address", "nobody has used").await;
    warns(&network, "transfer @typo 1", "unused-address", "nobody has used").await;
    assert_eq!(network.balance(0, "typo").await, TOKEN);

    for (scope, words) in [("chain east", "east is paused"), ("route east primary", "its end")] {
        network.ok(&format!("pause {scope}")).await;
        warns(&network, "send east @bob 1", "destination-paused", words).await;
        network.ok(&format!("resume {scope}")).await;
    }
}

#[tokio::test]
async fn what_loses_or_holds_tokens_is_refused_until_it_is_allowed_by_name() {
    let network = funded(&["primary", "east"]).await;
    network.ok("freeze @bob --chain east").await;
    stops(&network, "send east @bob 1", "recipient-frozen", "wait for a thaw").await;
    let multisig = keyless("multisig");
    network.chains[0].airdrop(multisig, SOL).await.unwrap();
    stops(&network, &format!("send east {multisig} 1"), "only-on-source", "a program controls")
        .await;
    for line in ["transfer X 1", "send east X 1", "mint blue 1 --to X"] {
        let typo = keyless(line).to_string();
        let receipt = stops(&network, &line.replace('X', &typo), "keyless-address", "no key").await;
        assert!(receipt["action"].as_str().unwrap().contains(&typo));
    }
    for line in ["claim blue", "claim-issuer"] {
        network
            .refuses(&format!("{line} --to {}", keyless(line)), 1, &["--allow keyless-address"])
            .await;
    }
    network.refuses("transfer @bob 1 --allow frozen", 2, &["`frozen` is not one of"]).await;
    assert_eq!(network.balance(0, "alice").await, 71 * TOKEN);

    let minted = stops(&network, "mint red 10", "keeps-color", "will be blue and not red").await;
    let effect = json!({"kind": "minted", "color": "blue", "minted_as": "red", "amount": "10"});
    assert_eq!(minted["effects"], json!([effect]));
    assert_eq!(network.ok("balance @alice").await["wallets"][0]["color"], "blue");
    assert_eq!(network.ok("mint red 100 -k @alice --strict").await["effects"][0]["color"], "red");
}

#[tokio::test]
async fn a_connection_refuses_the_same_until_it_is_allowed() {
    let network = funded(&["primary", "east"]).await;
    network.ok("freeze @bob --chain east").await;
    let (alice, bob) = (network.keypair("alice"), network.address("bob"));
    let [mut primary, east] = [0, 1].map(|index| {
        let Chain { rpc, client, .. } = network.connect(index);
        Connection { rpc, client, allow: Vec::new() }
    });
    let act = async |chain: &Connection| {
        [
            chain.transfer(&alice, keyless("typo"), TOKEN).await,
            chain.send(&alice, (ChainId(2), &east), bob, TOKEN).await,
            chain.mint(&alice, "red", 10 * TOKEN).await,
        ]
    };
    let before = network.slots().await;
    let refused = act(&primary).await.map(|outcome| match outcome {
        Err(Error::Warned(warnings)) => warnings[0].kind,
        other => panic!("{other:?}"),
    });
    assert_eq!(
        refused.map(|it| it.to_string()),
        ["keyless-address", "recipient-frozen", "keeps-color"]
    );
    let crossed = primary.send(&alice, (ChainId(2), &primary), bob, TOKEN).await;
    assert_eq!(crossed.unwrap_err().to_string(), "the far connection is not to chain 2");
    assert_eq!(network.slots().await, before);

    primary.allow = refused.into();
    assert!(act(&primary).await.iter().all(Result::is_ok));
    assert_eq!(network.balance(0, "alice").await, 83 * TOKEN);
}

#[tokio::test]
async fn the_pay_server_builds_no_payment_to_a_keyless_address_unless_the_link_allows_it() {
    let (network, listener) = (funded(&["primary"]).await, listener().await);
    let link = format!("{}pay?recipient={}&amount=1", url_of(&listener), keyless("shop"));
    let router = colortrace_relayer::pay::router(&network.config(), None, None).unwrap();
    tokio::spawn(async { axum::serve(listener, router).await });
    for (more, status, words) in [
        ("", 422, "add &allow=keyless-address"),
        ("&allow=keyless", 400, "`keyless` is not one of"),
        ("&allow=keyless-address", 200, r#""transaction":"#),
    ] {
        let body = json!({"account": network.address("alice").to_string()});
        let answer = http().post(format!("{link}{more}")).json(&body).send().await.unwrap();
        assert_eq!(answer.status(), status);
        assert!(answer.text().await.unwrap().contains(words), "{more}");
    }
}

#[tokio::test]
async fn a_send_that_cannot_be_checked_is_refused_until_that_is_allowed() {
    let mut network = funded(&["primary", "east"]).await;
    network.chains.pop().unwrap().stop().await.unwrap();
    network.refuses("send east @bob 1 -k @alice", 3, &["--allow destination-unchecked"]).await;
    network.ok("send east @bob 1 -k @alice --allow destination-unchecked").await;
    assert_eq!(network.balance(0, "alice").await, 74 * TOKEN);
}

#[tokio::test]
async fn a_minters_new_multisig_does_not_mint_for_the_house_color() {
    for ledger in ["per-color", "shared"] {
        let tables = format!("\n[layout]\nledger = '{ledger}'\n[house]\ncolor = 'red'\n");
        let network = Network::with_tables(&["primary"], &tables).await;
        let multisig = keyless("multisig");
        network.chains[0].airdrop(multisig, SOL).await.unwrap();
        network.usdc.give(&network.primary_rpc(), multisig, 100 * TOKEN).await.unwrap();
        let pin = format!("wallet pin blue --wallet {multisig}");
        for flags in [format!("-k {multisig} --unsigned"), format!("--to {multisig} -k @alice")] {
            let words = ["will be red and not blue", &pin, "--allow keeps-color"];
            network.refuses(&format!("mint blue 100 {flags}"), 1, &words).await;
        }
        network.ok(&format!("{pin} -k {multisig} --unsigned --strict")).await;

        // The multisig's program does not run here, so a colorer pins for it.
        network.ok(&format!("wallet appoint @bob --wallet {multisig} -k @admin")).await;
        network.ok(&format!("{pin} -k @bob")).await;
        let printed = network.ok(&format!("mint blue 100 -k {multisig} --unsigned --strict")).await;
        assert_eq!(
            printed["effects"],
            json!([{"kind": "minted", "color": "blue", "amount": "100"}])
        );
    }
}

#[tokio::test]
async fn a_merchant_is_told_paid_only_once_the_payment_is_final() {
    let network = funded(&["primary"]).await;
    let paid = network.ok("transfer @bob 2 -k @alice").await["signature"].take();
    let verify = format!("verify-payment @bob 2 --signature {}", paid.as_str().unwrap());
    let early = tokio::time::timeout(Duration::from_secs(3), network.run(&verify)).await;
    assert!(early.is_err(), "{early:?}");
    network.refuses(&format!("{verify} --timeout 1"), 4, &["is not final yet"]).await;
    network.ticking(network.run(&verify)).await.says(0, &["Paid on chain primary: 2 to"]);
}

#[tokio::test]
async fn an_order_is_open_while_its_payment_is_not_final_whoever_else_names_it() {
    let network = funded(&["primary"]).await;
    let (alice, Chain { client, rpc, .. }) = (network.keypair("alice"), network.connect(0));
    let mut order = Order::new(network.address("bob"), 2 * TOKEN);
    order.references = vec![Pubkey::new_unique()];
    for amount in [1, order.amount] {
        network.advance(33).await;
        let from = client.at.owner(alice.pubkey());
        let mut pay = client.transfer(alice.pubkey(), from, order.recipient, amount).await.unwrap();
        pay.last_mut()
            .unwrap()
            .accounts
            .push(AccountMeta::new_readonly(order.references[0], false));
        network.send(pay, &[&alice]).await;
    }
    assert_eq!(order.find(&rpc, &client.at).await.unwrap(), None);
    network.advance(33).await;
    assert_eq!(order.find(&rpc, &client.at).await.unwrap().unwrap().amount, order.amount);
}

#[tokio::test]
async fn an_account_that_requires_a_memo_is_paid_with_one_and_its_merchant_can_tell() {
    let network = funded(&["primary"]).await;
    let first = network.ok("transfer @bob 1 -k @alice").await["signature"].take();
    let (bob, program) = (network.keypair("bob"), token_2022::ID);
    let (owner, wallet) = (bob.pubkey(), network.connect(0).client.at.wallet(bob.pubkey()));
    let grow =
        spl::reallocate(&program, &wallet, &owner, &owner, &[], &[ExtensionType::MemoTransfer]);
    let require = enable_required_transfer_memos(&program, &wallet, &owner, &[]);
    network.send([grow.unwrap(), require.unwrap()], &[&bob]).await;

    network
        .refuses("transfer @bob 2 -k @alice --json", 1, &["--memo", r#""refusal":"NoMemo""#])
        .await;
    let long = format!("transfer @bob 2 -k @alice --memo {}", "m".repeat(257));
    network.refuses(&long, 2, &["at most 256 bytes"]).await;
    let second = network.ok("transfer @bob 2 -k @alice --memo order-7").await["signature"].take();
    assert_eq!(network.balance(0, "bob").await, 3 * TOKEN);

    network.advance(33).await;
    let (first, second) = (first.as_str().unwrap(), second.as_str().unwrap());
    assert_eq!(
        network.ok(&format!("verify-payment @bob 1 --signature {first}")).await["amount"],
        "1"
    );
    for (order, code, words) in [
        ("@bob 2 --memo order-7 --finalized", 0, "Paid on chain primary: 2 to"),
        ("@bob 2 --memo order-8", 1, "references and memo"),
        ("@bob 2.000001", 1, "the order is for 2.000001"),
        ("@carol 2", 1, " 0, and the order is for 2"),
    ] {
        network
            .refuses(&format!("verify-payment {order} --signature {second}"), code, &[words])
            .await;
    }
    let unseen = format!("verify-payment @bob 2 --reference {}", Pubkey::new_unique());
    network.refuses(&unseen, 4, &["no such payment yet"]).await;
}
