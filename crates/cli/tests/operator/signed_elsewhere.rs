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
    network.run(&late).await.says(4, &["has expired"]);
    assert_eq!(network.balance(0, "bob").await, 0);

    std::fs::write(network.path("payment.txt"), format!("{durable}\r\n")).unwrap();
    let submit = format!("submit payment.txt --signer {owner}={signature}");
    assert_eq!(network.ok(&submit).await["warnings"], json!([]));
    assert_eq!(column(&network.ok(&submit).await["warnings"], "kind"), ["already-landed"]);
    assert_eq!(network.balance(0, "bob").await, 5 * TOKEN);
}

#[tokio::test]
async fn the_solana_clis_config_names_the_key_unless_id_json_exists() {
    let network = Network::start(&["primary"]).await;
    let folder = network.path(".config/solana/cli");
    std::fs::create_dir_all(&folder).unwrap();
    let name = |key: &str| {
        let config = format!("---\njson_rpc_url: https://rpc.invalid\nkeypair_path: '{key}'\n");
        std::fs::write(folder.join("config.yml"), config).unwrap();
    };
    name("usb://ledger");
    network.refuses("mint blue 1", 2, &["hardware wallet", "--unsigned"]).await;
    name(network.path("keys/alice.json").to_str().unwrap());
    network.ok("mint blue 1").await;
    assert_eq!(network.ok("balance").await["total"], "1");
    std::fs::copy(network.path("keys/bob.json"), network.path(".config/solana/id.json")).unwrap();
    network.ok("mint blue 2").await;
    assert_eq!(
        [network.balance(0, "alice").await, network.balance(0, "bob").await],
        [TOKEN, 2 * TOKEN]
    );
}
