//! A merchant's check that a transaction paid an order.
//!
//! `@solana/pay`'s `validateTransfer` cannot do this: it takes the hook's accounts for references.

use anchor_spl::token_2022;
use serde::Deserialize;
use serde_json::{json, Value};
use solana_rpc_client_api::request::RpcRequest;
use spl_memo_interface::{v1 as first_memo, v3 as memo};
use spl_token_2022_interface::instruction::TokenInstruction;

use crate::amount::tokens;
use crate::rpc::Rpc;
use crate::{Addresses, Commitment, Error, Pubkey, Result, Signature};

/// Anyone can name a reference, so the search for a payment is bounded.
const MAX_CANDIDATES: usize = 100;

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
    /// Confirmed by default.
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

#[derive(Deserialize)]
struct Found {
    slot: u64,
    transaction: Transaction,
    meta: Meta,
}

#[derive(Deserialize)]
struct Transaction {
    message: Message,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Message {
    account_keys: Vec<String>,
    instructions: Vec<Call>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Call {
    program_id_index: usize,
    accounts: Vec<usize>,
    data: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Meta {
    err: Value,
    loaded_addresses: Option<Loaded>,
    inner_instructions: Option<Vec<Inner>>,
    pre_token_balances: Vec<Balance>,
    post_token_balances: Vec<Balance>,
}

#[derive(Deserialize)]
struct Loaded {
    writable: Vec<String>,
    readonly: Vec<String>,
}

#[derive(Deserialize)]
struct Inner {
    instructions: Vec<Call>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Balance {
    account_index: usize,
    ui_token_amount: Units,
}

#[derive(Deserialize)]
struct Units {
    amount: String,
}

#[derive(Deserialize)]
struct Listed {
    signature: String,
    err: Value,
}

impl Order {
    /// An order with no references and no memo.
    pub fn new(recipient: Pubkey, amount: u64) -> Self {
        let commitment = Commitment::Confirmed;
        Self { recipient, amount, references: Vec::new(), memo: None, commitment }
    }

    /// Checks one transaction. `None` if the node does not have it, or not yet. One that did not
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
    /// reference.
    pub async fn find(&self, rpc: &Rpc, at: &Addresses) -> Result<Option<Payment>> {
        let reference = self.references.last();
        let reference = reference.ok_or(Error::invalid("a search needs a reference"))?;
        let options = json!({"commitment": self.commitment.name(), "limit": MAX_CANDIDATES});
        let params = json!([reference.to_string(), options]);
        let listed: Vec<Listed> = rpc.call(RpcRequest::GetSignaturesForAddress, params, 0).await?;
        let mut refusal = None;
        for candidate in listed.iter().rev().filter(|candidate| candidate.err.is_null()) {
            let Ok(signature) = candidate.signature.parse() else { continue };
            match self.verify(rpc, at, signature).await {
                Ok(None) => {}
                Err(error @ Error::Invalid(_)) => refusal = Some(error),
                found => return found,
            }
        }
        refusal.map_or(Ok(None), Err)
    }

    /// The rule itself, on `getTransaction`'s answer in the `json` encoding.
    pub fn check(&self, at: &Addresses, signature: Signature, found: Value) -> Result<Payment> {
        let Found { slot, transaction: Transaction { message }, meta } =
            serde_json::from_value(found)
                .map_err(|_| Error::Unreachable("its answer lacks the balances".into()))?;
        let unpaid = |why: String| Error::Invalid(format!("transaction {signature} {why}"));
        if !meta.err.is_null() {
            return Err(unpaid("failed, and paid nothing".into()));
        }
        let mut keys = message.account_keys;
        keys.extend(
            meta.loaded_addresses.into_iter().flat_map(|it| [it.writable, it.readonly]).flatten(),
        );
        let key = |index: &usize| keys.get(*index).and_then(|key| key.parse::<Pubkey>().ok());
        let wallet = Some(at.wallet(self.recipient));

        // A new account has no earlier balance.
        let balance = |balances: &[Balance]| {
            let listed = balances.iter().find(|it| key(&it.account_index) == wallet);
            listed.and_then(|it| it.ui_token_amount.amount.parse().ok()).unwrap_or(0u64)
        };
        let gain =
            balance(&meta.post_token_balances).saturating_sub(balance(&meta.pre_token_balances));
        if gain < self.amount.max(1) {
            let (gain, due, shop) = (tokens(gain), tokens(self.amount), self.recipient);
            return Err(unpaid(format!("paid {shop} {gain}, and the order is for {due}")));
        }

        // A transfer has one ending and one memo before it, so it cannot pay for two orders.
        let data = |call: &Call| bs58::decode(&call.data).into_vec().unwrap_or_default();
        let is_memo = |call: &Call, text: &String| {
            matches!(key(&call.program_id_index), Some(memo::ID | first_memo::ID))
                && data(call) == text.as_bytes()
        };
        let paid = |calls: &[Call], index: usize| {
            let (call, before) = (&calls[index], calls[..index].last());
            let Ok(TokenInstruction::TransferChecked { amount, .. }) =
                TokenInstruction::unpack(&data(call))
            else {
                return None;
            };
            let accounts: Vec<_> = call.accounts.iter().filter_map(key).collect();
            let matches = key(&call.program_id_index) == Some(token_2022::ID)
                && accounts.get(2).copied() == wallet
                && accounts.get(4..)?.ends_with(&self.references)
                && self.memo.iter().all(|text| before.is_some_and(|call| is_memo(call, text)));
            (matches && amount >= self.amount).then_some(amount.min(gain))
        };
        let inner = meta.inner_instructions.iter().flatten().map(|inner| &inner.instructions);
        let mut lists = [&message.instructions].into_iter().chain(inner);
        let amount = lists.find_map(|calls| (0..calls.len()).find_map(|index| paid(calls, index)));
        let mismatch =
            || unpaid("has no transfer with the order's amount, references and memo".into());
        Ok(Payment { signature, slot, amount: amount.ok_or_else(mismatch)? })
    }
}
