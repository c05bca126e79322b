//! The limits at one end of a route, and the packets that meet them.

use colortrace_core::packet::Body;
use colortrace_core::{defaults, Backlog, Bucket, Delta, Limit, Place, Result};

use crate::{Owner, PacketId};

#[derive(Clone, Copy)]
pub struct Route {
    pub outbound: Bucket,
    pub inbound: Bucket,
    pub attribution: Bucket,
    pub backlog: Backlog,
    pub sent: u64,
}

#[derive(Clone)]
pub struct Packet {
    pub id: PacketId,
    /// What is left to apply.
    pub body: Body,
    pub recipient: Owner,
    pub sent_slot: u64,
    pub place: Place,
}

pub fn bucket(limit: Limit) -> Bucket {
    Bucket { limit, used: 0, carry: 0, updated_at: 0 }
}

impl Route {
    pub fn new() -> Self {
        let (open, attribution) = (bucket(Limit::UNLIMITED), bucket(defaults::ATTRIBUTION_LIMIT));
        Self { outbound: open, inbound: open, attribution, backlog: Backlog::default(), sent: 0 }
    }

    /// How much of a packet the limits let in now, which is then used.
    pub fn admit(&mut self, packet: &Packet, theta: Delta, now: i64) -> Result<u64> {
        let (size, place, bucket) = (packet.body.size()?, packet.place, &mut self.attribution);
        match &packet.body {
            Body::Transfer(_) | Body::Announce(_) => {
                self.inbound.take_up_to(size, now).inspect(|&taken| self.outbound.give_back(taken))
            }
            Body::Sync(_) => self.backlog.admit_sync(bucket, theta, place, size, now),
            Body::Remint(_) => self.backlog.admit_remint(bucket, place, size, now),
        }
    }

    /// Whether the stock relayer would release a held packet now.
    pub fn is_due(mut self, packet: &Packet, theta: Delta, now: i64) -> Result<bool> {
        let bucket = if packet.body.tokens() > 0 { self.inbound } else { self.attribution };
        Ok(self.admit(packet, theta, now)? >= bucket.smallest_release(packet.body.size()?))
    }
}
