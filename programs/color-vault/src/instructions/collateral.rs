use anchor_lang::prelude::*;
use anchor_spl::token_interface::{
    get_account_data_size, initialize_account3, GetAccountDataSize, InitializeAccount3, Mint,
    TokenInterface,
};
use color_token::errors::ColorTraceError;
use color_token::pda::Funder;
use color_token::state::Deployment;
use color_token::versions::Versioned;
use colortrace_core::MAX_DECIMALS;

use super::configure::*;
use crate::events::TermsChanged;
use crate::extensions;
use crate::state::{Collateral, CollateralTerms, Pricing};

#[derive(Accounts)]
pub struct AddCollateral<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub administer: Administer<'info>,
    #[account(
        mint::token_program = collateral_program,
        constraint = collateral_mint.decimals <= MAX_DECIMALS @ ColorTraceError::TooManyDecimals,
    )]
    pub collateral_mint: Box<InterfaceAccount<'info, Mint>>,
    // Without the parentheses, Anchor's IDL would give the vault's address as the seed.
    #[account(
        init, payer = payer, space = Collateral::SPACE,
        seeds = [
            Collateral::SEED,
            (administer.vault.load()?.mint.as_ref()),
            collateral_mint.key().as_ref(),
        ],
        bump,
    )]
    pub collateral: AccountLoader<'info, Collateral>,
    /// CHECK: created here, once the token's extensions are known to be safe.
    #[account(
        mut,
        seeds = [
            Collateral::RESERVE_SEED,
            (administer.vault.load()?.mint.as_ref()),
            collateral_mint.key().as_ref(),
        ],
        bump,
    )]
    pub reserve: UncheckedAccount<'info>,
    pub collateral_program: Interface<'info, TokenInterface>,
    pub system_program: Program<'info, System>,
}

impl AddCollateral<'_> {
    pub(crate) fn run(&self, cap: u64, terms: CollateralTerms, reserve_bump: u8) -> Result<()> {
        let (token, now) = (self.collateral_mint.to_account_info(), Clock::get()?.unix_timestamp);
        if let Some(&(extension, error)) =
            extensions::refused(&token.try_borrow_data()?, &terms)?.first()
        {
            msg!("Extension: {:?}", extension);
            return Err(error.into());
        }
        let is_fit = terms.can_price(self.collateral_mint.decimals, &token.try_borrow_data()?);
        require!(is_fit, ColorTraceError::CollateralCannotBePriced);
        let mut vault = self.administer.vault.load_mut()?;
        let (mint, index) = (vault.mint, usize::from(vault.collateral_count));
        let free = vault.collaterals.get_mut(index).ok_or(ColorTraceError::TooManyCollaterals)?;
        *free = self.collateral_mint.key();
        vault.collateral_count = vault.collateral_count.saturating_add(1);
        drop(vault);

        let mut collateral = self.collateral.load_init()?;
        collateral.version = Collateral::VERSION;
        collateral.decimals = self.collateral_mint.decimals;
        collateral.mint = mint;
        collateral.collateral_mint = self.collateral_mint.key();
        collateral.token_program = self.collateral_program.key();
        collateral.reserve = self.reserve.key();
        collateral.cap = cap;
        collateral.pricing = terms.pricing.into();
        collateral.configure(terms)?;
        if terms.pricing == Pricing::Mint {
            let quote = extensions::quote(&token.try_borrow_data()?, now);
            collateral.price.accept(quote.ok_or(ColorTraceError::CollateralCannotBePriced)?, now);
        }
        collateral.emit_configured();
        emit!(TermsChanged { mint, collateral_mint: token.key(), terms });
        self.create_reserve(&mint, reserve_bump)
    }

    fn create_reserve(&self, our_mint: &Pubkey, bump: u8) -> Result<()> {
        let (program, mint) =
            (self.collateral_program.key(), self.collateral_mint.to_account_info());
        let sizing = CpiContext::new(program, GetAccountDataSize { mint: mint.clone() });
        let space = usize::try_from(get_account_data_size(sizing, &[])?)?;
        let seeds = [Collateral::RESERVE_SEED, our_mint.as_ref(), mint.key.as_ref(), &[bump]];
        Funder(&self.payer).create(&self.reserve, space, &program, &[&seeds])?;
        let account = self.reserve.to_account_info();
        let authority = self.administer.vault.to_account_info();
        initialize_account3(CpiContext::new(
            program,
            InitializeAccount3 { account, mint, authority },
        ))
    }
}

#[derive(Accounts)]
pub struct ConfigureCollateral<'info> {
    pub authority: Signer<'info>,
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        mut,
        constraint = collateral.load()?.mint == deployment.load()?.mint
            @ ColorTraceError::WrongDeployment,
    )]
    pub collateral: AccountLoader<'info, Collateral>,
}

impl ConfigureCollateral<'_> {
    pub(crate) fn set_cap(&self, cap: u64) -> Result<()> {
        let authorized = self.deployment.load()?.roles.is_admin(&self.authority);
        self.change(authorized, |collateral| collateral.cap = cap)
    }

    pub(crate) fn set_paused(&self, paused: bool) -> Result<()> {
        let authorized = self.deployment.load()?.roles.may_set_paused(&self.authority, paused);
        self.change(authorized, |collateral| collateral.paused = paused.into())
    }

    pub(crate) fn set_terms(&self, terms: CollateralTerms) -> Result<()> {
        require!(
            self.deployment.load()?.roles.is_admin(&self.authority),
            ColorTraceError::Unauthorized
        );
        let mut collateral = self.collateral.load_mut()?;
        // It was accepted on that trust, so the record of it stays.
        require!(
            terms.trust_issuer || !collateral.trust_issuer.is_set(),
            ColorTraceError::InvalidSetting
        );
        collateral.configure(terms)?;
        emit!(TermsChanged {
            mint: collateral.mint,
            collateral_mint: collateral.collateral_mint,
            terms
        });
        Ok(())
    }

    fn change(&self, authorized: bool, change: impl FnOnce(&mut Collateral)) -> Result<()> {
        require!(authorized, ColorTraceError::Unauthorized);
        let mut collateral = self.collateral.load_mut()?;
        change(&mut collateral);
        collateral.emit_configured();
        Ok(())
    }
}
