//! The reserves' terms and prices, and investing them.

use color_vault::state::{Collateral, CollateralTerms, ReservePolicy};
use color_vault::{accounts, instruction};

use crate::{Addresses, Instruction, Pubkey, Spender};

impl Addresses {
    /// Replaces a collateral's limits, so start from its present terms.
    pub fn set_collateral_terms(
        &self,
        admin: Pubkey,
        collateral_mint: Pubkey,
        terms: CollateralTerms,
    ) -> Instruction {
        self.vault_call(
            self.configure_collateral(admin, collateral_mint),
            instruction::SetCollateralTerms { terms },
        )
    }

    /// Replaces the pricer and the floor of par collateral.
    pub fn set_reserve_policy(&self, admin: Pubkey, policy: ReservePolicy) -> Instruction {
        self.vault_call(self.administer(admin), instruction::SetReservePolicy { policy })
    }

    /// `price` is that of a whole token, with 12 decimals. The pricer or the admin signs.
    pub fn post_price(
        &self,
        authority: Pubkey,
        collateral: &Collateral,
        price: u64,
    ) -> Instruction {
        let accounts = accounts::SetPrice { authority, custody: self.custody(collateral) };
        self.vault_call(accounts, instruction::PostPrice { price })
    }

    /// Ends a jump, at `price`.
    pub fn accept_price(&self, admin: Pubkey, collateral: &Collateral, price: u64) -> Instruction {
        let accounts = accounts::SetPrice { authority: admin, custody: self.custody(collateral) };
        self.vault_call(accounts, instruction::AcceptPrice { price })
    }

    /// Takes `bps` of a reserve's worth off the books, in place of any earlier part.
    pub fn write_down(&self, admin: Pubkey, collateral: &Collateral, bps: u16) -> Instruction {
        let accounts = accounts::SetPrice { authority: admin, custody: self.custody(collateral) };
        self.vault_call(accounts, instruction::WriteDown { bps })
    }

    /// The pauser or the admin pauses, and the admin resumes.
    pub fn set_redemptions_paused(&self, authority: Pubkey, paused: bool) -> Instruction {
        let (vault, deployment) = (self.vault(), self.deployment());
        let accounts = accounts::SetRedemptionsPaused { authority, deployment, vault };
        self.vault_call(accounts, instruction::SetRedemptionsPaused { paused })
    }

    /// Books a reserve's loss, or repays the shortfall from its gain. Nobody signs.
    pub fn revalue(&self, collateral: &Collateral) -> Instruction {
        self.vault_call(
            accounts::Revalue { custody: self.custody(collateral) },
            instruction::Revalue {},
        )
    }

    /// `source` is the admin's account of `incoming`, and `destination` any account of `outgoing`.
    pub fn exchange(
        &self,
        source: Spender,
        incoming: &Collateral,
        outgoing: &Collateral,
        destination: Pubkey,
        amount: u64,
    ) -> Instruction {
        let accounts = accounts::Exchange {
            admin: source.authority,
            source: source.token_account,
            destination,
            custody: self.custody(incoming),
            outgoing: self.collateral(outgoing.collateral_mint),
            outgoing_mint: outgoing.collateral_mint,
            outgoing_reserve: outgoing.reserve,
            outgoing_program: outgoing.token_program,
        };
        self.vault_call(accounts, instruction::Exchange { amount })
    }
}
