//! A packet lands only with a quorum's signatures over exactly that packet, on exactly that route.

use colortrace_client::ColorTraceError::{self, *};
use colortrace_client::{signature_instruction, Instruction, Pubkey, SIGNED_BEFORE};
use colortrace_core::attestation::{Attestation, Digest};
use colortrace_core::packet::{Packet, Path};
use colortrace_core::{Receipt, WireAddress};
use colortrace_tests::*;
use solana_system_interface::instruction::transfer;

use crate::{transfer_body, two_holders};

/// Two of three attesters are a quorum, and 10 blue are on their way to Cho in the east.
fn in_flight() -> (Network, Packet) {
    let net = two_holders();
    let packet = net[PRIMARY].send("ann", EAST, "cho", 10).ok().packet();
    (net, packet)
}

fn deliver_signing(net: &Network, packet: &Packet, digest: Digest) -> Tx {
    let signatures = signature_instruction(&digest, &attest(&digest, &net[EAST].quorum()));
    let mut delivery = net[EAST].deliver_with(packet, &[]);
    delivery.draft.instructions[0] = signatures.unwrap();
    delivery
}

/// The refusals did not use the packet up.
fn still_lands(net: &Network, packet: &Packet) {
    assert_eq!(net[EAST].balance("cho"), 0);
    net.deliver(packet).ok();
    assert_eq!(net[EAST].holding("cho"), (BLUE, 10));
    net.audit();
}

fn refused_from(signers: &[Pubkey], error: ColorTraceError) {
    let (net, packet) = in_flight();
    net.deliver_signed_by(&packet, signers).refused(error);
    still_lands(&net, &packet);
}

#[test]
fn a_packet_with_too_few_signatures_is_refused() {
    refused_from(&[attester(1)], TooFewSignatures);
}

#[test]
fn a_packet_with_one_signer_twice_is_refused() {
    refused_from(&[attester(1), attester(1)], RepeatedAttester);
}

#[test]
fn a_packet_with_an_unknown_signer_is_refused() {
    refused_from(&[attester(1), key("admin")], UnknownAttester);
}

#[test]
fn a_packet_with_signatures_over_other_bytes_is_refused() {
    let (net, packet) = in_flight();
    let signed = net[EAST].message(&packet);
    for body in [
        transfer_body("eve", BLUE, 10, 0),
        transfer_body("cho", RED, 10, 0),
        transfer_body("cho", BLUE, 11, 0),
        transfer_body("cho", BLUE, 10, 1),
    ] {
        deliver_signing(&net, &Packet { body, ..packet.clone() }, signed).refused(WrongMessage);
    }
    let renumbered = Packet { sequence: packet.sequence + 1, ..packet.clone() };
    deliver_signing(&net, &renumbered, signed).refused(WrongMessage);

    let next_version = Packet { version: 2, ..packet.clone() }.digest().unwrap();
    let receipt = Receipt::of(&[packet.sequence]).unwrap().digest(&packet.path).unwrap();
    let (own, message) = (packet.digest().unwrap(), |batch: &[Digest]| {
        net[EAST].attested(PRIMARY, batch.to_vec()).message
    });
    for digest in
        [message(&[next_version]), message(&[receipt]), message(&[own, receipt]), own, [0; 32]]
    {
        deliver_signing(&net, &packet, digest).refused(WrongMessage);
    }
    still_lands(&net, &packet);
}

#[test]
fn a_packet_meant_for_another_chain_or_mint_is_refused() {
    let (net, packet) = in_flight();
    let (path, other_mint) = (packet.path, WireAddress(key("other-mint").to_bytes()));
    for path in [
        Path { source_chain: WEST, ..path },
        Path { destination_chain: WEST, ..path },
        Path { source_mint: other_mint, ..path },
        Path { destination_mint: other_mint, ..path },
        net.forge(EAST, PRIMARY, 0, packet.body.clone()).path,
    ] {
        let signed = Packet { path, ..packet.clone() }.digest().unwrap();
        deliver_signing(&net, &packet, net[EAST].attested(PRIMARY, [signed]).message)
            .refused(WrongMessage);
    }
    still_lands(&net, &packet);
}

#[test]
fn a_signature_that_does_not_verify_is_refused_by_the_runtime() {
    let (net, packet) = in_flight();
    let mut attestations = attest(&net[EAST].message(&packet), &net[EAST].quorum());
    attestations[1].signature = attestations[0].signature;
    let refusal = net[EAST].deliver_with(&packet, &attestations).refused_somehow();
    // The precompile, which follows the compute budget, returns its `InvalidSignature`.
    assert_eq!(format!("{:?}", refusal.cause), "InstructionError(1, Custom(2))");
    still_lands(&net, &packet);
}

#[test]
fn the_signatures_must_come_right_before_the_delivery() {
    let (net, packet) = in_flight();
    let east = &net[EAST];
    let [signatures, receive] = net.deliver(&packet).draft.instructions.try_into().unwrap();
    let unrelated = east.at.collect_delivery_fees(PRIMARY, key("treasury"));
    for instructions in [
        vec![receive.clone()],
        vec![receive.clone(), signatures.clone()],
        vec![signatures.clone(), unrelated, receive.clone()],
    ] {
        east.with_lookup_table(east.tx(instructions)).refused(MalformedSignatures);
    }
    let empty = Instruction { data: vec![0, 0], ..signatures };
    east.tx([empty, receive]).refused(TooFewSignatures);
    net.deliver(&packet).swap(SIGNED_BEFORE, "eve").refused(WrongAddress);
    still_lands(&net, &packet);
}

#[test]
fn signatures_that_the_precompile_never_checked_are_refused() {
    let (net, packet) = in_flight();
    let unsigned =
        |key: Pubkey| Attestation { attester: WireAddress(key.to_bytes()), signature: [0; 64] };
    let claimed: Vec<_> = net[EAST].quorum().into_iter().map(unsigned).collect();
    let mut forgery = net[EAST].deliver_with(&packet, &claimed);
    // With its first offset zeroed, a table of two signatures reads as a transfer of lamports.
    let lookalike = &mut forgery.draft.instructions[0];
    lookalike.data[2..4].fill(0);
    let to_itself = transfer(&key("payer"), &key("payer"), 0);
    *lookalike = Instruction { data: lookalike.data.clone(), ..to_itself };
    forgery.refused(MalformedSignatures);
    still_lands(&net, &packet);
}

/// The precompile can be told to read its key, message or signature from another instruction.
#[test]
fn signatures_that_the_precompile_read_from_elsewhere_are_refused() {
    let (net, packet) = in_flight();
    let (east, payer) = (&net[EAST], key("payer"));
    east.tx([east.at.set_attesters(key("admin"), vec![attester(0)], 1)]).ok();
    let digest = net[EAST].message(&packet);
    let eves = signature_instruction(&digest, &attest(&digest, &[key("eve")])).unwrap();
    // It shows the attester's key, and has Eve's checked: hers is in instruction 1.
    let mut attestation = attest(&digest, &[key("eve")]);
    attestation[0].attester = WireAddress(attester(0).to_bytes());
    let mut disguised = signature_instruction(&digest, &attestation).unwrap();
    disguised.data[8..10].copy_from_slice(&1u16.to_le_bytes());
    let forgery = east.tx([
        eves,
        disguised,
        east.at.receive(payer, &east.deployment(), &packet, None, SIGNED_BEFORE),
    ]);
    east.with_lookup_table(forgery).refused(MalformedSignatures);
    still_lands(&net, &packet);
}

#[test]
fn any_quorum_in_any_order_is_accepted() {
    let net = two_holders();
    for signers in [&[2, 0][..], &[1, 2], &[2, 1, 0]] {
        let signers: Vec<_> = signers.iter().map(|&index| attester(index)).collect();
        net.deliver_signed_by(&net[PRIMARY].send("ann", EAST, "cho", 1).ok().packet(), &signers)
            .ok();
    }
    assert_eq!(net[EAST].balance("cho"), 3);
}

#[test]
fn a_threshold_of_0_or_above_n_is_refused() {
    let net = two_holders();
    let (chain, next) = (&net[PRIMARY], net.next_chain());
    let keys = |count| (0..count).map(attester).collect::<Vec<_>>();
    for (attesters, threshold, error) in [
        (keys(3), 0, InvalidThreshold),
        (keys(3), 4, InvalidThreshold),
        (keys(0), 0, InvalidThreshold),
        (keys(0), 1, InvalidThreshold),
        (keys(16), 17, InvalidThreshold),
        (keys(17), 5, InvalidAttesters),
        (vec![attester(0), attester(0)], 2, InvalidAttesters),
        (vec![attester(0), Pubkey::default()], 1, InvalidAttesters),
    ] {
        let mut args = net.setup.initialize_args(next.id);
        (args.attesters, args.threshold) = (attesters.clone(), threshold);
        chain.tx([chain.at.set_attesters(key("admin"), attesters, threshold)]).refused(error);
        if args.attesters.len() < 10 {
            chain.tx([next.at.initialize(key("payer"), args)]).refused(error);
        }
    }
}
