//! The attesters and the relayer. A packet stays in flight until a test delivers it.

use colortrace_client::token::attestation::bound_digest;
use colortrace_client::token::state::Held;
use colortrace_client::{signature_instruction, PacketState, Pubkey, Signer};
use colortrace_core::attestation::{Attestation, Digest};
use colortrace_core::packet::{Body, Packet, Receipt};
use colortrace_core::{ChainId, WireAddress};

use crate::keys::keypair;
use crate::{key, Chain, Network, Now, Tx};

pub fn attest(digest: &Digest, signers: &[Pubkey]) -> Vec<Attestation> {
    let sign = |signer: &Pubkey| Attestation {
        attester: WireAddress(signer.to_bytes()),
        signature: keypair(signer).expect("a named key").sign_message(digest).into(),
    };
    signers.iter().map(sign).collect()
}

impl Chain {
    /// Just enough of the attesters that the chain trusts now.
    pub fn quorum(&self) -> Vec<Pubkey> {
        let quorum = self.deployment().quorum;
        quorum.attesters().iter().take(quorum.threshold.into()).map(|key| key.0.into()).collect()
    }

    /// What the chain wants signed for a packet's or a receipt's digest.
    pub fn bound(&self, digest: colortrace_core::Result<Digest>) -> Digest {
        bound_digest(&self.deployment(), digest.unwrap())
    }

    /// Delivers `packet` here with these signatures, whatever they are over.
    pub fn deliver_with(&self, packet: &Packet, attestations: &[Attestation]) -> Tx {
        let table = Some(self.lookup_table.clone());
        let draft = self.client.deliver(key("payer"), packet, attestations, table).now();
        Tx::new(self.bank.clone(), draft)
    }

    pub fn release(&self, held: &Held) -> Tx {
        self.with_lookup_table(self.tx(self.client.release(key("payer"), held).now()))
    }
}

impl Network {
    pub fn deliver(&self, packet: &Packet) -> Tx {
        self.deliver_signed_by(packet, &self[packet.path.destination_chain].quorum())
    }

    pub fn deliver_signed_by(&self, packet: &Packet, signers: &[Pubkey]) -> Tx {
        let chain = &self[packet.path.destination_chain];
        chain.deliver_with(packet, &attest(&chain.bound(packet.digest()), signers))
    }

    /// A packet that `source` never sent, as a compromised chain or quorum would make it.
    pub fn forge(
        &self,
        source: ChainId,
        destination: ChainId,
        sequence: u64,
        body: Body,
    ) -> Packet {
        let deployment = self[source].deployment();
        Packet::new(self[source].route(destination).outbound_path(&deployment), sequence, body)
    }

    /// What is left to do of a packet that has landed.
    pub fn held(&self, packet: &Packet) -> Option<Held> {
        let destination = &self[packet.path.destination_chain];
        destination.client.held(packet.path.source_chain, packet.sequence).now()
    }

    #[track_caller]
    pub fn release(&self, packet: &Packet) -> Tx {
        self[packet.path.destination_chain].release(&self.held(packet).expect("a held packet"))
    }

    #[track_caller]
    pub fn void(&self, packet: &Packet) -> Tx {
        let chain = &self[packet.path.destination_chain];
        let held = self.held(packet).expect("a held packet");
        chain.tx([chain.at.void_held(key("admin"), &chain.deployment(), &held)])
    }

    /// Takes `packets` out of their outbox on the quorum's signatures over `receipt`.
    pub fn reclaim(&self, receipt: &Receipt, packets: &[Packet]) -> Tx {
        let source = &self[receipt.path.source_chain];
        let digest = source.bound(receipt.digest());
        let signatures = signature_instruction(&digest, &attest(&digest, &source.quorum()));
        let outbox = |packet: &Packet| {
            source.client.outbox(packet.path.destination_chain, packet.sequence).now().unwrap()
        };
        let outboxes: Vec<_> = packets.iter().map(outbox).collect();
        let instructions = [signatures.unwrap(), source.at.reclaim_outbox(receipt, &outboxes)];
        source.with_lookup_table(source.tx(instructions))
    }

    /// Frees the number of `packet` from whatever has landed under it.
    #[track_caller]
    pub fn reopen(&self, Packet { path, sequence, .. }: &Packet) -> Tx {
        let (chain, source) = (&self[path.destination_chain], path.source_chain);
        let landed = chain.client.inbox(source, *sequence).now().fingerprints[sequence];
        chain.tx([chain.at.reopen_number(key("admin"), source, *sequence, landed)])
    }

    pub fn restore(&self, Packet { path, sequence, body, .. }: &Packet) -> Tx {
        let (chain, far) = (&self[path.source_chain], path.destination_chain);
        chain.tx([chain.at.restore_packet(
            key("payer"),
            key("admin"),
            far,
            *sequence,
            body.clone(),
        )])
    }

    pub fn fate(&self, Packet { path, sequence, .. }: &Packet) -> PacketState {
        let (source, destination) = (path.source_chain, path.destination_chain);
        self[source].client.fate((source, destination), &self[destination].client, *sequence).now()
    }

    /// Every packet that was sent and has not landed, route by route.
    pub fn in_flight(&self) -> Vec<Packet> {
        let mut packets = Vec::new();
        for (source, destination) in self.links() {
            let route = source.route(destination.id);
            let outboxes = source.client.in_flight(source.id, &route, &destination.client).now();
            packets.extend(outboxes.into_iter().map(|outbox| outbox.packet));
        }
        packets
    }

    /// Delivers every packet in flight, then releases what can be released.
    pub fn deliver_all(&self) {
        for packet in self.in_flight() {
            self.deliver(&packet).ok();
        }
        for (source, destination) in self.links() {
            let (route, sent) = (destination.route(source.id), source.route(destination.id).sent);
            for held in destination.client.held_packets(&route, sent.packets).now() {
                if let Err(refusal) = destination.release(&held).run() {
                    assert_eq!(refusal.name, "NothingToRelease", "{refusal}");
                }
            }
        }
    }

    fn links(&self) -> impl Iterator<Item = (&Chain, &Chain)> {
        let pairs = self.chains.iter().flat_map(|a| self.chains.iter().map(move |b| (a, b)));
        pairs.filter(|(source, destination)| source.id != destination.id)
    }
}
