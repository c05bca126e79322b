//! The config knows the admin only by its address. Carol's key stands in for the multisig.

use base64::prelude::{Engine, BASE64_STANDARD};
use colortrace_client::{AccountMeta, Draft, Instruction};
use colortrace_core::ChainId;
use colortrace_network::{ColorTable, Key};
use serde_json::{json, Value};
use solana_transaction::versioned::VersionedTransaction;

use crate::network::{key, Network};
use crate::shell::column;

/// Executes what was printed, after checking that its three forms agree.
pub async fn execute(network: &Network, printed: &Value) {
    let (unsigned, multisig) = (&printed["unsigned"], network.address("carol"));
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let bytes = |value: &Value| BASE64_STANDARD.decode(text(value)).unwrap();
    let account = |meta: &Value| AccountMeta {
        pubkey: text(&meta["address"]).parse().unwrap(),
        is_signer: meta["signer"] == true,
        is_writable: meta["writable"] == true,
    };
    let instructions = unsigned["instructions"].as_array().unwrap().iter().map(|it| Instruction {
        program_id: text(&it["program"]).parse().unwrap(),
        accounts: it["accounts"].as_array().unwrap().iter().map(account).collect(),
        data: bytes(&it["data_base64"]),
    });
    let draft = Draft::new(multisig, instructions);
    let whole: VersionedTransaction =
        bincode::deserialize(&bytes(&unsigned["transaction_base64"])).unwrap();
    assert_eq!(draft.unsigned(None, *whole.message.recent_blockhash()).unwrap(), whole);
    let message = bs58::decode(text(&unsigned["message_base58"])).into_vec().unwrap();
    assert_eq!(message, whole.message.serialize());
    assert_eq!(unsigned["signers"], json!([multisig.to_string()]));

    let config = network.config();
    let chain = config.connect(config.chain(printed["chain"].as_str()).unwrap(), |_| {}).unwrap();
    chain.rpc.send(&draft, &[&network.keypair("carol")]).await.unwrap();
}

/// What followed the old admin moves only once the multisig has accepted.
async fn take_the_other_roles(network: &Network) {
    let plan = network.ok("apply --unsigned").await;
    for step in plan["steps"].as_array().unwrap().iter().filter(|it| it["status"] == "unsigned") {
        execute(network, step).await;
    }
    assert_eq!(column(&network.ok("apply --yes").await["steps"], "kind"), ["open-fee-account"]);
}

#[tokio::test]
async fn a_multisig_takes_over_and_runs_the_network() {
    let network = Network::undeployed(&["primary", "east"]).await;
    network.edit(|file| file.roles.admin = Some(Key::Address(network.address("carol"))));
    network.refuses("apply --unsigned", 2, &["a multisig cannot", "--keypair"]).await;
    network.apply("--yes -k @admin").await.says(0, &["offer the admin role"]);
    network.run("apply").await.says(0, &["has yet to accept the admin role"]);
    network.refuses("accept-role admin", 2, &["--unsigned"]).await;
    for chain in ["primary", "east"] {
        let accept = network.ok(&format!("accept-role admin --chain {chain} --unsigned")).await;
        execute(&network, &accept).await;
    }
    take_the_other_roles(&network).await;
    network.refuses("pause chain east -k @admin", 1, &["Unauthorized"]).await;
    network.refuses("resume chain east -k @admin", 1, &["Unauthorized"]).await;

    network.edit(|file| {
        file.settings.span_seconds = Some(5);
        file.colors.push(ColorTable::new("green", key("bob"), true));
    });
    network.refuses("apply --yes", 2, &["nothing was sent", "--unsigned"]).await;
    let before = network.slots().await;
    network.run("apply --unsigned").await.says(0, &["Message (base58)", "these 3 transaction"]);
    let plan = network.ok("apply --unsigned").await;
    let pause = network.ok("pause color blue --unsigned").await;
    assert_eq!(network.slots().await, before);
    assert_eq!(column(&plan["steps"], "status"), ["unsigned", "unsigned", "unsigned", "planned"]);
    for step in plan["steps"].as_array().unwrap().iter().take(3).chain([&pause]) {
        execute(&network, step).await;
    }
    assert_eq!(column(&network.ok("apply --yes").await["steps"], "kind"), ["announce"]);
    assert_eq!(network.ok("apply").await["steps"], json!([]));
    network.refuses("mint blue 1 -k @alice", 1, &["ColorPaused"]).await;
    network.ok("mint green 1 -k @alice").await;

    let doomed = network.ok("claim-issuer --unsigned").await;
    assert!(doomed["warning"].as_str().unwrap().contains("NothingToClaim"));
}

#[tokio::test]
async fn a_live_network_is_handed_to_a_multisig_which_adds_a_chain() {
    let mut network = Network::start(&["primary"]).await;
    network.edit(|file| file.roles.admin = Some(Key::Address(network.address("carol"))));
    network.ok("apply --yes -k @admin").await;
    execute(&network, &network.ok("accept-role admin --unsigned").await).await;
    take_the_other_roles(&network).await;
    assert_eq!(network.ok("apply").await, json!({"steps": [], "notes": []}));

    network.add_chain(2, "west").await;
    network.apply("--yes --chain west -k @bob").await.says(0, &[]);
    execute(&network, &network.ok("accept-role admin --chain west --unsigned").await).await;
    let plan = network.ok("apply --unsigned").await;
    let kinds = [
        "add-route",
        "set-settings",
        "take-role",
        "take-role",
        "bind-route",
        "grow-ring",
        "announce",
    ];
    assert_eq!(column(&plan["steps"], "kind"), kinds);
    for step in plan["steps"].as_array().unwrap().iter().take(4) {
        execute(&network, step).await;
    }
    assert_eq!(column(&plan["steps"], "status")[4..], ["planned"; 3], "the keeper signs these");
    network.ok("apply --yes").await;

    // The keeper can bind a route, and only the multisig can correct one.
    network.overwrite_binding(1, ChainId(1), [9; 32]).await;
    execute(&network, &network.ok("pause route west primary --unsigned").await).await;
    network.refuses("apply --yes", 2, &["must sign to bind the route", "--unsigned"]).await;
    execute(&network, &network.ok("apply --unsigned").await["steps"][0]).await;
    execute(&network, &network.ok("resume route west primary --unsigned").await).await;

    network.start_attesters().await;
    network.relay().await;
    let west = &network.status().await["chains"][1];
    assert_eq!(column(&west["colors"], "color"), ["redeemed", "blue", "red"]);
    assert_eq!(column(&west["roles"], "holder"), [&network.address("carol").to_string(); 3]);
}
