//! Tokens go only where someone can spend them.

use anchor_spl::{token, token_2022};
use colortrace_client::{AccountMeta, Keypair, Pubkey, Signer};
use colortrace_network::write_keypair;
use serde_json::json;
use solana_system_interface::instruction::create_account;
use spl_token_2022_interface::extension::memo_transfer::instruction::enable_required_transfer_memos;
use spl_token_2022_interface::extension::ExtensionType;
use spl_token_2022_interface::instruction::{self as spl, AuthorityType};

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
    network.ok("freeze @bob --chain east").await;
    warns(&network, "send east @bob 1", "recipient-frozen", "wait for a thaw").await;

    let minted = warns(&network, "mint red 10", "keeps-color", "will be blue and not red").await;
    let effect = json!({"kind": "minted", "color": "blue", "minted_as": "red", "amount": "10"});
    assert_eq!(minted["effects"], json!([effect]));
    assert_eq!(network.ok("balance @alice").await["wallets"][0]["color"], "blue");
    assert_eq!(network.ok("mint red 100 -k @alice --strict").await["effects"][0]["color"], "red");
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

    let (first, second) = (first.as_str().unwrap(), second.as_str().unwrap());
    assert_eq!(
        network.ok(&format!("verify-payment @bob 1 --signature {first}")).await["amount"],
        "1"
    );
    for (order, code, words) in [
        ("@bob 2 --memo order-7", 0, "Paid on chain primary: 2 to"),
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
