//! A merchant's check that a transaction paid an order.
//!
//! `@solana/pay`'s `validateTransfer` cannot do this: it takes the hook's accounts for references.

use serde_json::Value;
use spl_memo_interface::{v1 as first_memo, v3 as memo};

use crate::amount::tokens;
use crate::record::{Call, Record};
use crate::rpc::Rpc;
use crate::{Addresses, Commitment, Error, Pubkey, Result, Signature};

/// Anyone can name a reference, so the search for a payment is bounded.
const MAX_CANDIDATES: usize = 100;
/// The one instruction that Solana Pay allows for a token.
const TRANSFER_CHECKED: u8 = 12;

/// What a merchant asked for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Order {
    /// The owner, whose associated token account is paid.
    pub recipient: Pubkey,
    /// The least that will do, in base units.
    pub amount: u64,
    /// The transfer must end with these accounts, in this order.
    pub references: Vec<Pubkey>,
    /// The instruction before the transfer must be this memo.
    pub memo: Option<String>,
    /// Finalized by default, since a fork can undo a payment that is only confirmed.
    pub commitment: Commitment,
}

/// A transaction that paid an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Payment {
    /// Record it, so that one transaction is not taken for two orders without references.
    pub signature: Signature,
    /// The slot that it landed in.
    pub slot: u64,
    /// What the transfer paid, which may be more than the order.
    pub amount: u64,
}

impl Order {
    /// An order with no references and no memo.
    pub fn new(recipient: Pubkey, amount: u64) -> Self {
        let commitment = Commitment::Finalized;
        Self { recipient, amount, references: Vec::new(), memo: None, commitment }
    }

    /// Checks one transaction. `None` if the node does not have it, or it is not final yet. One that did not
    /// pay the order is [`Error::Invalid`].
    pub async fn verify(
        &self,
        rpc: &Rpc,
        at: &Addresses,
        signature: Signature,
    ) -> Result<Option<Payment>> {
        let found: Option<Value> =
            rpc.encoded_transaction(&signature, "json", self.commitment).await?;
        found.map(|found| self.check(at, signature, found)).transpose()
    }

    /// Finds the oldest transaction that paid the order, among the newest 100 that name its last
    /// reference. `None` while one that may have paid it is not final.
    pub async fn find(&self, rpc: &Rpc, at: &Addresses) -> Result<Option<Payment>> {
        let reference = self.references.last();
        let reference = reference.ok_or(Error::invalid("a search needs a reference"))?;
        let listed =
            rpc.signatures(reference, None, MAX_CANDIDATES, Commitment::Confirmed, 0).await?;
        let (mut refusal, mut is_open) = (None, false);
        for candidate in listed.iter().rev().filter(|candidate| !candidate.failed) {
            match self.verify(rpc, at, candidate.signature).await {
                Ok(None) => is_open = true,
                Err(error @ Error::Invalid(_)) => refusal = Some(error),
                found => return found,
            }
        }
        refusal.filter(|_| !is_open).map_or(Ok(None), Err)
    }

    /// The rule itself, on `getTransaction`'s answer in the `json` encoding.
    pub fn check(&self, at: &Addresses, signature: Signature, found: Value) -> Result<Payment> {
        let record = Record::parse(found)
            .ok_or_else(|| Error::Unreachable("its answer lacks the balances".into()))?;
        let unpaid = |why: String| Error::Invalid(format!("transaction {signature} {why}"));
        if record.failed {
            return Err(unpaid("failed, and paid nothing".into()));
        }
        let wallet = at.wallet(self.recipient);
        let gain = record.gain(wallet);
        if gain < self.amount.max(1) {
            let (gain, due, shop) = (tokens(gain), tokens(self.amount), self.recipient);
            return Err(unpaid(format!("paid {shop} {gain}, and the order is for {due}")));
        }

        // A transfer has one ending and one memo before it, so it cannot pay for two orders.
        let is_memo = |call: &Call, text: &String| {
            matches!(call.program, memo::ID | first_memo::ID) && call.data == text.as_bytes()
        };
        let paid = |calls: &[Call], index: usize| {
            let (call, before) = (&calls[index], calls[..index].last());
            let transfer = call.transfer()?;
            let matches = call.data.first() == Some(&TRANSFER_CHECKED)
                && transfer.destination == wallet
                && call.accounts.get(4..)?.ends_with(&self.references)
                && self.memo.iter().all(|text| before.is_some_and(|call| is_memo(call, text)));
            (matches && transfer.amount >= self.amount).then_some(transfer.amount.min(gain))
        };
        let inner = record.inner_calls.iter().flatten().map(|(_, calls)| calls);
        let mut lists = [&record.calls].into_iter().chain(inner);
        let amount = lists.find_map(|calls| (0..calls.len()).find_map(|index| paid(calls, index)));
        let mismatch =
            || unpaid("has no transfer with the order's amount, references and memo".into());
        Ok(Payment { signature, slot: record.slot, amount: amount.ok_or_else(mismatch)? })
    }
}
