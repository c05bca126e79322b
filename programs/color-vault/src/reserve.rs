//! Reading a collateral's token account.

use anchor_lang::prelude::*;
use spl_token_2022_interface::pod::PodAccount;

#[derive(Clone, Copy, Default)]
pub(crate) struct ReserveAccount {
    pub balance: u64,
    pub is_frozen: bool,
}

impl ReserveAccount {
    /// Both token programs start an account alike. Anything else is left for them to refuse.
    pub fn read(account: &AccountInfo) -> Result<Self> {
        let data = account.try_borrow_data()?;
        let base = data.get(..size_of::<PodAccount>()).map(bytemuck::from_bytes::<PodAccount>);
        Ok(base.map_or_else(Self::default, |base| Self {
            balance: base.amount.into(),
            is_frozen: base.is_frozen(),
        }))
    }
}
