//! Moving collateral and attribution at the vault.

use anchor_spl::token_2022;
use color_token::instructions::RemintArgs;
use color_token::state::Deployment;
use color_vault::state::{Collateral, Pricing};
use color_vault::{accounts, instruction};
use colortrace_core::ColorId;

use super::with_remaining;
use crate::{AccountMeta, Addresses, FeeAccounts, Instruction, Pubkey, Spender, WalletState};

impl Addresses {
    /// `source` is the depositor's account of the collateral.
    pub fn mint_tokens(
        &self,
        source: Spender,
        collateral: &Collateral,
        wallet: &WalletState,
        color: ColorId,
        amount: u64,
    ) -> Instruction {
        let accounts = accounts::MintTokens {
            depositor: source.authority,
            source: source.token_account,
            custody: self.custody(collateral),
            vault_color: self.vault_color(color),
            color_delta: self.color_delta(color),
            holding: self.holding(wallet),
        };
        self.vault_call(accounts, instruction::MintTokens { amount })
    }

    /// `destination` is an account of the collateral.
    pub fn redeem(
        &self,
        holder: Pubkey,
        wallet: &WalletState,
        collateral: &Collateral,
        destination: Pubkey,
        amount: u64,
        min_payout: u64,
    ) -> Instruction {
        let accounts = accounts::Redeem {
            holder,
            destination,
            custody: self.custody(collateral),
            vault_color: self.vault_color(wallet.color().unwrap_or_default()),
            redeemed: self.color_delta(ColorId::REDEEMED),
            holding: self.holding(wallet),
        };
        self.vault_call(accounts, instruction::Redeem { amount, min_payout })
    }

    /// A remint on the primary chain, which needs no packet.
    pub fn remint(
        &self,
        caller: Pubkey,
        deployment: &Deployment,
        args: RemintArgs,
        fee: Option<FeeAccounts>,
    ) -> Instruction {
        let accounts = accounts::Remint {
            reminting: self.reminting(),
            caller,
            fee_source: fee.map(|fee| fee.source),
            fee_destination: fee.map(|fee| fee.destination),
            fee_mint: fee.map(|fee| fee.mint),
            fee_token_program: fee.map(|fee| fee.token_program),
        };
        let mut colors = self.reminted_deltas(deployment, &args);
        colors.extend(self.vault_colors(args.color, &args.deficits));
        with_remaining(self.vault_call(accounts, instruction::Remint { args }), colors)
    }

    /// Moves what it can of a color's pool into its mint. Nobody signs.
    pub fn settle(&self, color: ColorId) -> Instruction {
        let (vault, deployment) = (self.vault(), self.deployment());
        let accounts = accounts::Settle { vault, deployment, vault_color: self.vault_color(color) };
        self.vault_call(accounts, instruction::Settle {})
    }

    /// `source` is the funder's account of the collateral.
    pub fn fund(&self, source: Spender, collateral: &Collateral, amount: u64) -> Instruction {
        let funding =
            accounts::FundStream { funder: source.authority, custody: self.custody(collateral) };
        let accounts = accounts::Fund { funding, source: source.token_account };
        self.vault_call(accounts, instruction::Fund { amount })
    }

    /// Streams as yield what a reserve has gained. The funder, the admin or the keeper signs.
    pub fn sweep(&self, funder: Pubkey, collateral: &Collateral) -> Instruction {
        let accounts = accounts::FundStream { funder, custody: self.custody(collateral) };
        self.vault_call(accounts, instruction::Sweep {})
    }

    /// Pays what a color's reports have shown to `destination`, an account of the collateral. `all` is every
    /// collateral of the vault.
    pub fn claim_yield(
        &self,
        minter: Pubkey,
        color: ColorId,
        collateral: &Collateral,
        destination: Pubkey,
        all: &[Collateral],
    ) -> Instruction {
        let claim =
            accounts::Claim { claimant: minter, destination, custody: self.custody(collateral) };
        let accounts = accounts::ClaimYield { claim, vault_color: self.vault_color(color) };
        self.showing(self.vault_call(accounts, instruction::ClaimYield {}), collateral, all)
    }

    /// Pays redeem fees and the issuer's share, in the same way.
    pub fn claim_issuer(
        &self,
        admin: Pubkey,
        collateral: &Collateral,
        destination: Pubkey,
        all: &[Collateral],
    ) -> Instruction {
        let accounts =
            accounts::Claim { claimant: admin, destination, custody: self.custody(collateral) };
        self.showing(self.vault_call(accounts, instruction::ClaimIssuer {}), collateral, all)
    }

    /// Adds what lets a claim see that the other reserves are whole.
    fn showing(&self, mut claim: Instruction, own: &Collateral, all: &[Collateral]) -> Instruction {
        for other in all.iter().filter(|it| it.collateral_mint != own.collateral_mint) {
            let mint = (other.pricing() == Pricing::Mint).then_some(other.collateral_mint);
            let keys =
                [self.collateral(other.collateral_mint), other.reserve].into_iter().chain(mint);
            claim.accounts.extend(keys.map(|key| AccountMeta::new_readonly(key, false)));
        }
        claim
    }

    pub(super) fn reminting(&self) -> accounts::Reminting {
        let (vault, deployment) = (self.vault(), self.deployment());
        accounts::Reminting { vault, deployment, color_token_program: self.programs.token }
    }

    pub(super) fn custody(&self, collateral: &Collateral) -> accounts::Custody {
        accounts::Custody {
            vault: self.vault(),
            deployment: self.deployment(),
            collateral: self.collateral(collateral.collateral_mint),
            collateral_mint: collateral.collateral_mint,
            reserve: collateral.reserve,
            collateral_program: collateral.token_program,
        }
    }

    fn holding(&self, wallet: &WalletState) -> accounts::WalletAccounts {
        accounts::WalletAccounts {
            mint: self.mint,
            wallet: wallet.address,
            tag: wallet.tag_address,
            wallet_color: wallet.color_account(),
            token_program: token_2022::ID,
            color_token_program: self.programs.token,
        }
    }
}
