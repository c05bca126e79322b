//! What an attester signs, and what a relayer makes of attesters that misbehave.

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use colortrace_client::token::state::Deployment;
use colortrace_client::{signature_instruction, ColorTraceError, Pubkey, Signature, Signer};
use colortrace_core::attestation::MAX_BATCH;
use colortrace_relayer::Subject::{Packets, Receipt};
use colortrace_relayer::{Answer, Attester, Error, HttpAttester, Lane, Subject};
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
    let ask =
        async |subject, numbers: &[u64]| attester.attest(subject, EASTWARD, numbers).await.unwrap();
    assert_eq!(ask(Packets, &asked).await, Answer::Lacks(asked.into()));
    assert_eq!(service.metric("signatures_total", "").await, 0);

    source.advance_slots(1).await.unwrap();
    assert_eq!(ask(Packets, &asked).await, Answer::Lacks(vec![sequence + 1]));
    let Answer::Signed(signed) = ask(Packets, &[sequence]).await else { panic!("it is final") };
    let (key, east) =
        (world.key("attester-1").pubkey(), world.client(EAST).verifier(PRIMARY).await);
    let digest = east.unwrap().batch([outbox.packet.digest().unwrap()]).unwrap().message;
    assert_eq!(signed.attester.0, key.to_bytes());
    assert!(Signature::from(signed.signature).verify(key.as_ref(), &digest));
    assert_eq!(service.metric("signatures_total", "packet").await, 1);

    assert_eq!(ask(Receipt, &[sequence]).await, Answer::Lacks(vec![sequence]));
    world.deliver_all().await;
    world.finalize().await;
    assert!(matches!(ask(Receipt, &[sequence]).await, Answer::Signed(_)));
    assert_eq!(ask(Receipt, &asked).await, Answer::Lacks(vec![sequence + 1]));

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
    let numbers = Vec::from_iter((0..=MAX_BATCH).map(|number| number.to_string()));
    let too_many = format!("/v1/packets/1/2?sequences={}", numbers.join(","));
    for (path, status, reason) in [
        ("/v1/packets/1/2", 400, "sequences"),
        ("/v1/packets/1/2?sequences=", 400, "a list of numbers"),
        ("/v1/packets/1/2?sequences=-1", 400, "a list of numbers"),
        (&too_many, 400, "1 to 256 packets"),
        ("/v1/packets/1/2?sequences=1,1", 400, "by rising numbers"),
        ("/v1/colors/1/2?sequences=0", 400, "`packets` or `receipts`"),
        ("/v1/packets/65536/2?sequences=0", 400, "65536"),
        ("/v1/packets/9/2?sequences=0", 404, "chain 9"),
        ("/v1/receipts/1/2?sequences=3,2", 400, "rising numbers"),
        ("/v1/receipts/1/2?sequences=0,512", 400, "within 512 of the first"),
        ("/v1/packets/1/2?sequences=18446744073709551615", 200, r#"[null],"missing":[184"#),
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
        Fault::Answer(json!({ "attestations": [signed], "missing": [] }).to_string())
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
    proxy.always(Fault::Delay(Duration::from_secs(3_600)));
    let relayer = world.relayer(vec![remote, honest, world.attester("attester-3")]);
    relayer.deliver(id).await.unwrap();
    assert_eq!(world.balance(EAST, recipient).await, 7);
}

/// Says that it lacks what `lacks` picks of a request, and otherwise answers as `honest` does.
struct Lacking<Pick> {
    honest: Arc<dyn Attester>,
    delay: Duration,
    lacks: Pick,
}

#[async_trait]
impl<Pick: Fn(&[u64]) -> Option<Vec<u64>> + Send + Sync> Attester for Lacking<Pick> {
    fn name(&self) -> String {
        self.honest.name()
    }

    async fn attest(&self, subject: Subject, lane: Lane, numbers: &[u64]) -> Result<Answer, Error> {
        tokio::time::sleep(self.delay).await;
        match (self.lacks)(numbers) {
            Some(missing) => Ok(Answer::Lacks(missing)),
            None => self.honest.attest(subject, lane, numbers).await,
        }
    }
}

fn lacking(
    honest: Arc<dyn Attester>,
    delay_ms: u64,
    lacks: impl Fn(&[u64]) -> Option<Vec<u64>> + Send + Sync + 'static,
) -> Arc<dyn Attester> {
    Arc::new(Lacking { honest, delay: Duration::from_millis(delay_ms), lacks })
}

#[tokio::test]
async fn an_attester_that_lags_delays_only_what_it_lacks_whatever_a_liar_says_is_missing() {
    let world = World::start(2, "").await;
    let (holder, recipient) = (world.holder(BLUE, 100).await, Pubkey::new_unique());
    type Lie = fn(&[u64]) -> Vec<u64>;
    let lies: [Lie; 4] = [
        |_| vec![],
        |_| vec![u64::MAX],
        |asked| asked[asked.len() - 1..].into(),
        |asked| asked.into(),
    ];
    for (round, lie) in (1..).zip(lies) {
        let seen = world.outbound(EASTWARD).await.sent.packets + 7;
        world.send_each(EASTWARD, &holder, &[(recipient, 1); 10]).await;
        world.finalize().await;
        let unseen = move |asked: &[u64]| {
            let unseen = Vec::from_iter(asked.iter().copied().filter(|&number| number >= seen));
            Some(unseen).filter(|it| !it.is_empty())
        };
        let liar = lacking(world.attester("attester-1"), 0, move |asked| Some(lie(asked)));
        let laggard = lacking(world.attester("attester-2"), 200, unseen);
        let relayer = world.relayer(vec![liar, laggard, world.attester("attester-3")]);
        for outcome in relayer.deliver_due().await.unwrap() {
            let is_short = matches!(outcome.result, Err(Error::NoQuorum { .. }));
            assert_eq!(is_short, outcome.id.sequence >= seen, "lie {round}: {outcome:?}");
        }
        assert_eq!(world.balance(EAST, recipient).await, 10 * round - 3);
        world.deliver_all().await;
    }
}

#[tokio::test]
async fn a_liar_takes_nothing_out_of_a_batch_that_a_slow_quorum_signs() {
    let world = World::start(2, "").await;
    let (holder, recipient) = (world.holder(BLUE, 10).await, Pubkey::new_unique());
    world.send_each(EASTWARD, &holder, &[(recipient, 1); 10]).await;
    world.finalize().await;
    let liar = lacking(world.attester("attester-1"), 0, |asked| Some(asked[1..].into()));
    let slow = lacking(world.attester("attester-2"), 1_500, |_| None);
    world.relayer(vec![liar, slow, world.attester("attester-3")]).deliver_due().await.unwrap();
    assert_eq!(world.balance(EAST, recipient).await, 10);
}

#[tokio::test]
async fn what_is_signed_for_a_rehearsal_of_the_source_cannot_land() {
    let world = World::start(2, "").await;
    let (recipient, sequence) = send_one(&world).await;
    let (source, east) = (world.client(PRIMARY), world.client(EAST));
    let packet = source.outbox(EAST, sequence).await.unwrap().unwrap().packet;
    // A rehearsal has the same keys, addresses and packets. Only its network id differs.
    let swap_id = async || {
        let flip = |it: &mut Deployment| it.network_id[0] ^= 1;
        world.rewrite(PRIMARY, source.at.deployment(), flip).await;
        world.finalize().await;
    };
    swap_id().await;
    let sent = world.honest_relayer().deliver(EASTWARD.packet(sequence)).await;
    assert!(matches!(sent, Err(Error::NoQuorum { found: 0, needed: 2 })), "{sent:?}");

    let mut signed = Vec::new();
    for name in ["attester-1", "attester-2"] {
        let answer = world.attester(name).attest(Packets, EASTWARD, &[sequence]).await.unwrap();
        let Answer::Signed(attestation) = answer else { panic!("{answer:?}") };
        signed.push(attestation);
    }
    let mut verifier = east.verifier(PRIMARY).await.unwrap();
    verifier.audience.witnessed = source.deployment().await.unwrap().network_id;
    let message = verifier.batch([packet.digest().unwrap()]).unwrap().message;
    let mut draft = east.deliver(world.admin.pubkey(), &packet, &signed, None).await.unwrap();
    draft.instructions[0] = signature_instruction(&message, &signed).unwrap();
    let refusal = world.chain(EAST).rpc.send(&draft, &[&world.admin]).await.unwrap_err();
    assert!(refusal.is(ColorTraceError::WrongMessage), "{refusal}");
    assert_eq!(world.balance(EAST, recipient).await, 0);

    swap_id().await;
    world.deliver_all().await;
    assert_eq!(world.balance(EAST, recipient).await, 7);
}

#[tokio::test]
async fn it_signs_no_receipt_for_a_number_that_was_taken_and_erased() {
    let world = World::start(2, "").await;
    let ((_, number), attester) = (send_one(&world).await, world.attester("attester-3"));
    let receipt = async |numbers: &[u64]| {
        world.finalize().await;
        attester.attest(Receipt, EASTWARD, numbers).await.unwrap()
    };
    world.land_false_packet(number, 7).await;
    assert_eq!(receipt(&[number - 1, number]).await, Answer::Lacks(vec![number]));
    world.erase(number).await;
    assert_eq!(receipt(&[number - 1, number]).await, Answer::Lacks(vec![number]));
    assert!(matches!(receipt(&[number - 1]).await, Answer::Signed(_)));
}
