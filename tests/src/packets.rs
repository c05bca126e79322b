//! The attesters and the relayer. A packet stays in flight until a test delivers it.

use colortrace_client::token::state::Held;
use colortrace_client::{
    signature_instruction, Attested, Comparison, PacketState, Pubkey, Signer, SIGNED_BEFORE,
};
use colortrace_core::attestation::{Attestation, Digest};
use colortrace_core::packet::{Body, Packet};
use colortrace_core::{ChainId, Receipt, WireAddress};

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

    /// A batch for the route to `far`, as the quorum signs it now.
    pub fn attested(&self, far: ChainId, digests: impl IntoIterator<Item = Digest>) -> Attested {
        let mut batch = self.client.verifier(far).now().batch(digests).unwrap();
        batch.attestations = attest(&batch.message, &self.quorum());
        batch
    }

    /// What the chain wants signed for a packet that comes alone.
    pub fn message(&self, packet: &Packet) -> Digest {
        self.attested(packet.path.source_chain, [packet.digest().unwrap()]).message
    }

    /// The transactions that post `batch` at the payer's address `place`.
    pub fn posts(&self, batch: &Attested, place: u8) -> Vec<Tx> {
        let drafts = batch.posts(&self.at, (key("payer"), place), Some(&self.lookup_table));
        drafts.unwrap().into_iter().map(|draft| Tx::new(self.bank.clone(), draft)).collect()
    }

    /// Posts `packets` as one batch at `place`, and returns its address.
    pub fn post(&self, packets: &[Packet], place: u8) -> Pubkey {
        let digests = packets.iter().map(|packet| packet.digest().unwrap());
        for part in self.posts(&self.attested(packets[0].path.source_chain, digests), place) {
            part.ok();
        }
        self.at.batch(key("payer"), place)
    }

    /// Delivers `packets` in one transaction, from a batch that is posted.
    pub fn deliver_from(&self, batch: Pubkey, packets: &[Packet]) -> Tx {
        let calls = packets.iter().map(|it| self.client.receive(key("payer"), it, batch).now());
        self.with_lookup_table(self.tx(calls))
    }

    pub fn close_batch(&self, place: u8) -> Tx {
        self.tx([self.at.close_batch(key("payer"), place)])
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
        chain.deliver_with(packet, &attest(&chain.message(packet), signers))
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

    /// Takes `packets` out of their outbox on the quorum's receipt for them, landed or not.
    pub fn reclaim(&self, packets: &[Packet]) -> Tx {
        let numbers = Vec::from_iter(packets.iter().map(|packet| packet.sequence));
        self.reclaim_on(&Receipt::of(&numbers).unwrap(), packets)
    }

    /// The same on any receipt of their route.
    pub fn reclaim_on(&self, receipt: &Receipt, packets: &[Packet]) -> Tx {
        let path = packets[0].path;
        let (source, far) = (&self[path.source_chain], path.destination_chain);
        let signed = source.attested(far, [receipt.digest(&path).unwrap()]);
        let outbox = |packet: &Packet| source.client.outbox(far, packet.sequence).now().unwrap();
        let sent = Vec::from_iter(packets.iter().map(outbox));
        source.with_lookup_table(source.tx([
            signature_instruction(&signed.message, &signed.attestations).unwrap(),
            source.at.reclaim_outbox(far, receipt, &sent, SIGNED_BEFORE),
        ]))
    }

    pub fn compare(&self, source: ChainId, destination: ChainId) -> Comparison {
        self[source].client.compare((source, destination), &self[destination].client).now()
    }

    /// The keeper's transactions that drop the fingerprints which have matched their source.
    pub fn trims(&self, source: ChainId, destination: ChainId) -> Vec<Tx> {
        let (chain, trims) = (&self[destination], self.compare(source, destination).trims());
        let trim = |trim| chain.tx([chain.at.trim_inbox(key("keeper"), source, trim)]);
        trims.unwrap().into_iter().map(trim).collect()
    }

    /// Frees the number of `packet` from whatever has landed under it.
    #[track_caller]
    pub fn reopen(&self, Packet { path, sequence, .. }: &Packet) -> Tx {
        let (chain, source) = (&self[path.destination_chain], path.source_chain);
        let landed = chain.client.inbox(source, *sequence).now().fingerprints[sequence];
        chain.tx([chain.at.reopen_number(key("admin"), source, *sequence, landed)])
    }

    pub fn restore(&self, packet: &Packet) -> Tx {
        let (chain, admin) = (&self[packet.path.source_chain], key("admin"));
        chain.tx([chain.at.restore_packet(key("payer"), admin, packet, admin)])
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
