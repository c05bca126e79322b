use anchor_lang::prelude::*;
use color_token::errors::{difference, refusal, sum, ColorTraceError};
use color_token::pda::{space_of, Funder};
use color_token::versions::Versioned;
use colortrace_core::ColorId;

use super::custody::*;
use crate::events::Claimed;
use crate::reserve::ReserveAccount;
use crate::state::{Collateral, Pricing, Vault, VaultColor};

/// A payout from the vault, to an account of the claimant's choice.
#[derive(Accounts)]
pub struct Claim<'info> {
    pub claimant: Signer<'info>,
    /// CHECK: the claimant chooses it, and the collateral's program checks it.
    #[account(mut)]
    pub destination: UncheckedAccount<'info>,
    pub custody: Custody<'info>,
}

impl Claim<'_> {
    pub(crate) fn issuer(&self, others: &[AccountInfo]) -> Result<()> {
        let is_admin = self.custody.deployment.load()?.roles.is_admin(&self.claimant);
        require!(is_admin, ColorTraceError::Unauthorized);
        let owed = self.custody.vault.load()?.issuer_owed;
        let paid = self.pay(others, None, owed)?;
        self.custody.vault.load_mut()?.issuer_owed = difference(owed, paid)?;
        Ok(())
    }

    /// Pays as much of `owed` as this collateral holds and can express. The rest stays owed.
    fn pay(&self, others: &[AccountInfo], color: Option<ColorId>, owed: u64) -> Result<u64> {
        self.custody.require_running()?;
        self.custody.require_not_written_down()?;
        self.custody.revalue()?;
        self.custody.require_no_shortfall()?;
        self.custody.require_no_jump()?;
        self.require_no_unbooked_loss(others)?;
        let (mint, backing) =
            self.custody.collateral.load().map(|held| (held.mint, held.backing))?;
        require!(owed == 0 || backing > 0, ColorTraceError::InsufficientCollateral);
        let amount = self.custody.valuation()?.books.round_down(owed.min(backing));
        require!(amount > 0, ColorTraceError::NothingToClaim);
        self.custody.pay(&self.destination, amount)?;
        emit!(Claimed { mint, color, amount, destination: self.destination.key() });
        Ok(amount)
    }

    /// Yield is paid only from what every reserve is known to hold, at its latest price.
    fn require_no_unbooked_loss(&self, others: &[AccountInfo]) -> Result<()> {
        let (vault, now) = (self.custody.vault.load()?, Clock::get()?.unix_timestamp);
        let Custody { collateral, collateral_mint, reserve, .. } = &self.custody;
        let own = [collateral.as_ref(), collateral_mint.as_ref(), reserve.as_ref()];
        for token in vault.collateral_mints() {
            let is_whole = match token == collateral_mint.key {
                true => is_whole(own.into_iter(), &vault.mint, token, now)?,
                false => is_whole(others.iter(), &vault.mint, token, now)?,
            };
            require!(is_whole, ColorTraceError::Shortfall);
        }
        Ok(())
    }
}

#[derive(Accounts)]
pub struct ClaimYield<'info> {
    pub claim: Claim<'info>,
    #[account(
        mut,
        constraint = vault_color.load()?.mint == claim.custody.vault.load()?.mint
            @ ColorTraceError::WrongDeployment,
        constraint = vault_color.load()?.minter == claim.claimant.key() @ ColorTraceError::Unauthorized,
    )]
    pub vault_color: AccountLoader<'info, VaultColor>,
}

impl ClaimYield<'_> {
    pub(crate) fn run(&self, others: &[AccountInfo]) -> Result<()> {
        let vault = &self.claim.custody.vault;
        require!(!self.vault_color.load()?.claims_held.is_set(), ColorTraceError::ClaimsHeld);
        let (account, funder) = (self.vault_color.as_ref(), Funder(&self.claim.claimant));
        VaultColor::update_payee(account, &mut Vault::accrued(vault)?.0, funder, Vault::true_up)?;
        let mut color = self.vault_color.load_mut()?;
        let paid =
            self.claim.pay(others, Some(color.color), color.dues.claimable(&color.attribution))?;
        color.attribution.earnings.claim(paid).map_err(refusal)?;
        let mut vault = vault.load_mut()?;
        vault.yield_claimed = sum(vault.yield_claimed, paid)?;
        Ok(())
    }
}

/// Whether the reserve of `token` can pay all that the books count on. Its accounts are found by
/// their contents, and by the addresses in those.
fn is_whole<'a, 'info: 'a>(
    accounts: impl Iterator<Item = &'a AccountInfo<'info>> + Clone,
    mint: &Pubkey,
    token: &Pubkey,
    now: i64,
) -> Result<bool> {
    let missing = ColorTraceError::MissingCollateral;
    let stored = |account: &AccountInfo| {
        let data = account.try_borrow_data().ok().filter(|_| *account.owner == crate::ID)?;
        let head = data.get(..space_of::<Collateral>())?.strip_prefix(Collateral::DISCRIMINATOR)?;
        let head: Collateral = bytemuck::pod_read_unaligned(head);
        (head.mint == *mint && head.collateral_mint == *token)
            .then(|| (head, Collateral::tail(&data)))
    };
    let at = |address: Pubkey| accounts.clone().find(|it| *it.key == address).ok_or(missing);
    let (mut collateral, tail) = accounts.clone().find_map(stored).ok_or(missing)?;
    if collateral.pricing() == Pricing::Mint {
        collateral.observe(&at(*token)?.try_borrow_data()?, now);
    }
    let reserve = ReserveAccount::read(at(collateral.reserve)?)?;
    let units = if reserve.is_frozen { 0 } else { reserve.balance };
    Ok(collateral.valuation(&tail).map_err(refusal)?.low.value_of(units) >= collateral.backing)
}
