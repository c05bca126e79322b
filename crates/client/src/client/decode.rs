//! From an account's bytes to its contents.

use anchor_lang::{AccountDeserialize, Discriminator};
use anchor_spl::{token, token_2022};
use color_token::state::{
    Batch, ColorDelta, Deployment, Held, InboxPage, Outbox, Ring, Route, RouteTail, SharedLedger,
    Tag, Theta, ACCOUNT_VERSION,
};
use color_token::versions::Versioned;
use color_vault::state::{Collateral, Vault, VaultColor};
use colortrace_core::payouts::Payee;
use solana_sdk_ids::sysvar;
use spl_token_2022_interface::extension::StateWithExtensions;
use spl_token_2022_interface::state::{Account as TokenAccount, Mint};

use crate::{Account, Clock, Error, Programs, Pubkey, Result};

/// A type that the client can read from an account.
pub trait Stored: Sized {
    /// What errors call it, such as "wallet tag".
    const KIND: &'static str;

    /// `None` if the account has another owner or type, or a later version than this client knows.
    fn decode(programs: &Programs, account: &Account) -> Option<Self>;
}

/// An address that holds only lamports has nothing stored, whoever sent them.
pub(super) fn decode<T: Stored>(
    programs: &Programs,
    address: Pubkey,
    account: Option<&Account>,
) -> Result<Option<T>> {
    (account.filter(|account| !account.data.is_empty()))
        .map(|account| {
            T::decode(programs, account).ok_or(Error::WrongAccount { kind: T::KIND, address })
        })
        .transpose()
}

pub(super) fn required<T: Stored>(address: Pubkey, value: Option<T>) -> Result<T> {
    value.ok_or(Error::NotFound { kind: T::KIND, address })
}

fn zero_copy<T: Discriminator + bytemuck::Pod>(data: &[u8]) -> Option<T> {
    let contents = data.strip_prefix(T::DISCRIMINATOR)?.get(..size_of::<T>())?;
    bytemuck::try_pod_read_unaligned(contents).ok()
}

fn borsh<T: AccountDeserialize>(mut data: &[u8]) -> Option<T> {
    T::try_deserialize(&mut data).ok()
}

macro_rules! stored {
    ($($name:ty: $kind:literal, $program:ident, $read:ident, $version:expr;)*) => {$(
        impl Stored for $name {
            const KIND: &'static str = $kind;

            fn decode(programs: &Programs, account: &Account) -> Option<Self> {
                let value: Self = $read(&account.data)?;
                (account.owner == programs.$program && value.version <= $version).then_some(value)
            }
        }
    )*};
}

stored! {
    Deployment: "deployment", token, zero_copy, Deployment::VERSION;
    Theta: "theta account", token, zero_copy, ACCOUNT_VERSION;
    ColorDelta: "color", token, zero_copy, ACCOUNT_VERSION;
    SharedLedger: "shared ledger", token, zero_copy, ACCOUNT_VERSION;
    Tag: "wallet tag", token, zero_copy, ACCOUNT_VERSION;
    Route: "route", token, zero_copy, Route::VERSION;
    Ring: "ring of packets", token, zero_copy, Ring::VERSION;
    Batch: "batch", token, zero_copy, ACCOUNT_VERSION;
    InboxPage: "inbox page", token, zero_copy, ACCOUNT_VERSION;
    Outbox: "sent packet", token, borsh, ACCOUNT_VERSION;
    Held: "held packet", token, borsh, ACCOUNT_VERSION;
    Vault: "vault", vault, zero_copy, ACCOUNT_VERSION;
    VaultColor: "registered color", vault, zero_copy, VaultColor::VERSION;
    Collateral: "collateral", vault, zero_copy, Collateral::VERSION;
}

impl Stored for RouteTail {
    const KIND: &'static str = Route::KIND;

    fn decode(programs: &Programs, account: &Account) -> Option<Self> {
        Route::decode(programs, account).map(|_| Route::tail(&account.data))
    }
}

impl Stored for Payee {
    const KIND: &'static str = VaultColor::KIND;

    fn decode(programs: &Programs, account: &Account) -> Option<Self> {
        Some(VaultColor::decode(programs, account)?.payee(&account.data))
    }
}

fn token_data(account: &Account) -> Option<&[u8]> {
    [token::ID, token_2022::ID].contains(&account.owner).then_some(&account.data)
}

impl Stored for Mint {
    const KIND: &'static str = "token mint";

    fn decode(_: &Programs, account: &Account) -> Option<Self> {
        Some(StateWithExtensions::<Self>::unpack(token_data(account)?).ok()?.base)
    }
}

impl Stored for TokenAccount {
    const KIND: &'static str = "token account";

    fn decode(_: &Programs, account: &Account) -> Option<Self> {
        Some(StateWithExtensions::<Self>::unpack(token_data(account)?).ok()?.base)
    }
}

impl Stored for Clock {
    const KIND: &'static str = "clock";

    fn decode(_: &Programs, account: &Account) -> Option<Self> {
        bincode::deserialize(&account.data).ok().filter(|_| account.owner == sysvar::ID)
    }
}
