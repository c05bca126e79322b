//! The vault's settings, colors and collaterals.

use color_token::state::Deployment;
use color_vault::state::{CollateralTerms, VaultSettings};
use color_vault::{accounts, instruction};
use colortrace_core::ColorId;
use solana_sdk_ids::system_program;

use super::{with_remaining, with_shared_ledger};
use crate::{Addresses, Instruction, Pubkey};

impl Addresses {
    /// Creates the vault, once, after `initialize` on the primary chain.
    pub fn initialize_vault(
        &self,
        payer: Pubkey,
        admin: Pubkey,
        settings: VaultSettings,
    ) -> Instruction {
        let accounts = accounts::InitializeVault {
            payer,
            admin,
            deployment: self.deployment(),
            vault: self.vault(),
            system_program: system_program::ID,
        };
        self.vault_call(accounts, instruction::InitializeVault { settings })
    }

    /// Replaces all the vault's settings. Fundings that are streaming keep their period.
    pub fn configure_vault(&self, admin: Pubkey, settings: VaultSettings) -> Instruction {
        self.vault_call(self.administer(admin), instruction::ConfigureVault { settings })
    }

    /// The color's id is one more than the vault's `color_count`.
    pub fn register_color(
        &self,
        payer: Pubkey,
        admin: Pubkey,
        deployment: &Deployment,
        args: instruction::RegisterColor,
    ) -> Instruction {
        let accounts = accounts::RegisterColor {
            payer,
            administer: self.administer(admin),
            vault_color: self.vault_color(args.color),
            color_delta: self.color_delta(args.color),
            color_token_program: self.programs.token,
            system_program: system_program::ID,
        };
        with_remaining(self.vault_call(accounts, args), with_shared_ledger(Vec::new(), deployment))
    }

    /// Brings a collateral's or a color's account to this release's version.
    pub fn convert_in_vault(&self, payer: Pubkey, account: Pubkey) -> Instruction {
        let accounts =
            accounts::ConvertInVault { payer, account, system_program: system_program::ID };
        self.vault_call(accounts, instruction::ConvertInVault {})
    }

    /// Lets anyone mint a color, or only its minter.
    pub fn set_color_open(&self, minter: Pubkey, color: ColorId, open: bool) -> Instruction {
        self.vault_call(self.configure_color(minter, color), instruction::SetColorOpen { open })
    }

    /// Stops or resumes minting of a color. `authority` is the admin, or the pauser if it pauses.
    pub fn set_color_paused(&self, authority: Pubkey, color: ColorId, paused: bool) -> Instruction {
        self.vault_call(
            self.configure_color(authority, color),
            instruction::SetColorPaused { paused },
        )
    }

    /// Offers a color, which `accept_minter` then takes. The zero key withdraws an offer.
    pub fn propose_minter(&self, minter: Pubkey, color: ColorId, successor: Pubkey) -> Instruction {
        self.vault_call(
            self.configure_color(minter, color),
            instruction::ProposeMinter { successor },
        )
    }

    /// Completes a color's handover, with its unclaimed yield. `successor` signs.
    pub fn accept_minter(&self, successor: Pubkey, color: ColorId) -> Instruction {
        self.vault_call(self.configure_color(successor, color), instruction::AcceptMinter {})
    }

    /// Accepts a token. `collateral_program` owns its mint, and `cap` is in our units.
    pub fn add_collateral(
        &self,
        payer: Pubkey,
        admin: Pubkey,
        collateral_mint: Pubkey,
        collateral_program: Pubkey,
        cap: u64,
        terms: CollateralTerms,
    ) -> Instruction {
        let accounts = accounts::AddCollateral {
            payer,
            administer: self.administer(admin),
            collateral_mint,
            collateral: self.collateral(collateral_mint),
            reserve: self.reserve(collateral_mint),
            collateral_program,
            system_program: system_program::ID,
        };
        self.vault_call(accounts, instruction::AddCollateral { cap, terms })
    }

    /// Sets the backing, in our units, above which nothing is minted against a collateral.
    pub fn set_collateral_cap(
        &self,
        admin: Pubkey,
        collateral_mint: Pubkey,
        cap: u64,
    ) -> Instruction {
        let accounts = self.configure_collateral(admin, collateral_mint);
        self.vault_call(accounts, instruction::SetCollateralCap { cap })
    }

    /// As `set_color_paused`, for minting against a collateral. Redeeming goes on.
    pub fn set_collateral_paused(
        &self,
        authority: Pubkey,
        collateral_mint: Pubkey,
        paused: bool,
    ) -> Instruction {
        let accounts = self.configure_collateral(authority, collateral_mint);
        self.vault_call(accounts, instruction::SetCollateralPaused { paused })
    }

    /// The pauser or the admin holds a color's claims, and the admin releases them.
    pub fn set_claims_held(&self, authority: Pubkey, color: ColorId, held: bool) -> Instruction {
        self.vault_call(self.configure_color(authority, color), instruction::SetClaimsHeld { held })
    }

    /// Gives a color whose claims are held to a new key, without the old one's consent.
    pub fn replace_minter(&self, admin: Pubkey, color: ColorId, minter: Pubkey) -> Instruction {
        self.vault_call(self.configure_color(admin, color), instruction::ReplaceMinter { minter })
    }

    pub(super) fn administer(&self, admin: Pubkey) -> accounts::Administer {
        accounts::Administer { admin, deployment: self.deployment(), vault: self.vault() }
    }

    fn configure_color(&self, authority: Pubkey, color: ColorId) -> accounts::ConfigureColor {
        let vault_color = self.vault_color(color);
        accounts::ConfigureColor { authority, deployment: self.deployment(), vault_color }
    }

    pub(super) fn configure_collateral(
        &self,
        authority: Pubkey,
        mint: Pubkey,
    ) -> accounts::ConfigureCollateral {
        let collateral = self.collateral(mint);
        accounts::ConfigureCollateral { authority, deployment: self.deployment(), collateral }
    }
}
