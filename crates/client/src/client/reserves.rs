//! The reserves, at their present prices.

use color_vault::state::{Collateral, Pricing};
use spl_token_2022_interface::state::Account as TokenAccount;

use super::holder::collateral_account;
use crate::{Client, CollateralState, Instruction, Pubkey, Result, VaultState};

impl CollateralState {
    /// The reserve's value less its backing: a gain to sweep, or a loss that is not yet booked.
    pub fn unbooked(&self) -> i128 {
        let value = self.collateral.value_of(self.reserve_balance).unwrap_or(0);
        i128::from(value) - i128::from(self.collateral.backing)
    }
}

impl VaultState {
    /// What the reserves have lost and not made good, booked or not.
    pub fn shortfall(&self) -> i128 {
        let losses: i128 = self.collaterals.iter().map(|held| held.unbooked().min(0)).sum();
        i128::from(self.vault.booked_shortfall) - losses
    }
}

impl Client {
    /// An accepted token's terms, backing and present price. For the primary chain.
    pub async fn collateral(&self, collateral_mint: Pubkey) -> Result<Collateral> {
        let mut collateral: Collateral = self.read(self.at.collateral(collateral_mint)).await?;
        if collateral.pricing() == Pricing::Mint {
            let (mint, clock) = futures::try_join!(self.account(collateral_mint), self.clock())?;
            collateral.observe(&mint.unwrap_or_default().data, clock.unix_timestamp);
        }
        Ok(collateral)
    }

    /// The same, with its reserve's balance.
    pub async fn reserve(&self, collateral_mint: Pubkey) -> Result<CollateralState> {
        let balance = self.read::<TokenAccount>(self.at.reserve(collateral_mint));
        let (collateral, reserve) = futures::try_join!(self.collateral(collateral_mint), balance)?;
        Ok(CollateralState { collateral, reserve_balance: reserve.amount })
    }

    /// Gives the vault one collateral for as much value of another, between the admin's associated
    /// accounts.
    pub async fn exchange(
        &self,
        payer: Pubkey,
        admin: Pubkey,
        incoming_mint: Pubkey,
        outgoing_mint: Pubkey,
        amount: u64,
    ) -> Result<Vec<Instruction>> {
        let incoming = self.collateral(incoming_mint).await?;
        let source = collateral_account(admin, &incoming);
        self.paying_out(payer, admin, outgoing_mint, |outgoing, destination| {
            self.at.exchange(source, &incoming, outgoing, destination, amount)
        })
        .await
    }

    /// Puts a revaluation in front of a claim, if some reserve has a loss that is not yet booked.
    /// The claim itself sees only the collateral that it is paid in.
    pub(super) async fn after_losses(
        &self,
        mut claim: Vec<Instruction>,
    ) -> Result<Vec<Instruction>> {
        let vault = self.vault().await?;
        let reserves = vault.collateral_mints().iter().map(|&mint| self.reserve(mint));
        let reserves = futures::future::try_join_all(reserves).await?;
        let fallen =
            reserves.iter().find(|held| held.collateral.can_lose_value() && held.unbooked() < 0);
        claim.splice(0..0, fallen.map(|held| self.at.revalue(&held.collateral)));
        Ok(claim)
    }
}
