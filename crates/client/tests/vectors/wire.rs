//! The bytes that docs/reference/wire.md specifies. All are in hex, and wide numbers in text.

use anchor_lang::solana_program::system_instruction;
use colortrace_client::rules::attestation::{batch_of, signature_data, Attestation, Audience};
use colortrace_client::rules::packet::{
    AnnounceBody, Body, Opening, Packet, Path, Reading, RemintBody, ReportBody, SyncBody,
    TransferBody,
};
use colortrace_client::rules::{
    ChainId, ColorId, ColorName, Commitment, Deficit, Receipt, Wide, WireAddress,
};
use colortrace_client::{Keypair, Signer};
use serde_json::{json, Value};

use crate::key;

const PATH: Path = Path {
    source_chain: ChainId(1),
    destination_chain: ChainId(2),
    source_mint: WireAddress([0xaa; 32]),
    destination_mint: WireAddress([0xbb; 32]),
};
const FIRST: u64 = 7;

pub fn vectors() -> Value {
    let packets = packets();
    let digests = Vec::from_iter(packets.iter().map(|(_, packet)| packet.digest().unwrap()));
    let receipts =
        [&[7, 8, 10, 16][..], &[0], &[9_000, 9_511]].map(|numbers| Receipt::of(numbers).unwrap());

    let at_destination = Audience { checker: [0x22; 32], witnessed: [0x11; 32], epoch: 3 };
    let at_source = Audience { checker: [0x11; 32], witnessed: [0x22; 32], epoch: 0 };
    let batches = [
        ("one packet", at_destination, vec![digests[0]]),
        ("the next epoch", Audience { epoch: 4, ..at_destination }, vec![digests[0]]),
        ("every packet", at_destination, digests.clone()),
        ("a receipt", at_source, vec![receipts[0].digest(&PATH).unwrap()]),
    ];
    let message = at_destination.message(&digests[..1]);
    json!({
        "wireBatches": batches.map(batch),
        "wireCommitments": commitments(&packets),
        "wirePackets": Vec::from_iter(packets.iter().map(packet)),
        "wireReceipts": receipts.map(receipt),
        "wireRecords": [record(5_000_000, &packets[1].1), record(0, &packets[4].1)],
        "wireSignatures": [signatures(&message, &[1]), signatures(&message, &[2, 1])],
    })
}

fn packets() -> Vec<(&'static str, Packet)> {
    let (recipient, color) = (WireAddress([0xcc; 32]), ColorId(1));
    let transfer = TransferBody { recipient, color, amount: 5_000_000, surplus: 1_000_000 };
    let largest = TransferBody { amount: u64::MAX, surplus: 0, ..transfer };
    let deficits = vec![
        Deficit { color: ColorId(3), amount: 250 },
        Deficit { color: ColorId(2), amount: 1 << 40 },
    ];
    let name = ColorName::new("Café").unwrap();
    let readings = vec![
        Reading { color, meter: Wide(1 << 70), opening: Opening::Tokens(9) },
        Reading { color: ColorId(2), meter: Wide(60), opening: Opening::EmptyUntil(1_700_000_000) },
    ];
    let cases = [
        ("transfer", Body::Transfer(transfer), ""),
        ("transfer with a memo", Body::Transfer(transfer), "Order 7"),
        // Many decoders drop a byte order mark, which would change the digest.
        ("longest transfer", Body::Transfer(largest), "\u{feff}Zahlung für 注文 123456789"),
        ("remint", Body::Remint(RemintBody { color, deficits: deficits.clone() }), ""),
        ("sync", Body::Sync(SyncBody { deficits }), ""),
        ("announcement", Body::Announce(AnnounceBody { color, name }), ""),
        ("report", Body::Report(ReportBody { time: 1_800_000_000, readings }), ""),
    ];
    let numbered = cases.into_iter().zip(FIRST..).map(|((name, body, memo), number)| {
        (name, Packet { memo: memo.into(), ..Packet::new(PATH, number, body) })
    });
    numbered.collect()
}

fn packet((name, packet): &(&str, Packet)) -> Value {
    let bytes = packet.encode().unwrap();
    assert_eq!(Packet::decode(&bytes).as_ref(), Ok(packet), "{name}");
    json!({
        "name": name,
        "path": path(),
        "number": packet.sequence,
        "body": body(&packet.body),
        "memo": packet.memo,
        "bytes": hex(&bytes),
        "digest": hex(&packet.digest().unwrap()),
        "fingerprint": hex(&packet.fingerprint().unwrap()),
    })
}

fn path() -> Value {
    let (ChainId(source), ChainId(destination)) = (PATH.source_chain, PATH.destination_chain);
    json!([source, destination, hex(&PATH.source_mint.0), hex(&PATH.destination_mint.0)])
}

/// Its kind, and then its fields in order.
fn body(body: &Body) -> Value {
    let list = |deficits: &[Deficit]| {
        Vec::from_iter(deficits.iter().map(|it| (it.color.0, it.amount.to_string())))
    };
    let reading = |&Reading { color: ColorId(color), meter: Wide(meter), opening }: &Reading| {
        let opening = match opening {
            Opening::Tokens(tokens) => (0, tokens.to_string()),
            Opening::EmptyUntil(time) => (1, time.to_string()),
        };
        (color, meter.to_string(), opening)
    };
    match body {
        &Body::Transfer(TransferBody { recipient, color: ColorId(color), amount, surplus }) => {
            json!(["transfer", hex(&recipient.0), color, amount.to_string(), surplus.to_string()])
        }
        Body::Sync(sync) => json!(["sync", list(&sync.deficits)]),
        &Body::Remint(RemintBody { color: ColorId(color), ref deficits }) => {
            json!(["remint", color, list(deficits)])
        }
        &Body::Announce(AnnounceBody { color: ColorId(color), name }) => {
            json!(["announcement", color, name.as_str()])
        }
        Body::Report(ReportBody { time, readings }) => {
            json!(["report", time.to_string(), Vec::from_iter(readings.iter().map(reading))])
        }
    }
}

fn receipt(receipt: Receipt) -> Value {
    json!({
        "path": path(),
        "numbers": Vec::from_iter(receipt.numbers()),
        "bitmap": hex(&receipt.landed),
        "digest": hex(&receipt.digest(&PATH).unwrap()),
    })
}

/// The digests are listed before they are sorted.
fn batch((name, audience, digests): (&str, Audience, Vec<[u8; 32]>)) -> Value {
    json!({
        "name": name,
        "checker": hex(&audience.checker),
        "witnessed": hex(&audience.witnessed),
        "epoch": audience.epoch,
        "digests": Vec::from_iter(digests.iter().map(|digest| hex(digest))),
        "message": hex(&audience.message(&batch_of(digests.clone()).unwrap())),
    })
}

fn signatures(message: &[u8; 32], seeds: &[u8]) -> Value {
    let attestations = Vec::from_iter(seeds.iter().map(|&seed| Attestation {
        attester: WireAddress(key(seed).to_bytes()),
        signature: Keypair::new_from_array([seed; 32]).sign_message(message).into(),
    }));
    let listed = attestations.iter().map(|it| (hex(&it.attester.0), hex(&it.signature)));
    json!({
        "message": hex(message),
        "signatures": Vec::from_iter(listed),
        "data": hex(&signature_data(message, &attestations).unwrap()),
    })
}

/// The commitment after each packet in turn.
fn commitments(packets: &[(&str, Packet)]) -> Vec<Value> {
    let mut commitment = Commitment::default().or_from(FIRST);
    let step = |(_, packet): &(&str, Packet)| {
        let fingerprint = packet.fingerprint().unwrap();
        commitment.push(&fingerprint).unwrap();
        let Commitment { first, end, hash } = commitment;
        json!({ "fingerprint": hex(&fingerprint), "first": first, "end": end, "hash": hex(&hash) })
    };
    packets.iter().map(step).collect()
}

fn record(lamports: u64, packet: &Packet) -> Value {
    let (sender, bytes) = ([0xdd; 32], packet.encode().unwrap());
    let payment = system_instruction::transfer(&key(1), &key(2), lamports).data;
    json!({
        "lamports": lamports,
        "sender": hex(&sender),
        "packet": hex(&bytes),
        "data": hex(&[&payment[..], &sender, &bytes].concat()),
    })
}

fn hex(bytes: &[u8]) -> String {
    Vec::from_iter(bytes.iter().map(|byte| format!("{byte:02x}"))).concat()
}
