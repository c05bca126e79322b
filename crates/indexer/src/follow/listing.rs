//! An address's transactions from old to new, in bounded memory. Nodes list them the other way.

use anyhow::{ensure, Context, Result};
use colortrace_client::rpc::{Listed, Rpc};
use colortrace_client::{Commitment, Pubkey, Signature};

/// Most rounds find fewer new transactions than this.
const FIRST_PAGE: usize = 100;
const PAGE: usize = 1_000;

/// The transactions after one slot, up to and including another.
pub struct Listing<'a> {
    rpc: &'a Rpc,
    address: Pubkey,
    after: u64,
    head: u64,
    /// It cannot be asked for again, since it moves.
    newest: Option<Vec<Listed>>,
    /// The last signature of each page, newest first.
    ends: Vec<Signature>,
    /// A slot that may go on in the next page.
    unfinished: Vec<Listed>,
    /// Whether the node also listed a transaction from `after` or earlier.
    pub reaches_back: bool,
}

impl<'a> Listing<'a> {
    pub async fn start(rpc: &'a Rpc, address: Pubkey, after: u64, head: u64) -> Result<Self> {
        let (newest, ends, unfinished) = Default::default();
        let mut listing =
            Self { rpc, address, after, head, newest, ends, unfinished, reaches_back: false };
        // Only an empty page is the end, as a provider may cut every page short.
        while !listing.reaches_back {
            let page = listing.page(listing.ends.last().copied()).await?;
            let Some(oldest) = page.last() else { break };
            ensure!(!listing.ends.contains(&oldest.signature), "the node repeats a page");
            listing.reaches_back = oldest.slot <= after;
            listing.ends.push(oldest.signature);
            listing.newest.get_or_insert(page);
        }
        Ok(listing)
    }

    /// The next transactions, in whole slots.
    pub async fn next(&mut self) -> Result<Option<Vec<Listed>>> {
        let Some(end) = self.ends.pop() else { return Ok(None) };
        let mut page = match self.ends.last() {
            Some(&before) => self.page(Some(before)).await?,
            None => self.newest.take().unwrap_or_default(),
        };
        let last = page.iter().position(|listed| listed.signature == end);
        page.truncate(last.context("the node's list of transactions has changed")? + 1);
        let wanted =
            page.into_iter().rev().filter(|it| self.after < it.slot && it.slot <= self.head);
        let mut ready = std::mem::take(&mut self.unfinished);
        ready.extend(wanted);
        ensure!(ready.is_sorted_by_key(|it| it.slot), "the node lists transactions out of order");
        if let Some(last) = ready.last().filter(|_| !self.ends.is_empty()).copied() {
            self.unfinished = ready.split_off(ready.partition_point(|it| it.slot < last.slot));
        }
        Ok(Some(ready))
    }

    async fn page(&self, before: Option<Signature>) -> Result<Vec<Listed>> {
        let limit = if before.is_none() { FIRST_PAGE } else { PAGE };
        let (address, head) = (&self.address, self.head);
        Ok(self.rpc.signatures(address, before, limit, Commitment::Finalized, head).await?)
    }
}
