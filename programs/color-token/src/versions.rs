//! How accounts grow from one release to the next.
//!
//! An account is a *head*, whose size never changes, and then a *tail* with the fields that came
//! later. What an older account lacks of its tail reads as zeros, which always mean "as before".
//! So an instruction works on it at once, unless it must write the tail. For that, anyone converts
//! the account and pays the rent of its new bytes.

use std::cell::RefMut;

use anchor_lang::prelude::*;
use anchor_lang::ZeroCopy;
use bytemuck::{Pod, Zeroable};

use crate::errors::ColorTraceError;
use crate::events::Converted;
use crate::pda::{borrow_as, space_of, Funder};

/// A conversion logs this, which puts it in the bytecode, where clients look for it.
pub const RELEASE: &str = concat!("ColorTrace ", env!("CARGO_PKG_VERSION_MAJOR"), ".x");

/// An account whose layout has changed since the first release.
pub trait Versioned: ZeroCopy + Owner {
    /// What a new or converted account has.
    const VERSION: u8;
    /// The size of such an account.
    const SPACE: usize = space_of::<Self>().saturating_add(size_of::<Self::Tail>());

    /// It may gain fields, at its end.
    type Tail: Pod;

    /// The account's own version, and the mint of its deployment.
    fn header(&mut self) -> (&mut u8, Pubkey);

    /// Rewrites the fields of the head whose meaning has changed.
    fn upgrade(&mut self) {}

    /// The tail in an account's data, of any version.
    fn tail(data: &[u8]) -> Self::Tail {
        let (stored, mut tail) =
            (data.get(space_of::<Self>()..).unwrap_or_default(), Self::Tail::zeroed());
        let length = stored.len().min(size_of::<Self::Tail>());
        bytemuck::bytes_of_mut(&mut tail)[..length].copy_from_slice(&stored[..length]);
        tail
    }

    /// Lends the tail in an account's data, if the account has been converted.
    fn tail_mut(data: &mut [u8]) -> Result<&mut Self::Tail> {
        let stored = data.get_mut(space_of::<Self>()..Self::SPACE);
        Ok(bytemuck::from_bytes_mut(stored.ok_or(ColorTraceError::NotConverted)?))
    }
}

/// Brings `account` to this release's version and size, and lends it. `None` if it is no `T`.
pub fn convert<'a, 'info, T: Versioned>(
    account: &'a AccountInfo<'info>,
    funder: Funder<'_, 'info>,
) -> Result<Option<RefMut<'a, T>>> {
    let Some(mut head) = borrow_as::<T>(account) else { return Ok(None) };
    let (version, mint) = head.header();
    if *version >= T::VERSION {
        return Ok(Some(head));
    }
    *version = T::VERSION;
    head.upgrade();
    drop(head);
    // The payer adds all the new rent, since what a route holds above its own is the treasury's.
    let (rent, was) = (Rent::get()?, account.data_len());
    funder
        .pay(account, rent.minimum_balance(T::SPACE).saturating_sub(rent.minimum_balance(was)))?;
    funder.top_up(account, T::SPACE)?;
    account.resize(T::SPACE)?;
    msg!(RELEASE);
    emit!(Converted { mint, account: account.key(), version: T::VERSION });
    Ok(borrow_as(account))
}
