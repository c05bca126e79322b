//! Showing a chain what a quorum has signed: right before its use, or in a batch's account.

use std::collections::BTreeSet;
use std::sync::Mutex;

use colortrace_client::rpc::{locked, Preflight};
use colortrace_client::token::state::Batch;
use colortrace_client::{
    signature_instruction, AddressLookupTableAccount, Attested, ColorTraceError, Draft,
    Instruction, Pubkey, Signer, SIGNED_BEFORE,
};
use colortrace_core::attestation::Digest;
use colortrace_core::ChainId;
use colortrace_network::Chain;
use futures::future::join_all;
use rand::seq::IteratorRandom;

use super::Relayer;
use crate::{Error, Result};

/// How many addresses are tried, since another relayer may have the same key.
const PLACES_TRIED: usize = 4;
/// For a part that has more digests than the one that was simulated.
const SPARE_UNITS: u32 = 6_000;

/// The payer's addresses for batches.
#[derive(Default)]
pub struct Places {
    in_use: Mutex<BTreeSet<(ChainId, u8)>>,
    /// The chains on which no batch is known to be left open.
    tidy: Mutex<BTreeSet<ChainId>>,
}

pub struct Proof {
    pub chain: Chain,
    pub relayer: Relayer,
    attested: Attested,
    table: Option<AddressLookupTableAccount>,
    /// Where it is posted.
    place: Option<u8>,
}

impl Proof {
    pub fn new(
        relayer: &Relayer,
        chain: &Chain,
        attested: Attested,
        table: Option<AddressLookupTableAccount>,
    ) -> Self {
        Self { relayer: relayer.clone(), chain: chain.clone(), attested, table, place: None }
    }

    pub fn payer(&self) -> Pubkey {
        self.relayer.payer.pubkey()
    }

    /// What an instruction names as its `proof`.
    pub fn address(&self) -> Pubkey {
        self.place.map_or(SIGNED_BEFORE, |place| self.chain.client.at.batch(self.payer(), place))
    }

    /// The transaction of `calls`, which name `address`.
    pub fn draft(&self, calls: impl IntoIterator<Item = Instruction>) -> Draft {
        let Attested { message, attestations, .. } = &self.attested;
        let signatures = signature_instruction(message, attestations).ok();
        let instructions = signatures.filter(|_| self.place.is_none()).into_iter().chain(calls);
        Draft::new(self.payer(), instructions).with_lookup_table(self.table.clone())
    }

    /// Posts it, unless `draft` fits with the signatures in it.
    pub async fn make_room_in(&mut self, draft: &Draft) -> Result<()> {
        if draft.fits() {
            return Ok(());
        }
        self.post().await
    }

    /// Puts the batch in an account, with all its parts under way at once. Call `close` afterwards,
    /// even if this fails.
    pub async fn post(&mut self) -> Result<()> {
        let mut tries = 0;
        loop {
            let place = self.relayer.places.take(self.chain.id)?;
            self.place = Some(place);
            tries += 1;
            match self.post_at(place).await {
                Err(error) if error.is(ColorTraceError::BatchInUse) => {
                    self.place = None;
                    self.relayer.places.free(self.chain.id, place);
                    if tries == PLACES_TRIED {
                        return Err(error);
                    }
                }
                posted => return posted,
            }
        }
    }

    async fn post_at(&self, place: u8) -> Result<()> {
        let (Chain { client, rpc, name, .. }, signers) = (&self.chain, [&self.relayer.payer]);
        let parts = self.attested.posts(&client.at, (self.payer(), place), self.table.as_ref())?;
        let mut allowance = rpc.allowance(&parts[0]).await?;
        allowance.budget.units = allowance.budget.units.saturating_add(SPARE_UNITS);
        let sends =
            parts.iter().map(|it| rpc.send_within(it, &signers, allowance, Preflight::Skip));
        let sent = join_all(sends).await;
        for part in &sent {
            self.relayer.metrics.attempted(
                name,
                "post",
                if part.is_ok() { "landed" } else { "failed" },
            );
        }
        Ok(sent.into_iter().try_for_each(|part| part.map(drop))?)
    }

    /// Takes back the rent. If that fails, `close_left_behind` does it later.
    pub async fn close(mut self) {
        let Some(place) = self.place else { return };
        if self.relayer.close_batch(&self.chain, place).await {
            self.place = None;
            self.relayer.places.free(self.chain.id, place);
        }
    }
}

impl Drop for Proof {
    fn drop(&mut self) {
        if let Some(place) = self.place {
            self.relayer.places.free(self.chain.id, place);
            locked(&self.relayer.places.tidy).remove(&self.chain.id);
        }
    }
}

impl Places {
    fn take(&self, chain: ChainId) -> Result<u8> {
        let mut in_use = locked(&self.in_use);
        let free = (0..=u8::MAX).filter(|&place| !in_use.contains(&(chain, place)));
        let busy = || Error::BadRequest("256 batches are under way on the chain already".into());
        let place = free.choose(&mut rand::rng()).ok_or_else(busy)?;
        in_use.insert((chain, place));
        Ok(place)
    }

    fn free(&self, chain: ChainId, place: u8) {
        locked(&self.in_use).remove(&(chain, place));
    }
}

impl Relayer {
    /// Closes the batches that a failure or an earlier run has left open. It waits for one reclaim
    /// interval first, in which another relayer with the same key is done with its own.
    pub(super) async fn close_left_behind(&self, chain: &Chain) -> Result<()> {
        if !locked(&self.places.tidy).insert(chain.id) {
            return Ok(());
        }
        let closing = async {
            let earlier = self.unused_batches(chain).await?;
            if earlier.is_empty() {
                return Ok(true);
            }
            tokio::time::sleep(self.options.reclaim_interval).await;
            let later = self.unused_batches(chain).await?;
            let closings = earlier.intersection(&later).map(|it| self.close_batch(chain, it.0));
            Ok(join_all(closings).await.into_iter().all(|is_closed| is_closed))
        };
        let is_tidy: Result<bool> = closing.await;
        if !matches!(is_tidy, Ok(true)) {
            locked(&self.places.tidy).remove(&chain.id);
        }
        is_tidy.map(drop)
    }

    /// The place and the message of each that this relayer is not using.
    async fn unused_batches(&self, chain: &Chain) -> Result<BTreeSet<(u8, Digest)>> {
        let (client, payer) = (&chain.client, self.payer.pubkey());
        let addresses = Vec::from_iter((0..=u8::MAX).map(|place| client.at.batch(payer, place)));
        let batches = (0..=u8::MAX).zip(client.read_many::<Batch>(&addresses).await?.1);
        let in_use = locked(&self.places.in_use);
        let unused = batches.filter(|(place, _)| !in_use.contains(&(chain.id, *place)));
        Ok(unused.filter_map(|(place, batch)| Some((place, batch?.message))).collect())
    }

    async fn close_batch(&self, chain: &Chain, place: u8) -> bool {
        let payer = self.payer.pubkey();
        let draft = Draft::new(payer, [chain.client.at.close_batch(payer, place)]);
        let closed = chain.rpc.send(&draft, &[&self.payer]).await;
        if let Err(error) = &closed {
            tracing::debug!(chain = chain.name, place, %error, "a batch was not closed");
        } else {
            self.metrics.attempted(&chain.name, "close", "landed");
        }
        closed.is_ok()
    }
}
