//! Keys that the command line does not hold, or is not told about.

use colortrace_client::{Keypair, Signer};
use serde_json::json;
use solana_system_interface::instruction::create_nonce_account;

use crate::network::{Network, SOL, TOKEN};
use crate::shell::column;
use crate::timeouts::expire_blockhashes;

#[tokio::test]
async fn a_transaction_on_a_nonce_waits_for_its_signature_and_lands_once() {
    let network = Network::start(&["primary"]).await;
    network.ok("mint blue 100 -k @alice").await;
    let (alice, nonce) = (network.keypair("alice"), Keypair::new());
    let owner = alice.pubkey();
    network
        .send(create_nonce_account(&owner, &nonce.pubkey(), &owner, SOL), &[&alice, &nonce])
        .await;
    let print = async |flags: String| {
        let printed = network.ok(&format!("transfer @bob 5 -k {owner} --unsigned {flags}")).await;
        let [wire, message] = ["transaction_base64", "message_base58"]
            .map(|field| printed["unsigned"][field].as_str().unwrap().to_owned());
        (wire, alice.sign_message(&bs58::decode(message).into_vec().unwrap()))
    };
    let (fleeting, its_signature) = print(String::new()).await;
    let (durable, signature) = print(format!("--nonce {}", nonce.pubkey())).await;
    let wrong = format!("transfer @bob 5 -k {owner} --unsigned --nonce {owner}");
    network.refuses(&wrong, 2, &["not a nonce account"]).await;
    expire_blockhashes(&network).await;

    network
        .refuses(&format!("submit {durable}"), 2, &[&format!("signature of {owner} is missing")])
        .await;
    network.refuses("submit keys/alice.json", 2, &["neither a transaction"]).await;
    let late = format!("submit {fleeting} --signer {owner}={its_signature} --timeout 20");
    network.run(&late).await.says(4, &["does not know its blockhash"]);
    assert_eq!(network.balance(0, "bob").await, 0);

    std::fs::write(network.path("payment.txt"), format!("{durable}\r\n")).unwrap();
    let submit = format!("submit payment.txt --signer {owner}={signature}");
    assert_eq!(network.ok(&submit).await["warnings"], json!([]));
    assert_eq!(column(&network.ok(&submit).await["warnings"], "kind"), ["already-landed"]);
    assert_eq!(network.balance(0, "bob").await, 5 * TOKEN);
}

#[tokio::test]
async fn the_solana_clis_config_names_the_key_that_pays_or_none_pays() {
    let network = Network::start(&["primary"]).await;
    let folder = network.path(".config/solana/cli");
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::copy(network.path("keys/bob.json"), network.path(".config/solana/id.json")).unwrap();
    let name = |key: &str| {
        let config = format!("---\njson_rpc_url: https://rpc.invalid\nkeypair_path: '{key}'\n");
        std::fs::write(folder.join("config.yml"), config).unwrap();
    };
    name(network.path("keys/alice.json").to_str().unwrap());
    network.ok("mint blue 1").await;
    assert_eq!(network.ok("balance").await["total"], "1");

    for (key, words) in [("usb://ledger", "hardware wallet"), ("keys/gone.json", "gone.json")] {
        name(key);
        network.refuses("mint blue 1", 2, &[words]).await;
    }
    let config = folder.join("config.yml");
    std::fs::write(&config, "keypair_path: [").unwrap();
    network.refuses("mint blue 1", 2, &["no usable `keypair_path`"]).await;
    std::fs::remove_file(&config).unwrap();
    std::os::unix::fs::symlink("moved.yml", &config).unwrap();
    network.refuses("mint blue 1", 2, &["config.yml"]).await;
    assert_eq!(
        [network.usdc_of("alice").await, network.usdc_of("bob").await],
        [999 * TOKEN, 1_000 * TOKEN]
    );
}

#[tokio::test]
async fn a_signed_transaction_goes_to_the_chain_that_it_names_and_no_other_calls_it_expired() {
    let network = Network::start(&["primary", "east"]).await;
    network.ok("mint blue 100 -k @alice").await;
    network.ok("send east @alice 50 -k @alice").await;
    network.relay().await;
    let (alice, owner) = (network.keypair("alice"), network.address("alice"));
    let submit = async |line: &str| {
        let printed = network.ok(&format!("{line} -c east -k {owner} --unsigned")).await;
        let [wire, message] = ["transaction_base64", "message_base58"]
            .map(|field| printed["unsigned"][field].as_str().unwrap());
        let signature = alice.sign_message(&bs58::decode(message).into_vec().unwrap());
        (format!("submit {wire} --signer {owner}={signature}"), signature)
    };
    let (payment, signature) = submit("transfer @bob 5").await;
    assert_eq!(network.ok(&payment).await["chain"], "east");
    assert_eq!(column(&network.ok(&payment).await["warnings"], "kind"), ["already-landed"]);
    network.refuses(&format!("{payment} -c primary"), 2, &["is for chain east"]).await;
    assert_eq!(network.ok(&format!("confirm {signature}")).await["chain"], "east");
    let elsewhere = format!("confirm {signature} -c primary");
    network.refuses(&elsewhere, 4, &["not confirmed on chain primary"]).await;
    assert_eq!(network.balance(1, "bob").await, 5 * TOKEN);

    // This one has no account that belongs to one chain's deployment.
    let (nameless, _) = submit("wallet revoke").await;
    network.refuses(&nameless, 2, &["give --chain"]).await;
    // Embedded chains all have the same blockhashes, so one must move on to forget it.
    for _ in 0..400 {
        network.chains[0].advance_slots(1).await.unwrap();
    }
    let lost = network.run(&format!("{nameless} -c primary")).await;
    assert!(!lost.says(4, &["for another chain"]).stderr.contains("expired"), "{lost:?}");
    network.ok(&format!("{nameless} -c east")).await;
}
