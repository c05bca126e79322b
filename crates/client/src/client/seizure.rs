//! Seizing a frozen wallet, with the tokens that are held for it.

use std::collections::BTreeMap;

use color_token::state::Held;
use colortrace_core::packet::Body;

use crate::{Client, Instruction, Pubkey, Result};

/// The two who must sign a seizure, and why they do.
#[derive(Clone, Debug)]
pub struct Seizure {
    /// The chain's compliance role.
    pub compliance: Pubkey,
    /// The chain's admin.
    pub admin: Pubkey,
    /// 1 to 64 bytes of public text that refer to the lawful order.
    pub order: String,
}

impl Client {
    /// Moves tokens from a frozen token account to `recipient`'s associated one.
    pub async fn seize(
        &self,
        payer: Pubkey,
        seizure: &Seizure,
        token_account: Pubkey,
        recipient: Pubkey,
        amount: u64,
    ) -> Result<Vec<Instruction>> {
        let (wallet, destination) =
            futures::try_join!(self.wallet_at(token_account), self.wallet(recipient))?;
        let (mut instructions, destination) = self.open(payer, recipient, destination).await?;
        instructions.push(self.at.seize(seizure, &wallet, &destination, amount));
        Ok(instructions)
    }

    /// The transfers that have landed here and are held, by the token account that they are for.
    pub async fn held_transfers(&self) -> Result<BTreeMap<Pubkey, Vec<Held>>> {
        let mut found = BTreeMap::<_, Vec<_>>::new();
        for route in self.routes(&self.deployment().await?).await? {
            for held in self.held_packets(&route, 0).await? {
                if let Body::Transfer(transfer) = held.pending.throttled {
                    found
                        .entry(self.at.wallet(transfer.recipient.0.into()))
                        .or_default()
                        .push(held);
                }
            }
        }
        Ok(found)
    }

    /// Pays a held packet into a frozen token account, so that `seize` reaches it. The wallet is
    /// thawed only within this one transaction.
    pub async fn release_frozen(
        &self,
        payer: Pubkey,
        compliance: Pubkey,
        token_account: Pubkey,
        held: &Held,
    ) -> Result<Vec<Instruction>> {
        let [thaw, freeze] =
            [false, true].map(|frozen| self.at.set_frozen(compliance, token_account, frozen));
        Ok([vec![thaw], self.release(payer, held).await?, vec![freeze]].concat())
    }
}
