//! What must hold for any bytes at all. The seeded mutation tests and the fuzzers both call these.

use std::collections::BTreeSet;

use colortrace_core::attestation::{Digest, Quorum};
use colortrace_core::packet::{Body, Packet, RemintBody, SyncBody};
use colortrace_core::WireAddress;

pub const DIGEST: Digest = [0xdd; 32];

/// Two of the keys [1; 32], [2; 32] and [3; 32].
pub fn quorum() -> Quorum {
    Quorum::new(&[1, 2, 3].map(|id| WireAddress([id; 32])), 2).unwrap()
}

/// A packet that decodes has no other encoding, and is one that an honest chain could send.
pub fn check_packet(bytes: &[u8]) -> bool {
    let Ok(packet) = Packet::decode(bytes) else { return false };
    assert_eq!(packet.encode().unwrap(), bytes);
    assert!(packet.version == 1 && packet.body.theta().is_ok());
    assert!(packet.memo.len() <= 32 && !packet.memo.chars().any(char::is_control));
    assert!(packet.memo.is_empty() || matches!(packet.body, Body::Transfer(_)));
    match packet.body {
        Body::Transfer(body) => assert!(body.color.0 != 0 && body.amount >= body.surplus.max(1)),
        Body::Sync(SyncBody { deficits }) | Body::Remint(RemintBody { deficits, .. }) => {
            let real = deficits.iter().filter(|part| part.color.0 != 0 && part.amount > 0);
            let distinct: BTreeSet<_> = real.map(|part| part.color).collect();
            assert!(distinct.len() == deficits.len() && (1..=8).contains(&deficits.len()));
        }
        Body::Announce(body) => assert!(body.color.0 != 0 && !body.name.as_str().is_empty()),
        Body::Report(body) => {
            let distinct: BTreeSet<_> = body.colors().into_iter().filter(|it| it.0 != 0).collect();
            assert!(distinct.len() == body.readings.len() && (1..=3).contains(&distinct.len()));
        }
    }
    true
}

/// The keys and messages that the precompile checks, if it reads only its own instruction.
fn checked_by_precompile(data: &[u8]) -> Option<Vec<(&[u8], &[u8])>> {
    let [count, _padding] = *data.first_chunk()?;
    let entries = (0..usize::from(count)).map(|entry| {
        let offsets = data.get(2 + 14 * entry..16 + 14 * entry)?;
        let field =
            |at: usize| usize::from(offsets[2 * at]) + 256 * usize::from(offsets[2 * at + 1]);
        let key = data.get(field(2)..field(2) + 32)?;
        let message = data.get(field(4)..field(4) + field(5))?;
        ([field(1), field(3), field(6)] == [0xffff; 3]).then_some((key, message))
    });
    entries.collect()
}

/// There are signers exactly when the precompile checked distinct attesters over the digest, and
/// nothing else. Returns whether they are a quorum.
pub fn check_signatures(data: &[u8]) -> bool {
    let expected = checked_by_precompile(data).and_then(|checked| {
        let signed = |id: &u8| checked.contains(&(&[*id; 32], &DIGEST));
        let ids = Vec::from_iter([1, 2, 3].into_iter().filter(signed));
        (ids.len() == checked.len()).then_some(ids)
    });
    let signers = quorum().signers(data, &DIGEST).ok();
    let bits = expected.as_ref().map(|ids| ids.iter().map(|id| 1 << (id - 1)).sum());
    assert_eq!(signers, bits, "{data:?}");
    let is_met = signers.is_some_and(|signers| quorum().ensure_met(signers).is_ok());
    assert_eq!(is_met, expected.is_some_and(|ids| ids.len() >= 2), "{data:?}");
    is_met
}
