//! Random sends on every lane, and a plain tally of what each recipient is owed.

use std::collections::BTreeMap;

use colortrace_client::{Keypair, Pubkey, Signer};
use colortrace_core::ChainId;
use colortrace_relayer::Lane;
use futures::future::join_all;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::world::{World, BLUE, GREEN, PRIMARY, RED};
use crate::support::TOKEN;

const STOCK: u64 = 50_000 * TOKEN;
const PACKETS_PER_LANE: u64 = 4;

pub struct Traffic<'a> {
    world: &'a World,
    /// One for each color, with tokens on every chain.
    senders: Vec<Keypair>,
    /// Amounts differ widely, so these keep changing color while packets are on their way.
    regulars: Vec<Pubkey>,
    owed: BTreeMap<(ChainId, Pubkey), u64>,
    random: ChaCha8Rng,
}

impl<'a> Traffic<'a> {
    pub const PACKETS_PER_ROUND: u64 = 6 * PACKETS_PER_LANE;

    pub async fn new(world: &'a World, seed: u64) -> Self {
        let mut senders = Vec::new();
        for color in [BLUE, RED, GREEN] {
            let sender = world.holder(color, 3 * STOCK).await;
            for lane in Lane::all(&world.network).into_iter().filter(|lane| lane.source == PRIMARY)
            {
                world.send_each(lane, &sender, &[(sender.pubkey(), STOCK)]).await;
            }
            senders.push(sender);
        }
        world.deliver_all().await;
        let regulars = (0..12).map(|_| Keypair::new().pubkey()).collect();
        let random = ChaCha8Rng::seed_from_u64(seed);
        Self { world, senders, regulars, owed: BTreeMap::new(), random }
    }

    pub async fn send_round(&mut self) {
        let mut batches = Vec::new();
        for lane in Lane::all(&self.world.network) {
            let payments: Vec<_> =
                (0..PACKETS_PER_LANE).map(|_| self.payment(lane.destination)).collect();
            batches.push((lane, self.random.random_range(0..self.senders.len()), payments));
        }
        let sends = batches.iter().map(|(lane, sender, payments)| {
            self.world.send_each(*lane, &self.senders[*sender], payments)
        });
        join_all(sends).await;
    }

    fn payment(&mut self, destination: ChainId) -> (Pubkey, u64) {
        let recipient = match self.random.random_range(0..6) {
            0 => Keypair::new().pubkey(),
            _ => *self.regulars.choose(&mut self.random).unwrap(),
        };
        let largest = 10u64.pow(self.random.random_range(0..8));
        let amount = self.random.random_range(1..=largest);
        *self.owed.entry((destination, recipient)).or_default() += amount;
        (recipient, amount)
    }

    pub async fn assert_each_was_paid_once(&self) {
        for (&(chain, recipient), &owed) in &self.owed {
            assert_eq!(self.world.balance(chain, recipient).await, owed);
        }
        for lane in Lane::all(&self.world.network) {
            assert_eq!(
                self.world.inbound(lane).await.received,
                self.world.outbound(lane).await.sent
            );
        }
    }
}
