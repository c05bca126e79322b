//! What an attester signs, and what a relayer makes of attesters that misbehave.

use std::sync::Arc;

use colortrace_client::token::attestation::bound_digest;
use colortrace_client::{Pubkey, Signature, Signer};
use colortrace_relayer::{Attester, Error, HttpAttester};
use serde_json::json;

use crate::support::proxy::{Fault, Proxy};
use crate::support::wiring::Wiring;
use crate::support::world::{World, BLUE, EAST, EASTWARD, PRIMARY};

/// Sends 7 base units to a new address, and returns that with the packet's number.
async fn send_one(world: &World) -> (Pubkey, u64) {
    let (holder, recipient) = (world.holder(BLUE, 7).await, Pubkey::new_unique());
    let sequence = world.outbound(EASTWARD).await.sent.packets;
    world.send_each(EASTWARD, &holder, &[(recipient, 7)]).await;
    (recipient, sequence)
}

#[tokio::test]
async fn signs_only_what_it_has_read_at_finalized_commitment() {
    let world = World::start(2, "").await;
    let wiring = Wiring::new(&world, 1, 200).await;
    let service = world.serve_attester(1).await;
    let attester = HttpAttester::new(service.url.clone()).unwrap();
    let (_, sequence) = send_one(&world).await;
    let (asked, outbox) =
        ([sequence, sequence + 1], world.client(PRIMARY).outbox(EAST, sequence).await);
    let outbox = outbox.unwrap().unwrap();

    let source = world.embedded(PRIMARY);
    let last_early_slot = outbox.sent_slot + colortrace_sandbox::embedded::FINALITY_SLOTS - 1;
    source.advance_slots(last_early_slot - source.slot().await).await.unwrap();
    assert_eq!(attester.packets(EASTWARD, &asked).await.unwrap(), [None, None]);
    assert_eq!(service.metric("signatures_total", "").await, 0);

    source.advance_slots(1).await.unwrap();
    let [Some(signed), None] = attester.packets(EASTWARD, &asked).await.unwrap()[..] else {
        panic!("the packet that was sent is signed, and the next is not");
    };
    let (key, east) = (world.key("attester-1").pubkey(), world.client(EAST).deployment().await);
    let digest = bound_digest(&east.unwrap(), outbox.packet.digest().unwrap());
    assert_eq!(signed.attester.0, key.to_bytes());
    assert!(Signature::from(signed.signature).verify(key.as_ref(), &digest));
    assert_eq!(service.metric("signatures_total", "packet").await, 1);

    let receipt = || attester.receipt(EASTWARD, sequence..sequence + 1);
    assert_eq!(receipt().await.unwrap(), None);
    world.deliver_all().await;
    world.finalize().await;
    assert!(receipt().await.unwrap().is_some());
    assert_eq!(attester.receipt(EASTWARD, sequence..sequence + 2).await.unwrap(), None);

    let inbox = world.client(EAST).at.inbox(PRIMARY, sequence);
    for (chain, address) in [(PRIMARY, world.client(PRIMARY).at.ring(EAST)), (EAST, inbox)] {
        let mut reads = wiring.endpoints(chain)[0].take_calls();
        reads.retain(|call| call.params[0].to_string().contains(&address.to_string()));
        assert!(!reads.is_empty());
        assert!(reads.iter().all(|call| call.params[1]["commitment"] == "finalized"));
    }
}

#[tokio::test]
async fn bad_requests_get_a_status_and_a_reason() {
    let world = World::start(2, "").await;
    let wiring = Wiring::new(&world, 1, 200).await;
    let service = world.serve_attester(1).await;
    let too_many = format!("/v1/packets/1/2?sequences={}", ["0"; 101].join(","));
    for (path, status, reason) in [
        ("/v1/packets/1/2", 400, "sequences"),
        ("/v1/packets/1/2?sequences=", 400, "a list of numbers"),
        ("/v1/packets/1/2?sequences=-1", 400, "a list of numbers"),
        (&too_many, 400, "1 to 100 packets"),
        ("/v1/packets/65536/2?sequences=0", 400, "65536"),
        ("/v1/packets/9/2?sequences=0", 404, "chain 9"),
        ("/v1/receipts/1/2?first=3&end=3", 400, "at least one packet"),
        ("/v1/receipts/1/2?first=0&end=18446744073709551615", 400, "within one page"),
        ("/v1/packets/1/2?sequences=18446744073709551615", 200, "[null]"),
    ] {
        let (found, text) = service.get(path).await;
        assert!(found == status && text.contains(reason), "{path}: {found} {text}");
    }
    wiring.set_chain(PRIMARY, Fault::RetryAfter(100));
    let reply = service.get("/v1/packets/1/2?sequences=0").await;
    assert_eq!(reply, (503, "the chain cannot be read".into()));
    assert_eq!(service.metric("signatures_total", "").await, 0);
}

#[tokio::test]
async fn a_relayer_counts_only_valid_signatures_of_distinct_members() {
    let world = World::start(2, "").await;
    let (recipient, sequence) = send_one(&world).await;
    world.finalize().await;
    let (id, honest) = (EASTWARD.packet(sequence), world.attester("attester-1"));
    let proxy = Proxy::dangling().await;
    let remote: Arc<dyn Attester> = Arc::new(HttpAttester::new(proxy.url.clone()).unwrap());
    let answer = |signature: String| {
        let attester = world.key("attester-2").pubkey().to_string();
        let signed = json!({"attester": attester, "signature": signature});
        Fault::Answer(json!({ "attestations": [signed] }).to_string())
    };
    let cases = [
        (Fault::Drop, remote.clone()),
        (Fault::Answer("<html>".into()), remote.clone()),
        (Fault::Answer(" ".repeat(1 << 20)), remote.clone()),
        (answer("not base58".into()), remote.clone()),
        (answer(world.key("attester-2").sign_message(b"other").to_string()), remote.clone()),
        (Fault::None, world.attester("stranger")),
        (Fault::None, honest.clone()),
    ];
    for (fault, second) in cases {
        proxy.always(fault);
        let sent = world.relayer(vec![second, honest.clone()]).deliver(id).await;
        assert!(matches!(sent, Err(Error::NoQuorum { found: 1, needed: 2 })), "{sent:?}");
    }
    assert_eq!(world.balance(EAST, recipient).await, 0);

    // One that never answers is not waited for.
    proxy.always(Fault::Delay(std::time::Duration::from_secs(3_600)));
    let relayer = world.relayer(vec![remote, honest, world.attester("attester-3")]);
    relayer.deliver(id).await.unwrap();
    assert_eq!(world.balance(EAST, recipient).await, 7);
}
