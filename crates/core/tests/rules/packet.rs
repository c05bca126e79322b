use colortrace_core::packet::*;
use colortrace_core::{ChainId, ColorId, ColorName, Delta, RuleError, Wide, WireAddress};
use proptest::prelude::*;

use crate::{hex, list, seeded, A, B, C, REDEEMED};

pub const PATH: Path = Path {
    source_chain: ChainId(0x0102),
    destination_chain: ChainId(0x0304),
    source_mint: WireAddress([0xaa; 32]),
    destination_mint: WireAddress([0xbb; 32]),
};

fn transfer(color: ColorId, amount: u64, surplus: u64) -> Body {
    Body::Transfer(TransferBody { recipient: WireAddress([0xcc; 32]), color, amount, surplus })
}

fn sync(entries: &[(ColorId, u64)]) -> Body {
    Body::Sync(SyncBody { deficits: list(entries) })
}

fn remint(color: ColorId, entries: &[(ColorId, u64)]) -> Body {
    Body::Remint(RemintBody { color, deficits: list(entries) })
}

fn announce(color: ColorId, name: &[u8]) -> Body {
    let mut padded = [0; 32];
    padded[..name.len()].copy_from_slice(name);
    Body::Announce(AnnounceBody { color, name: ColorName(padded) })
}

fn report(colors: &[u32]) -> Body {
    let reading = |&id| Reading { color: ColorId(id), meter: Wide(8), opening: Opening::Tokens(9) };
    Body::Report(ReportBody { time: 7, readings: colors.iter().map(reading).collect() })
}

#[test]
fn a_report_has_up_to_three_distinct_colors_and_fits_a_place_in_a_ring() {
    use RuleError::*;
    let refused = [&[][..], &[1, 2, 3, 4], &[1, 2, 1], &[0]].map(|it| report(it).validate());
    assert_eq!(refused, [ReadingCount, ReadingCount, RepeatedColor, ReservedColor].map(Err));
    assert_eq!(report(&[1, 2, 3]).validate(), Ok(()));
    assert_eq!(borsh::to_vec(&report(&[1, 2, 3])).unwrap().len(), 100);
}

pub fn samples() -> [Body; 5] {
    [
        transfer(A, 9, 4),
        sync(&[(B, 5), (A, 6)]),
        remint(C, &[(A, 7)]),
        announce(B, b"blue"),
        report(&[2]),
    ]
}

pub fn encoded(body: Body) -> Vec<u8> {
    Packet::new(PATH, 0x0506, body).encode().unwrap()
}

pub fn with_memo(memo: &str) -> Packet {
    Packet { memo: memo.into(), ..Packet::new(PATH, 0x0506, transfer(A, 9, 4)) }
}

/// Attesters sign these bytes. If this test fails, raise the version instead of editing it.
#[test]
fn golden_bytes() {
    let header = format!("01 0201 0403 {} {}", "aa".repeat(32), "bb".repeat(32));
    let bodies = [
        format!("00 {} 01000000 0900000000000000 0400000000000000", "cc".repeat(32)),
        "01 02000000 02000000 0500000000000000 01000000 0600000000000000".into(),
        "02 03000000 01000000 01000000 0700000000000000".into(),
        format!("03 02000000 626c7565{}", "00".repeat(28)),
        format!("04 0700000000000000 01000000 02000000 08{} 00 0900000000000000", "00".repeat(15)),
    ];
    for (body, golden) in samples().into_iter().zip(bodies) {
        let bytes = encoded(body.clone());
        assert_eq!(hex(&bytes), format!("{header} 0605000000000000 {golden}").replace(' ', ""));
        assert_eq!(Packet::decode(&bytes), Ok(Packet::new(PATH, 0x0506, body)));
    }
}

/// Inboxes store fingerprints, so this is the digest that releases without memos gave it.
#[test]
fn a_packet_without_a_memo_keeps_its_digest() {
    let packet = with_memo("");
    let expected = "d280d4add3acf0eec96f0da4a519d609a85bd87c00bb716bbb6ea9d6c095ef73";
    assert_eq!(hex(&packet.digest().unwrap()), expected);
    assert_eq!(hex(&packet.fingerprint().unwrap()), expected[..24]);
}

#[test]
fn a_memo_follows_the_body_and_is_signed_with_it() {
    let (packet, plain) = (with_memo("né"), encoded(transfer(A, 9, 4)));
    let bytes = packet.encode().unwrap();
    assert_eq!(bytes, [&plain[..], b"n\xc3\xa9"].concat());
    let expected = "8ebf432af1b9c0dcd62bbc7e6dcbc4f569e76d6cd31e2a7bf71cd42ffc62e32c";
    assert_eq!(hex(&packet.digest().unwrap()), expected);
    assert_eq!(Packet::decode(&bytes), Ok(packet));
}

#[test]
fn a_memo_is_up_to_32_bytes_of_text() {
    let decoded = |memo: &[u8]| Packet::decode(&[&encoded(transfer(A, 9, 4)), memo].concat());
    for memo in [" ".into(), "m".repeat(32), "é".repeat(16)] {
        assert_eq!(decoded(memo.as_bytes()), Ok(with_memo(&memo)));
    }
    let long = ["m".repeat(33), "é".repeat(16) + "m"];
    for memo in [&long[0], &long[1], "\0", "a\nb", "\u{7f}", "\u{85}"] {
        assert_eq!(validate_memo(memo), Err(RuleError::InvalidMemo), "{memo:?}");
        assert_eq!(decoded(memo.as_bytes()), Err(RuleError::InvalidMemo), "{memo:?}");
    }
    assert_eq!(decoded(b"n\xc3"), Err(RuleError::InvalidMemo));
}

#[test]
fn only_a_transfer_has_a_memo() {
    let [_, others @ ..] = samples();
    for body in others {
        let bytes = Packet { body, ..with_memo("m") }.encode().unwrap();
        assert_eq!(Packet::decode(&bytes), Err(RuleError::MalformedPacket));
    }
}

#[test]
fn a_short_or_future_packet_is_malformed() {
    for bytes in samples().map(encoded) {
        let cut = (0..bytes.len()).map(|len| bytes[..len].to_vec());
        for bad in cut.chain([[&[2], &bytes[1..]].concat()]) {
            assert_eq!(Packet::decode(&bad), Err(RuleError::MalformedPacket));
        }
    }
}

#[test]
fn a_body_that_no_honest_chain_sends_is_refused() {
    use RuleError::*;
    let nine: Vec<_> = (1..=9).map(|id| (ColorId(id), 1)).collect();
    let cases = [
        (transfer(A, 0, 0), ZeroAmount),
        (transfer(A, 1, 2), MalformedPacket),
        (transfer(REDEEMED, 1, 1), ReservedColor),
        (sync(&nine), DeficitCount),
        (sync(&[(A, u64::MAX), (B, 1)]), Overflow),
        (remint(A, &[]), DeficitCount),
        (remint(A, &[(B, 1), (A, 1)]), RepeatedColor),
        (announce(REDEEMED, b"a"), ReservedColor),
        (announce(A, b""), InvalidName),
        (announce(A, b"a\0b"), InvalidName),
        (announce(A, b"\xff"), InvalidName),
    ];
    for (body, error) in cases {
        assert_eq!(Packet::decode(&encoded(body)), Err(error));
    }
    assert_eq!([sync(&nine[..8]).validate(), remint(REDEEMED, &nine[..8]).validate()], [Ok(()); 2]);
}

fn measures(body: &Body) -> (u64, u64, Delta) {
    (body.size().unwrap(), body.tokens(), body.theta().unwrap())
}

#[test]
fn each_body_has_a_size_tokens_and_theta() {
    let expected = [
        (9, 9, Delta(-4)),
        (11, 0, Delta(11)),
        (7, 0, Delta(0)),
        (0, 0, Delta(0)),
        (0, 0, Delta(0)),
    ];
    assert_eq!(samples().each_ref().map(measures), expected);
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn the_parts_of_a_split_body_are_valid_and_add_up(sample in 0..4usize, limit in 1..14u64) {
        let mut rest = samples()[sample].clone();
        let (size, tokens, theta) = measures(&rest);
        let front = rest.take_front(limit);
        let (taken, left) = (measures(&front), measures(&rest));
        prop_assert_eq!(taken.0, size.min(limit));
        prop_assert_eq!((taken.0 + left.0, taken.1 + left.1, taken.2.plus(left.2)), (size, tokens, Ok(theta)));
        prop_assert!(front.validate().is_ok() && (left.0 == 0 || rest.validate().is_ok()));
    }
}
