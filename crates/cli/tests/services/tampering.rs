//! What no honest call does to a test's chains: the accounts that an earlier release has left, and the
//! work of a stolen quorum.

use anchor_lang::AccountSerialize;
use colortrace_client::token::state::{Outbox, Route};
use colortrace_client::{
    signature_instruction, Account, Instruction, Keypair, Pubkey, Signer, Stored, SIGNED_BEFORE,
};
use colortrace_core::attestation::{Attestation, Digest};
use colortrace_core::packet::{Body, Packet, TransferBody};
use colortrace_core::{ChainId, Receipt, WireAddress};
use colortrace_relayer::Lane;

use crate::support::world::{World, BLUE, EAST, EASTWARD, PRIMARY};

const OUTBOX_RENT: u64 = 3_000_000;

impl World {
    pub async fn rewrite<T: Stored + bytemuck::Pod>(
        &self,
        chain: ChainId,
        address: Pubkey,
        edit: impl FnOnce(&mut T),
    ) {
        let mut value: T = self.client(chain).read(address).await.unwrap();
        edit(&mut value);
        let mut account = self.embedded(chain).account(address).await.unwrap().unwrap();
        account.data[8..][..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(&value));
        self.embedded(chain).set_account(address, account).await.unwrap();
    }

    /// Leaves each packet in an account of its own that the admin paid for, and none in the ring.
    pub async fn send_numbered(&self, lane: Lane, holder: &Keypair, payments: &[(Pubkey, u64)]) {
        let (chain, client, far) =
            (self.embedded(lane.source), self.client(lane.source), lane.destination);
        let ring = chain.account(client.at.ring(far)).await.unwrap().unwrap();
        let before = self.outbound(lane).await;
        self.send_each(lane, holder, payments).await;
        let numbers = Vec::from_iter((before.sent.packets..).take(payments.len()));
        for sent in client.outboxes(far, &numbers).await.unwrap().packets.into_values() {
            let Packet { path, sequence, body, .. } = sent.packet;
            let (payer, sent_slot, sent_at) = (self.admin.pubkey(), sent.sent_slot, sent.sent_at);
            let outbox = Outbox {
                version: 1,
                payer,
                sent_slot,
                sent_at,
                packet_version: 1,
                path,
                sequence,
                body,
            };
            let mut account = Account::new(OUTBOX_RENT, 0, &ring.owner);
            outbox.try_serialize(&mut account.data).unwrap();
            chain.set_account(client.at.outbox(far, sequence), account).await.unwrap();
        }
        chain.set_account(client.at.ring(far), ring).await.unwrap();
        let uncount = |route: &mut Route| {
            (route.ring_places, route.ring_used) = (before.ring_places, before.ring_used);
        };
        self.rewrite(lane.source, client.at.route(far), uncount).await;
    }

    /// Pays a new address on east `amount` under the number `sequence`.
    pub async fn land_false_packet(&self, sequence: u64, amount: u64) {
        let client = self.client(EAST);
        let path = self.inbound(EASTWARD).await.inbound_path(&client.deployment().await.unwrap());
        let recipient = WireAddress(Pubkey::new_unique().to_bytes());
        let body = Body::Transfer(TransferBody { recipient, color: BLUE, amount, surplus: 0 });
        self.land_on_east(&Packet::new(path, sequence, body)).await;
    }

    /// Whether or not it was sent.
    pub async fn land_on_east(&self, packet: &Packet) {
        let receive = self.client(EAST).receive(self.admin.pubkey(), packet, SIGNED_BEFORE);
        let receive = receive.await.unwrap();
        self.act_as_quorum((EAST, PRIMARY), packet.digest().unwrap(), receive).await;
    }

    /// Takes an eastward packet out of its outbox, whether or not it has landed.
    pub async fn erase(&self, sequence: u64) {
        let (client, receipt) = (self.client(PRIMARY), Receipt::of(&[sequence]).unwrap());
        let sent = client.outbox(EAST, sequence).await.unwrap().unwrap();
        let digest = receipt.digest(&sent.packet.path).unwrap();
        let reclaim = client.at.reclaim_outbox(EAST, &receipt, &[sent], SIGNED_BEFORE);
        self.act_as_quorum((PRIMARY, EAST), digest, reclaim).await;
    }

    async fn act_as_quorum(
        &self,
        (here, far): (ChainId, ChainId),
        digest: Digest,
        call: Instruction,
    ) {
        let verifier = self.client(here).verifier(far).await.unwrap();
        let message = verifier.batch([digest]).unwrap().message;
        let signed =
            ["attester-1", "attester-2"].map(|name| self.key(name)).map(|key| Attestation {
                attester: WireAddress(key.pubkey().to_bytes()),
                signature: key.sign_message(&message).into(),
            });
        let signatures = signature_instruction(&message, &signed).unwrap();
        self.act(here, vec![signatures, call], &self.admin).await;
    }
}
