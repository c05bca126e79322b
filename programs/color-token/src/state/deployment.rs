use anchor_lang::prelude::*;
use colortrace_core::attestation::Quorum;
use colortrace_core::{defaults, ChainId, ColorId, Flag, Moment, WireAddress};
use solana_sha256_hasher::hashv;
use spl_discriminator::SplDiscriminate;
use spl_transfer_hook_interface::instruction::ExecuteInstruction;

use super::{Roles, Settings};
use crate::errors::{refusal, ColorTraceError};
use crate::events::{AttestersChanged, NetworkBound};
use crate::versions::Versioned;

/// One instance of the token, and the authority of its mint.
///
/// It is also the transfer hook's validation account, so every transfer can read the pause and the
/// span without a further account. Only the issuer's instructions write to it.
#[account(zero_copy, discriminator = ExecuteInstruction::SPL_DISCRIMINATOR_SLICE)]
#[derive(Debug)]
pub struct Deployment {
    /// The hook's extra accounts as Token-2022 reads them, then the zeros that end its list.
    pub hook_accounts: [u8; 160],
    pub version: u8,
    pub bump: u8,
    pub paused: Flag,
    pub route_count: u8,
    pub chain: ChainId,
    pub primary_chain: ChainId,
    pub mint: Pubkey,
    /// The vault's account on the primary chain, and zero elsewhere.
    pub vault: Pubkey,
    pub roles: Roles,
    pub settings: Settings,
    pub quorum: Quorum,
    /// The far end of each route, so that clients can find them.
    pub routes: [ChainId; 32],
    pub house: House,
    /// Part of everything that attesters sign for or about this deployment. It never changes.
    pub network_id: [u8; 32],
    /// See `Layout`.
    pub shared_ledger: Flag,
    pub holder_burn: Flag,
    pub seizable: Flag,
    pub padding: [u8; 1],
    /// Part of everything that attesters sign for it too. A rotation or a recovery ends it.
    pub epoch: u32,
    pub reserved: [u8; 176],
}

/// The choices that a deployment makes once.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    /// All colors' ledgers are in one account, so a transfer names nothing that moves, and a wallet
    /// needs no tag. Transfers then do not run in parallel.
    pub shared_ledger: bool,
    /// The mint has no permissioned burn, so a holder can burn past the books.
    pub holder_burn: bool,
    /// The deployment is the mint's permanent delegate, so that `seize` can empty a frozen wallet.
    pub seizable: bool,
}

/// The color that a program's wallet has until its owner or colorer chooses another. On a shared
/// ledger it is also that of every wallet with no tag.
#[zero_copy]
#[derive(Debug, Default, PartialEq, Eq)]
pub struct House {
    /// `redeemed` when there is none. Such a wallet is then pinned by its first credit.
    pub color: ColorId,
    pub padding: [u8; 4],
    /// Its `ColorDelta`, or the shared ledger.
    pub color_account: Pubkey,
}

impl Versioned for Deployment {
    const VERSION: u8 = 2;
    type Tail = ();

    fn header(&mut self) -> (&mut u8, Pubkey) {
        (&mut self.version, self.mint)
    }

    fn upgrade(&mut self) {
        (self.settings.span_seconds, self.settings.unused) = (defaults::SPAN_SECONDS, 0);
    }
}

impl Deployment {
    /// The transfer hook interface fixes this seed.
    pub const SEED: &'static [u8] = b"extra-account-metas";
    /// The seed of `vault`, under the vault program.
    pub const VAULT_SEED: &'static [u8] = b"vault";

    pub fn is_primary(&self) -> bool {
        self.chain == self.primary_chain
    }

    pub fn layout(&self) -> Layout {
        Layout {
            shared_ledger: self.shared_ledger.is_set(),
            holder_burn: self.holder_burn.is_set(),
            seizable: self.seizable.is_set(),
        }
    }

    /// The address of the shared ledger, if there is one.
    pub fn ledger(&self) -> Option<Pubkey> {
        self.shared_ledger.is_set().then_some(self.house.color_account)
    }

    /// Whether it has this release's version. Packets neither land nor are reclaimed until then.
    pub fn is_converted(&self) -> bool {
        self.version == Self::VERSION
    }

    /// Draws the network id, unless there is one. Nobody can make another cluster repeat a slot's
    /// hash, so whoever chooses the salt gains nothing. It is for simulated chains, whose hashes repeat.
    pub(crate) fn bind(&mut self, slot_hashes: &AccountInfo, salt: [u8; 32]) -> Result<()> {
        /// The sysvar's length, and then its newest slot and hash.
        const NEWEST_HASH_END: usize = 48;
        if self.network_id == [0; 32] {
            let hashes = slot_hashes.try_borrow_data()?;
            let newest = hashes.get(..NEWEST_HASH_END).unwrap_or_default();
            self.network_id = hashv(&[&salt, newest]).to_bytes();
            emit!(NetworkBound { mint: self.mint, network_id: self.network_id });
        }
        Ok(())
    }

    pub(crate) fn is_admin_or_keeper(&self, signer: &Signer) -> bool {
        self.roles.is_admin(signer) || self.settings.keeper == signer.key()
    }

    pub fn route_chains(&self) -> &[ChainId] {
        self.routes.get(..self.route_count.into()).unwrap_or_default()
    }

    /// Until it is converted, its settings have a number of slots in the span's place.
    pub fn moment_at(&self, clock: &Clock) -> Moment {
        let span_seconds =
            if self.is_converted() { self.settings.span_seconds } else { defaults::SPAN_SECONDS };
        Moment { slot: clock.slot, now: clock.unix_timestamp, span_seconds }
    }

    pub(crate) fn moment(&self) -> Result<Moment> {
        Ok(self.moment_at(&Clock::get()?))
    }

    pub(crate) fn add_route(&mut self, chain: ChainId) -> Result<()> {
        let free = self.routes.get_mut(usize::from(self.route_count));
        *free.ok_or(ColorTraceError::TooManyRoutes)? = chain;
        self.route_count = self.route_count.saturating_add(1);
        Ok(())
    }

    pub(crate) fn set_attesters(&mut self, attesters: Vec<Pubkey>, threshold: u8) -> Result<()> {
        let keys: Vec<_> = attesters.iter().map(|key| WireAddress(key.to_bytes())).collect();
        self.quorum = Quorum::new(&keys, threshold).map_err(refusal)?;
        emit!(AttestersChanged { mint: self.mint, attesters, threshold });
        Ok(())
    }

    /// Ends every signature and batch so far.
    pub(crate) fn end_epoch(&mut self) -> Result<()> {
        self.epoch = self.epoch.checked_add(1).ok_or(ColorTraceError::Overflow)?;
        Ok(())
    }

    /// Runs a CPI with the deployment's signature.
    pub(crate) fn sign(
        deployment: &AccountLoader<Self>,
        call: impl FnOnce(&[&[&[u8]]]) -> Result<()>,
    ) -> Result<()> {
        let (mint, bump) = deployment.load().map(|state| (state.mint, state.bump))?;
        call(&[&[Self::SEED, mint.as_ref(), &[bump]]])
    }
}
