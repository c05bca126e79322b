//! What an earlier release or a long history would have left, written past the programs.

use std::slice;

use anchor_lang::AccountSerialize;
use bytemuck::Pod;
use colortrace_client::token::state::{Outbox, Ring, RingPlace, Route};
use colortrace_client::{token, Pubkey};
use colortrace_core::packet::Packet;
use colortrace_core::Commitment;

use crate::{Bank, Network, Now, Who};

impl Bank {
    /// Changes the `T` that follows an account's discriminator.
    pub fn rewrite<T: Pod>(&self, address: Pubkey, change: impl FnOnce(&mut T)) {
        let mut account = self.account(address).unwrap();
        let bytes = &mut account.data[8..][..size_of::<T>()];
        let mut head: T = bytemuck::pod_read_unaligned(bytes);
        change(&mut head);
        bytes.copy_from_slice(bytemuck::bytes_of(&head));
        self.set_account(address, account);
    }
}

impl Network {
    /// Moves a packet from its ring to an account of its own, whose rent is `payer`'s.
    pub fn give_own_account(&self, packet: &Packet, payer: impl Who) {
        self.reclaim(slice::from_ref(packet)).ok();
        let Packet { version, path, sequence, body, .. } = packet.clone();
        let (at, far) = (self[path.source_chain].at, path.destination_chain);
        self.bank.rewrite(at.route(far), |route: &mut Route| route.reclaimed_packets -= 1);
        let outbox = Outbox {
            version: 1,
            payer: payer.address(),
            sent_slot: 0,
            sent_at: 0,
            packet_version: version,
            path,
            sequence,
            body,
        };
        let mut data = Vec::new();
        outbox.try_serialize(&mut data).unwrap();
        self.bank.store(at.outbox(far, sequence), token::ID, data);
    }

    /// Makes the ring of `packet` a full one of `places`, with a copy of it under each number so far.
    /// No tokens stand behind the copies.
    pub fn fill_ring(&self, packet: &Packet, places: u32) {
        let (chain, far) = (&self[packet.path.source_chain], packet.path.destination_chain);
        let ring = chain.client.ring(far).now().unwrap();
        let mut place: RingPlace = *ring.packets().find(|(_, it)| it == packet).unwrap().0;
        let mut data = self.bank.account(chain.at.ring(far)).unwrap().data;
        data.truncate(Ring::space(0));
        for index in 0..u16::try_from(places).unwrap() {
            (place.sequence, place.next) = (index.into(), Default::default());
            place.bucket = bytemuck::cast(index + 1);
            data.extend_from_slice(bytemuck::bytes_of(&place));
        }
        self.bank.store(chain.at.ring(far), token::ID, data);
        self.bank.rewrite(chain.at.route(far), |route: &mut Route| {
            (route.ring_places, route.ring_used) = (places, places);
            (route.sent.packets, route.reclaimed_packets) = (places.into(), 0);
            route.commitment = Commitment::default();
        });
    }
}
