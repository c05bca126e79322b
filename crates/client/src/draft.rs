use anchor_lang::Discriminator;
use color_token::instruction as call;
use solana_compute_budget_interface::ComputeBudgetInstruction;
use solana_message::{v0, VersionedMessage};
use solana_transaction::versioned::VersionedTransaction;

use crate::{
    AccountMeta, AddressLookupTableAccount, Error, Hash, Instruction, Pubkey, Result, Signature,
    Signer,
};

/// The most that a cluster accepts, signatures included.
pub const MAX_TRANSACTION_BYTES: usize = 1_232;

const RING_CALLS: [&[u8]; 9] = [
    call::SendTransfer::DISCRIMINATOR,
    call::SendWithMemo::DISCRIMINATOR,
    call::SendSync::DISCRIMINATOR,
    call::SendRemint::DISCRIMINATOR,
    call::SendReport::DISCRIMINATOR,
    call::SendAnnouncement::DISCRIMINATOR,
    call::ReclaimOutbox::DISCRIMINATOR,
    call::RestorePacket::DISCRIMINATOR,
    call::GrowRing::DISCRIMINATOR,
];

/// The compute that a transaction asks for, and its priority fee.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ComputeBudget {
    /// The limit in compute units. The priority fee is paid on all of it, used or not.
    pub units: u32,
    /// The priority fee. Zero adds no instruction for it.
    pub micro_lamports_per_unit: u64,
}

impl ComputeBudget {
    /// The most that a transaction may use, for finding out what it needs.
    pub const MAX: Self = Self { units: 1_400_000, micro_lamports_per_unit: 0 };

    /// As long in bytes as any other.
    const PRICED: Self = Self { micro_lamports_per_unit: 1, ..Self::MAX };

    fn instructions(self) -> Vec<Instruction> {
        let Self { units, micro_lamports_per_unit: price } = self;
        let price = (price > 0).then(|| ComputeBudgetInstruction::set_compute_unit_price(price));
        [ComputeBudgetInstruction::set_compute_unit_limit(units)].into_iter().chain(price).collect()
    }
}

/// A transaction that still lacks its budget, blockhash and signatures.
#[derive(Clone, Debug)]
pub struct Draft {
    /// Pays the transaction's fee, and signs first.
    pub payer: Pubkey,
    /// In order, without those that set the budget.
    pub instructions: Vec<Instruction>,
    /// Shortens the addresses that it holds. Deliveries and long lists need it to fit.
    pub lookup_table: Option<AddressLookupTableAccount>,
}

impl Draft {
    /// A draft that uses no lookup table.
    pub fn new(payer: Pubkey, instructions: impl IntoIterator<Item = Instruction>) -> Self {
        Self { payer, instructions: instructions.into_iter().collect(), lookup_table: None }
    }

    /// Takes what [`Client::lookup_table`](crate::Client::lookup_table) returns.
    pub fn with_lookup_table(self, lookup_table: Option<AddressLookupTableAccount>) -> Self {
        Self { lookup_table, ..self }
    }

    /// The v0 transaction, with blank signatures. Without a budget it gets the runtime's default.
    pub fn unsigned(
        &self,
        budget: Option<ComputeBudget>,
        blockhash: Hash,
    ) -> Result<VersionedTransaction> {
        self.compile(budget.map(ComputeBudget::instructions).unwrap_or_default(), blockhash)
    }

    /// As `unsigned`, but unlike any other transaction: two equal payments under one blockhash
    /// would be one, reported twice. The budget program ignores the random address that it is given.
    /// Where there is no room, as beside a long list, the limit goes first, and then the address.
    pub(crate) fn unique(
        &self,
        budget: ComputeBudget,
        loaded_bytes: Option<u32>,
        blockhash: Hash,
    ) -> Result<VersionedTransaction> {
        self.marked(budget, loaded_bytes, blockhash)
            .or_else(|_| self.marked(budget, None, blockhash))
            .or_else(|_| self.unsigned(Some(budget), blockhash))
    }

    fn marked(
        &self,
        budget: ComputeBudget,
        loaded_bytes: Option<u32>,
        blockhash: Hash,
    ) -> Result<VersionedTransaction> {
        let mut front = budget.instructions();
        let mark = AccountMeta::new_readonly(Pubkey::from(rand::random::<[u8; 32]>()), false);
        front[0].accounts.push(mark);
        front.extend(
            loaded_bytes.map(ComputeBudgetInstruction::set_loaded_accounts_data_size_limit),
        );
        self.compile(front, blockhash)
    }

    fn compile(
        &self,
        mut instructions: Vec<Instruction>,
        blockhash: Hash,
    ) -> Result<VersionedTransaction> {
        instructions.extend_from_slice(&self.instructions);
        let tables = self.lookup_table.as_slice();
        let message = v0::Message::try_compile(&self.payer, &instructions, tables, blockhash)
            .map_err(Error::invalid)?;
        let signatures = vec![Signature::default(); message.header.num_required_signatures.into()];
        let transaction =
            VersionedTransaction { signatures, message: VersionedMessage::V0(message) };
        let size = bincode::serialize(&transaction).map_err(Error::invalid)?.len();
        if size > MAX_TRANSACTION_BYTES {
            return Err(Error::TooLarge(size));
        }
        Ok(transaction)
    }

    /// The signed transaction. `signers` may repeat a key, or hold keys that are not needed.
    pub fn sign<S: Signer + ?Sized>(
        &self,
        budget: Option<ComputeBudget>,
        blockhash: Hash,
        signers: &[&S],
    ) -> Result<VersionedTransaction> {
        sign(self.unsigned(budget, blockhash)?, signers)
    }

    /// Whether it fits a transaction, with a budget and a priority fee.
    pub fn fits(&self) -> bool {
        self.unsigned(Some(ComputeBudget::PRICED), Hash::default()).is_ok()
    }

    /// How many of up to `most` things the draft that `of` makes has room for. It leaves
    /// room for all that sending adds.
    pub fn room_for(most: usize, of: impl Fn(usize) -> Self) -> usize {
        let fits = |count: &usize| {
            of(*count).marked(ComputeBudget::PRICED, Some(u32::MAX), Hash::default()).is_ok()
        };
        Vec::from_iter(1..=most).partition_point(fits)
    }

    /// Whether it calls an instruction that names a ring.
    pub(crate) fn loads_a_ring(&self) -> bool {
        let is_direct = |it: &Instruction| RING_CALLS.iter().any(|call| it.data.starts_with(call));
        self.instructions.iter().any(is_direct)
    }
}

pub(crate) fn sign<S: Signer + ?Sized>(
    mut transaction: VersionedTransaction,
    signers: &[&S],
) -> Result<VersionedTransaction> {
    let message = transaction.message.serialize();
    let keys = transaction.message.static_account_keys();
    for (signature, key) in transaction.signatures.iter_mut().zip(keys) {
        let signer = signers.iter().find(|signer| signer.pubkey() == *key);
        let signer = signer.ok_or_else(|| Error::Invalid(format!("{key} must sign")))?;
        *signature = signer.try_sign_message(&message).map_err(Error::invalid)?;
    }
    Ok(transaction)
}
