//! How a stranger sends a step: who pays for it, and which optional accounts it leaves out.

use std::sync::LazyLock;

use colortrace_client::{Account, AccountMeta, Instruction, Pubkey};
use colortrace_tests::{key, pda, Bank, Tx};
use rand::seq::IndexedRandom;
use rand::Rng;
use serde_json::Value;
use solana_sdk_ids::bpf_loader_upgradeable;

use crate::step::Step;

pub const SPONSOR: &str = "sponsor";

static IDLS: LazyLock<[Value; 2]> = LazyLock::new(|| {
    [include_str!("../../../idl/color_token.json"), include_str!("../../../idl/color_vault.json")]
        .map(|text| serde_json::from_str(text).unwrap())
});

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Payer {
    #[default]
    Usual,
    /// A program's address, for which the program makes the calls.
    ByCpi,
    /// A new key, which then spends all that it has.
    Vanishes,
    /// A new key, at which a program is then deployed.
    BecomesProgram,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Manner {
    pub payer: Payer,
    /// A bit for each optional account of the last instruction.
    pub omitted: u8,
}

impl Manner {
    pub fn random(random: &mut impl Rng, step: &Step) -> Self {
        use Payer::*;
        // A batch's address follows from its payer, and a post may do without its signatures.
        if matches!(step, Step::PostBatch { .. } | Step::CloseBatch { .. }) {
            return Self::default();
        }
        let payer = *[Usual, ByCpi, Vanishes, BecomesProgram].choose(random).unwrap();
        let omits = random.random_bool(0.15);
        let omitted = *[u8::MAX, u8::MAX, random.random()].choose(random).unwrap();
        Self { payer, omitted: if omits { omitted } else { 0 } }
    }

    /// Takes accounts out of `call`, and returns whether it took any.
    pub fn omit(self, call: &mut Instruction) -> bool {
        let (named, program) = (named_accounts(call), call.program_id);
        let is_optional = |&position: &usize| {
            named.get(position).is_none_or(|&it| it && call.accounts[position].pubkey != program)
        };
        let optional: Vec<usize> = (0..call.accounts.len()).filter(is_optional).collect();
        let bits =
            optional.iter().enumerate().filter(|(bit, _)| self.omitted >> (bit % 8) & 1 == 1);
        let omitted: Vec<usize> = bits.map(|(_, &position)| position).collect();
        for &position in omitted.iter().rev() {
            if position < named.len() {
                // Anchor takes the program's own address for an absent account.
                (call.accounts[position].pubkey, call.accounts[position].is_writable) =
                    (program, false);
            } else {
                call.accounts.remove(position);
            }
        }
        !omitted.is_empty()
    }
}

impl Payer {
    /// Lets `run` send `tx` at this payer's cost. `stranger` is a key that has not been used.
    pub fn pay<R>(self, bank: &Bank, stranger: Pubkey, tx: Tx, run: impl Fn(Tx) -> R) -> R {
        let (usual, mut paid) = (key("payer"), tx.clone());
        let payer = if self == Self::ByCpi { pda(SPONSOR) } else { stranger };
        let metas = paid.draft.instructions.iter_mut().flat_map(|call| &mut call.accounts);
        let signers: Vec<_> = metas.filter(|meta| meta.is_signer).collect();
        let needs_pool = signers.iter().any(|meta| !meta.pubkey.is_on_curve());
        // Where the usual payer is only refunded, it stays.
        let pays = |meta: &&mut AccountMeta| meta.is_writable && meta.pubkey == usual;
        signers.into_iter().filter(pays).for_each(|meta| meta.pubkey = payer);
        match self {
            Self::Usual => return run(tx),
            Self::ByCpi => {
                let relayed = paid.by_cpi(SPONSOR);
                return run(if relayed.draft.fits() && !needs_pool { relayed } else { tx });
            }
            Self::Vanishes | Self::BecomesProgram => paid.draft.payer = stranger,
        }
        bank.airdrop(stranger, 1_000_000_000);
        let result = run(paid);
        let mut account = Account::default();
        if self == Self::BecomesProgram {
            // What the upgradeable loader leaves there: its variant, and where the code is.
            let data = [&2u32.to_le_bytes(), key("code").as_ref()].concat();
            let (lamports, owner) = (bank.lamports(stranger), bpf_loader_upgradeable::ID);
            account = Account { lamports, data, owner, executable: true, ..account };
        }
        bank.set_account(stranger, account);
        result
    }
}

/// For each account that the instruction names, whether it is optional. All that follow are.
fn named_accounts(call: &Instruction) -> Vec<bool> {
    fn flatten(entry: &Value) -> Vec<bool> {
        match entry["accounts"].as_array() {
            Some(accounts) => accounts.iter().flat_map(flatten).collect(),
            None => vec![entry["optional"] == true],
        }
    }
    let Some(idl) = IDLS.iter().find(|idl| idl["address"] == call.program_id.to_string()) else {
        // Token-2022's transfer names four, and the hook's follow.
        return vec![false; 4];
    };
    let discriminator = Value::from(&call.data[..8]);
    let mut entries = idl["instructions"].as_array().unwrap().iter();
    flatten(entries.find(|entry| entry["discriminator"] == discriminator).unwrap())
}
