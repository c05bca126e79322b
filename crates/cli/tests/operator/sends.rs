//! Sends that wait or race, networks that share their keys, and the longest remint.

use colortrace_client::token::attestation::bound_digest;
use colortrace_client::{signature_instruction, ColorTraceError, Draft, Keypair, Signer};
use colortrace_core::attestation::Attestation;
use colortrace_core::packet::Receipt;
use colortrace_core::{ChainId, WireAddress};
use colortrace_network::ColorTable;
use colortrace_relayer::{service, Lane};
use solana_system_interface::instruction::create_nonce_account;

use crate::common::proxy::{Fault, Proxy};
use crate::network::{Network, SOL, TOKEN};
use crate::shell::column;

const EAST: ChainId = ChainId(2);

#[tokio::test]
async fn a_send_on_a_nonce_lands_after_a_thousand_others() {
    let network = Network::start(&["primary", "east"]).await;
    network.append("[rings]\nplaces = 8\nchains = { primary = 1300 }\n");
    let plan = network.ok("apply --yes").await;
    assert_eq!(column(&plan["steps"], "kind"), ["grow-ring"]);
    assert!(plan["notes"].to_string().contains("has 256 places, and cannot shrink"));
    network.ok("mint blue 100 -k @alice").await;
    network.ok("mint red 100 -k @bob").await;
    let (alice, bob, nonce) = (network.keypair("alice"), network.keypair("bob"), Keypair::new());
    let owner = alice.pubkey();
    network
        .send(create_nonce_account(&owner, &nonce.pubkey(), &owner, SOL), &[&alice, &nonce])
        .await;
    let line = format!("send east @carol 77 -k {owner} --unsigned --nonce {}", nonce.pubkey());
    let unsigned = network.ok(&line).await["unsigned"].take();
    let message = bs58::decode(unsigned["message_base58"].as_str().unwrap()).into_vec().unwrap();
    let (wire, signature) =
        (unsigned["transaction_base64"].as_str().unwrap(), alice.sign_message(&message));

    let (client, rpc, other) = (network.connect(0).client, network.primary_rpc(), bob.pubkey());
    let send = client.send(other, client.at.owner(other), EAST, other, 1).await.unwrap();
    let eight = Draft::new(other, std::iter::repeat_n(send, 8).flatten());
    let signers = [&bob];
    futures::future::try_join_all((0..125).map(|_| rpc.send(&eight, &signers))).await.unwrap();
    let landed = network.ok(&format!("submit {wire} --signer {owner}={signature}")).await;
    assert_eq!(landed["effects"][0]["number"], 1_002);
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
    let replay = relayer.delivery(id).await.unwrap().1.with_lookup_table(None);
    let refusal = real.connect(1).rpc.send(&replay, &[&payer]).await.unwrap_err();
    assert!(refusal.is(ColorTraceError::WrongMessage), "{refusal}");
    rehearsal.connect(1).rpc.send(&replay, &[&payer]).await.unwrap();
    assert_eq!(
        [real.balance(1, "bob").await, rehearsal.balance(1, "bob").await],
        [0, 1_000 * TOKEN]
    );
}

#[tokio::test]
async fn a_packet_that_a_false_receipt_erased_is_named_and_restored_from_its_transaction() {
    let network = Network::start(&["primary", "east"]).await;
    let mint = network.ok("mint blue 100 -k @alice").await["signature"].take();
    let sent = network.ok("send east @bob 60 -k @alice").await["signature"].take();
    let client = network.connect(0).client;
    let outbox = client.outbox(EAST, 2).await.unwrap().unwrap();
    let receipt = Receipt::new(outbox.packet.path, 2, 3);
    let digest = bound_digest(&client.deployment().await.unwrap(), receipt.digest().unwrap());
    let signed =
        ["attester-1", "attester-2"].map(|name| network.keypair(name)).map(|key| Attestation {
            attester: WireAddress(key.pubkey().to_bytes()),
            signature: key.sign_message(&digest).into(),
        });
    let erase = [
        signature_instruction(&digest, &signed).unwrap(),
        client.at.reclaim_outbox(&receipt, &[outbox]),
    ];
    network.send(erase, &[&network.keypair("carol")]).await;
    network.ticking(network.run("audit")).await.says(1, &["packet 2 from chain 1 was erased"]);

    let [wrong, restore] =
        [mint, sent].map(|it| format!("packets restore 1 2 2 --sent-in {}", it.as_str().unwrap()));
    network.refuses(&restore, 1, &["pause route"]).await;
    network.ok("pause route primary east").await;
    network.refuses(&wrong, 1, &["has no log"]).await;
    network.ok(&restore).await;
    network.ok("resume route primary east").await;
    network.relay().await;
    network.refuses(&restore, 1, &["has landed"]).await;
    network.refuses("packets reopen 1 2 2", 1, &["has landed as it was sent"]).await;
    assert_eq!(network.balance(1, "bob").await, 60 * TOKEN);
    network.ok("audit").await;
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
