use anchor_lang::prelude::*;
use solana_sha256_hasher::hashv;

use crate::errors::ColorTraceError;
use crate::events::NetworkBound;
use crate::state::Deployment;

/// The sysvar's length, and then its newest slot and hash.
const NEWEST_HASH_END: usize = 48;

#[derive(Accounts)]
pub struct BindNetwork<'info> {
    pub admin: Signer<'info>,
    #[account(
        mut,
        constraint = deployment.load()?.roles.is_admin(&admin) @ ColorTraceError::Unauthorized,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    /// CHECK: its address.
    #[account(address = solana_sdk_ids::sysvar::slot_hashes::ID)]
    pub slot_hashes: UncheckedAccount<'info>,
}

impl BindNetwork<'_> {
    /// Nobody can make another cluster repeat a slot's hash. The salt is for simulated chains,
    /// whose hashes do repeat.
    pub(crate) fn run(&self, salt: [u8; 32]) -> Result<()> {
        let mut deployment = self.deployment.load_mut()?;
        require!(!deployment.is_bound(), ColorTraceError::AlreadyBound);
        let hashes = self.slot_hashes.try_borrow_data()?;
        let newest = hashes.get(..NEWEST_HASH_END).unwrap_or_default();
        deployment.network_id = hashv(&[&salt, newest]).to_bytes();
        emit!(NetworkBound { mint: deployment.mint, network_id: deployment.network_id });
        Ok(())
    }
}
