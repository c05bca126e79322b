//! A transaction, as a node has recorded it.

use anchor_spl::token_2022;
use serde::Deserialize;
use serde_json::Value;
use spl_token_2022_interface::extension::transfer_fee::instruction::TransferFeeInstruction;
use spl_token_2022_interface::instruction::TokenInstruction;

use crate::Pubkey;

/// What the runtime logs in place of everything past 10,000 bytes.
const TRUNCATED: &str = "Log truncated";

/// From [`Rpc::record`](crate::rpc::Rpc::record).
#[derive(Clone, Debug)]
pub struct Record {
    /// The slot that it landed in.
    pub slot: u64,
    /// Its block's time in Unix seconds, if the node knows it.
    pub time: Option<i64>,
    /// A transaction that failed changed nothing.
    pub failed: bool,
    /// `None` if the node keeps no logs, or cut these short.
    pub logs: Option<Vec<String>>,
    pub(crate) calls: Vec<Call>,
    /// What each of `calls` called, by its index. `None` if the node does not keep them.
    pub(crate) inner_calls: Option<Vec<(usize, Vec<Call>)>>,
    keys: Vec<Pubkey>,
    before: Vec<Balance>,
    after: Vec<Balance>,
}

/// A transfer by Token-2022, between two token accounts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transfer {
    /// The account that paid.
    pub source: Pubkey,
    /// The token that moved.
    pub mint: Pubkey,
    /// The account that was paid.
    pub destination: Pubkey,
    /// In base units.
    pub amount: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub program: Pubkey,
    pub accounts: Vec<Pubkey>,
    pub data: Vec<u8>,
    /// 2 for a call that one of the transaction's own instructions made, and so on.
    height: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Found {
    slot: u64,
    block_time: Option<i64>,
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
    instructions: Vec<Compiled>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Compiled {
    program_id_index: usize,
    accounts: Vec<usize>,
    data: String,
    stack_height: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Meta {
    err: Value,
    loaded_addresses: Option<Loaded>,
    inner_instructions: Option<Vec<Inner>>,
    log_messages: Option<Vec<String>>,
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
    #[serde(default)]
    index: usize,
    instructions: Vec<Compiled>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Balance {
    account_index: usize,
    owner: Option<String>,
    ui_token_amount: Units,
}

#[derive(Clone, Debug, Deserialize)]
struct Units {
    amount: String,
}

impl Record {
    /// Reads `getTransaction`'s answer in the `json` encoding.
    pub(crate) fn parse(answer: Value) -> Option<Self> {
        let Found { slot, block_time, transaction: Transaction { message }, meta } =
            serde_json::from_value(answer).ok()?;
        let loaded = meta.loaded_addresses.into_iter().flat_map(|it| [it.writable, it.readonly]);
        let keys = message.account_keys.into_iter().chain(loaded.flatten());
        let keys: Vec<Pubkey> = keys.map(|key| key.parse().ok()).collect::<Option<_>>()?;
        let resolve = |calls: Vec<Compiled>| -> Vec<Call> {
            let key = |index: &usize| keys.get(*index).copied();
            let call = |it: Compiled| Call {
                program: key(&it.program_id_index).unwrap_or_default(),
                accounts: it.accounts.iter().filter_map(key).collect(),
                data: bs58::decode(&it.data).into_vec().unwrap_or_default(),
                height: it.stack_height,
            };
            calls.into_iter().map(call).collect()
        };
        let inner = |it: Inner| (it.index, resolve(it.instructions));
        Some(Self {
            slot,
            time: block_time,
            failed: !meta.err.is_null(),
            logs: meta.log_messages.filter(|logs| !logs.iter().any(|line| line == TRUNCATED)),
            calls: resolve(message.instructions),
            inner_calls: meta.inner_instructions.map(|all| all.into_iter().map(inner).collect()),
            before: meta.pre_token_balances,
            after: meta.post_token_balances,
            keys,
        })
    }

    /// Who paid its fee.
    pub fn payer(&self) -> Option<Pubkey> {
        self.keys.first().copied()
    }

    /// Whether `address` is among its accounts.
    pub fn names(&self, address: &Pubkey) -> bool {
        self.keys.contains(address)
    }

    /// Whether the node has kept its time, all of its logs, and the calls that programs made.
    pub fn is_whole(&self) -> bool {
        self.time.is_some() && self.logs.is_some() && self.inner_calls.is_some()
    }

    /// Its transfers in the order that they ran, with those that a program made.
    pub fn transfers(&self) -> Vec<Transfer> {
        let inner = |outer: usize| {
            let made = self.inner_calls.iter().flatten().filter(move |(index, _)| *index == outer);
            made.flat_map(|(_, calls)| calls)
        };
        let calls = self.calls.iter().enumerate();
        let calls = calls.flat_map(|(index, call)| [call].into_iter().chain(inner(index)));
        calls.filter_map(Call::transfer).collect()
    }

    /// The calls that `program` itself made, in order. `None` if the node does not say.
    pub(crate) fn calls_made_by(&self, program: Pubkey) -> Option<Vec<&Call>> {
        let mut made = Vec::new();
        for (outer, calls) in self.inner_calls.as_ref()? {
            let mut running = vec![self.calls.get(*outer)?.program];
            for call in calls {
                running.truncate(call.height?.saturating_sub(1));
                made.extend((running.last() == Some(&program)).then_some(call));
                running.push(call.program);
            }
        }
        Some(made)
    }

    /// A token account's owner. `None` for one that it both opened and closed.
    pub fn owner(&self, account: Pubkey) -> Option<Pubkey> {
        let listed = self.find(&self.before, account).or_else(|| self.find(&self.after, account));
        listed?.owner.as_ref()?.parse().ok()
    }

    /// How much a token account's balance rose. A new account has no earlier one.
    pub(crate) fn gain(&self, account: Pubkey) -> u64 {
        let balance = |balances: &[Balance]| {
            let listed = self.find(balances, account);
            listed.and_then(|it| it.ui_token_amount.amount.parse().ok()).unwrap_or(0u64)
        };
        balance(&self.after).saturating_sub(balance(&self.before))
    }

    fn find<'a>(&self, balances: &'a [Balance], account: Pubkey) -> Option<&'a Balance> {
        balances.iter().find(|it| self.keys.get(it.account_index) == Some(&account))
    }
}

impl Call {
    /// A mint with a hook takes only these two forms of transfer, and ours has no fee.
    pub fn transfer(&self) -> Option<Transfer> {
        let (token_2022::ID, &[source, mint, destination, ..]) = (self.program, &self.accounts[..])
        else {
            return None;
        };
        let amount = match TokenInstruction::unpack(&self.data).ok()? {
            TokenInstruction::TransferChecked { amount, .. } => amount,
            TokenInstruction::TransferFeeExtension => {
                match TransferFeeInstruction::unpack(self.data.get(1..)?).ok()? {
                    TransferFeeInstruction::TransferCheckedWithFee { amount, fee: 0, .. } => amount,
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some(Transfer { source, mint, destination, amount })
    }
}
