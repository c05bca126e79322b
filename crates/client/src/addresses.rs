use anchor_spl::associated_token::{self, get_associated_token_address_with_program_id};
use anchor_spl::token_2022;
use color_token::state::{
    Batch, ColorDelta, Deployment, Held, InboxPage, Outbox, Ring, Route, SharedLedger, Tag, Theta,
};
use color_vault::state::{Collateral, Vault, VaultColor};
use colortrace_core::{ChainId, ColorId};
use solana_sdk_ids::{system_program, sysvar};

use crate::{Keypair, Pubkey, Signer};

/// Where the programs are deployed. The default is the ids that they were built with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Programs {
    /// The `color-token` program, which is also the mint's transfer hook.
    pub token: Pubkey,
    /// The `color-vault` program. Only the primary chain needs it.
    pub vault: Pubkey,
}

impl Default for Programs {
    fn default() -> Self {
        Self { token: color_token::ID, vault: color_vault::ID }
    }
}

impl Programs {
    /// The first of `generate`'s keys that makes transfers cheapest, which every other one does.
    /// Token-2022 searches for the deployment's bump in each transfer, at 1,500 units a miss.
    pub fn cheap_mint(&self, mut generate: impl FnMut() -> Keypair) -> Keypair {
        loop {
            let mint = generate();
            let address = mint.pubkey();
            let seeds = [Deployment::SEED, address.as_ref()];
            if Pubkey::find_program_address(&seeds, &self.token).1 == u8::MAX {
                return mint;
            }
        }
    }
}

/// One deployment's addresses. Each follows from its mint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Addresses {
    /// The programs that the addresses are derived under.
    pub programs: Programs,
    /// The Token-2022 mint, which identifies the deployment.
    pub mint: Pubkey,
}

impl Addresses {
    /// Reads nothing, so the deployment need not exist yet.
    pub fn new(programs: Programs, mint: Pubkey) -> Self {
        Self { programs, mint }
    }

    /// The account with the roles and settings. It is also the mint's authority.
    pub fn deployment(&self) -> Pubkey {
        self.derive(&self.programs.token, Deployment::SEED, &[])
    }

    /// The account with the chain's Δθ.
    pub fn theta(&self) -> Pubkey {
        self.derive(&self.programs.token, Theta::SEED, &[])
    }

    /// The account with a color's Δ, circulation and name on this chain.
    pub fn color_delta(&self, color: ColorId) -> Pubkey {
        self.derive(&self.programs.token, ColorDelta::SEED, &[&color.0.to_le_bytes()])
    }

    /// The account with every color's Δ and circulation, on a deployment that has a shared ledger.
    pub fn ledger(&self) -> Pubkey {
        self.derive(&self.programs.token, SharedLedger::SEED, &[])
    }

    /// An owner's associated token account.
    pub fn wallet(&self, owner: Pubkey) -> Pubkey {
        get_associated_token_address_with_program_id(&owner, &self.mint, &token_2022::ID)
    }

    /// The account with a wallet's color and pin. It follows from the token account, not the owner.
    pub fn tag(&self, token_account: Pubkey) -> Pubkey {
        self.derive(&self.programs.token, Tag::SEED, &[token_account.as_ref()])
    }

    /// The account of the link to `chain`, for both directions.
    pub fn route(&self, chain: ChainId) -> Pubkey {
        self.derive(&self.programs.token, Route::SEED, &[&chain.0.to_le_bytes()])
    }

    /// Where packets to `destination` are kept. It is the same for every send.
    pub fn ring(&self, destination: ChainId) -> Pubkey {
        self.derive(&self.programs.token, Ring::SEED, &[&destination.0.to_le_bytes()])
    }

    /// Where an earlier release kept packet `sequence` to `destination`, unless it is in the ring.
    pub fn outbox(&self, destination: ChainId, sequence: u64) -> Pubkey {
        self.numbered(Outbox::SEED, destination, sequence)
    }

    /// One of the 256 addresses at which `payer` can post a batch.
    pub fn batch(&self, payer: Pubkey, place: u8) -> Pubkey {
        self.derive(&self.programs.token, Batch::SEED, &[payer.as_ref(), &[place]])
    }

    /// The inbox page that records packet `sequence` from `source`.
    pub fn inbox(&self, source: ChainId, sequence: u64) -> Pubkey {
        self.numbered(InboxPage::SEED, source, InboxPage::page_of(sequence))
    }

    /// Where the rest of packet `sequence` from `source` waits, if it was not applied in full.
    pub fn held(&self, source: ChainId, sequence: u64) -> Pubkey {
        self.numbered(Held::SEED, source, sequence)
    }

    /// The network's books, and the authority of the reserves. Only the primary chain has it.
    pub fn vault(&self) -> Pubkey {
        self.derive(&self.programs.vault, Vault::SEED, &[])
    }

    /// The account with a color's minter, mint and earnings, on the primary chain.
    pub fn vault_color(&self, color: ColorId) -> Pubkey {
        self.derive(&self.programs.vault, VaultColor::SEED, &[&color.0.to_le_bytes()])
    }

    /// The account with a collateral's cap and backing. Its tokens are at `reserve`.
    pub fn collateral(&self, collateral_mint: Pubkey) -> Pubkey {
        self.derive(&self.programs.vault, Collateral::SEED, &[collateral_mint.as_ref()])
    }

    /// The vault's token account for a collateral.
    pub fn reserve(&self, collateral_mint: Pubkey) -> Pubkey {
        self.derive(&self.programs.vault, Collateral::RESERVE_SEED, &[collateral_mint.as_ref()])
    }

    /// What a new lookup table holds. The list is the same for every packet, so it can be frozen.
    pub fn lookup_table_addresses(&self) -> Vec<Pubkey> {
        vec![
            self.mint,
            self.deployment(),
            self.theta(),
            self.vault(),
            self.color_delta(ColorId::REDEEMED),
            self.programs.token,
            token_2022::ID,
            associated_token::ID,
            system_program::ID,
            sysvar::instructions::ID,
            spl_memo_interface::v3::ID,
        ]
    }

    fn numbered(&self, seed: &[u8], chain: ChainId, number: u64) -> Pubkey {
        self.derive(&self.programs.token, seed, &[&chain.0.to_le_bytes(), &number.to_le_bytes()])
    }

    fn derive(&self, program: &Pubkey, seed: &[u8], rest: &[&[u8]]) -> Pubkey {
        Pubkey::find_program_address(&[&[seed, self.mint.as_ref()], rest].concat(), program).0
    }
}
