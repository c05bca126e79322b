//! A ring that senders enlarge, and what its size costs those who read it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::Arc;

use base64::prelude::{Engine, BASE64_STANDARD};
use colortrace_client::token::state::Ring;
use colortrace_client::{Draft, Instruction, Pubkey, Signer};
use colortrace_relayer::{Attester, LocalAttester, Relayer, RelayerOptions, Subject};
use colortrace_sandbox::embedded::Slots;
use futures::{stream, StreamExt};
use serde_json::json;

use crate::support::proxy::{Call, Fault};
use crate::support::wiring::Wiring;
use crate::support::world::{World, BLUE, EAST, EASTWARD, PRIMARY};
use crate::support::TOKEN;

const LARGE: u32 = 4_096;

fn limit_loaded_data(bytes: u32) -> Instruction {
    let program = Pubkey::from_str_const("ComputeBudget111111111111111111111111111111");
    Instruction::new_with_bytes(program, &[&[4], &bytes.to_le_bytes()[..]].concat(), vec![])
}

async fn enlarge(world: &World) {
    let (at, admin) = (world.client(PRIMARY).at, world.admin.pubkey());
    while world.outbound(EASTWARD).await.ring_places < LARGE {
        world.act(PRIMARY, vec![at.grow_ring(admin, admin, EAST, LARGE); 20], &world.admin).await;
    }
}

#[tokio::test]
async fn a_thousand_sends_that_were_signed_beforehand_all_land_on_a_small_ring() {
    const SENDS: u64 = 1_000;
    // They share a blockhash, which a block for each would outlive.
    let world =
        World::with_slots(&[Slots::Manual, Slots::PerTransaction], "rings = { places = 8 }").await;
    let holder = world.with_blocks(world.holder(BLUE, TOKEN)).await;
    let (client, rpc, payer) =
        (world.client(PRIMARY), &world.chain(PRIMARY).rpc, world.admin.pubkey());
    let (wallet, before) =
        (client.wallet(holder.pubkey()).await.unwrap(), world.outbound(EASTWARD).await);
    assert!(before.ring_places == 8 && before.ring_has_room());
    let send =
        |amount| client.at.send_transfer(payer, holder.pubkey(), &wallet, &before, payer, amount);

    // The limits are those that the client finds while the ring is small, and need not grow.
    let allowance = rpc.allowance(&Draft::new(payer, [send(1)])).await.unwrap();
    let (limit, blockhash) =
        (limit_loaded_data(allowance.loaded_bytes.unwrap()), rpc.blockhash().await.unwrap());
    let signed = Vec::from_iter((1..=SENDS).map(|amount| {
        let draft = Draft::new(payer, [limit.clone(), send(amount)]);
        let signed = draft.sign(Some(allowance.budget), blockhash, &[&world.admin, &holder]);
        BASE64_STANDARD.encode(bincode::serialize(&signed.unwrap()).unwrap())
    }));
    let options = json!({"encoding": "base64", "skipPreflight": true});
    let sends =
        stream::iter(signed).map(|it| world.ask(PRIMARY, "sendTransaction", json!([it, options])));
    sends.buffer_unordered(32).count().await;
    world.advance(1).await;

    let after = world.outbound(EASTWARD).await;
    assert_eq!(after.sent.packets, before.sent.packets + SENDS);
    assert_eq!(u64::from(after.ring_places), u64::from(before.ring_used) + SENDS);
    assert_eq!(world.audit().await.tokens_in_flight, i128::from((1..=SENDS).sum::<u64>()));
}

#[tokio::test]
async fn what_is_read_for_a_packet_does_not_grow_with_the_ring() {
    let world = World::start(2, "").await;
    let (wiring, holder) = (Wiring::new(&world, 1, 25).await, world.holder(BLUE, 2).await);
    let bytes = Arc::new(AtomicUsize::new(0));
    let counted = bytes.clone();
    let count = move |answer: &mut serde_json::Value| {
        counted.fetch_add(answer.to_string().len(), Ordering::Relaxed);
    };
    wiring.endpoints(PRIMARY)[0].on("getMultipleAccounts", Fault::edit(count));
    let network = world.published_network();
    let attester = LocalAttester::new(network.clone(), Arc::new(world.key("attester-3")));
    let direct = vec![world.attester("attester-1"), world.attester("attester-2")];
    let relayer =
        Relayer::new(network, Arc::new(world.key("relayer")), direct, RelayerOptions::default());
    let measure = async || {
        let number = world.outbound(EASTWARD).await.sent.packets;
        world.send_each(EASTWARD, &holder, &[(holder.pubkey(), 1)]).await;
        world.finalize().await;
        relayer.deliver_due().await.unwrap();
        let relayed = bytes.swap(0, Ordering::Relaxed);
        world.finalize().await;
        for subject in [Subject::Packets, Subject::Receipt] {
            attester.attest(subject, EASTWARD, &[number]).await.unwrap();
        }
        [relayed, bytes.swap(0, Ordering::Relaxed)]
    };
    let small = measure().await;
    enlarge(&world).await;
    let large = measure().await;
    assert_eq!(world.balance(EAST, holder.pubkey()).await, 2);
    for (small, large) in small.into_iter().zip(large) {
        // Slots and lamports gain digits.
        assert!(large < small + 100 && large < Ring::space(LARGE) / 40, "{small}, then {large}");
    }
}

#[tokio::test]
async fn a_relayer_reads_the_whole_ring_only_when_it_starts() {
    let world = World::start(2, "").await;
    let (wiring, holder) = (Wiring::new(&world, 1, 10).await, world.holder(BLUE, 1).await);
    let (_attesters, _relayer) =
        (wiring.start_attesters(&world).await, world.serve("relayer").await);
    let ring = world.client(PRIMARY).at.ring(EAST).to_string();
    let whole_reads = async || {
        world.until("all is reclaimed", || world.is_swept()).await;
        let is_whole = |call: &Call| {
            call.accounts() > 0
                && call.params[0].to_string().contains(&ring)
                && call.params[1]["dataSlice"].is_null()
        };
        wiring.endpoints(PRIMARY)[0].take_calls().into_iter().filter(is_whole).count()
    };
    assert_eq!(whole_reads().await, 1);
    world.send_each(EASTWARD, &holder, &[(holder.pubkey(), 1)]).await;
    assert_eq!(whole_reads().await, 0);
}
