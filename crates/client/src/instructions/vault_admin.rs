//! The vault's settings, colors and collaterals.

use color_vault::state::VaultSettings;
use color_vault::{accounts, instruction};
use colortrace_core::ColorId;
use solana_sdk_ids::system_program;

use crate::{Addresses, Instruction, Pubkey};

impl Addresses {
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

    pub fn configure_vault(&self, admin: Pubkey, settings: VaultSettings) -> Instruction {
        self.vault_call(self.administer(admin), instruction::ConfigureVault { settings })
    }

    /// `color` is one more than the vault's `color_count`.
    pub fn register_color(
        &self,
        payer: Pubkey,
        admin: Pubkey,
        color: ColorId,
        name: &str,
        minter: Pubkey,
        open: bool,
    ) -> Instruction {
        let accounts = accounts::RegisterColor {
            payer,
            administer: self.administer(admin),
            vault_color: self.vault_color(color),
            color_delta: self.color_delta(color),
            color_token_program: self.programs.token,
            system_program: system_program::ID,
        };
        self.vault_call(
            accounts,
            instruction::RegisterColor { color, name: name.into(), minter, open },
        )
    }

    pub fn set_color_open(&self, minter: Pubkey, color: ColorId, open: bool) -> Instruction {
        self.vault_call(self.configure_color(minter, color), instruction::SetColorOpen { open })
    }

    pub fn set_color_paused(&self, authority: Pubkey, color: ColorId, paused: bool) -> Instruction {
        self.vault_call(
            self.configure_color(authority, color),
            instruction::SetColorPaused { paused },
        )
    }

    pub fn propose_minter(&self, minter: Pubkey, color: ColorId, successor: Pubkey) -> Instruction {
        self.vault_call(
            self.configure_color(minter, color),
            instruction::ProposeMinter { successor },
        )
    }

    pub fn accept_minter(&self, successor: Pubkey, color: ColorId) -> Instruction {
        self.vault_call(self.configure_color(successor, color), instruction::AcceptMinter {})
    }

    pub fn add_collateral(
        &self,
        payer: Pubkey,
        admin: Pubkey,
        collateral_mint: Pubkey,
        collateral_program: Pubkey,
        cap: u64,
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
        self.vault_call(accounts, instruction::AddCollateral { cap })
    }

    pub fn set_collateral_cap(
        &self,
        admin: Pubkey,
        collateral_mint: Pubkey,
        cap: u64,
    ) -> Instruction {
        let accounts = self.configure_collateral(admin, collateral_mint);
        self.vault_call(accounts, instruction::SetCollateralCap { cap })
    }

    pub fn set_collateral_paused(
        &self,
        authority: Pubkey,
        collateral_mint: Pubkey,
        paused: bool,
    ) -> Instruction {
        let accounts = self.configure_collateral(authority, collateral_mint);
        self.vault_call(accounts, instruction::SetCollateralPaused { paused })
    }

    fn administer(&self, admin: Pubkey) -> accounts::Administer {
        accounts::Administer { admin, deployment: self.deployment(), vault: self.vault() }
    }

    fn configure_color(&self, authority: Pubkey, color: ColorId) -> accounts::ConfigureColor {
        let vault_color = self.vault_color(color);
        accounts::ConfigureColor { authority, deployment: self.deployment(), vault_color }
    }

    fn configure_collateral(
        &self,
        authority: Pubkey,
        mint: Pubkey,
    ) -> accounts::ConfigureCollateral {
        let collateral = self.collateral(mint);
        accounts::ConfigureCollateral { authority, deployment: self.deployment(), collateral }
    }
}
