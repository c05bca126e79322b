//! The limits at one end of a route, and the packets that meet them.

use colortrace_core::packet::Body;
use colortrace_core::{defaults, Bucket, Limit, Result};

use crate::{Owner, PacketId};

#[derive(Clone, Copy)]
pub struct Route {
    pub outbound: Bucket,
    pub inbound: Bucket,
    pub attribution: Bucket,
    pub sent: u64,
}

#[derive(Clone)]
pub struct Packet {
    pub id: PacketId,
    /// What is left to apply.
    pub body: Body,
    pub recipient: Owner,
    pub sent_slot: u64,
}

pub fn bucket(limit: Limit) -> Bucket {
    Bucket { limit, used: 0, carry: 0, updated_at: 0 }
}

impl Route {
    pub fn new() -> Self {
        let (open, attribution) = (bucket(Limit::UNLIMITED), bucket(defaults::ATTRIBUTION_LIMIT));
        Self { outbound: open, inbound: open, attribution, sent: 0 }
    }

    /// How much of a packet the limits let in now, which is then used.
    pub fn admit(&mut self, body: &Body, now: i64) -> Result<u64> {
        if body.tokens() == 0 {
            return self.attribution.take_up_to(body.size()?, now);
        }
        self.inbound.take_up_to(body.tokens(), now).inspect(|&taken| self.outbound.give_back(taken))
    }

    /// Whether the stock relayer would release a held packet now.
    pub fn is_due(mut self, body: &Body, now: i64) -> Result<bool> {
        let bucket = if body.tokens() > 0 { self.inbound } else { self.attribution };
        Ok(self.admit(body, now)? >= bucket.smallest_release(body.size()?))
    }
}
