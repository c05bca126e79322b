use std::collections::BTreeSet;

use colortrace_core::attestation::{batch_of, Audience, Digest};
use colortrace_core::RuleError::InvalidBatch;

use crate::hex;

const AUDIENCE: Audience = Audience { checker: [7; 32], witnessed: [8; 32], epoch: 0x0102 };
const DIGESTS: [Digest; 2] = [[1; 32], [2; 32]];

fn distinct(count: u16) -> impl Iterator<Item = Digest> {
    (0..count).map(|index| [index.to_le_bytes(); 16].as_flattened().try_into().unwrap())
}

/// The SHA-256 of the domain, both network ids, the epoch and the digests.
#[test]
fn golden_message() {
    let expected = "783bb2fcc2f5e882e964f8e211f5001bc0e57f5ecf99d721724f05f94a1b470d";
    assert_eq!(hex(&AUDIENCE.message(&DIGESTS)), expected);
}

#[test]
fn a_message_is_good_for_one_direction_one_epoch_and_one_list() {
    let Audience { checker, witnessed, epoch } = AUDIENCE;
    let audiences = [
        AUDIENCE,
        Audience { checker: [9; 32], ..AUDIENCE },
        Audience { witnessed: [9; 32], ..AUDIENCE },
        Audience { checker: witnessed, witnessed: checker, epoch },
        Audience { epoch: epoch + 1, ..AUDIENCE },
    ];
    let [a, b] = DIGESTS;
    let lists = [&[a][..], &[b], &[a, b], &[b, a], &[a, b, [0; 32]]];
    let messages = audiences.iter().flat_map(|audience| lists.map(|list| audience.message(list)));
    assert_eq!(BTreeSet::from_iter(messages).len(), audiences.len() * lists.len());
}

#[test]
fn a_batch_is_the_same_in_whatever_order_and_however_often_its_packets_come() {
    let [a, b] = DIGESTS;
    assert_eq!(batch_of([b, a, b]), Ok(vec![a, b]));
}

#[test]
fn a_batch_has_1_to_256_packets() {
    let size = |count| batch_of(distinct(count).chain(distinct(count))).map(|batch| batch.len());
    assert_eq!([0, 1, 256, 257].map(size), [Err(InvalidBatch), Ok(1), Ok(256), Err(InvalidBatch)]);
}
