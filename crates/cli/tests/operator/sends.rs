//! Sends that wait or race, networks that share their keys, and the longest remint.

use colortrace_client::amount::format;
use colortrace_client::{ColorTraceError, Keypair, Signer};
use colortrace_core::ChainId;
use colortrace_network::{ColorTable, Decimal};
use colortrace_relayer::{service, Lane};
use serde_json::json;
use solana_system_interface::instruction::create_nonce_account;

use crate::common::proxy::{Fault, Proxy};
use crate::network::{Network, SOL, TOKEN};
use crate::shell::column;

const EAST: ChainId = ChainId(2);

#[tokio::test]
async fn a_send_on_a_nonce_lands_after_a_thousand_others_have_filled_the_ring() {
    let network = Network::start(&["primary", "east"]).await;
    network.append("[rings]\nplaces = 8\nchains = { primary = 300 }\n");
    let plan = network.ok("apply --yes").await;
    assert_eq!(column(&plan["steps"], "kind"), ["grow-ring"]);
    assert!(plan["notes"].to_string().contains("has 256 places, and cannot shrink"));
    network.ok("mint blue 100 -k @alice").await;
    network.ok("mint red 100 -k @bob").await;
    let (alice, nonce) = (network.keypair("alice"), Keypair::new());
    let owner = alice.pubkey();
    network
        .send(create_nonce_account(&owner, &nonce.pubkey(), &owner, SOL), &[&alice, &nonce])
        .await;
    let line = format!("send east @carol 77 -k {owner} --unsigned --nonce {}", nonce.pubkey());
    let unsigned = network.ok(&line).await["unsigned"].take();
    let message = bs58::decode(unsigned["message_base58"].as_str().unwrap()).into_vec().unwrap();
    let (wire, signature) =
        (unsigned["transaction_base64"].as_str().unwrap(), alice.sign_message(&message));

    network.send_many("bob", 1_000).await;
    let ring = async || {
        let route = network.connect(0).client.route(EAST).await.unwrap();
        (route.ring_used, route.ring_places)
    };
    assert_eq!(ring().await, (1_002, 1_002));
    let landed = network.ok(&format!("submit {wire} --signer {owner}={signature}")).await;
    assert_eq!(landed["effects"][0]["number"], 1_002);
    assert_eq!(ring().await, (1_003, 1_003));

    // The most that one step adds, to a ring that is in use.
    let larger = network.text().replace("primary = 300", "primary = 2203");
    std::fs::write(network.path("colortrace.toml"), larger).unwrap();
    assert_eq!(column(&network.ok("apply --yes").await["steps"], "kind"), ["grow-ring"]);
    assert_eq!(ring().await, (1_003, 2_203));
    network.advance(33).await;
    network.ok("packets deliver primary east 1002").await;
    assert_eq!(network.balance(1, "carol").await, 77 * TOKEN);

    network.append("east = 1\n");
    network.refuses("apply --dry-run", 2, &["unknown key `east`"]).await;
}

#[tokio::test]
async fn racing_senders_each_sign_once_and_learn_their_own_numbers_with_no_logs() {
    let network = Network::start(&["primary", "east"]).await;
    network.ok("mint blue 100 -k @alice").await;
    let proxy = Proxy::to(&network.chains[0].rpc_url()).await;
    proxy.on("getTransaction", Fault::result(().into()));
    let path = network.path("colortrace.toml");
    let direct = std::fs::read_to_string(&path).unwrap();
    std::fs::write(path, direct.replace(&network.chains[0].rpc_url(), proxy.url.as_str())).unwrap();

    let lines = Vec::from_iter((1..=6).map(|amount| format!("send east @bob {amount} -k @alice")));
    let sent = futures::future::join_all(lines.iter().map(|line| network.ok(line))).await;
    assert_eq!(std::collections::BTreeSet::from_iter(proxy.broadcasts()).len(), 6);
    for (amount, outcome) in (1..).zip(sent) {
        let shown = network.ok(&format!("packets show 1 2 {}", outcome["packet"]["number"])).await;
        assert_eq!(shown["packets"][0]["amount"], format!("{amount}"));
    }
}

#[tokio::test]
async fn a_rehearsals_packet_does_not_land_on_a_network_with_the_same_keys() {
    let (rehearsal, real) = (
        Network::start(&["primary", "east"]).await,
        Network::undeployed(&["primary", "east"]).await,
    );
    for file in std::fs::read_dir(rehearsal.path("keys")).unwrap().map(Result::unwrap) {
        std::fs::copy(file.path(), real.path("keys").join(file.file_name())).unwrap();
    }
    for (chain, name) in real.chains.iter().flat_map(|it| [(it, "admin"), (it, "relayer")]) {
        chain.airdrop(real.address(name), 100 * SOL).await.unwrap();
    }
    real.apply("--yes").await.says(0, &[]);
    assert_eq!(real.connect(1).client.at, rehearsal.connect(1).client.at);

    rehearsal.ok("mint blue 1000 -k @alice").await;
    rehearsal.ok("send east @bob 1000 -k @alice").await;
    rehearsal.advance(33).await;
    let payer = rehearsal.keypair("relayer");
    let relayer = service::relayer(&rehearsal.config(), payer.insecure_clone()).unwrap();
    let id = Lane { source: ChainId(1), destination: EAST }.packet(2);
    let replay = relayer.delivery(id).await.unwrap().draft().await.unwrap().with_lookup_table(None);
    let refusal = real.connect(1).rpc.send(&replay, &[&payer]).await.unwrap_err();
    assert!(refusal.is(ColorTraceError::WrongMessage), "{refusal}");
    rehearsal.connect(1).rpc.send(&replay, &[&payer]).await.unwrap();
    assert_eq!(
        [real.balance(1, "bob").await, rehearsal.balance(1, "bob").await],
        [0, 1_000 * TOKEN]
    );
}

#[tokio::test]
async fn each_packet_shows_the_delivery_fee_that_it_prepays_and_the_keeper_prepays_none() {
    let network = Network::with_tables(&["primary", "east"], "").await;
    network.ok("mint blue 1000 -k @alice").await;
    network
        .run("send east @bob 900 -k @alice --dry-run")
        .await
        .says(0, &["Delivery fee: 0.005 SOL"]);
    let assert_prepays = async |line: &str, (chain, peer): (usize, u16), lamports: u64| {
        let route = network.connect(chain).client.at.route(ChainId(peer));
        let shown = if lamports > 0 { json!(format(lamports, 9)) } else { json!(null) };
        for mode in ["--dry-run", "--unsigned"] {
            assert_eq!(network.ok(&format!("{line} {mode}")).await["delivery_fee_sol"], shown);
        }
        let before = network.lamports(chain, route).await;
        assert_eq!(network.ok(line).await["delivery_fee_sol"], shown, "{line}");
        assert_eq!(network.lamports(chain, route).await - before, lamports, "{line}");
    };
    assert_prepays("send east @bob 900 -k @alice", (0, 2), 5_000_000).await;
    network.relay().await;
    network.edit(|file| {
        file.settings.remint_fee_bps = Some(0);
        file.settings.remint_fee_minimum = Some(Decimal(0));
    });
    network.ok("apply --yes").await;
    // Of red's surplus, 400 stay on east to be reminted, and 500 leave for a sync to follow.
    network.ok("wallet pin red -c east -k @bob").await;
    network.ok("send primary @bob 500 -c east -k @bob").await;
    for (signer, lamports) in [("alice", 5_000_000), ("keeper", 0)] {
        for line in ["remint red blue=100", "sync primary blue=200"] {
            assert_prepays(&format!("{line} -c east -k @{signer}"), (1, 1), lamports).await;
        }
    }
    network.relay().await;
    assert_prepays("remint red -k @alice", (0, 2), 0).await;
}

#[tokio::test]
async fn the_first_remint_fits_with_eight_deficits_a_fee_and_a_second_signer() {
    let network = Network::undeployed(&["primary"]).await;
    network.edit(|file| {
        let color = |id| ColorTable { name: format!("c{id}"), ..file.colors[0].clone() };
        let more: Vec<_> = (1..=8).map(color).collect();
        file.colors.extend(more);
        file.roles.treasury = Some(crate::network::key("carol"));
    });
    network.apply("--yes").await.says(0, &[]);
    network.ok("wallet pin blue -k @alice").await;
    for id in 1..=8 {
        network.ok(&format!("mint c{id} 10 -k @alice --allow keeps-color")).await;
    }
    network.advance(10_000).await;
    let remint = network.ok("remint blue -k @alice --fee-payer @bob").await;
    assert_eq!(
        (&remint["effects"][0]["amount"], network.usdc_of("carol").await),
        (&"80".into(), TOKEN / 10)
    );
}
