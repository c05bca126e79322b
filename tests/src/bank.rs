//! A solana-program-test bank behind blocking calls, with a clock that only the test moves.

use std::collections::HashMap;
use std::fmt::Debug;
use std::future::Future;
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::Duration;

use anchor_lang::prelude::Rent;
use anchor_spl::token_2022;
use async_trait::async_trait;
use colortrace_client::token::pda::space_of;
use colortrace_client::token::versions::Versioned;
use colortrace_client::{
    token, vault, Account, Clock, Cluster, Commitment, ComputeBudget, Draft, Instruction, Pubkey,
    Refusal, Snapshot, MAX_ACCOUNTS_PER_CALL, MAX_TRANSACTION_BYTES,
};
use futures::FutureExt;
use litesvm::LiteSVM;
use solana_commitment_config::CommitmentLevel::Processed;
use solana_program_test::{ProgramTest, ProgramTestContext};
use solana_sdk_ids::{bpf_loader, bpf_loader_upgradeable, system_program};
use solana_transaction::versioned::VersionedTransaction;
use tarpc::context::Context;
use tokio::runtime::{Builder, Runtime};

use crate::keys::keypair;
use crate::{key, Outcome, Tx, Who};

const PROGRAM_DATA_HEADER: usize = 45;

static PROGRAMS: LazyLock<Vec<(Pubkey, Vec<u8>)>> = LazyLock::new(|| {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../target/deploy");
    let directory = std::env::var_os("COLORTRACE_BYTECODE_DIR").map_or_else(default, Into::into);
    let built = |name: &str| {
        let path = directory.join(name);
        std::fs::read(&path)
            .unwrap_or_else(|error| panic!("{}: {error}; run `make programs`", path.display()))
    };
    // solana-program-test bundles Token-2022 10, which has no permissioned burn.
    let seeds = [token_2022::ID.as_ref()];
    let address = Pubkey::find_program_address(&seeds, &bpf_loader_upgradeable::ID).0;
    let bundled = LiteSVM::new().get_account(&address).expect("litesvm bundles Token-2022");
    vec![
        (token_2022::ID, bundled.data[PROGRAM_DATA_HEADER..].to_vec()),
        (token::ID, built("color_token.so")),
        (vault::ID, built("color_vault.so")),
        (caller::ID, built("caller.so")),
    ]
});

/// The result of a client's future. A [`Bank`] answers at once, so one poll is enough.
pub trait Now<T, E: Debug>: Future<Output = Result<T, E>> + Sized {
    fn try_now(self) -> Result<T, E> {
        self.now_or_never().expect("the future waits for something other than the bank")
    }

    #[track_caller]
    fn now(self) -> T {
        self.try_now().unwrap()
    }
}

impl<T, E: Debug, F: Future<Output = Result<T, E>>> Now<T, E> for F {}

pub struct Bank {
    context: Mutex<ProgramTestContext>,
    runtime: Runtime,
    clock: Mutex<Clock>,
    /// What was read, and no transaction has named since.
    cache: Mutex<HashMap<Pubkey, Option<Account>>>,
    transactions: AtomicU32,
}

impl Bank {
    pub fn start() -> Arc<Self> {
        let mut test = ProgramTest::default();
        log::set_max_level(log::LevelFilter::Off);
        for (id, data) in PROGRAMS.clone() {
            test.add_account(id, Account { executable: true, ..stored(bpf_loader::ID, data) });
        }
        let runtime = Builder::new_current_thread().enable_all().build().unwrap();
        let bank = Arc::new(Self {
            context: Mutex::new(runtime.block_on(test.start_with_context())),
            runtime,
            clock: Mutex::default(),
            cache: Mutex::default(),
            transactions: AtomicU32::new(0),
        });
        bank.advance(1_000_000, 1_800_000_000);
        bank.airdrop("payer", 1 << 60);
        bank
    }

    pub fn clock(&self) -> Clock {
        self.clock.lock().unwrap().clone()
    }

    /// Moves the clock that programs read. Until then, every transaction lands in the same slot.
    pub fn advance(&self, slots: u64, seconds: i64) {
        let mut clock = self.clock.lock().unwrap();
        clock.slot += slots;
        clock.unix_timestamp += seconds;
        self.context.lock().unwrap().set_sysvar(&*clock);
        self.cache.lock().unwrap().remove(&solana_sdk_ids::sysvar::clock::ID);
    }

    /// A new transfer fee waits for two.
    pub fn advance_epochs(&self, epochs: u64) {
        self.clock.lock().unwrap().epoch += epochs;
        self.advance(0, 0);
    }

    pub fn account(&self, address: Pubkey) -> Option<Account> {
        let mut cache = self.cache.lock().unwrap();
        let account = cache.entry(address).or_insert_with(|| {
            let banks = &self.context.lock().unwrap().banks_client;
            let read = banks.get_account_with_commitment_and_context(patient(), address, Processed);
            self.runtime.block_on(read).unwrap()
        });
        account.clone()
    }

    pub fn lamports(&self, who: impl Who) -> u64 {
        self.account(who.address()).map_or(0, |account| account.lamports)
    }

    pub fn set_account(&self, address: Pubkey, account: Account) {
        self.context.lock().unwrap().set_account(&address, &account.into());
        self.cache.lock().unwrap().remove(&address);
    }

    /// Writes a rent-exempt account, past every program.
    pub fn store(&self, address: Pubkey, owner: Pubkey, data: Vec<u8>) {
        self.set_account(address, stored(owner, data));
    }

    /// Makes an account what the release before this one would have stored.
    pub fn outdate<T: Versioned>(&self, address: Pubkey) {
        let mut account = self.account(address).unwrap();
        account.data.truncate(space_of::<T>());
        let mut head: T = bytemuck::pod_read_unaligned(&account.data[8..]);
        *head.header().0 = T::VERSION - 1;
        account.data[8..].copy_from_slice(bytemuck::bytes_of(&head));
        self.set_account(address, account);
    }

    pub fn airdrop(&self, who: impl Who, lamports: u64) {
        let blank = || Account::new(0, 0, &system_program::ID);
        let mut account = self.account(who.address()).unwrap_or_else(blank);
        account.lamports += lamports;
        self.set_account(who.address(), account);
    }

    /// A transaction that `payer` pays for.
    pub fn tx(self: &Arc<Self>, instructions: impl IntoIterator<Item = Instruction>) -> Tx {
        Tx::new(self.clone(), Draft::new(key("payer"), instructions))
    }

    pub(crate) fn process(&self, draft: &Draft) -> Result<Outcome, Refusal> {
        let (transaction, bytes) = self.sign(draft);
        let context = self.context.lock().unwrap();
        let banks = &context.banks_client;
        let call = banks.process_transaction_with_metadata_and_context(patient(), transaction);
        let processed = self.runtime.block_on(call).unwrap();
        drop(context);
        let named = draft.instructions.iter().flat_map(|instruction| &instruction.accounts);
        let named: Vec<Pubkey> = named.map(|meta| meta.pubkey).chain([draft.payer]).collect();
        self.cache.lock().unwrap().retain(|address, _| !named.contains(address));
        let (compute_units, logs) = (processed.metadata)
            .map(|metadata| (metadata.compute_units_consumed, metadata.log_messages))
            .unwrap_or_default();
        match processed.result {
            Ok(()) => Ok(Outcome { compute_units, bytes, logs, packets: Vec::new() }),
            Err(cause) => Err(Refusal::new(cause, logs)),
        }
    }

    pub(crate) fn simulate(&self, draft: &Draft) -> Result<Outcome, Refusal> {
        let (transaction, bytes) = self.sign(draft);
        let banks = &self.context.lock().unwrap().banks_client;
        let call = banks.simulate_transaction_with_commitment_and_context(
            patient(),
            transaction,
            Processed,
        );
        let simulated = self.runtime.block_on(call).unwrap();
        let (compute_units, logs) = (simulated.simulation_details)
            .map(|details| (details.units_consumed, details.logs))
            .unwrap_or_default();
        match simulated.result.expect("a simulation has a result") {
            Ok(()) => Ok(Outcome { compute_units, bytes, logs, packets: Vec::new() }),
            Err(cause) => Err(Refusal::new(cause, logs)),
        }
    }

    /// The signed transaction, and its size with a priority fee, which the bank does not limit.
    fn sign(&self, draft: &Draft) -> (VersionedTransaction, usize) {
        let banks = &self.context.lock().unwrap().banks_client;
        let latest = banks.get_latest_blockhash_with_commitment_and_context(patient(), Processed);
        let (blockhash, _) = self.runtime.block_on(latest).unwrap().unwrap();
        let priced = ComputeBudget { micro_lamports_per_unit: 1, ..ComputeBudget::MAX };
        let sized = draft.unsigned(Some(priced), blockhash).unwrap();
        let bytes = bincode::serialize(&sized).unwrap().len();
        assert!(bytes <= MAX_TRANSACTION_BYTES, "the transaction takes {bytes} bytes");

        let keys = sized.message.static_account_keys().iter().take(sized.signatures.len());
        let signers: Vec<_> = keys.filter_map(keypair).collect();
        let signers: Vec<_> = signers.iter().map(Arc::as_ref).collect();
        // A limit of its own keeps a repeated transaction from being taken for a duplicate.
        let unique = self.transactions.fetch_add(1, Ordering::Relaxed) % 100_000;
        let budget =
            ComputeBudget { units: ComputeBudget::MAX.units - unique, ..ComputeBudget::MAX };
        (draft.sign(Some(budget), blockhash, &signers).unwrap(), bytes)
    }
}

#[async_trait]
impl Cluster for Bank {
    async fn accounts(
        &self,
        addresses: &[Pubkey],
        _: Commitment,
    ) -> colortrace_client::Result<Snapshot> {
        assert!(addresses.len() <= MAX_ACCOUNTS_PER_CALL);
        let accounts = addresses.iter().map(|&address| self.account(address)).collect();
        Ok(Snapshot { slot: self.clock().slot, accounts })
    }
}

fn stored(owner: Pubkey, data: Vec<u8>) -> Account {
    let lamports = Rent::default().minimum_balance(data.len());
    Account { lamports, data, owner, executable: false, rent_epoch: 0 }
}

/// The default deadline is ten seconds, which a loaded machine can miss.
fn patient() -> Context {
    let mut context = tarpc::context::current();
    context.deadline += Duration::from_secs(3_600);
    context
}
