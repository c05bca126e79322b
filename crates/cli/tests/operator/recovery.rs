//! Finding and undoing what a stolen quorum did to true packets.

use colortrace_client::{signature_instruction, Attested, Client, Draft, Signer, SIGNED_BEFORE};
use colortrace_core::attestation::{Attestation, Digest};
use colortrace_core::packet::Body;
use colortrace_core::{ChainId, Commitment, Receipt, WireAddress};
use serde_json::json;

use crate::common::proxy::{Fault, Proxy};
use crate::network::{Network, TOKEN};
use crate::shell::column;

const PRIMARY: ChainId = ChainId(1);
const EAST: ChainId = ChainId(2);

async fn attest(network: &Network, checker: &Client, far: ChainId, digest: Digest) -> Attested {
    let mut batch = checker.verifier(far).await.unwrap().batch([digest]).unwrap();
    for key in ["attester-1", "attester-2"].map(|name| network.keypair(name)) {
        let signature = key.sign_message(&batch.message).into();
        let attester = WireAddress(key.pubkey().to_bytes());
        batch.attestations.push(Attestation { attester, signature });
    }
    batch
}

/// Takes a packet out of the outbox on a false receipt.
async fn erase(network: &Network, number: u64) {
    let (client, receipt) = (network.connect(0).client, Receipt::of(&[number]).unwrap());
    let sent = client.outbox(EAST, number).await.unwrap().unwrap();
    let signed = attest(network, &client, EAST, receipt.digest(&sent.packet.path).unwrap()).await;
    let erase = [
        signature_instruction(&signed.message, &signed.attestations).unwrap(),
        client.at.reclaim_outbox(EAST, &receipt, &[sent], SIGNED_BEFORE),
    ];
    network.send(erase, &[&network.keypair("carol")]).await;
}

/// Pays Carol a packet's color and amount under its number, and erases it. The totals still agree.
async fn redirect(network: &Network, number: u64) {
    let (east, carol) = (network.connect(1), network.keypair("carol"));
    let mut packet = network.connect(0).client.outbox(EAST, number).await.unwrap().unwrap().packet;
    let Body::Transfer(transfer) = &mut packet.body else { panic!("{packet:?}") };
    transfer.recipient = WireAddress(carol.pubkey().to_bytes());
    let signed = attest(network, &east.client, PRIMARY, packet.digest().unwrap()).await;
    let draft = east.client.deliver(carol.pubkey(), &packet, &signed.attestations, None).await;
    east.rpc.send(&draft.unwrap(), &[&carol]).await.unwrap();
    erase(network, number).await;
}

async fn signature(network: &Network, line: &str) -> String {
    network.ok(line).await["signature"].as_str().unwrap().into()
}

/// Alice sends Bob `amount` after so many payments that the transaction's log is cut.
async fn send_with_no_log(network: &Network, amount: u64) -> String {
    let (chain, alice) = (network.connect(0), network.keypair("alice"));
    let (client, payer, bob) = (&chain.client, alice.pubkey(), network.address("bob"));
    let pay = client.transfer(payer, client.at.owner(payer), bob, 1).await.unwrap();
    let send = client.send(payer, client.at.owner(payer), EAST, bob, amount).await.unwrap();
    let draft = Draft::new(payer, [vec![pay; 22].concat(), send].concat());
    let signature = chain.rpc.send(&draft, &[&alice]).await.unwrap().signature;
    network.advance(33).await;
    assert_eq!(chain.rpc.record(&signature).await.unwrap().unwrap().logs, None);
    signature.to_string()
}

async fn on_both_ends(network: &Network, action: &str) {
    for route in ["primary east", "east primary"] {
        network.ok(&format!("{action} route {route}")).await;
    }
}

/// The invariants that the audit finds broken.
async fn broken(network: &Network) -> Vec<String> {
    let report = network.ticking(network.run("audit --json")).await.says(1, &[]).json();
    let mut names = column(&report["violations"], "invariant");
    names.dedup();
    names.into_iter().map(Into::into).collect()
}

#[tokio::test]
async fn a_packet_that_a_false_receipt_erased_is_named_and_restored_from_its_transaction() {
    let network = Network::start(&["primary", "east"]).await;
    let mint = signature(&network, "mint blue 100 -k @alice").await;
    let sent = signature(&network, "send east @bob 60 -k @alice").await;
    erase(&network, 2).await;
    network.ticking(network.run("audit")).await.says(1, &["packet 2 from chain 1 was erased"]);
    network.run("packets trace 1 2").await.says(0, &[&format!("Packet 2 was sent in {sent}")]);

    let [wrong, restore] = [mint, sent].map(|it| format!("packets restore 1 2 2 --sent-in {it}"));
    network.refuses(&restore, 1, &["pause route"]).await;
    network.ok("pause route primary east").await;
    network.refuses(&wrong, 1, &["did not send packet 2"]).await;
    network.refuses("packets restore 1 2 3", 1, &["is not in the history"]).await;
    network.ok(&restore).await;
    network.refuses(&restore, 1, &["NotErased"]).await;
    network.ok("resume route primary east").await;
    network.relay().await;
    network.refuses(&restore, 1, &["has landed"]).await;
    network.advance(33).await;
    network.refuses("packets reopen 1 2 2", 1, &["has landed as it was sent"]).await;
    assert_eq!(network.balance(1, "bob").await, 60 * TOKEN);
    network.ok("audit").await;
}

#[tokio::test]
async fn a_redirected_payment_is_named_at_once_and_then_paid_once() {
    let network = Network::start(&["primary", "east"]).await;
    network.ok("mint blue 100 -k @alice").await;
    let sent = signature(&network, "send east @bob 60 --memo order-4 -k @alice").await;
    network.run("packets trace 1 2").await.says(0, &["no packet that a false one has harmed"]);
    redirect(&network, 2).await;
    let named = "packet 2 (60 tokens) from chain 1 cannot land";
    network.ticking(network.run("audit")).await.says(1, &[named]);
    for line in [&format!("packets find {sent}"), "packets trace primary east"] {
        assert_eq!(column(&network.ok(line).await["packets"], "state"), ["blocked"], "{line}");
    }
    network.refuses("packets deliver 1 2 2", 1, &["a false packet has taken", "reopen"]).await;

    on_both_ends(&network, "pause").await;
    network.advance(33).await;
    network.ok("packets reopen 1 2 2").await;

    // The log has no memo, and a packet that was restored without it would be another packet.
    let (node, direct) = (Proxy::to(&network.chains[0].rpc_url()).await, network.text());
    node.on("getTransaction", Fault::edit(|it| it["meta"]["innerInstructions"] = json!(null)));
    let forgetful = direct.replace(&network.chains[0].rpc_url(), node.url.as_str());
    std::fs::write(network.path("forgetful.toml"), forgetful).unwrap();
    let restore = format!("packets restore 1 2 2 --sent-in {sent} -C forgetful.toml");
    network.refuses(&restore, 1, &["does not keep the transaction's inner instructions"]).await;
    network.ok("packets restore 1 2 2").await;
    on_both_ends(&network, "resume").await;
    network.relay().await;
    network.refuses("packets deliver 1 2 2", 1, &["delivered already"]).await;
    assert_eq!(network.balance(1, "bob").await, 60 * TOKEN);
    let shown = network.ok("packets show 1 2 2").await["packets"][0].take();
    let expected = json!(["landed", "order-4", network.address("alice").to_string()]);
    assert_eq!(json!([shown["state"], shown["memo"], shown["sender"]]), expected);
}

#[tokio::test]
async fn redirected_payments_are_found_and_paid_once_after_the_ring_has_forgotten_them() {
    let network = Network::start(&["primary", "east"]).await;
    network.ok("mint blue 100 -k @alice").await;
    network.ok("mint blue 1 -k @bob").await;
    let sent = [
        signature(&network, "send east @bob 1 -k @alice").await,
        signature(&network, "send east @bob 2 -k @alice").await,
        send_with_no_log(&network, 4 * TOKEN).await,
        send_with_no_log(&network, 8 * TOKEN).await,
    ];
    let numbers = [2, 3, 4, 5];
    for number in numbers {
        redirect(&network, number).await;
    }
    network.send_many("alice", 264).await;
    let (primary, east) = (network.connect(0).client, network.connect(1).client);
    let fingerprints_after_the_keeper = async || {
        network.relay().await;
        network.reclaim().await;
        network.advance(33).await;
        network.ok("keeper --once").await;
        east.route(PRIMARY).await.unwrap().fingerprints
    };
    assert_eq!(fingerprints_after_the_keeper().await, 270, "all the evidence stays");
    let ring = primary.outboxes(EAST, &numbers).await.unwrap();
    assert!(numbers.iter().all(|&number| ring.known(number).is_none()));

    let advice = ["landed otherwise than it was sent", "colortrace packets trace"];
    network.ticking(network.run("audit")).await.says(1, &advice);
    for signature in &sent {
        let found = network.ok(&format!("packets find {signature}")).await;
        assert_eq!(column(&found["packets"], "state"), ["blocked"]);
    }
    network.run("packets trace 1 2 --limit 3").await.says(4, &["raise --limit"]);
    let traced = network.ok("packets trace primary east").await["packets"].take();
    assert_eq!(column(&traced, "sent_in"), sent);
    assert_eq!(column(&traced, "amount"), ["1", "2", "4", "8"]);
    assert_eq!(column(&traced, "recipient"), [&network.address("bob").to_string(); 4]);

    on_both_ends(&network, "pause").await;
    network.refuses("packets reopen 1 2 2", 1, &["start with `colortrace packets restore`"]).await;
    network.refuses("packets restore 1 2 6", 1, &["has landed, so there is nothing"]).await;
    for (number, signature) in numbers.iter().zip(&sent) {
        let hint = if number % 2 == 0 { format!("--sent-in {signature}") } else { String::new() };
        network.ok(&format!("packets restore 1 2 {number} {hint}")).await;
    }
    network.advance(33).await;
    for number in numbers {
        network.ok(&format!("packets reopen 1 2 {number}")).await;
    }
    on_both_ends(&network, "resume").await;
    assert_eq!(fingerprints_after_the_keeper().await, 0, "the two ends agree again");
    assert_eq!(network.balance(1, "bob").await, 15 * TOKEN);

    on_both_ends(&network, "pause").await;
    network.advance(33).await;
    network.refuses("packets restore 1 2 2", 1, &["has landed, so there is nothing"]).await;
    network.refuses("packets reopen 1 2 2", 1, &["has landed as it was sent"]).await;
    assert_eq!(network.ok("packets trace 1 2").await["packets"], json!([]));
    // What Carol was paid has no backing, and nothing here takes it back.
    assert_eq!(broken(&network).await, ["supply"]);
}

#[tokio::test]
async fn a_route_is_realigned_after_a_stolen_keeper_has_dropped_the_evidence() {
    let network = Network::start(&["primary", "east"]).await;
    let realign = "packets realign primary east --yes";
    network.ok("mint blue 100 -k @alice").await;
    network.ok("send east @bob 60 -k @alice").await;
    network.advance(33).await;
    network.refuses(realign, 1, &["nothing to realign"]).await;
    redirect(&network, 2).await;
    network.advance(33).await;
    network.refuses(realign, 1, &["blocked or erased"]).await;

    let (east, keeper) = (network.connect(1), network.keypair("keeper"));
    let mut folded = Commitment::default();
    for fingerprint in east.client.inbox(PRIMARY, 0).await.unwrap().fingerprints.values() {
        folded.push(fingerprint).unwrap();
    }
    let trim = east.client.at.trim_inbox(keeper.pubkey(), PRIMARY, (0, folded));
    east.rpc.send(&Draft::new(keeper.pubkey(), [trim]), &[&keeper]).await.unwrap();
    network.ticking(network.run("audit")).await.says(1, &["landed otherwise than it was sent"]);
    network.run("packets trace 1 2").await.says(4, &["`colortrace packets realign`"]);

    network.ok("send east @bob 1 -k @alice").await;
    network.advance(33).await;
    network.refuses(realign, 1, &["1 packet(s) are in flight"]).await;
    network.relay().await;
    network.refuses(realign, 1, &["RouteNotPaused"]).await;
    network.ok("pause route east primary").await;
    network.refuses("packets realign primary east", 2, &["--yes"]).await;
    network.refuses(&format!("{realign} -k @keeper"), 1, &["Unauthorized"]).await;
    network.ok(realign).await;
    network.ok("resume route east primary").await;
    network.ok("audit").await;

    // The commitments go on from there, and name the next false packet.
    network.ok("send east @bob 2 -k @alice").await;
    network.relay().await;
    network.ok("audit").await;
    network.ok("send east @bob 4 -k @alice").await;
    redirect(&network, 5).await;
    network.ticking(network.run("audit")).await.says(1, &["packet 5 (4 tokens)"]);
}
