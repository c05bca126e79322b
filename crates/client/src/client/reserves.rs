//! The reserves, at their present prices.

use color_vault::state::{Collateral, Pricing};
use colortrace_core::fees::Redemption;
use colortrace_core::reserves::{default_payer, Coverage, Payer, Valuation};

use super::holder::collateral_account;
use crate::amount::tokens;
use crate::{
    Client, CollateralState, Error, Instruction, Pubkey, Result, VaultState, Warning, WarningKind,
};

/// How many revaluations fit in front of a mint or a redemption.
const MAX_REVALUATIONS: usize = 2;

/// What a redemption would pay now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Payout {
    /// How the tokens divide into a loss, the fee and what leaves the books.
    pub redemption: Redemption,
    /// What that is worth to the holder. It is less while the collateral's price has jumped.
    pub worth: u64,
}

impl Payout {
    /// Says so if the holder would lose more than the fee.
    pub fn warning(&self) -> Option<Warning> {
        let Redemption { burned, loss, payout, .. } = self.redemption;
        let cause = match (loss, self.worth < payout) {
            (0, false) => return None,
            (0, true) => "the collateral's price has moved beyond its limit",
            _ => "the reserves do not cover the supply, and every token bears its share",
        };
        let message =
            format!("{} tokens pay only {}, since {cause}", tokens(burned), tokens(self.worth));
        Some(Warning::new(WarningKind::ReducedPayout, message))
    }
}

impl CollateralState {
    /// What its units are worth.
    pub fn valuation(&self) -> Result<Valuation> {
        Ok(self.collateral.valuation(&self.tail)?)
    }

    /// The reserve's balance in our units, as the books count it.
    pub fn value(&self) -> u64 {
        self.valuation().map_or(0, |it| it.books.value_of(self.reserve_balance))
    }

    /// The reserve's value less its backing: a gain, or a loss that is not yet booked.
    pub fn unbooked(&self) -> i128 {
        i128::from(self.value()) - i128::from(self.collateral.backing)
    }

    /// The same at the lower of its two prices.
    pub fn low_value(&self) -> u64 {
        self.valuation().map_or(0, |it| it.low.value_of(self.reserve_balance))
    }

    /// What a sweep would take.
    pub fn gain(&self) -> u64 {
        self.low_value().saturating_sub(self.collateral.backing)
    }

    /// A loss that only the admin can book: of a fall that is not accepted, or of a freeze.
    fn pending_loss(&self) -> u64 {
        let left = if self.is_frozen { 0 } else { self.low_value() };
        self.collateral.backing.min(self.value()).saturating_sub(left)
    }

    fn as_payer(&self) -> Payer {
        let it = &self.collateral;
        let is_impaired = self.is_frozen || self.tail.written_down_bps > 0 || it.has_jumped();
        Payer {
            is_sound: !is_impaired && !it.paused.is_set(),
            is_par: !it.is_priced(),
            backing: it.backing.min(self.value()),
        }
    }
}

impl VaultState {
    /// What the reserves have lost and not made good, booked or not.
    pub fn shortfall(&self) -> i128 {
        let losses: i128 = self.collaterals.iter().map(|held| held.unbooked().min(0)).sum();
        i128::from(self.vault.booked_shortfall) - losses
    }

    /// How much of the supply is covered, once every loss is booked.
    pub fn coverage(&self) -> Result<Coverage> {
        let mut vault = self.vault;
        vault.booked_shortfall = u64::try_from(self.shortfall()).unwrap_or(u64::MAX);
        Ok(vault.coverage()?)
    }

    /// What the reserves stand to lose once the admin accepts a fall, or writes a frozen one down.
    pub fn pending_loss(&self) -> u64 {
        self.collaterals.iter().fold(0, |sum, held| held.pending_loss().saturating_add(sum))
    }

    /// Says so if a pending loss would reach the holders, and so a newcomer.
    pub fn mint_warning(&self) -> Result<Option<Warning>> {
        let Coverage { backing, supply } = self.coverage()?;
        let is_short = backing.saturating_sub(self.pending_loss()) < supply;
        Ok(self.warning("new tokens would bear their share of it").filter(|_| is_short))
    }

    /// Says so if a funding would miss the loss that it may be meant to cover.
    pub fn funding_warning(&self) -> Option<Warning> {
        self.warning("this would stream to the minters, and not cover it: first accept the price, or write the reserve down")
    }

    fn warning(&self, outcome: &str) -> Option<Warning> {
        let loss = Some(self.pending_loss()).filter(|&loss| loss > 0)?;
        let message = format!("a loss of {} is not booked yet, and {outcome}", tokens(loss));
        Some(Warning::new(WarningKind::UnbookedLoss, message))
    }

    /// The reserve of one collateral.
    pub fn reserve(&self, collateral_mint: Pubkey) -> Result<&CollateralState> {
        let found =
            self.collaterals.iter().find(|it| it.collateral.collateral_mint == collateral_mint);
        found.ok_or(Error::NotFound { kind: "collateral", address: collateral_mint })
    }

    /// The reserve that pays `amount` to someone who names none.
    pub fn default_payer(&self, amount: u64) -> Result<&CollateralState> {
        let payers: Vec<Payer> = self.collaterals.iter().map(CollateralState::as_payer).collect();
        default_payer(&payers, amount).and_then(|index| self.collaterals.get(index)).ok_or_else(|| {
            Error::invalid(
                "every collateral is paused, written down, frozen or off its price: name the one to be paid in",
            )
        })
    }

    /// What redeeming `amount` would pay from `reserve`.
    pub fn payout(&self, reserve: &CollateralState, amount: u64) -> Result<Payout> {
        let (valuation, fee_bps) = (reserve.valuation()?, self.vault.redeem_fee_bps);
        let redemption = Redemption::quote(amount, fee_bps, valuation.books, self.coverage()?)?;
        Ok(Payout { redemption, worth: valuation.worth_of_payout(redemption.payout)? })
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

    /// Revaluations to put in front of a mint, a redemption or a funding, which sees only its own collateral.
    pub(super) async fn booking_losses(&self, own: Pubkey) -> Result<Vec<Instruction>> {
        let mut fallen = self.reserves().await?.collaterals;
        fallen.retain(|held| held.collateral.collateral_mint != own && held.unbooked() < 0);
        fallen.sort_by_key(CollateralState::unbooked);
        Ok(fallen.iter().take(MAX_REVALUATIONS).map(|it| self.at.revalue(&it.collateral)).collect())
    }

    /// Every collateral's account, as a claim needs them.
    pub(super) async fn collaterals(&self) -> Result<Vec<Collateral>> {
        Ok(self.reserves().await?.collaterals.iter().map(|held| held.collateral).collect())
    }
}
