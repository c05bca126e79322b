use bytemuck::Zeroable;
use colortrace_core::attestation::*;
use colortrace_core::RuleError::*;
use colortrace_core::{Result, WireAddress};

use crate::support::oracles::{quorum, DIGEST};

fn keys(ids: impl IntoIterator<Item = u8>) -> Vec<WireAddress> {
    ids.into_iter().map(|id| WireAddress([id; 32])).collect()
}

pub fn signed_by(ids: &[u8]) -> Vec<u8> {
    let sign = |attester| Attestation { attester, signature: [0xee; 64] };
    let attestations: Vec<_> = keys(ids.iter().copied()).into_iter().map(sign).collect();
    signature_data(&DIGEST, &attestations).unwrap()
}

fn verify(quorum: Quorum, data: &[u8], message: &Digest) -> Result<()> {
    quorum.ensure_met(quorum.signers(data, message)?)
}

#[test]
fn a_quorum_has_distinct_keys_and_a_threshold_that_can_be_met() {
    assert_eq!(Quorum::new(&keys(1..=16), 16).unwrap().attesters(), keys(1..=16));
    assert_eq!(Quorum::new(&keys([7]), 1).unwrap().attesters(), keys([7]));
    for (count, threshold) in [(3, 0), (3, 4), (16, 17), (0, 1)] {
        assert_eq!(Quorum::new(&keys(1..=count), threshold), Err(InvalidThreshold));
    }
    for attesters in [keys(1..=17), keys([1, 2, 1]), keys([0]), keys((0..16).rev())] {
        assert_eq!(Quorum::new(&attesters, 1), Err(InvalidAttesters));
    }
}

#[test]
fn the_instruction_has_the_precompiles_layout() {
    let offsets = [80, 0, 0xff, 0xff, 48, 0, 0xff, 0xff, 16, 0, 32, 0, 0xff, 0xff];
    assert_eq!(signed_by(&[3]), [&[1, 0][..], &offsets, &DIGEST, &[3; 32], &[0xee; 64]].concat());
    let too_many = [Attestation { attester: WireAddress([1; 32]), signature: [0; 64] }; 256];
    assert_eq!(signature_data(&DIGEST, &too_many), Err(Overflow));
}

#[test]
fn only_enough_distinct_attesters_over_our_digest_pass() {
    assert_eq!(verify(quorum(), &signed_by(&[1, 2]), &[0; 32]), Err(WrongMessage));
    let verify = |ids: &[u8]| verify(quorum(), &signed_by(ids), &DIGEST);
    assert_eq!([verify(&[3, 1]), verify(&[1, 2, 3])], [Ok(()); 2]);
    assert_eq!([verify(&[]), verify(&[1])], [Err(TooFewSignatures); 2]);
    assert_eq!(verify(&[1, 1]), Err(RepeatedAttester));
    assert_eq!([verify(&[1, 4]), verify(&[1, 0])], [Err(UnknownAttester); 2]);
}

#[test]
fn every_threshold_up_to_sixteen_needs_exactly_so_many() {
    let ids = Vec::from_iter((1..=16).rev());
    for threshold in 1..=16 {
        let quorum = Quorum::new(&keys(1..=16), threshold).unwrap();
        let with = |count: u8| verify(quorum, &signed_by(&ids[..count.into()]), &DIGEST);
        assert_eq!(
            [threshold - 1, threshold, 16].map(with),
            [Err(TooFewSignatures), Ok(()), Ok(())]
        );
    }
}

#[test]
fn signers_add_up_over_instructions_and_each_counts_once() {
    let quorum = Quorum::new(&keys(1..=16), 4).unwrap();
    let signers = |ids: &[u8]| quorum.signers(&signed_by(ids), &DIGEST).unwrap();
    let first = signers(&[16, 1, 3]);
    assert_eq!(first, 0b1000_0000_0000_0101);
    assert_eq!(quorum.ensure_met(first | signers(&[3, 16])), Err(TooFewSignatures));
    assert_eq!(quorum.ensure_met(first | signers(&[2])), Ok(()));
}

#[test]
fn a_quorum_that_was_never_set_accepts_nothing() {
    assert_eq!(verify(Quorum::zeroed(), &signed_by(&[]), &DIGEST), Err(TooFewSignatures));
}

#[test]
fn offsets_must_stay_inside_the_precompiles_own_instruction() {
    let with_field = |field: usize, value: u16| {
        let mut data = signed_by(&[1, 2]);
        data[16 + 2 * field..][..2].copy_from_slice(&value.to_le_bytes());
        verify(quorum(), &data, &DIGEST)
    };
    for (field, value) in [(1, 0), (3, 0), (6, 0), (2, 9_999), (4, 9_999), (5, 9_999)] {
        assert_eq!(with_field(field, value), Err(MalformedSignatures), "field {field}");
    }
    assert_eq!([with_field(5, 31), with_field(5, 33)], [Err(WrongMessage); 2]);
    for data in [&[][..], &[2], &signed_by(&[1, 2])[..29]] {
        assert_eq!(verify(quorum(), data, &DIGEST), Err(MalformedSignatures));
    }
}
